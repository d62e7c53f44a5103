package diff

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/gosource"
	"github.com/adprof/adprof/internal/region"
)

// A region's directive is spelt again with the names that the sweeps use.

func (l *lowerer) binomial(m *marked) string {
	steps := l.operand(m.Steps, m.Pos())
	if m.inline { // The condition that ends the loop takes a step of its own.
		steps = "(" + steps + ")+1"
	}
	return fmt.Sprintf("// $AD BINOMIAL-CKP %s %s%s", steps, l.operand(m.Snapshots, m.Pos()), l.saves(m.Region))
}

func (l *lowerer) saves(r *region.Region) string {
	if r.Save == nil {
		return ""
	}
	return " save(" + gosource.Joined(r.Save, func(e directives.Expr) string { return l.operand(e, r.Inside()) }) + ")"
}

func fixedPoint(r *region.Region, state []directives.Expr) string {
	text := `// $AD FP-LOOP "` + gosource.Joined(state, func(e directives.Expr) string { return e.Text }) + `"`
	if r.Reduction != 0 {
		text += fmt.Sprint(" adj_reduction=", r.Reduction)
	}
	if r.Residual != 0 {
		text += fmt.Sprint(" adj_residual=", r.Residual)
	}
	if r.MaxIter != 0 {
		text += fmt.Sprint(" max_iter=", r.MaxIter)
	}
	return text
}

// check returns an expression of a directive and what its names mean at a position, or nil if it is at fault.
func (l *lowerer) check(e directives.Expr, at token.Pos) (ast.Expr, *types.Info) {
	syntax, _ := parser.ParseExprFrom(token.NewFileSet(), "", e.Text, parser.SkipObjectResolution) // The directive's parser has tried it.
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{}}
	if err, ok := types.CheckExpr(l.f.g.prog.Fset, l.f.pkg.Types, at, syntax, info).(types.Error); ok { //nolint:errorlint // It is returned unwrapped.
		l.f.g.faults.Add(l.f.g.prog.Fset.Position(e.Pos), err.Msg, "a directive can use the names that are in scope where it stands")
		return nil, nil
	}
	return syntax, info
}

func (l *lowerer) operand(e directives.Expr, at token.Pos) string {
	syntax, info := l.check(e, at)
	if syntax == nil {
		return e.Text
	}
	text := gosource.NewEditor([]byte(e.Text))
	ast.Inspect(syntax, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if sel, ok := n.(*ast.SelectorExpr); ok && info.Selections[sel] == nil {
			id = sel.Sel
		}
		obj := info.Uses[id]
		if obj == nil || obj.Pkg() == nil || obj.Parent() == nil {
			return true
		}
		name := ""
		if v, ok := obj.(*types.Var); ok && l.f.variables[v] != nil {
			name = printer{use: func(*variable) {}}.print(l.f.variables[v].expr()).atLeast(primaryPrec)
		} else if ok && isLocal(v) {
			l.f.refuse(e.Pos, uncaptured, v.Name())
		} else {
			name = l.f.object(obj)
		}
		text.Replace(int(n.Pos())-1, int(n.End())-1, name)
		return false
	})
	return string(text.Bytes())
}

// stateOf lowers what FP-LOOP names.
func (l *lowerer) stateOf(r *region.Region) *state {
	s := &state{name: l.f.fresh("state")}
	for _, item := range r.State {
		if syntax, info := l.check(item, r.Pos()); syntax == nil {
			continue
		} else if place := l.statePlace(syntax, info); place != nil {
			s.add(place)
		} else {
			l.f.refuse(item.Pos, stateForm, item.Text)
		}
	}
	return s
}

func (l *lowerer) statePlace(e ast.Expr, info *types.Info) *expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := info.Uses[e].(*types.Var); ok && (!isLocal(v) || l.f.variables[v] != nil) {
			return l.object(v, e)
		}
	case *ast.StarExpr:
		if pointer := l.statePlace(e.X, info); pointer != nil {
			return derefExpr(pointer)
		}
	case *ast.SelectorExpr:
		if sel := info.Selections[e]; sel == nil {
			return l.statePlace(e.Sel, info)
		} else if base := l.statePlace(e.X, info); base != nil && sel.Kind() == types.FieldVal {
			return l.follow(base, sel.Index())
		}
	}
	return nil
}

// completeState adds the active numbers that one iteration may leave for the next, named or not.
func (l *lowerer) completeState(m *marked, body *block) {
	for _, v := range carried(body) {
		if !v.active || effects.HasReferences(v.typ) || slices.ContainsFunc(m.state.registers, func(e *expr) bool { return e.register() == v }) {
			continue
		}
		gathers := true
		each(body, func(s stmt) {
			if a, ok := s.(*assign); ok && a.lhs.register() == v {
				_, adds := a.increment()
				gathers = gathers && adds
			}
		})
		if gathers {
			l.f.refuse(m.Directive.Pos, gathered, strings.TrimRight(v.name, "0123456789"))
		}
		m.state.add(v.expr())
	}
}
