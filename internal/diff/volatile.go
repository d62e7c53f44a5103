package diff

import (
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// Passive code runs as it is, and pushes nothing. So the backward sweep cannot
// count on memory that such code may overwrite, and this pass has the forward
// sweep copy each value that is needed from there into a variable.

func (g *generator) stabilize(entries []*entry) {
	for _, c := range g.passive {
		g.volatile.Add(c.info.Overwrites(), c.pos)
	}
	for _, e := range entries {
		// A pop would change what the entry point cannot put back.
		for _, v := range e.scope.Globals() {
			if !e.out.canName(v) {
				g.volatile.Add(e.scope.Memory(v).All().Written(), effects.Always)
			}
		}
	}
	g.volatile.Solve()
	g.pinVolatile()
	for _, f := range g.functions {
		f.retain(f.body, nil)
	}
	// The short cuts may read what the plain sweeps did not.
	g.stable = true
	for pinned := true; pinned && len(g.faults) == 0; pinned = g.pinVolatile() {
		// What was needed only for those loads no longer is.
		for _, f := range g.functions {
			each(f.body, forget)
		}
		g.needs = g.flow.NewEvents()
		g.settle()
	}
}

// pinVolatile copies the volatile values that the backward sweeps read, and reports whether there were any.
func (g *generator) pinVolatile() (found bool) {
	for _, f := range g.functions {
		found = f.stabilize(f.body, nil) || found
	}
	return found
}

// forget takes back what derive and record have found for a statement.
func forget(s stmt) {
	b := s.common()
	b.needs, b.pushed = nil, nil
	vars := b.defines
	switch s := s.(type) {
	case *assign:
		s.save, s.undone = false, false
	case *fill:
		s.save = false
	case *grow:
		s.save, s.kept = false, false
	case *branch:
		s.recorded = false
	case *loop:
		if s.counted = false; s.counter != nil {
			vars = []*variable{s.counter}
		}
	}
	for _, inner := range blocksOf(s) {
		vars, inner.live = slices.Concat(vars, inner.vars), 0
	}
	for _, v := range vars {
		v.needed, v.saved, v.adjointUsed, v.shadowed = false, false, false, false
	}
}

func (f *function) stabilize(b *block, in *loop) (found bool) {
	stmts := b.stmts
	b.stmts = nil
	l := &lowerer{f: f, block: b, loop: in}
	for _, s := range stmts {
		l.pos, l.end = s.common().pos, s.common().end
		if a, ok := s.(*assign); !ok || !a.pinned {
			found = l.pinLoads(s.common().operands) || found
		}
		b.stmts = append(b.stmts, s)
		eachBlock(s, in, func(inner *block, in *loop) { found = f.stabilize(inner, in) || found })
	}
	return found
}

// pinLoads gives each volatile load in a statement's operands one variable, wherever it stands there. So u[i] += v stays an increment.
func (l *lowerer) pinLoads(operands []*expr) (found bool) {
	walk := func(visit func(*expr)) {
		for _, operand := range operands {
			operand.walk(visit)
		}
	}
	walk(func(n *expr) {
		if !n.loaded || !l.f.g.volatile.After(n.load(), l.pos) {
			return
		}
		load := n.clone()
		pinned := l.pin(load)
		walk(func(other *expr) {
			if same(other, load) {
				*other = *pinned
			}
		})
		found = true
	})
	return found
}

// pin evaluates an expression into a variable that is pushed if it is needed.
func (l *lowerer) pin(e *expr) *expr { return l.pinAs(hint(e), e) }

func (l *lowerer) pinAs(name string, e *expr) *expr {
	a := definition(l.temporary(name, e), e, l.pos, l.end)
	a.pinned = true
	l.emit(a)
	return a.lhs.v.expr()
}
