package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/sweep"
)

// This file has the checks of concurrency that take the whole program.

// Check refuses the goroutines that may outlive their head or that the runtime cannot keep in order, and what a fixed-point loop cannot repeat.
func (p *Program) Check() {
	joins, goroutines := joinFinder{p, map[*ir.Func]forks{}}, p.goroutines()
	if p.IR.Forks = goroutines != nil; p.IR.Forks {
		p.checkDirect(goroutines)
		forked := p.Flow.Below(goroutines)
		for _, f := range p.IR.Funcs {
			f.Forked = f.Syntax != nil && forked[f.Syntax]
		}
	}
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
				p.checkUnforked(f, l, goroutines)
			}
		})
	}
}

// goroutines returns the literals that sweeps start.
func (p *Program) goroutines() (started []ast.Node) {
	for _, f := range p.IR.Funcs {
		ir.Each(f.Body, func(s ir.Stmt) {
			if e, ok := s.(*ir.Enclose); ok && e.Starts {
				started = append(started, e.Target.Syntax)
			}
		})
	}
	return started
}

// checkUnforked refuses a fixed-point loop that one of some goroutines may run.
func (p *Program) checkUnforked(f *ir.Func, l *ir.Loop, goroutines []ast.Node) {
	leads := p.Flow.Makers([]ast.Node{f.Syntax})
	if i := slices.IndexFunc(goroutines, func(g ast.Node) bool { return p.Flow.Leads(leads, g) }); i >= 0 {
		p.SpellerOf(f).Refuse(l.Pos, refuse.ForkedFixedPoint, p.Where(goroutines[i].Pos()))
	}
}

// checkDirect refuses the operations of the user's that may order some goroutines, and that the runtime
// would not be told of. The backward sweep would then take no account of that order.
func (p *Program) checkDirect(goroutines []ast.Node) {
	alongside, speller := p.Flow.Alongside(p.heads, goroutines), p.Speller(nil, nil, nil, nil)
	for _, pkg := range p.All {
		for i := 0; i < len(pkg.Syntax) && p.Own(pkg.Types); i++ {
			ast.PreorderStack(pkg.Syntax[i], nil, func(n ast.Node, stack []ast.Node) bool {
				if in := innermostFunction(stack); in != nil && alongside[in] {
					if f := p.orderedIndirectly(pkg.TypesInfo, in, n, stack[len(stack)-1]); f != nil {
						speller.Refuse(n.Pos(), refuse.SyncValue, f.Pkg().Name()+"."+sweep.Name(f))
					}
				}
				return true
			})
		}
	}
}

func innermostFunction(stack []ast.Node) ast.Node {
	for _, n := range slices.Backward(stack) {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			return n
		}
	}
	return nil
}

// orderedIndirectly returns the method that orders goroutines which a node takes as a value, or calls dynamically; or nil.
func (p *Program) orderedIndirectly(info *types.Info, in, n, parent ast.Node) *types.Func {
	switch n := n.(type) {
	case *ast.SelectorExpr:
		call, _ := parent.(*ast.CallExpr)
		called := call != nil && call.Fun == n && (info.Selections[n] == nil || info.Selections[n].Kind() == types.MethodVal)
		if f, _ := info.Uses[n.Sel].(*types.Func); syntax.Orders(f) && !called {
			return f
		}
	case *ast.CallExpr:
		if syntax.Synchronizes(info, n) {
			return nil
		}
		for _, t := range p.Flow.In(in).Call(n).Targets() {
			if syntax.Orders(t.Func) {
				return t.Func
			}
		}
	}
	return nil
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
