package effects

import (
	"cmp"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// A component is functions that call one another. They share one graph.
type component struct {
	members  []*function
	globals  *cell // has an edge to each package-level variable in use
	obstacle *Obstacle

	wanted bool // it leads to a site or a round trip, and so needs its contexts
	inTrip bool // some round trip calls it
}

// A function is the graph of one SSA function, and the record of what touches it.
type function struct {
	fn        *ssa.Function
	mine      bool // it is in one of the user's packages
	role      sweep.Role
	primal    *function // of a forward sweep or joint routine
	component *component
	byDiff    bool // adprof diff wrote it
	hasCaller bool
	isValue   bool // it is used other than by calling it

	differentiates bool        // it is a head or an entry point, or its code leads to one
	references     []*function // those that its code names
	values         map[ssa.Value]*cell
	result         cell // has an edge for each result
	steps          []*step
	refs           []*ssa.DebugRef
	effects        []effect
	calls          []*call
	jumps          *bool             // whether it has a goto, once known
	trace                            // if tracing
	writes         map[*cell][]*step // see indexEffects
	effectsAt      map[*step][]effect
}

// skipped reports whether f is taken to do nothing. A generated backward sweep writes only
// to shadows and, by its pops, to what forward sweeps write, and is never replayed.
func (f *function) skipped() bool { return f.byDiff && f.role == sweep.Backward }

// A step is an instruction, placed in the source.
type step struct {
	instr    ssa.Instruction
	pos      token.Pos
	fatal    bool // the program does not go on after its block
	obstacle *Obstacle
}

// An effect is one step's access to one cell.
type effect struct {
	*step
	cell  *cell
	flags flags
	side  side
}

// A side says whether an effect is that of a forward sweep, of the primal that runs in its place, or of both.
type side int

const (
	bothSides side = iota
	sweepOnly
	primalOnly
	byCallback // of analysed code that the library calls, and whose flows are therefore known
	// An effect that is passiveOnly may change values, and is taken to carry no derivative: that of
	// a rule's sweeps where its primal is called, and the library's on what was kept before a head's run.
	passiveOnly
)

// value returns the cell of an SSA value.
func (f *function) value(v ssa.Value) *cell {
	if c, ok := f.values[v]; ok {
		return c.find()
	}
	c := new(cell)
	if _, constant := v.(*ssa.Const); constant {
		return c
	}
	if f.values == nil {
		f.values = map[ssa.Value]*cell{}
	}
	if g, ok := v.(*ssa.Global); ok {
		c.edges = []edge{{target, f.component.globals.follow(g.String())}}
	}
	f.values[v] = c
	return c
}

func (f *function) pointee(v ssa.Value) *cell { return f.value(v).follow(target) }

func (f *function) generic() bool {
	return f.fn.TypeParams().Len() > 0 && len(f.fn.TypeArgs()) == 0
}

// initializes reports whether f is an init function, or what runs those of a package.
func (f *function) initializes() bool {
	return f.fn.Parent() == nil && f.fn.Signature.Recv() == nil && (f.fn.Name() == "init" || strings.HasPrefix(f.fn.Name(), "init#"))
}

func index(i int) string { return strconv.Itoa(i) }

func capturedName(fn *ssa.Function, i int) string {
	return captured + fn.FreeVars[i].Name() + strings.TrimPrefix(originName(fn), captured)
}

// originName is that of an edge from a closure to a cell that says how the closures of fn were made. A call that
// is resolved by type alone gives a closure the edges to other functions' variables too, but no flags there.
func originName(fn *ssa.Function) string {
	return captured + " " + index(int(fn.Pos())) + " " + fn.String()
}

// A builder adds one function to its component's graph.
type builder struct {
	*Analysis
	*function
	at *step
}

func (a *Analysis) summarize(c *component) {
	for _, f := range c.members {
		b := &builder{Analysis: a, function: f}
		for _, block := range f.fn.Blocks {
			if !f.skipped() {
				b.block(block)
			}
		}
	}
	for _, f := range c.members {
		(&builder{Analysis: a, function: f}).finish()
	}
	a.followTape(c)
}

func (b *builder) block(block *ssa.BasicBlock) {
	// An instruction with no position takes that of the one before. Where there is
	// none, it is put last, so that it counts as coming after every call.
	pos, fatal := lastPos, isFatal(block)
	if block.Index == 0 {
		pos = b.fn.Pos()
	}
	for _, instr := range block.Instrs {
		if ref, ok := instr.(*ssa.DebugRef); ok {
			b.refs = append(b.refs, ref)
			continue
		}
		if instr.Pos().IsValid() {
			pos = instr.Pos()
		}
		b.at = &step{instr: instr, pos: pos, fatal: fatal}
		b.steps = append(b.steps, b.at)
		for _, op := range instr.Operands(nil) {
			if g, ok := (*op).(*ssa.Global); ok {
				b.globals[g.String()], _ = g.Object().(*types.Var)
			}
		}
		b.instruction(instr)
		if b.tracing {
			b.traceInstruction(instr)
		}
	}
}

const lastPos = token.Pos(1<<31 - 1)

func (b *builder) touch(c *cell, f flags) {
	c.set(f)
	b.effects = append(b.effects, effect{step: b.at, cell: c, flags: f})
}

// access touches each part of a variable of type t.
func (b *builder) access(c *cell, t types.Type, f flags) {
	leaves(c, t, func(leaf *cell, t types.Type) {
		leaf.set(when(HasFloats(t), float))
		b.touch(leaf, f)
	})
}

// obstruct notes that the function cannot be replayed, unless it is about to end the program anyway.
func (b *builder) obstruct(what string) { b.meet(&Obstacle{what, b.at.pos}) }

func (b *builder) meet(o *Obstacle) {
	if !b.at.fatal {
		b.at.obstacle, b.component.obstacle = cmp.Or(b.at.obstacle, o), cmp.Or(b.component.obstacle, o)
	}
}

func (b *builder) same(v ssa.Value, c *cell) {
	if _, tuple := v.Type().(*types.Tuple); tuple || HasReferences(v.Type()) {
		unify(b.value(v), c)
	}
}

// first returns the cell for the value of an operation that may also yield a bool.
func (b *builder) first(v ssa.Value) *cell {
	if _, tuple := v.Type().(*types.Tuple); tuple {
		return b.value(v).follow(index(0))
	}
	return b.value(v)
}

// finish completes the summary, once the whole component is in the graph.
func (b *builder) finish() {
	// Only now is it known what the interfaces that were handed to unknown code hold.
	type access struct {
		*step
		flags
	}
	walks := map[access]*typeWalk{}
	for i := 0; i < len(b.effects); i++ {
		e := b.effects[i]
		if e.flags&whole == 0 {
			continue
		}
		how := access{e.step, e.flags &^ whole}
		if b.at = e.step; walks[how] == nil {
			walks[how] = b.typeWalk(how.flags)
		}
		if c := e.cell.find(); !walks[how].done[c] {
			walks[how].done[c] = true
			for _, child := range c.edges {
				if t := child.to.find().typ; t != nil {
					walks[how].value(child.to, t)
				} else {
					b.touch(child.to, e.flags)
				}
			}
		}
	}
	if b.role == sweep.Joint {
		b.markAdjoints()
	}
}

// markAdjoints tells a joint routine's derivatives from its primal variables:
// they are what it computes and the primal does not.
func (b *builder) markAdjoints() {
	primal := map[*cell]bool{}
	if b.primal != nil {
		roots := []pair{{b.primal.component.globals, b.component.globals}}
		for _, p := range b.primal.fn.Params {
			for _, q := range b.fn.Params {
				if p.Name() == q.Name() {
					roots = append(roots, pair{b.primal.value(p), b.value(q)})
				}
			}
		}
		zip(roots, func(inner, outer *cell) { primal[outer] = primal[outer] || inner.has(written) })
	}
	var all, extra []*cell
	seen := map[*cell]bool{}
	for _, root := range b.roots() {
		root.reach(seen, func(c *cell) {
			if c.has(computed) {
				all = append(all, c)
			}
			if c.has(computed) && !primal[c] {
				extra = append(extra, c)
			}
		})
	}
	if len(extra) == 0 && b.fn.Signature.Results().Len() == 0 {
		extra = all // The derivatives share the primal's arrays.
	}
	for _, c := range extra {
		c.set(adjoint)
	}
}

// roots returns the cells from which a caller's memory is reached.
func (f *function) roots() []*cell {
	roots := []*cell{f.component.globals}
	for _, p := range f.fn.Params {
		roots = append(roots, f.value(p))
	}
	for _, v := range f.fn.FreeVars {
		roots = append(roots, f.value(v))
	}
	return roots
}

// followTape notes whether a component writes through a reference that it has popped.
func (a *Analysis) followTape(c *component) {
	for _, f := range c.members {
		for _, e := range f.effects {
			a.writesPopped = a.writesPopped || e.flags&written != 0 && e.cell.has(fromTape)
		}
	}
}
