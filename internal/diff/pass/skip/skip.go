// Package skip has the backward sweep pass over a function or a loop whose seeds are all zero,
// such as the distance to a centre that turned out not to be the nearest.
//
// That is right for code that pops nothing and stores to no active memory, since all that it adds is then a multiple
// of the adjoints of some variables. The pass takes a finished backward sweep, and changes nothing that it reads.
package skip

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's backward sweep.
func Run(f *ir.Func) {
	block(f.Backward)
	if zero := test(f.Seeds(), token.EQL, token.LAND); ir.HasLoop(f.Backward) && zero != nil && onlyReads(f.Body) && popsNothing(f.Backward) {
		f.Backward.Stmts = slices.Insert(f.Backward.Stmts, 0, ir.Stmt(ir.If(zero, &ir.Jump{Tok: token.RETURN})))
	}
}

func block(b *ir.Block) {
	for i, s := range b.Stmts {
		for _, inner := range ir.Blocks(s) {
			block(inner)
		}
		l, _ := s.(*ir.Loop)
		if l == nil {
			continue
		}
		primal, read := l.Origin.(*ir.Loop), ir.Reads(l)
		seeds := slices.DeleteFunc(ir.Carried(primal.Body), func(v *ir.Var) bool { return !read[v.Adjoint()] })
		if some := test(seeds, token.NEQ, token.LOR); some != nil && onlyReads(primal) && popsNothing(l) {
			if len(seeds) == 1 && !ir.Writes(l)[seeds[0].Adjoint()] {
				dropTests(l.Body, some)
			}
			guard := ir.If(some, l)
			guard.Origin, b.Stmts[i] = primal, guard
		}
	}
}

// test joins the comparisons of the adjoints of some variables with zero. It returns nil unless they are numbers.
func test(vars []*ir.Var, compare, join token.Token) (cond *ir.Expr) {
	for _, v := range vars {
		if one := ir.Compare(compare, v.Adjoint().Expr(), ir.Int(0)); !kind.Number(v.Type) {
			return nil
		} else if cond == nil {
			cond = one
		} else {
			cond = ir.Compare(join, cond, one)
		}
	}
	return cond
}

// onlyReads reports whether a part of the primal leaves active memory as it is, and has no calls with sweeps.
func onlyReads(s ir.Stmt) bool {
	only := true
	ir.Each(s, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Assign:
			only = only && (!s.LHS.Active || !s.LHS.InMemory())
		case *ir.Call:
			only = only && !s.HasSweeps()
		case *ir.Block:
			only = only && s.Region == nil
		case *ir.Loop:
			only = only && s.Region == nil
		case *ir.Exec, *ir.Branch, *ir.Jump:
		default:
			only = false
		}
	})
	return only
}

// popsNothing reports whether a part of a backward sweep leaves the tape and the primal's outer variables as they are.
func popsNothing(s ir.Stmt) bool {
	nothing, defined := true, ir.Defined(s)
	ir.EachNode(s, func(e *ir.Expr) {
		nothing = nothing && e.Op != ir.OpPop && e.Op != ir.OpWay && (e.Op != ir.OpHelper || e.Helper.LooksUp())
	})
	for v := range ir.Writes(s) {
		nothing = nothing && (v.Scratch || defined[v])
	}
	return nothing
}

// dropTests takes out the tests of a condition that is known to hold.
func dropTests(b *ir.Block, cond *ir.Expr) {
	for i, s := range slices.Backward(b.Stmts) {
		for _, inner := range ir.Blocks(s) {
			dropTests(inner, cond)
		}
		if test, ok := s.(*ir.Branch); ok && test.Init == nil && test.Cond != nil && ir.Same(test.Cond, cond) {
			b.Stmts = slices.Replace(b.Stmts, i, i+1, test.Arms[0].Stmts...)
		}
	}
}
