package diff

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/emit"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/pass/grain"
	"github.com/adprof/adprof/internal/diff/pass/inline"
	"github.com/adprof/adprof/internal/diff/pass/ranges"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Call is a call of the primal that is a site of the sweeps, or would be if it were not inlined.
type Call struct {
	schedule.Label
	Package string // the import path of the sweeps that it is in
	Callee  string
	Inlined bool
	// Kept is set if it would be inlined but for Options.Keep.
	Kept bool
	// Fine is why it is not worth a checkpoint unless the user asks for one, or "".
	Fine string
}

// small is the reason for a call that could have been inlined.
const small = "it is small, and has no loop"

// label lists the calls that are sites so far, under the names that package instrument would give them.
func (c *compilation) label() {
	packages := schedule.PackageLabels(c.WithUntied())
	c.called = c.IR.Called()
	for _, f := range c.IR.Funcs {
		labeler := schedule.NewLabeler(packages, f.Package.Types)
		ir.Each(f.Body, func(s ir.Stmt) {
			call, ok := s.(*ir.Call)
			if !ok || call.Target == nil {
				return
			} else if decl, ok := call.Target.Syntax.(*ast.FuncDecl); !ok || c.IsStandIn(decl.Pos()) || !libraries.Recomputes(c.SpellerOf(call.Target).Package.PkgPath) {
				return
			}
			callee := nameOf(call.Target)
			c.sites[call] = &Call{Label: labeler.Next(nameOf(f), call.Target.Package.Types, callee, c.Fset.Position(call.At)), Package: f.Package.PkgPath, Callee: callee}
			c.calls = append(c.calls, c.sites[call])
		})
	}
}

// nameOf returns what sweep.Name makes of a function's sweeps.
func nameOf(f *ir.Func) string {
	_, name := sweep.Split(f.ForwardName)
	if !f.Method {
		return name
	}
	receiver := types.Unalias(f.Params[0].Type)
	if pointer, ok := receiver.(*types.Pointer); ok {
		receiver = types.Unalias(pointer.Elem())
	}
	return receiver.(*types.Named).Obj().Name() + "." + name
}

// inline inlines the small callees of a function. The calls of one callee there are all
// inlined or all kept, so that the number in a site's name does not depend on the others.
func (c *compilation) inline(f *ir.Func) {
	kept := map[*ir.Func]bool{}
	ir.Each(f.Body, func(s ir.Stmt) {
		if call, ok := s.(*ir.Call); ok && call.Target != nil && c.small[call.Target] {
			site := c.sites[call]
			if kept[call.Target] = kept[call.Target] || c.options.Verify && !inline.Smooth(call.Target); site == nil {
				return
			}
			site.Kept = c.options.Keep != nil && c.options.Keep(site.Package, site.Label)
			site.Fine = small
			kept[call.Target] = kept[call.Target] || site.Kept || c.Checkpointed(call.Pos, call.End) || c.Checkpointed(call.Target.Syntax.Pos(), call.Target.Syntax.Pos())
		}
	})
	for _, call := range inline.Run(f, func(callee *ir.Func) bool { return c.small[callee] && !kept[callee] }, c.SpellerOf(f).Movable) {
		if c.inlined[call.Target] = true; c.sites[call] != nil {
			c.sites[call].Inlined = true
		}
	}
}

// prune takes out of the program the functions that have been inlined, and whose sweeps nothing calls any more.
func (c *compilation) prune() {
	called := c.IR.Called()
	c.IR.Funcs = slices.DeleteFunc(c.IR.Funcs, func(f *ir.Func) bool {
		unused := c.inlined[f] && called[f] == 0 && !f.Uniform && !slices.Contains(c.IR.Heads, f)
		if unused {
			c.IR.Inlined = append(c.IR.Inlined, f)
		}
		return unused
	})
}

// findFine notes the sites that are too fine to be checkpoints by default, and the callees of the others.
func (c *compilation) findFine() {
	for call, why := range grain.Run(c.IR) {
		if site := c.sites[call]; site != nil && site.Fine == "" {
			site.Fine = why
		}
	}
	c.replayed = map[*ir.Func]bool{}
	for call, site := range c.sites {
		c.replayed[call.Target] = c.replayed[call.Target] || site.Fine == ""
	}
}

// findParts works out which elements of their slices the callees of the sites use. A
// site in another package could not spell those, and two callees may share a label.
func (c *compilation) findParts() {
	callees := map[string]*ir.Func{}
	for call, site := range c.sites {
		if other, seen := callees[site.Function]; site.Inlined {
			continue
		} else if callees[site.Function] = call.Target; seen && other != call.Target || call.Target.Package.PkgPath != site.Package {
			callees[site.Function] = nil
		}
	}
	for name, f := range callees {
		if f != nil {
			c.parts[name] = emit.Parts(c.Program, f, ranges.Run(f, c.plan))
		}
	}
}
