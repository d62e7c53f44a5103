package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
)

// A map's entry is not a place: its value is copied in or out, and never read again. If that is active, an
// implied assignment passes its adjoint to or from a variable that the runtime has for the map and the key.

// entry lowers m[k].
func (l *lowerer) entry(e *ast.IndexExpr, m *types.Map) *ir.Expr {
	table := l.expr(e.X)
	entry := ir.New(ir.OpEntry, m.Elem(), table, l.as(e.Index, m.Key()))
	entry.Cells = table.Cells.Values()
	if l.activeMap(e, table) {
		entry.Args = []*ir.Expr{l.hoist(table), l.hoist(entry.Args[1])}
	}
	return entry
}

// activeMap reports whether a map holds active values.
func (l *lowerer) activeMap(at ast.Node, m *ir.Expr) bool {
	if m.Cells.Keys().Active() {
		l.Refuse(at.Pos(), refuse.MapKey)
	}
	return holdsActive(m)
}

func holdsActive(m *ir.Expr) bool {
	return effects.HasFloats(effects.Core(m.Type).(*types.Map).Elem()) && m.Cells.Values().Active()
}

// adjointOfEntry returns the place that has the adjoint of an entry.
func (l *lowerer) adjointOfEntry(m, key *ir.Expr) *ir.Expr {
	if t := effects.Core(m.Type).(*types.Map).Key(); !types.Identical(key.Type, t) {
		key = ir.New(ir.OpConvert, t, key)
	}
	l.emit(ir.Run(ir.UsesEntry.Call(m.Clone(), key.Clone())))
	return activePlace(ir.Entry.Yields(types.NewPointer(effects.Core(m.Type).(*types.Map).Elem()), m.Clone(), key.Clone()))
}

// activePlace returns what a pointer from the runtime points to. The analysis has no cells for it.
func activePlace(pointer *ir.Expr) *ir.Expr {
	place := ir.Deref(pointer)
	place.Active = true
	return place
}

// receiveAdjoint makes a variable that has just been defined active, as if it had been read from a place.
func (l *lowerer) receiveAdjoint(v, place *ir.Expr) {
	v.Active, v.Var.Active = true, true
	l.imply(v.Var.Expr(), place, true)
}

// readEntry returns the value of an entry and, if n is 2, whether there is one.
func (l *lowerer) readEntry(entry *ir.Expr, n int) []*ir.Expr {
	values := l.evaluate(entry, n)
	if n > 0 && holdsActive(entry.Args[0]) {
		l.receiveAdjoint(values[0], l.adjointOfEntry(entry.Args[0], entry.Args[1]))
	}
	return values
}

func (l *lowerer) writeEntry(entry, value *ir.Expr) {
	if l.emit(ir.Set(entry, token.ASSIGN, value)); holdsActive(entry.Args[0]) {
		l.changeEntries()
		l.imply(l.adjointOfEntry(entry.Args[0], entry.Args[1]), value.Clone(), false)
	}
}

// changeEntries refuses a change to a map of active values where the adjoint of a fixed point would have to follow it.
func (l *lowerer) changeEntries() { l.onlyOnce("changes a map of active values") }

// newMap evaluates make, or a literal.
func (l *lowerer) newMap(at ast.Node, made *ir.Expr) *ir.Expr {
	if !l.activeMap(at, made) {
		return l.evaluate(made, 1)[0]
	}
	for i := 0; made.Op == ir.OpCollection && i < len(made.Args); i += 2 {
		made.Args[i] = l.hoist(made.Args[i])
	}
	m := l.hoist(l.evaluate(made, 1)[0])
	delete(l.spare, m.Var)
	l.emit(&ir.Undoable{Undo: ir.ClearEntries.Call(m.Clone())})
	for i := 0; made.Op == ir.OpCollection && i < len(made.Args); i += 2 {
		l.imply(l.adjointOfEntry(m, made.Args[i]), made.Args[i+1].Clone(), false)
	}
	return m
}

// removeEntries precedes delete or clear.
func (l *lowerer) removeEntries(at ast.Node, call *ir.Expr) {
	if m := call.Args[0]; !l.activeMap(at, m) {
		return
	} else if l.changeEntries(); call.Name == "clear" {
		l.emit(&ir.Undoable{Undo: ir.ClearEntries.Call(m.Clone())})
	} else {
		place := l.adjointOfEntry(m, call.Args[1])
		l.imply(place, ir.Zero(place.Type), false)
	}
}
