package effects

import (
	"go/ast"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Replay says what it takes to run a call again later.
type Replay struct {
	Args     []*Place // of the receiver, if any, and the arguments
	Results  []*Place
	Globals  []Global
	Obstacle *Obstacle
	// Direct is set if adprof diff wrote the callee, whose replay then need not be undone.
	Direct bool
}

// isDirect reports whether a call is of a generated sweep, from another.
func isDirect(c *pt.Call) bool {
	return c.Caller.Generated && slices.ContainsFunc(c.Bindings, func(b pt.Binding) bool { return b.Callee.Generated && b.Callee.Role == sweep.Forward })
}

// Replay returns what replaying a call takes. It must be one given to Analyze:
// a call of a forward sweep, or if joint, of a primal that has a joint routine.
func (a *Analysis) Replay(site *ast.CallExpr, joint bool) Replay {
	var r Replay
	calls := a.prog.Sites[site.Lparen]
	if slices.ContainsFunc(calls, func(c *pt.Call) bool { return !c.Caller.Generic() }) {
		calls = slices.DeleteFunc(slices.Clone(calls), func(c *pt.Call) bool { return c.Caller.Generic() })
	}
	if len(calls) == 0 {
		return Replay{Obstacle: &Obstacle{What: "it is never reached", Pos: site.Pos()}}
	}
	pl := newPlaceBuilder()
	globals := pl.place()
	for _, c := range calls {
		c.ShareStores()
		r.Direct = isDirect(c)
		need := a.needOf(c, joint)
		for i, arg := range c.Args {
			if i == len(r.Args) {
				r.Args = append(r.Args, pl.place())
			}
			pl.fill(r.Args[i], c.Isolated.Args[i], arg, need)
		}
		for i := range c.Common().Signature().Results().Len() {
			if i == len(r.Results) {
				r.Results = append(r.Results, pl.place())
			}
			pl.fill(r.Results[i], c.Isolated.Result.Follow(pt.Index(i)), c.Result.Follow(pt.Index(i)), need)
		}
		pl.fill(globals, c.Isolated.Globals, c.Caller.Component.Globals, need)
		if r.Obstacle == nil && !joint {
			r.Obstacle = a.obstacleOf(c)
		}
	}
	pl.finish()
	r.Globals = a.globalsOf(globals)
	return r
}

// overwritten returns the test of whether a cell may change between a call's start and its replay.
func (a *Analysis) overwritten(c *pt.Call) func(outer *pt.Cell) bool {
	t := a.prog.TimingOf(c)
	byCallee := map[*pt.Cell]bool{}
	pt.Match(c.IsolatedRoots(), func(inner, outer *pt.Cell) {
		byCallee[outer] = byCallee[outer] || inner.Has(pt.Written|pt.PrimalWritten)
	})
	return func(outer *pt.Cell) bool {
		return byCallee[outer] || outer.Has(pt.Taped) && a.prog.WritesPopped || t.Overwrites(outer)
	}
}

// needOf returns what a site needs of each cell.
func (a *Analysis) needOf(c *pt.Call, joint bool) func(inner, outer *pt.Cell) Need {
	overwritten, fresh := a.overwritten(c), freshParts(c)
	return func(inner, outer *pt.Cell) Need {
		changes := func() bool { return overwritten(outer) }
		switch {
		case joint:
			return a.jointNeed(inner, outer, changes)
		case isDirect(c):
			return generatedNeed(inner, inner.Flags, changes, fresh[inner])
		}
		return splitNeed(inner.Flags, changes)
	}
}

// splitNeed is for a cell that hand-written code uses as f says.
func splitNeed(f pt.Flags, overwritten func() bool) (n Need) {
	has := func(some pt.Flags) bool { return f&some != 0 }
	switch {
	case has(pt.Written) && !has(pt.PrimalRead|pt.PrimalWritten):
		return Avoid // The forward sweep leaves it for the backward sweep, as it would on the tape.
	case !has(pt.Read|pt.Written) && has(pt.PrimalWritten), !has(pt.Read | pt.Written | pt.PrimalRead):
		return 0
	case has(pt.Read|pt.PrimalRead) && (has(pt.Deep) || overwritten()):
		n = Snapshot
	case has(pt.Read | pt.PrimalRead):
		n = ReadOnly
	}
	if has(pt.Written) && n != Snapshot {
		n |= Aside
	}
	if has(pt.Written) && has(pt.PrimalWritten) {
		n |= Output
	}
	return n
}

// generatedNeed is for adprof diff's sweeps, whose replays are not undone, and
// whose derivatives lie in the shadows of the memory that they hand out.
func generatedNeed(c *pt.Cell, f pt.Flags, overwritten func() bool, fresh bool) (n Need) {
	// What is handed out is found by following references, so those must start as they did.
	if used := f&pt.Read != 0 || f&pt.Written != 0 && c.Refers(); used && (f&pt.Deep != 0 || overwritten()) {
		n = Snapshot
	} else if used {
		n = ReadOnly
	}
	if f&pt.Written != 0 && n != Snapshot {
		n |= Aside
	}
	if f&pt.Written != 0 {
		n |= Output
	}
	if f&pt.Written != 0 && c.Refers() {
		n |= Moved
	}
	if fresh && c.Has(pt.Float) {
		n |= Floats
	}
	return n
}

// freshParts returns the variables, and their fields, that a call allocates and hands out.
func freshParts(c *pt.Call) map[*pt.Cell]bool {
	parts, seen := map[*pt.Cell]bool{}, map[*pt.Cell]bool{}
	for _, root := range append([]*pt.Cell{c.Isolated.Result, c.Isolated.Globals}, c.Isolated.Args...) {
		root.Reach(seen, func(d *pt.Cell) {
			if d.Has(pt.Fresh) {
				d.AnyPart(func(part *pt.Cell) bool { parts[part] = true; return false })
			}
		})
	}
	return parts
}

// jointNeed restores a joint routine's inputs. The source gives the right
// gradient without that, so it stays clear of what the routine itself carries
// from one call to the next: derivatives, counters and accumulators.
func (a *Analysis) jointNeed(inner, outer *pt.Cell, overwritten func() bool) Need {
	switch {
	case outer.Has(pt.Adjoint), outer.Has(pt.JointWritten) && !outer.Has(pt.Popped), outer.Has(pt.Taped) && a.prog.WritesPopped:
		return Avoid
	case inner.Has(pt.Read|pt.Written) && outer.Has(pt.JointRead) && overwritten():
		return Snapshot
	}
	return 0
}

func (a *Analysis) obstacleOf(c *pt.Call) *Obstacle {
	obstacle := c.OwnObstacle
	for _, bound := range c.Bindings {
		if obstacle == nil && !bound.Formats() {
			obstacle = bound.Callee.Component.Obstacle
		}
	}
	t := a.prog.TimingOf(c)
	pt.Match(append(c.IsolatedRoots(), pt.Pair{Inner: c.Isolated.Result, Outer: c.Result}), func(inner, outer *pt.Cell) {
		switch {
		case obstacle != nil:
		case c.Caller.Generated && inner.Has(pt.Implicit):
			obstacle = &Obstacle{What: "it hands out a closure, and a replay would make another", Pos: c.Pos}
		case c.Caller.Generated && pt.Unreplayable(inner.Flags, outer) != "":
			obstacle = &Obstacle{What: pt.Unreplayable(inner.Flags, outer), Pos: c.Pos}
		case unseenCall(inner.Flags, outer, c.Caller.Generated) != "":
			obstacle = &Obstacle{What: unseenCall(inner.Flags, outer, c.Caller.Generated), Pos: c.Pos}
		case inner.Has(pt.Fresh) && inner.AnyPart(func(d *pt.Cell) bool { return d.Has(pt.Taped) }) &&
			(a.prog.WritesPopped || !t.InRoundTrip || outer.AnyPart(t.WrittenAfter)):
			obstacle = &Obstacle{What: "it pushes a reference to memory that it allocates and hands out, and a replay would allocate it elsewhere", Pos: c.Pos}
		}
	})
	return obstacle
}

// unseenCall returns the obstacle, if any, in using a function value or an interface as f says.
func unseenCall(f pt.Flags, c *pt.Cell, generated bool) string {
	switch {
	case f&pt.Called != 0 && c.Has(pt.AnyKept):
		return "it calls a function value that the standard library may have made"
	case f&pt.Unresolved != 0 && c.Has(pt.FromOutside):
		return pt.CallsUnseen
	case f&pt.Called != 0 && c.Has(pt.FromOutside) && !generated:
		return "it calls a function value that may come from outside the module, or from a test"
	}
	return ""
}
