package effects

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// An Obstacle is a reason that a call cannot be replayed.
type Obstacle struct {
	What string // a clause, such as "it starts a goroutine"
	Pos  token.Pos
}

// A Replay says what it takes to run a call again later.
type Replay struct {
	Args     []*Place // of the receiver, if any, and the arguments
	Results  []*Place
	Globals  []Global
	Obstacle *Obstacle
	// Direct is set if adprof diff wrote the callee, whose replay then need not be undone.
	Direct bool
}

func (c *call) direct() bool {
	return c.caller.byDiff && slices.ContainsFunc(c.bindings, func(b binding) bool { return b.callee.byDiff && b.callee.role == sweep.Forward })
}

// isolated is the graph of what one call does, apart from all else in its caller.
type isolated struct {
	args            []*cell
	result, globals *cell
}

// isolate copies the callees' summaries, before contexts are added to them.
func (a *Analysis) isolate(c *call) {
	g := &isolated{result: new(cell), globals: new(cell)}
	for range c.args {
		g.args = append(g.args, new(cell))
	}
	c.isolated = g
	if c.external != nil {
		// The spec has left no summary to copy, so its effects are found again on the new graph.
		f := &function{fn: c.caller.fn, component: &component{globals: g.globals}, values: map[ssa.Value]*cell{}}
		common := c.instr.(ssa.CallInstruction).Common()
		for i, arg := range common.Args {
			f.values[arg] = g.args[i]
		}
		(&builder{Analysis: a, function: f, at: c.step}).external(c.external, common, &call{result: g.result})
		for _, e := range f.effects {
			e.cell.set(when(e.flags&read != 0, primalRead) | when(e.flags&written != 0, primalWritten))
		}
	}
	for _, bound := range c.bindings {
		// Without a primal to compare with, all that a sweep does is taken to be the primal's doing too.
		f := bound.callee
		alone := bound.instead == nil && (f.role != sweep.Forward || f.primal == nil || f.primal.generic())
		clone(bound.roots(g.args, g.result, g.globals), func(inner, outer *cell) {
			if bound.instead != nil || alone {
				outer.set(when(inner.has(read), primalRead) | when(inner.has(written), primalWritten) | inner.flags&(whole|spare|called))
			}
			if bound.instead == nil {
				outer.set(inner.flags)
			}
		})
	}
}

func (c *call) isolatedRoots() []pair {
	roots := []pair{{c.isolated.globals, c.caller.component.globals}}
	for i, arg := range c.args {
		roots = append(roots, pair{c.isolated.args[i], arg})
	}
	return roots
}

// shareStores allows for a callee that stores a reference through one argument
// and loads it through another, which its caller makes the same variable.
func (c *call) shareStores() {
	for merged := true; merged; {
		merged = false
		same := map[*cell][]*cell{}
		var order []*cell
		zip(c.isolatedRoots(), func(inner, outer *cell) {
			if inner.lookup(target) != nil {
				order, same[outer] = append(order, outer), append(same[outer], inner)
			}
		})
		for _, outer := range order {
			if group := same[outer]; slices.ContainsFunc(group, func(d *cell) bool { return d.has(written) }) {
				for _, d := range group {
					merged = merged || d.lookup(target) != group[0].lookup(target)
					unify(d.lookup(target), group[0].lookup(target))
				}
			}
		}
	}
}

// Replay returns what replaying a call takes. It must be one given to Analyze:
// a call of a forward sweep, or if joint, of a primal that has a joint routine.
func (a *Analysis) Replay(site *ast.CallExpr, joint bool) Replay {
	var r Replay
	calls := a.sites[site.Lparen]
	if slices.ContainsFunc(calls, func(c *call) bool { return !c.caller.generic() }) {
		calls = slices.DeleteFunc(slices.Clone(calls), func(c *call) bool { return c.caller.generic() })
	}
	if len(calls) == 0 {
		return Replay{Obstacle: &Obstacle{"it is never reached", site.Pos()}}
	}
	pl := newPlacer()
	globals := pl.place()
	for _, c := range calls {
		c.shareStores()
		r.Direct = c.direct()
		need := a.needOf(c, joint)
		for i, arg := range c.args {
			if i == len(r.Args) {
				r.Args = append(r.Args, pl.place())
			}
			pl.fill(r.Args[i], c.isolated.args[i], arg, need)
		}
		for i := range c.instr.(ssa.CallInstruction).Common().Signature().Results().Len() {
			if i == len(r.Results) {
				r.Results = append(r.Results, pl.place())
			}
			pl.fill(r.Results[i], c.isolated.result.follow(index(i)), c.result.follow(index(i)), need)
		}
		pl.fill(globals, c.isolated.globals, c.caller.component.globals, need)
		if r.Obstacle == nil && !joint {
			r.Obstacle = a.obstacleOf(c)
		}
	}
	pl.finish()
	r.Globals = a.globalsOf(globals)
	return r
}

// overwritten returns the test of whether a cell may change between a call's start and its replay.
func (a *Analysis) overwritten(c *call) func(outer *cell) bool {
	t := a.timingOf(c)
	byCallee := map[*cell]bool{}
	zip(c.isolatedRoots(), func(inner, outer *cell) { byCallee[outer] = byCallee[outer] || inner.has(written|primalWritten) })
	return func(outer *cell) bool {
		return byCallee[outer] || outer.has(taped) && a.writesPopped || t.overwrites(outer)
	}
}

