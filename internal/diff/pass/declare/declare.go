// Package declare finishes a backward sweep, by bringing into scope what it reads and nothing else.
//
// It replaces each ir.Declare with the pops and definitions of the primal's variables, their shadows and their
// adjoints. It also gives each loop its header, which has a counter only if the body reads that.
package declare

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's backward sweep. Saved has the variables that are pushed when they go out of scope.
func Run(f *ir.Func, saved map[*ir.Var]bool) {
	(&declarer{f: f, saved: saved, read: map[*ir.Var]bool{}}).block(f.Backward)
}

// A declarer goes through a sweep from its end, since a definition may read earlier variables.
type declarer struct {
	f           *ir.Func
	saved, read map[*ir.Var]bool
}

func (d *declarer) block(b *ir.Block) {
	for i, s := range slices.Backward(b.Stmts) {
		if scope, ok := s.(*ir.Declare); ok {
			b.Stmts = slices.Replace(b.Stmts, i, i+1, d.declare(scope.Vars)...)
			continue
		}
		for _, inner := range ir.Blocks(s) {
			d.block(inner)
		}
		if l, ok := s.(*ir.Loop); ok {
			d.header(l, l.Origin.(*ir.Loop))
		}
		d.note(s, s.Common().Origin)
	}
}

// note records what a statement reads, for the sake of one of the primal's or of none. It returns the statement.
func (d *declarer) note(s, origin ir.Stmt) ir.Stmt {
	s.Common().Origin = origin
	// The adjoint of a part of a struct that nothing uses is only ever reset, and must be declared all the same.
	if e, ok := s.(*ir.Exec); ok && e.Tok == token.ASSIGN && e.Targets[0].Var != nil && e.Targets[0].Var.AdjointOf != nil {
		d.read[e.Targets[0].Var] = true
	}
	ir.EachRead(s, func(v *ir.Var) {
		for ; v != nil; v = cmp.Or(v.ShadowOf, v.Whole) {
			d.read[v] = true
		}
	})
	return s
}

// declare returns the statements that bring variables into scope: first the pops, and then what is computed from those.
func (d *declarer) declare(vars []*ir.Var) []ir.Stmt {
	var pops, computed []ir.Stmt
	for _, v := range slices.Backward(vars) {
		var own []ir.Stmt
		switch {
		case d.saved[v] && v.Whole != nil:
			length := ir.Scratch("length", kind.Int)
			pops = append(pops, ir.Run(ir.Pop(kind.Int), length))
			own = append(own, ir.Run(ir.Tail(v.Whole.Expr(), v.Whole.Expr(), length.Expr()), v))
		case d.saved[v]:
			pops = append(pops, ir.Run(ir.Pop(v.Handle().Type), v))
		case d.read[v] && v.Def != nil:
			own = append(own, d.note(ir.Let(v, v.Def.RHS), v.Def))
		case d.read[v] && !v.Recoverable():
			pops = append(pops, ir.Let(v, ir.Zero(v.Type)))
		}
		if d.read[v.Shadow()] && !d.f.TakesShadow(v) {
			own = append(own, d.lookUp(v))
		}
		if d.read[v.Adjoint()] && (!v.Param || !slices.Contains(d.f.Gives(), v)) {
			own = append(own, ir.Let(v.Adjoint(), ir.Zero(v.Type)))
		}
		computed = append(own, computed...)
	}
	return append(pops, computed...)
}

// lookUp returns the definition of the shadow of a variable that never changes. That of a part of a slice is the same part of its shadow.
func (d *declarer) lookUp(v *ir.Var) ir.Stmt {
	part, found := affine.Recomputed(v), ir.LookUp(v.Handle())
	if part == nil || part.Op != ir.OpSlice || part.Args[0].Op != ir.OpLocal || part.Args[0].Fixed() == nil || !kind.Alike(v.Type, part.Args[0].Type) {
		if v.Cut {
			found = ir.LookUpWhole(v.Expr())
		}
		return ir.Run(found, v.Shadow())
	}
	whole := part.Args[0].Var
	whole.Cut = whole.Cut || v.Cut || part.Suffix() == nil
	if shadow := whole.Shadow().Expr(); part.Suffix() != nil {
		found = ir.Tail(shadow, shadow, ir.Len(v.Expr()))
	} else {
		found = part.WithArg(0, shadow)
	}
	return d.note(ir.Run(found, v.Shadow()), v.Def)
}

// header makes a loop of the backward sweep take as many steps as the primal's did.
func (d *declarer) header(l, primal *ir.Loop) {
	i := primal.Counter
	first := func(s ir.Stmt) { l.Body.Stmts = slices.Insert(l.Body.Stmts, 0, d.note(s, primal)) }
	switch {
	case primal.Count() != nil && !d.read[i]:
		l.Over = typed(primal.Count(), i.Type)
	case primal.Last != nil:
		// The counter is stepped after the test, since one step beyond either bound may overflow.
		compare, step := token.GTR, token.DEC
		if primal.Down {
			compare, step = token.LSS, token.INC
		}
		l.Init, l.Cond = ir.Run(typed(primal.Beyond(), i.Type), i), ir.Compare(compare, i.Expr(), primal.Start)
		first(ir.Set(i.Expr(), step, nil))
	case !d.read[i]:
		l.Over = ir.Steps()
	default:
		trips := ir.Scratch("trips", kind.Int)
		l.Init = ir.Run(ir.Binary(token.SUB, kind.Int, ir.Steps(), ir.Int(1)), trips)
		l.Cond, l.Post = ir.Compare(token.GEQ, trips.Expr(), ir.Int(0)), ir.Set(trips.Expr(), token.DEC, nil)
		first(ir.Run(counterAfter(primal, trips.Expr()), i))
	}
	l.Counter = nil
}

// typed returns a bound fit for a short declaration of type t.
func typed(e *ir.Expr, t types.Type) *ir.Expr {
	if e.Untyped() && !types.Identical(t, kind.Int) || e.HasOddConstant() {
		return ir.New(ir.OpConvert, t, e)
	}
	return e
}

// counterAfter returns the value of a loop's counter after a number of steps.
func counterAfter(l *ir.Loop, steps *ir.Expr) *ir.Expr {
	t := l.Counter.Type
	if !types.Identical(t, kind.Int) {
		steps = ir.New(ir.OpConvert, t, steps)
	}
	if l.Step != nil {
		steps = ir.Binary(token.MUL, t, steps, l.Step)
	}
	switch {
	case l.Down:
		return ir.Binary(token.SUB, t, l.Start, steps)
	case l.Start.Is("0"):
		return steps
	}
	return ir.Binary(token.ADD, t, l.Start, steps)
}
