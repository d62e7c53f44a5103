package diff

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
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

func fixedPoint(r *region.Region, state []string) string {
	text := `// $AD FP-LOOP "` + cmp.Or(strings.Join(state, ", "), region.NoState) + `"`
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

// namedState checks what FP-LOOP names, and spells the items that are active or lead to active memory.
func (l *lowerer) namedState(r *region.Region) (named []string) {
	for _, item := range r.State {
		if syntax, info := l.check(item, r.Pos()); syntax == nil {
			continue
		} else if place := l.statePlace(syntax, info); place == nil {
			l.f.refuse(item.Pos, stateForm, item.Text)
		} else if place.active || (place.inMemory() || effects.HasReferences(place.typ)) && place.cells.Place().Needs(effects.Floats) {
			named = append(named, l.operand(item, r.Pos()))
		}
	}
	return named
}

// passiveState returns the words of a loop's region.PassiveMark. A callee may add to the adjoint of a passive
// argument, and nothing clears that, so the runtime must not take it for a sign of an idle iteration.
func (l *lowerer) passiveState(r *region.Region) (words []string) {
	written := l.f.scope.WritesIn(r.Loop).PassiveFloats()
	add := func(name string, cells effects.Cells) {
		passive, all := cells.Select(written), cells.Place()
		if !passive.Needs(effects.Snapshot) {
			return
		} else if !all.Needs(effects.Floats) {
			words = append(words, name)
			return
		}
		active := all.Names(effects.Floats)
		for _, field := range passive.Names(effects.Snapshot) {
			if !slices.Contains(active, field) && !slices.Contains(active, "*") && (field == "func" || token.IsIdentifier(field)) {
				words = append(words, name+":"+field)
			}
		}
	}
	for _, obj := range slices.Concat(l.f.freeIn(r.Loop), l.f.freeIn(r.Body())) {
		if v := l.f.variables[obj]; v != nil {
			add(v.name, v.cells)
		}
	}
	for _, v := range l.f.scope.Globals() {
		add(v.Pkg().Path()+"."+v.Name(), l.f.scope.Memory(v))
	}
	slices.Sort(words)
	return slices.Compact(words)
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

// inferState finds the active variables that one iteration may leave for the next, named or not, and spells the directive.
func (l *lowerer) inferState(m *marked, body *block) {
	var names []string
	for _, v := range carried(body) {
		if !v.active {
			continue
		}
		if onlySums(v, body) {
			l.f.refuse(m.Directive.Pos, summed, strings.TrimRight(v.name, "0123456789"))
		}
		m.state.registers, names = append(m.state.registers, v), append(names, v.name)
	}
	m.directive = fixedPoint(m.Region, append(names, m.state.named...))
}

var summed = refusal{"a fixed point that adds to %s in every iteration, and computes nothing from it", "a sum over the iterations needs a loop without FP-LOOP"}

// onlySums reports whether a loop does nothing with a variable but add to it.
func onlySums(v *variable, body *block) bool {
	sums := true
	each(body, func(s stmt) {
		operands := s.common().operands
		if a, ok := s.(*assign); ok && a.lhs.register() == v {
			step, adds := a.increment()
			sums, operands = sums && adds, []*expr{step}
		} else if c, ok := s.(*call); ok {
			operands = c.operandList()
		}
		sums = sums && !slices.ContainsFunc(operands, func(e *expr) bool { return e.mentions(v) })
	})
	return sums
}
