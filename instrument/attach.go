package instrument

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A marking is a CHECKPOINT or NOCHECKPOINT directive, on a call or a function.
type marking struct {
	*directives.Directive
	file  *file
	decl  *ast.FuncDecl // if on a function
	saves []saved
}

func (m *marking) state() schedule.State {
	switch {
	case m == nil || region.IsRegion(m.Directive):
		return schedule.Unset
	case m.Kind == directives.Checkpoint:
		return schedule.Active
	}
	return schedule.Inhibited
}

func (f *file) attachDirectives() {
	for _, group := range f.AST.Comments {
		for _, comment := range group.List {
			d, err := directives.Parse(comment)
			if e, ok := errors.AsType[*directives.Error](err); ok {
				f.fault(e.Pos, e.Cause, e.Remedy)
			} else if d != nil && !region.IsRegion(d) {
				f.attach(d, f.SubjectLine(comment, group))
			}
		}
	}
}

func (f *file) attach(d *directives.Directive, line int) {
	m := &marking{Directive: d, file: f}
	for _, decl := range f.AST.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && f.Line(fn.Pos()) == line {
			f.markFunction(m, fn)
			return
		}
	}
	f.markCalls(m, line)
}

func (f *file) markFunction(m *marking, decl *ast.FuncDecl) {
	fn := f.TypesInfo.Defs[decl.Name].(*types.Func)
	if sweep.Sibling(fn, sweep.Forward) == nil && sweep.Sibling(fn, sweep.Joint) == nil {
		if f.Sweeps != nil {
			return // The function is passive, for the heads that there are now.
		}
		f.fault(m.Pos, fmt.Sprintf("misplaced directive: %s has no forward sweep, so no call of it is a site", fn.Name()),
			fmt.Sprintf("provide %[1]sFwd and %[1]sBwd, or remove the directive", sweep.Name(fn)))
		return
	}
	m.decl = decl
	if decl.Body != nil {
		m.saves = f.checkSaves(m, decl.Body.Lbrace+1)
	}
	f.program.functions[sweep.Key(fn)] = f.combine(f.program.functions[sweep.Key(fn)], m)
}

// combine returns the marking that holds where there is already one, which may be nil.
func (f *file) combine(old, m *marking) *marking {
	switch {
	case old == nil:
		return m
	case old.Kind != m.Kind || old.Save != nil && m.Save != nil:
		f.fault(m.Pos, "this directive contradicts the one at "+f.Where(old.Pos), "keep one of them")
	case m.Save != nil:
		return m
	}
	return old
}

func (f *file) markCalls(m *marking, line int) {
	here := slices.DeleteFunc(slices.Clone(f.calls), func(c *call) bool { return !f.onLine(c, line) })
	targets := slices.DeleteFunc(slices.Clone(here), func(c *call) bool { return c.role != sweep.Forward })
	if targets = append(targets, f.counterparts(here)...); len(targets) == 0 {
		targets = slices.DeleteFunc(slices.Clone(here), func(c *call) bool { return !c.mayBeJoint() })
	}
	for _, c := range targets {
		own := *m
		own.saves = c.file.checkSaves(m, c.expr.Pos())
		c.marking = f.combine(c.marking, &own)
	}
	// In a primal that is differentiated, a call may be passive for the heads that there are now.
	if len(targets) > 0 || f.Sweeps != nil && f.calleeOnLine(line) != nil {
		return
	}
	cause, remedy := "no call of a forward sweep is on this line or the next", "put it just above such a call, or above a function"
	if len(here) > 0 && here[0].role == sweep.Primal {
		cause = here[0].callee.Name() + " is a primal"
		remedy = fmt.Sprintf("call %s here, with the tape; adprof runs the primal in its place", sweep.Sibling(here[0].callee, sweep.Forward).Name())
	} else if len(here) > 0 {
		cause, remedy = here[0].callee.Name()+" belongs to the backward sweep", "put the directive on the forward call that this one undoes"
	} else if fn := f.calleeOnLine(line); fn != nil {
		cause = fn.Name() + " has no sweeps"
		remedy = fmt.Sprintf("provide %[1]sFwd and %[1]sBwd, or %[1]sAdj, each with the tape as its first parameter", fn.Name())
	}
	f.fault(m.Pos, "misplaced directive: "+cause, remedy)
}

// onLine reports whether a call starts or ends on a line, or is in a simple statement that starts there.
func (f *file) onLine(c *call, line int) bool {
	if f.Line(c.expr.Pos()) == line || f.Line(c.expr.Rparen) == line {
		return true
	}
	start := token.NoPos
	if c.decl != nil && f.Line(c.decl.Pos()) < line && line < f.Line(c.expr.Pos()) {
		ast.Inspect(c.decl, func(n ast.Node) bool {
			inside := n != nil && n.Pos() <= c.expr.Pos() && c.expr.End() <= n.End()
			switch n.(type) {
			case *ast.AssignStmt, *ast.ExprStmt, *ast.ReturnStmt, *ast.DeclStmt:
				if inside {
					start = n.Pos()
				}
			}
			return inside
		})
	}
	return start.IsValid() && f.Line(start) == line
}

// calleeOnLine returns a function of the user's that is called on a line, or nil.
func (f *file) calleeOnLine(line int) *types.Func {
	for n := range ast.Preorder(f.AST) {
		if expr, ok := n.(*ast.CallExpr); ok && f.Line(expr.Pos()) == line {
			if fn := f.CalleeOf(expr); fn != nil && f.program.unitOf[fn.Pkg()] != nil {
				return fn
			}
		}
	}
	return nil
}

// counterparts returns the generated calls that stand for calls of the primal source.
func (f *file) counterparts(calls []*call) []*call {
	if f.Sweeps == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(f.program.fileOf[f.Sweeps].calls), func(g *call) bool {
		at := f.Fset.Position(g.expr.Pos())
		return g.role != sweep.Forward || at.Filename != f.Path || !slices.ContainsFunc(calls, func(c *call) bool {
			return c.key() == g.key() && f.Line(c.expr.Pos()) == at.Line
		})
	})
}