// overwrites reports whether other code may change a cell before the replay.
func (t *timing) overwrites(c *cell) bool {
	if !t.inTrip {
		return c.has(everWritten | written)
	}
	// A reference set by an enclosing call differs between that call's replay,
	// which allocates anew, and the state that is put back after it.
	return t.writtenAfter(c) || c.lookup(target) != nil && t.writtenInTrip(c)
}

// needOf returns what a site needs of each cell.
func (a *Analysis) needOf(c *call, joint bool) func(inner, outer *cell) Need {
	overwritten, fresh := a.overwritten(c), freshParts(c)
	return func(inner, outer *cell) Need {
		changes := func() bool { return overwritten(outer) }
		switch {
		case joint:
			return a.jointNeed(inner, outer, changes)
		case c.direct():
			return generatedNeed(inner, inner.flags, changes, fresh[inner])
		}
		return splitNeed(inner.flags, changes)
	}
}

// splitNeed is for a cell that hand-written code uses as f says.
func splitNeed(f flags, overwritten func() bool) (n Need) {
	has := func(some flags) bool { return f&some != 0 }
	switch {
	case has(written) && !has(primalRead|primalWritten):
		return Avoid // The forward sweep leaves it for the backward sweep, as it would on the tape.
	case !has(read|written) && has(primalWritten), !has(read | written | primalRead):
		return 0
	case has(read|primalRead) && (has(whole) || overwritten()):
		n = Snapshot
	case has(read | primalRead):
		n = Wary
	}
	if has(written) && n != Snapshot {
		n |= Aside
	}
	if has(written) && has(primalWritten) {
		n |= Output
	}
	return n
}

// generatedNeed is for adprof diff's sweeps, whose replays are not undone, and
// whose derivatives lie in the shadows of the memory that they hand out.
func generatedNeed(c *cell, f flags, overwritten func() bool, fresh bool) (n Need) {
	// What is handed out is found by following references, so those must start as they did.
	if used := f&read != 0 || f&written != 0 && c.refers(); used && (f&whole != 0 || overwritten()) {
		n = Snapshot
	} else if used {
		n = Wary
	}
	if f&written != 0 && n != Snapshot {
		n |= Aside
	}
	if f&written != 0 {
		n |= Output
	}
	if f&written != 0 && c.refers() {
		n |= Moved
	}
	if fresh && c.has(float) {
		n |= Floats
	}
	return n
}

// freshParts returns the variables, and their fields, that a call allocates and hands out.
func freshParts(c *call) map[*cell]bool {
	parts, seen := map[*cell]bool{}, map[*cell]bool{}
	for _, root := range append([]*cell{c.isolated.result, c.isolated.globals}, c.isolated.args...) {
		root.reach(seen, func(d *cell) {
			if d.has(fresh) {
				anyPart(d, func(part *cell) bool { parts[part] = true; return false })
			}
		})
	}
	return parts
}

// jointNeed restores a joint routine's inputs. The source gives the right
// gradient without that, so it stays clear of what the routine itself carries
// from one call to the next: derivatives, counters and accumulators.
func (a *Analysis) jointNeed(inner, outer *cell, overwritten func() bool) Need {
	switch {
	case outer.has(adjoint), outer.has(jointWrite) && !outer.has(popped), outer.has(taped) && a.writesPopped:
		return Avoid
	case inner.has(read|written) && outer.has(jointRead) && overwritten():
		return Snapshot
	}
	return 0
}

func (a *Analysis) obstacleOf(c *call) *Obstacle {
	obstacle := c.unbound
	for _, bound := range c.bindings {
		if obstacle == nil && !bound.formats() {
			obstacle = bound.callee.component.obstacle
		}
	}
	t := a.timingOf(c)
	zip(append(c.isolatedRoots(), pair{c.isolated.result, c.result}), func(inner, outer *cell) {
		switch {
		case obstacle != nil:
		case c.caller.byDiff && inner.has(sealed):
			obstacle = &Obstacle{"it hands out a closure, and a replay would make another", c.pos}
		case unseenCall(inner.flags, outer, c.caller.byDiff) != "":
			obstacle = &Obstacle{unseenCall(inner.flags, outer, c.caller.byDiff), c.pos}
		case inner.has(fresh) && anyPart(inner, func(d *cell) bool { return d.has(taped) }) &&
			(a.writesPopped || !t.inTrip || anyPart(outer, t.writtenAfter)):
			obstacle = &Obstacle{"it pushes a reference to memory that it allocates and hands out, and a replay would allocate it elsewhere", c.pos}
		}
	})
	return obstacle
}

// unseenCall returns the obstacle, if any, in using a function value or an interface as f says.
func unseenCall(f flags, c *cell, generated bool) string {
	switch {
	case f&called != 0 && c.has(anyKeeper):
		return "it calls a function value that the standard library may have made"
	case f&unbound != 0 && c.has(foreign):
		return callsUnseen
	case f&called != 0 && c.has(foreign) && !generated:
		return "it calls a function value that may come from outside the module, or from a test"
	}
	return ""
}

func leadsTo(c *cell, f flags) (found bool) {
	c.reach(map[*cell]bool{}, func(d *cell) { found = found || d.has(f) })
	return found
}

// anyPart reports whether a variable or one of its fields passes a test.
func anyPart(c *cell, test func(*cell) bool) bool {
	seen := map[*cell]bool{}
	var walk func(c *cell) bool
	walk = func(c *cell) bool {
		if c = c.find(); seen[c] {
			return false
		}
		seen[c] = true
		return test(c) || slices.ContainsFunc(c.edges, func(e edge) bool { return e.name != target && walk(e.to) })
	}
	return walk(c)
}
