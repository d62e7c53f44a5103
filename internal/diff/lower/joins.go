package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
)

// This file has the checks of concurrency that take the whole program.

// Check refuses the goroutines that may outlive their head, and what a fixed-point loop cannot repeat.
func (p *Program) Check() {
	joins := joinFinder{p, map[*ir.Func]forks{}}
	for _, h := range p.IR.Heads {
		if open := joins.of(h); open.running != nil {
			p.SpellerOf(open.in).Refuse(open.running.Pos, refuse.Outlives)
		}
		if at, ok := h.Scope.WaitsForOthers(); ok {
			p.SpellerOf(h).Refuse(at, refuse.Workers)
		}
	}
	for _, f := range p.IR.Funcs {
		ir.EachNode(f.Body, func(e *ir.Expr) {
			p.IR.PacksFloat32s = p.IR.PacksFloat32s || e.Active && e.InMemory() && kind.PacksFloat32s(e.Whole().Type)
		})
		ir.Each(f.Body, func(s ir.Stmt) {
			if l, ok := s.(*ir.Loop); ok && l.Region.FixedPoint() {
				p.checkRepeats(f, l)
			}
		})
	}
}

// Forks reports whether any sweep starts a goroutine.
func (p *Program) Forks() (found bool) {
	for _, f := range p.IR.Funcs {
		ir.Each(f.Body, func(s ir.Stmt) { e, ok := s.(*ir.Enclose); found = found || ok && e.Starts })
	}
	return found
}

// forks is what a function does about goroutines, going by the order of its statements.
type forks struct {
	waits   bool
	running *ir.Enclose // one that it starts and does not wait for afterwards
	in      *ir.Func    // where that is started
}

type joinFinder struct {
	*Program
	known map[*ir.Func]forks
}

func (j joinFinder) of(f *ir.Func) forks {
	result, ok := j.known[f]
	if ok {
		return result
	}
	j.known[f] = result
	ir.Each(f.Body, func(s ir.Stmt) {
		var step forks
		switch s := s.(type) {
		case *ir.Enclose:
			if s.Starts {
				step = forks{running: s, in: f}
			}
		case *ir.Undoable:
			step.waits = s.Do != nil && slices.Contains([]ir.Helper{ir.Wait, ir.Receive, ir.Select, ir.Send}, s.Do.Helper)
		case *ir.Call:
			if step.waits = s.Lookup != nil; s.Target != nil { // The runtime stops a goroutine that this lets through.
				step = j.of(s.Target)
			}
		}
		if step.waits || step.running != nil {
			result = forks{result.waits || step.waits, step.running, step.in}
		}
	})
	j.known[f] = result
	return result
}

// An unrepeatable is a statement whose backward sweep can run only once.
type unrepeatable struct {
	pos  token.Pos
	does string
}

// onlyOnce notes that the statement being lowered is one, because of what it does.
func (l *lowerer) onlyOnce(does string) {
	l.unrepeatable = append(l.unrepeatable, unrepeatable{l.pos, does})
}

func (p *Program) checkRepeats(f *ir.Func, l *ir.Loop) {
	for _, g := range p.functions {
		for _, u := range g.unrepeatable {
			runs, leads := g.fn == f && l.Pos <= u.pos && u.pos < l.End, p.Flow.Makers([]ast.Node{g.fn.Syntax})
			ir.Each(l, func(s ir.Stmt) { c, ok := s.(*ir.Call); runs = runs || ok && leads.Include(c.Info) })
			if runs {
				p.SpellerOf(f).Refuse(l.Pos, refuse.Unrepeatable, fmt.Sprintf("%s (%s)", u.does, p.Where(u.pos)))
				return
			}
		}
	}
}
