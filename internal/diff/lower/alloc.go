package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// This file has what makes new memory: literals, make, new and append.

// allocate evaluates an expression that makes new memory, and returns the statement that has the reference to it.
func (l *lowerer) allocate(e *ir.Expr, cells effects.Cells) *ir.Keep {
	e.Cells = cells
	k := &ir.Keep{Reference: l.evaluate(e, 1)[0]}
	l.emit(k)
	return k
}

// make allocates a slice, which may be a work array.
func (l *lowerer) make(e *ast.CallExpr, call *ir.Expr) *ir.Expr {
	k := l.allocate(call, call.Cells)
	if !slices.ContainsFunc(call.Args, func(n *ir.Expr) bool { return n.Type != kind.Int }) {
		l.arrays = append(l.arrays, allocation{keep: k, call: e})
	}
	return k.Reference.Clone()
}

// allocated returns a pointer to a new variable that has a value.
func (l *lowerer) allocated(value *ir.Expr, cells effects.Cells) *ir.Expr {
	v := &ir.Var{Name: l.Fresh(value.Hint()), Type: value.Type, Cells: cells.Target(), Memory: true}
	v.Active = effects.HasFloats(v.Type) && v.Cells.Active()
	l.define(v, value)
	return v.Handle()
}

func (l *lowerer) composite(e *ast.CompositeLit) *ir.Expr {
	t, cells := l.Info.TypeOf(e), l.scope.Value(e)
	if p, elided := t.Underlying().(*types.Pointer); elided {
		return l.allocated(l.elements(e, p.Elem(), cells.Target()), cells)
	}
	return l.elements(e, t, cells)
}

func (l *lowerer) elements(e *ast.CompositeLit, t types.Type, cells effects.Cells) *ir.Expr {
	lit, next := ir.New(ir.OpLiteral, t), 0
	for i, element := range e.Elts {
		key, value := syntax.KeyAndValue(element)
		var wanted types.Type
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			k := syntax.FieldIndex(u, i, key)
			wanted, lit.Parts = u.Field(k).Type(), append(lit.Parts, ir.Part{Field: u.Field(k), Index: k, Keyed: key != nil})
		case *types.Map:
			wanted, lit.Args = u.Elem(), append(lit.Args, l.as(key, u.Key()))
		case interface{ Elem() types.Type }:
			if key != nil {
				at, _ := constant.Int64Val(constant.ToInt(l.Info.Types[key].Value))
				next = int(at)
			}
			wanted, lit.Parts = u.Elem(), append(lit.Parts, ir.Part{Index: next, Keyed: key != nil})
			next++
		}
		lit.Args = append(lit.Args, l.as(value, wanted))
	}
	switch lit.Cells = cells; effects.Core(t).(type) {
	case *types.Map:
		lit.Op = ir.OpCollection
		return l.newMap(e, lit)
	case *types.Slice:
		return l.filled(lit, cells)
	}
	lit.Active = ir.AnyActive(lit.Args...)
	return lit
}

// filled allocates the literal of a slice.
func (l *lowerer) filled(lit *ir.Expr, cells effects.Cells) *ir.Expr {
	lit.Op = ir.OpCollection
	s := l.allocate(lit, cells).Reference
	for i, arg := range lit.Args {
		if arg.Active {
			l.imply(lit.Parts[i].Of(s.Clone()), arg.Clone(), true)
		}
	}
	return s.Clone()
}

func (l *lowerer) new(call *ir.Expr) *ir.Expr {
	switch {
	case len(call.Args) == 0:
		return l.allocate(call, call.Cells).Reference.Clone()
	case len(call.Cells) > 0:
		return l.allocated(call.Args[0], call.Cells)
	}
	// The pointer is followed at once, or dropped.
	v := l.temporary(call.Args[0].Hint(), call.Args[0])
	v.Assigned = true
	l.define(v, call.Args[0])
	return ir.Address(v.Expr())
}

func (l *lowerer) append(e *ast.CallExpr) *ir.Expr {
	t, spread := l.Info.TypeOf(e), e.Ellipsis.IsValid()
	old, elem := l.expr(e.Args[0]), effects.Core(t).(*types.Slice).Elem()
	if len(e.Args) == 1 {
		return old
	} else if spread {
		elem = nil
	}
	// The backward sweep evaluates the new elements after the append, which may have overwritten their operands.
	var added []*ir.Expr
	for _, arg := range e.Args[1:] {
		value := l.as(arg, elem)
		if value.Active && value.ReadsMemory() {
			value = l.hoist(value)
		}
		added = append(added, value)
	}
	count := ir.Int(len(added))
	if spread {
		count = ir.Len(added[0].Clone())
	}
	if old.Op == ir.OpConst {
		old = ir.New(ir.OpConvert, t, ir.Zero(t))
	}
	call := ir.Builtin("append", t, append([]*ir.Expr{old.Clone()}, added...)...)
	call.Spread, call.Cells = spread, l.scope.Value(e)
	now := l.result(old.Hint(), call)
	l.emit(&ir.Grow{Base: ir.Base{Defines: []*ir.Var{now}}, Value: call, Old: old, Count: count})
	l.appended(now, old, added, spread)
	return now.Expr()
}

// appended adds the stores that an append implies.
func (l *lowerer) appended(now *ir.Var, old *ir.Expr, added []*ir.Expr, spread bool) {
	if !now.Cells.Target().Active() {
		return
	}
	if spread {
		l.emit(&ir.Fill{Dst: ir.Slice(now.Expr(), ir.Low, ir.Len(old.Clone())), Src: added[0].Clone(), Implied: true})
		return
	}
	for i, value := range added {
		at := ir.Len(old.Clone())
		if i > 0 {
			at = ir.Binary(token.ADD, at.Type, at, ir.Int(i))
		}
		l.imply(ir.Index(now.Expr(), at), value.Clone(), false)
	}
}
