package lower

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

// A region's directive is spelt again with the names that the sweeps use.

func (l *lowerer) binomial(m *ir.Region) string {
	if m.Unmarked {
		return region.StepsMark
	}
	steps := l.operand(m.Steps, m.Pos())
	if m.Inline { // The condition that ends the loop takes a step of its own.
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

// check returns an expression of a directive and what its names mean at a position, or nil if it is at fault.
func (l *lowerer) check(e directives.Expr, at token.Pos) (ast.Expr, *types.Info) {
	parsed, _ := parser.ParseExprFrom(token.NewFileSet(), "", e.Text, parser.SkipObjectResolution) // The directive's parser has tried it.
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{}}
	if err, ok := types.CheckExpr(l.prog.Fset, l.Package.Types, at, parsed, info).(types.Error); ok { //nolint:errorlint // It is returned unwrapped.
		l.prog.Faults.Add(l.prog.Fset.Position(e.Pos), err.Msg, "a directive can use the names that are in scope where it stands")
		return nil, nil
	}
	return parsed, info
}

func (l *lowerer) operand(e directives.Expr, at token.Pos) string {
	parsed, info := l.check(e, at)
	if parsed == nil {
		return e.Text
	}
	text := gosource.NewEditor([]byte(e.Text))
	ast.Inspect(parsed, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if sel, ok := n.(*ast.SelectorExpr); ok && info.Selections[sel] == nil {
			id = sel.Sel
		}
		obj := info.Uses[id]
		if obj == nil || obj.Pkg() == nil || obj.Parent() == nil {
			return true
		}
		name := ""
		if v, ok := obj.(*types.Var); ok && l.Variables[v] != nil {
			name = spell.Variable(l.Variables[v])
		} else if ok && syntax.IsLocal(v) {
			l.Refuse(e.Pos, refuse.Uncaptured, v.Name())
		} else {
			name = l.Object(obj)
		}
		text.Replace(int(n.Pos())-1, int(n.End())-1, name)
		return false
	})
	return string(text.Bytes())
}

// namedState checks what FP-LOOP names, and spells the items that are active or lead to active memory.
func (l *lowerer) namedState(r *region.Region) (named []*ir.Expr) {
	for _, item := range r.State {
		if parsed, info := l.check(item, r.Pos()); parsed == nil {
			continue
		} else if place := l.statePlace(parsed, info); place == nil {
			l.Refuse(item.Pos, refuse.StateForm, item.Text)
		} else if place.Active || (place.InMemory() || effects.HasReferences(place.Type)) && place.Cells.Place().Needs(effects.Floats) {
			named = append(named, ir.Verbatim(l.operand(item, r.Pos()), nil))
		}
	}
	return named
}

// passiveState returns the words of a loop's region.PassiveMark. A callee may add to the adjoint of a passive
// argument, and nothing clears that, so the runtime must not take it for a sign of an idle iteration.
func (l *lowerer) passiveState(r *region.Region) (words []string) {
	written := l.scope.WritesIn(r.Loop).PassiveFloats()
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
	for _, obj := range slices.Concat(l.FreeIn(r.Loop), l.FreeIn(r.Body())) {
		if v := l.Variables[obj]; v != nil {
			add(v.Name, v.Cells)
		}
	}
	for _, v := range l.scope.Globals() {
		add(v.Pkg().Path()+"."+v.Name(), l.scope.Memory(v))
	}
	slices.Sort(words)
	return slices.Compact(words)
}

func (l *lowerer) statePlace(e ast.Expr, info *types.Info) *ir.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := info.Uses[e].(*types.Var); ok && (!syntax.IsLocal(v) || l.Variables[v] != nil) {
			return l.object(v, v.Type())
		}
	case *ast.StarExpr:
		if pointer := l.statePlace(e.X, info); pointer != nil {
			return ir.Deref(pointer)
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

// inferState finds the active variables that one iteration may leave for the next, named or not.
func (l *lowerer) inferState(r *ir.Region, body *ir.Block) {
	r.Registers = slices.DeleteFunc(ir.Carried(body), func(v *ir.Var) bool { return !v.Active })
	for _, v := range r.Registers {
		if onlySums(v, body) {
			l.Refuse(r.Directive.Pos, refuse.Summed, strings.TrimRight(v.Name, "0123456789"))
		}
	}
}

// onlySums reports whether a loop does nothing with a variable but add to it.
func onlySums(v *ir.Var, body *ir.Block) bool {
	sums := true
	ir.Each(body, func(s ir.Stmt) {
		operands := ir.Operands(s)
		if a, ok := s.(*ir.Assign); ok && a.LHS.Register() == v {
			step, adds := a.Increment()
			sums, operands = sums && adds, []*ir.Expr{step}
		}
		sums = sums && !slices.ContainsFunc(operands, func(e *ir.Expr) bool { return e.Mentions(v) })
	})
	return sums
}
