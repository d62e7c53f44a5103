package diff

import (
	"go/token"
	"maps"
	"slices"
)

// The to-be-recorded pass, for variables that have no address. It follows the
// forward sweep with the set of those whose present value some adjoint so far
// needs. One is pushed only if it is in that set when it is overwritten or goes
// out of scope. Pass cover does the same for memory.

// pending is such a set. It is nil where control cannot be.
type pending map[*variable]bool

func union(a, b pending) pending {
	if a == nil {
		return maps.Clone(b)
	}
	maps.Copy(a, b)
	return a
}

// A recorder follows one function.
type recorder struct {
	g *generator
	// jumped has the set at each jump that has not yet reached its target.
	jumped map[*jump]pending
}

func (f *function) record() { (&recorder{f.g, map[*jump]pending{}}).block(f.body, pending{}) }

func (r *recorder) block(b *block, set pending) pending {
	for _, s := range b.stmts {
		if set != nil {
			set = r.statement(s, set)
		}
	}
	ways := []pending{set}
	for _, j := range jumpsIn(b) {
		ways = append(ways, r.jumped[j])
	}
	for _, seg := range b.segments() {
		for _, v := range seg.vars {
			for _, way := range ways {
				if way[v] {
					r.g.raise(&v.saved)
					delete(way, v)
				}
			}
		}
	}
	return set
}

func (r *recorder) statement(s stmt, set pending) pending {
	b := s.common()
	for _, v := range b.needs {
		if v.def == nil && !v.counter && !v.given() {
			set[v] = true
		}
	}
	if a, ok := s.(*assign); ok && a.invertible && set[a.lhs.v] {
		r.g.raise(&a.undone)
		return set
	}
	for _, v := range b.assigns {
		if set[v] && !slices.Contains(b.pushed, v) {
			b.pushed, r.g.changed = append(b.pushed, v), true
		}
		delete(set, v)
	}
	switch s := s.(type) {
	case *assign:
		if !s.ghost && s.lhs.kind != local && set[s.lhs.register()] {
			r.g.raise(&s.save)
		}
	case *block:
		return r.block(s, set)
	case *branch:
		var out pending
		for _, arm := range s.arms {
			out = union(out, r.block(arm, maps.Clone(set)))
		}
		return r.arrive(s, token.BREAK, out)
	case *loop:
		for size := -1; size != len(set); {
			size = len(set)
			set = union(set, r.arrive(s, token.CONTINUE, r.block(s.body, maps.Clone(set))))
		}
		return r.arrive(s, token.BREAK, set)
	case *jump:
		r.jumped[s] = set
	}
	if terminates(s) {
		return nil
	}
	return set
}

// arrive adds the sets of the jumps to a statement.
func (r *recorder) arrive(s stmt, tok token.Token, set pending) pending {
	for _, j := range jumpsIn(s) {
		if j.target == s && j.tok == tok {
			set = union(set, r.jumped[j])
		}
	}
	return set
}
