package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// externalOf returns the spec of what a call calls, if that is an external's primal or forward sweep.
func (a *Analysis) externalOf(common *ssa.CallCommon) *external.External {
	if fn := common.StaticCallee(); fn != nil && !isWrapper(fn) {
		if obj, ok := fn.Object().(*types.Func); ok {
			if role, _ := sweep.Of(obj); role == sweep.Primal || role == sweep.Forward {
				return a.externals.Of(obj)
			}
		}
	}
	return nil
}

func withoutTape(args []ssa.Value, e *external.External) []ssa.Value {
	if len(args) == len(e.Reads) {
		return args
	}
	tape := slices.IndexFunc(args, func(v ssa.Value) bool { return sweep.IsTape(v.Type()) })
	return slices.Delete(slices.Clone(args), tape, tape+1)
}

// external takes a call's effects from its spec.
func (b *builder) external(e *external.External, common *ssa.CallCommon, c *call) {
	c.external = e
	for i, arg := range withoutTape(common.Args, e) {
		// A forward sweep may push what it overwrites.
		reads := e.Reads[i] || len(common.Args) > len(e.Reads)
		b.reachable(b.value(arg), arg.Type(), when(reads, read)|when(e.Writes[i], written|computed))
	}
	b.applyGlobals(b.functions[common.StaticCallee()], ^flags(0), bothSides)
	for _, back := range b.callbacksOf(unseenValue, common, b.fn, b.function) {
		b.callBack(c, back)
	}
	for i := range common.Signature().Results().Len() {
		b.reachable(c.result.follow(index(i)), common.Signature().Results().At(i).Type(), fresh)
	}
}

// applyGlobals adds what an external, or one of its sweeps, does to the user's package-level variables, of which a spec cannot speak.
func (b *builder) applyGlobals(g *function, chosen flags, side side) {
	if g == nil || g.component == b.component {
		return
	}
	var roots []pair
	for _, e := range g.component.globals.find().edges {
		if v := b.globals[e.name]; v != nil && b.own[v.Pkg()] && !load.ByCgo(v) {
			roots = append(roots, pair{e.to, b.component.globals.follow(e.name)})
		}
	}
	b.applyChosen(g, roots, chosen, side)
}

// externalFlows returns the dependences that a call's spec states.
func (f *function) externalFlows(c *call) (flows []flow) {
	args := withoutTape(c.instr.(ssa.CallInstruction).Common().Args, c.external)
	for out, inputs := range c.external.Depends {
		hub, outputs := new(cell), Cells{{f, c.result}}.edge(index(out-len(args)))
		if out < len(args) {
			outputs = Cells{{f, f.value(args[out])}}
		}
		for _, in := range inputs {
			for _, r := range (Cells{{f, f.value(args[in])}}).All() {
				flows = append(flows, flow{r.c, hub})
			}
		}
		for _, r := range outputs.All() {
			flows = append(flows, flow{hub, r.c})
		}
	}
	return flows
}
