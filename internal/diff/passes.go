package diff

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/pass/bands"
	"github.com/adprof/adprof/internal/diff/pass/capacity"
	"github.com/adprof/adprof/internal/diff/pass/cursors"
	"github.com/adprof/adprof/internal/diff/pass/cycles"
	"github.com/adprof/adprof/internal/diff/pass/dead"
	"github.com/adprof/adprof/internal/diff/pass/declare"
	"github.com/adprof/adprof/internal/diff/pass/derive"
	"github.com/adprof/adprof/internal/diff/pass/forward"
	"github.com/adprof/adprof/internal/diff/pass/fuse"
	"github.com/adprof/adprof/internal/diff/pass/infinite"
	"github.com/adprof/adprof/internal/diff/pass/initial"
	"github.com/adprof/adprof/internal/diff/pass/inline"
	"github.com/adprof/adprof/internal/diff/pass/needs"
	"github.com/adprof/adprof/internal/diff/pass/propagate"
	"github.com/adprof/adprof/internal/diff/pass/recompute"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/diff/pass/retain"
	"github.com/adprof/adprof/internal/diff/pass/shadows"
	"github.com/adprof/adprof/internal/diff/pass/skip"
	"github.com/adprof/adprof/internal/diff/pass/split"
	"github.com/adprof/adprof/internal/diff/pass/suffix"
	"github.com/adprof/adprof/internal/diff/pass/sums"
	"github.com/adprof/adprof/internal/diff/pass/unmark"
	"github.com/adprof/adprof/internal/diff/pass/unroll"
	"github.com/adprof/adprof/internal/diff/pass/volatile"
	"github.com/adprof/adprof/internal/diff/pass/windows"
)

// passes lists the passes in order. Each package's comment is its contract.
var passes = sequence(
	// Which calls need sweeps depends on what the backward sweeps read, so this starts again for each that turns out to.
	repeat(
		whole("lower", func(c *compilation) { c.fresh = c.Run() }),
		eachFresh("suffix", suffix.Run),
		eachFresh("recompute", recompute.Run),
		reverse(),
		again("activate", func(c *compilation) bool { return c.Activate(c.needs.Memory) }),
	),
	whole("check", func(c *compilation) { c.Check() }),
	whole("capacity", func(c *compilation) { c.warn(capacity.Warnings(c.source, c.IR)) }),

	// Now that every call is known, the primals are made simpler, and the work on them starts again.
	whole("label", (*compilation).label),
	bottomUp(
		always("inline", (*compilation).inline),
		local("unroll", unroll.Run),
		local("propagate", propagate.Run),
		local("split", func(f *ir.Func) {
			for split.Run(f) {
				propagate.Run(f)
			}
		}),
		local("cursors", cursors.Run),
		always("measure", func(c *compilation, f *ir.Func) { c.small[f] = inline.Small(f, c.called[f]) }),
	),
	whole("prune", (*compilation).prune),
	each("recompute", func(_ *compilation, f *ir.Func) { recompute.Run(f) }),
	whole("grain", (*compilation).findFine),
	whole("restart", func(c *compilation) { c.plan, c.needs = record.New(), needs.New(c.IR) }),
	reverse(),

	// The sweeps so far are plain, so these passes see every value that may be needed.
	whole("unrecorded", func(c *compilation) { c.unrecorded = volatile.Writes(c.IR) }),
	copyVolatile,
	each("retain", func(c *compilation, f *ir.Func) { retain.Run(f, c.needs.Evaluated, c.plan.Saved) }),
	whole("infinite", func(c *compilation) { infinite.Run(c.IR) }),

	// Then they are made anew with the short cuts, which may read what the plain ones did not.
	repeat(
		whole("restart", func(c *compilation) { c.plan, c.needs = c.plan.Again(), needs.New(c.IR) }),
		reverse(local("sums", sums.Run)),
		copyVolatile,
	),
	each("cycles", func(c *compilation, f *ir.Func) { c.warn(cycles.Warnings(c.Fset, f, c.needs.Reversed)) }),
	whole("ranges", (*compilation).findParts),
	each("forward", func(c *compilation, f *ir.Func) { forward.Run(f, c.plan, c.needs) }),

	// The sweeps are finished, and these only make them faster.
	each("unmark", func(_ *compilation, f *ir.Func) { unmark.Run(f) }),
	each("dead", func(c *compilation, f *ir.Func) {
		if c.replayed[f] { // In a finer callee the tests would slow every taped run.
			dead.Run(f)
		}
	}),
	calleesFirst(local("skip", skip.Run), local("initial", initial.Run), local("windows", windows.Run), local("bands", bands.Run)),
	each("fuse", func(c *compilation, f *ir.Func) {
		if slices.Contains(c.IR.Heads, f) && !c.options.Verify {
			fuse.Run(f)
		}
	}),
)

// reverse makes the backward sweeps, with any passes that improve them. What one reads decides what
// is pushed, and a pop reads the place that it pops to, so it repeats until neither grows.
func reverse(improve ...step) pass {
	return sequence(
		repeat(
			calleesFirst(slices.Concat([]step{
				{"record memory", func(c *compilation, f *ir.Func) bool { return c.plan.Memory(f, c.needs.Memory) }},
				always("derive", func(c *compilation, f *ir.Func) { derive.Run(f, c.plan) }),
			}, improve, []step{
				always("loads", func(c *compilation, f *ir.Func) { c.needs.Loads(f) }),
				local("shadows", shadows.Run),
				always("declare", func(c *compilation, f *ir.Func) { declare.Run(f, c.plan.Saved) }),
				{"needs", func(c *compilation, f *ir.Func) bool { return c.needs.Run(f) }},
				{"record variables", func(c *compilation, f *ir.Func) bool { return c.plan.Variables(f, c.needs.Vars) }},
			})...),
			again("solve", func(c *compilation) bool { return c.needs.Memory.Solve() }),
		),
		each("expose", (*compilation).expose),
	)
}

var copyVolatile = calleesFirst(step{"volatile", func(c *compilation, f *ir.Func) bool {
	return volatile.Run(f, c.unrecorded, c.needs.Evaluated)
}})
