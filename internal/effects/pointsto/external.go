package pointsto

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// externalOf returns the spec of what a call calls, if that is an external's primal or forward sweep.
func (prog *Program) externalOf(common *ssa.CallCommon) *external.External {
	if fn := common.StaticCallee(); fn != nil && !ssaform.IsWrapper(fn) {
		if obj, ok := fn.Object().(*types.Func); ok {
			if role, _ := sweep.Of(obj); role == sweep.Primal || role == sweep.Forward {
				return prog.externals.Of(obj)
			}
		}
	}
	return nil
}

// WithoutTape returns the arguments that a spec speaks of, given those of a call of the external or of its forward sweep.
func WithoutTape(args []ssa.Value, e *external.External) []ssa.Value {
	if len(args) == len(e.Reads) {
		return args
	}
	tape := slices.IndexFunc(args, func(v ssa.Value) bool { return sweep.IsTape(v.Type()) })
	return slices.Delete(slices.Clone(args), tape, tape+1)
}

// external takes a call's effects from its spec.
func (b *builder) external(e *external.External, common *ssa.CallCommon, c *Call) {
	c.External = e
	for i, arg := range WithoutTape(common.Args, e) {
		// A forward sweep may push what it overwrites.
		reads := e.Reads[i] || len(common.Args) > len(e.Reads)
		b.reachable(b.Value(arg), arg.Type(), When(reads, Read)|When(e.Writes[i], Written|computed))
	}
	b.applyGlobals(b.BySSA[common.StaticCallee()], ^Flags(0), bothSides)
	for _, back := range b.callbacksOf(library.Unseen, common, b.Fn, b.Function) {
		b.callBack(c, back)
	}
	for i := range common.Signature().Results().Len() {
		b.reachable(c.Result.Follow(Index(i)), common.Signature().Results().At(i).Type(), Fresh)
	}
}

// applyGlobals adds what an external, or one of its sweeps, does to the user's package-level variables, of which a spec cannot speak.
func (b *builder) applyGlobals(g *Function, chosen Flags, side Side) {
	if g == nil || g.Component == b.Component {
		return
	}
	var roots []Pair
	for _, e := range g.Component.Globals.Find().Edges {
		if v := b.Globals[e.Name]; v != nil && b.OwnPackages[v.Pkg()] && !load.ByCgo(v) {
			roots = append(roots, Pair{e.To, b.Component.Globals.Follow(e.Name)})
		}
	}
	b.applyChosen(g, roots, chosen, side)
}
