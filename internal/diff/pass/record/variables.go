package record

import (
	"go/token"
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
)

// This file is about the variables that have no address. It follows the forward
// sweep with the set of those whose present value some adjoint so far needs. One is
// pushed only if it is in that set when it is overwritten or goes out of scope.

// pending is such a set. It is nil where control cannot be.
type pending map[*ir.Var]bool

func union(a, b pending) pending {
	if a == nil {
		return maps.Clone(b)
	}
	maps.Copy(a, b)
	return a
}

// A recorder follows one function.
type recorder struct {
	*Plan
	read map[ir.Stmt][]*ir.Var
	// jumped has the set at each jump that has not yet reached its target.
	jumped map[*ir.Jump]pending
}

// Variables adds the variables that a function must push, given those that the adjoint
// of each statement reads. It reports whether there are any new ones.
func (p *Plan) Variables(f *ir.Func, read map[ir.Stmt][]*ir.Var) bool {
	p.grown = false
	(&recorder{p, read, map[*ir.Jump]pending{}}).block(f.Body, pending{})
	return p.grown
}

func (r *recorder) block(b *ir.Block, set pending) pending {
	for _, s := range b.Stmts {
		if set != nil {
			set = r.statement(s, set)
		}
	}
	ways := []pending{set}
	for _, j := range ir.JumpsIn(b) {
		ways = append(ways, r.jumped[j])
	}
	for _, seg := range b.Segments() {
		for _, v := range seg.Vars {
			for _, way := range ways {
				if way[v] {
					add(r.Plan, r.Saved, v)
					delete(way, v)
				}
			}
		}
	}
	return set
}

func (r *recorder) statement(s ir.Stmt, set pending) pending {
	for _, v := range r.read[s] {
		if !v.Recoverable() {
			set[v] = true
		}
	}
	if a, ok := s.(*ir.Assign); ok && a.Invertible && set[a.LHS.Var] {
		add(r.Plan, r.Undone, a)
		return set
	}
	for _, v := range s.Common().Assigns {
		if set[v] && !slices.Contains(r.Before[s], v) {
			r.Before[s], r.grown = append(r.Before[s], v), true
		}
		delete(set, v)
	}
	switch s := s.(type) {
	case *ir.Assign:
		if !s.Implied && s.LHS.Op != ir.OpLocal && set[s.LHS.Register()] {
			add(r.Plan, r.Overwritten, ir.Stmt(s))
		}
	case *ir.Block:
		return r.block(s, set)
	case *ir.Branch:
		var out pending
		for _, arm := range s.Arms {
			out = union(out, r.block(arm, maps.Clone(set)))
		}
		return r.arrive(s, token.BREAK, out)
	case *ir.Loop:
		for size := -1; size != len(set); {
			size = len(set)
			set = union(set, r.arrive(s, token.CONTINUE, r.block(s.Body, maps.Clone(set))))
		}
		return r.arrive(s, token.BREAK, set)
	case *ir.Jump:
		r.jumped[s] = set
	}
	if ir.Terminates(s) {
		return nil
	}
	return set
}

// arrive adds the sets of the jumps to a statement.
func (r *recorder) arrive(s ir.Stmt, tok token.Token, set pending) pending {
	for _, j := range ir.JumpsIn(s) {
		if j.Target == s && j.Tok == tok {
			set = union(set, r.jumped[j])
		}
	}
	return set
}
