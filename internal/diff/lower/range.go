package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
)

func (l *lowerer) rangeStatement(s *ast.RangeStmt, label types.Object) {
	l.at(s, s.X)
	switch t := l.Info.TypeOf(s.X); {
	case l.marking != nil && !effects.IsInteger(t) && !kind.Is[*types.Slice](t) && !kind.Is[*types.Array](t) && !kind.Is[*types.Pointer](t):
		l.Refuse(s.X.Pos(), refuse.MarkedRange)
		l.marking = nil
	case kind.Is[*types.Signature](t):
		l.verbatim(s, s.Pos(), refuse.Iterator)
	case kind.Is[*types.Chan](t) && l.interleaved():
		l.rangeOverChannel(s, label)
	case kind.Is[*types.Map](t), kind.Is[*types.Chan](t), kind.Is[*types.Basic](t) && !effects.IsInteger(t):
		l.unindexed(s, label)
	default:
		l.indexed(s, label)
	}
}

func blank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

// indexed lowers a range over a slice, an array or an integer.
func (l *lowerer) indexed(s *ast.RangeStmt, label types.Object) {
	lp := l.newLoop(s)
	over, length := l.ranged(s)
	key := l.Root(s.Key)
	own := s.Tok == token.DEFINE && !blank(s.Key) && !l.Addressed[key] && len(l.Assigned[key]) == 0
	if own {
		lp.Counter = l.declare(key)
	} else if lp.Counter = (&ir.Var{Name: l.Fresh("i"), Type: types.Default(length.Type)}); s.Key != nil && effects.IsInteger(l.Info.TypeOf(s.X)) && !blank(s.Key) {
		lp.Counter.Type = l.Info.TypeOf(s.Key)
	}
	lp.Start = ir.Int(0)
	if kind.Signed(lp.Counter.Type) {
		lp.Last = ir.Binary(token.SUB, length.Type, length.Clone(), ir.Int(1))
	}
	if lp.Over = typed(length, lp.Counter.Type); over != nil && kind.Is[*types.Slice](over.Type) {
		lp.Over = over.Clone()
	}
	if !blank(s.Key) || !blank(s.Value) {
		lp.Keys = []*ir.Var{lp.Counter}
	}
	l.steps(lp, label, s.Body, func() {
		l.lastCall, l.end = token.NoPos, s.Body.Lbrace
		var places, values []*ir.Expr
		if !own && !blank(s.Key) {
			places, values = append(places, l.place(s.Key)), append(values, lp.Counter.Expr())
		}
		if !blank(s.Value) {
			place, element := l.place(s.Value), ir.Index(over.Clone(), lp.Counter.Expr())
			places, values = append(places, place), append(values, l.boxed(element, place.Type, element.Active))
		}
		l.parallel(places, values)
		l.statements(s.Body.List)
	})
}

// ranged evaluates what a loop ranges over, once. It returns that, if it has elements, and the number of steps.
func (l *lowerer) ranged(s *ast.RangeStmt) (over, length *ir.Expr) {
	t := l.Info.TypeOf(s.X)
	if p, ok := effects.Core(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	array, isArray := effects.Core(t).(*types.Array)
	if isArray && blank(s.Value) && !l.needsStatements(s.X) {
		return nil, ir.Int(int(array.Len()))
	}
	over = l.expr(s.X)
	// A variable that the loop leaves alone is as good as a copy.
	if !over.IsPlace() || over.Any(func(n *ir.Expr) bool { return n.Var != nil && !n.Var.Memory && l.assignedIn(n.Var, s) }) ||
		l.prog.Flow.Writes.Within(over.Loads(), s.Pos(), s.End()) {
		over = l.hoist(over)
	}
	switch {
	case isArray:
		return over, ir.Int(int(array.Len()))
	case kind.Is[*types.Slice](t):
		return over, ir.Len(over.Clone())
	}
	return nil, over
}

func (l *lowerer) assignedIn(v *ir.Var, n ast.Node) bool {
	for obj, declared := range l.Variables {
		if declared == v && v.Assigned {
			return l.AssignedIn(obj, n)
		}
	}
	return v.Assigned
}

// unindexed lowers a range over a map, a string, or a channel that is passive.
func (l *lowerer) unindexed(s *ast.RangeStmt, label types.Object) {
	lp, over := l.newLoop(s), l.expr(s.X)
	active := kind.Is[*types.Map](over.Type) && l.activeMap(s, over) && !blank(s.Value)
	if active {
		over = l.hoist(over)
	} else if kind.Is[*types.Chan](over.Type) && over.Cells.Entries().Active() {
		l.Refuse(s.Pos(), refuse.Channel)
	}
	var vars, assigned []*ir.Var
	for i, e := range []ast.Expr{s.Key, s.Value} {
		v := &ir.Var{Name: l.Fresh([]string{"key", "value"}[i]), Cells: over.Cells.Entries(), Loop: lp}
		if !blank(e) {
			v.Type, assigned = l.Info.TypeOf(e), append(assigned, v)
		} else if !active {
			continue
		}
		if m, ok := effects.Core(over.Type).(*types.Map); ok {
			v.Type = []types.Type{m.Key(), m.Elem()}[i]
		}
		vars, lp.Keys = append(vars, v), append(append(lp.Keys, make([]*ir.Var, i-len(lp.Keys))...), v)
	}
	lp.Over = over
	l.steps(lp, label, s.Body, func() {
		if l.block.Vars, l.end = vars, s.Body.Lbrace; active {
			l.receiveAdjoint(vars[1].Expr(), l.adjointOfEntry(over, vars[0].Expr()))
		}
		var places []*ir.Expr
		for _, e := range slices.DeleteFunc([]ast.Expr{s.Key, s.Value}, blank) {
			places = append(places, l.place(e))
		}
		l.parallel(places, ir.Exprs(assigned))
		l.statements(s.Body.List)
	})
}
