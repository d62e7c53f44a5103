package pointsto

import (
	"cmp"
	"go/constant"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A builder adds one function to its component's graph.
type builder struct {
	*Program
	*Function
	at *Instr
}

func (prog *Program) summarize(c *Component) {
	for _, f := range c.Members {
		b := &builder{Program: prog, Function: f}
		for _, block := range f.Fn.Blocks {
			if !f.Skipped() {
				b.block(block)
			}
		}
	}
	for _, f := range c.Members {
		(&builder{Program: prog, Function: f}).finish()
	}
	prog.followTape(c)
}

func (b *builder) block(block *ssa.BasicBlock) {
	// An instruction with no position takes that of the one before. Where there is
	// none, it is put last, so that it counts as coming after every call.
	pos, fatal := LastPos, isFatal(block) || switchedOff(block)
	if block.Index == 0 {
		pos = b.Fn.Pos()
	}
	for _, instr := range block.Instrs {
		if ref, ok := instr.(*ssa.DebugRef); ok {
			b.DebugRefs = append(b.DebugRefs, ref)
			continue
		}
		if next, ok := instr.(*ssa.Next); ok {
			pos = next.Iter.Pos() // It starts its block, and must count as a part of any region around its loop.
		} else if instr.Pos().IsValid() {
			pos = instr.Pos()
		}
		b.at = &Instr{SSA: instr, Pos: pos, fatal: fatal}
		b.Instrs = append(b.Instrs, b.at)
		for _, op := range instr.Operands(nil) {
			if g, ok := (*op).(*ssa.Global); ok {
				b.Globals[g.String()], _ = g.Object().(*types.Var)
			}
		}
		b.instruction(instr)
		if b.tracing {
			b.traceInstruction(instr)
		}
	}
}

// switchedOff reports whether a block can only be reached by a test of a constant that fails, as with a flag for debugging.
func switchedOff(block *ssa.BasicBlock) bool {
	for ; block != nil; block = block.Idom() {
		if len(block.Preds) != 1 {
			continue
		}
		from := block.Preds[0]
		if test, ok := from.Instrs[len(from.Instrs)-1].(*ssa.If); ok {
			if c, ok := test.Cond.(*ssa.Const); ok && c.Value != nil && constant.BoolVal(c.Value) != (from.Succs[0] == block) {
				return true
			}
		}
	}
	return false
}

func (b *builder) touch(c *Cell, f Flags) {
	c.Set(f)
	b.Effects = append(b.Effects, Effect{Instr: b.at, Cell: c, Flags: f})
}

// access touches each part of a variable of type t.
func (b *builder) access(c *Cell, t types.Type, f Flags) {
	Leaves(c, t, func(leaf *Cell, t types.Type) {
		leaf.Set(When(shape.HasFloats(t), Float))
		b.touch(leaf, f)
	})
}

// obstruct notes that the function cannot be replayed, unless it is about to end the program anyway.
func (b *builder) obstruct(what string) { b.addObstacle(&Obstacle{what, b.at.Pos}) }

func (b *builder) addObstacle(o *Obstacle) {
	if !b.at.fatal {
		b.at.Obstacle, b.Component.Obstacle = cmp.Or(b.at.Obstacle, o), cmp.Or(b.Component.Obstacle, o)
	}
}

func (b *builder) equate(v ssa.Value, c *Cell) {
	if _, tuple := v.Type().(*types.Tuple); tuple || shape.HasReferences(v.Type()) {
		unify(b.Value(v), c)
	}
}

// firstResult returns the cell for the value of an operation that may also yield a bool.
func (b *builder) firstResult(v ssa.Value) *Cell {
	if _, tuple := v.Type().(*types.Tuple); tuple {
		return b.Value(v).Follow(Index(0))
	}
	return b.Value(v)
}

// finish completes the summary, once the whole component is in the graph.
func (b *builder) finish() {
	// Only now is it known what the interfaces that were handed to unknown code hold.
	type access struct {
		*Instr
		Flags
	}
	walks := map[access]*typeWalk{}
	for i := 0; i < len(b.Effects); i++ {
		e := b.Effects[i]
		if e.Flags&Deep == 0 {
			continue
		}
		how := access{e.Instr, e.Flags &^ Deep}
		if b.at = e.Instr; walks[how] == nil {
			walks[how] = b.typeWalk(how.Flags)
		}
		if c := e.Cell.Find(); !walks[how].done[c] {
			walks[how].done[c] = true
			for _, child := range c.Edges {
				if t := child.To.Find().typ; t != nil {
					walks[how].value(child.To, t)
				} else {
					b.touch(child.To, e.Flags)
				}
			}
		}
	}
	if b.Role == sweep.Joint {
		b.markAdjoints()
	}
}

// markAdjoints tells a joint routine's derivatives from its primal variables:
// they are what it computes and the primal does not.
func (b *builder) markAdjoints() {
	primal := map[*Cell]bool{}
	if b.primal != nil {
		roots := []Pair{{b.primal.Component.Globals, b.Component.Globals}}
		for _, p := range b.primal.Fn.Params {
			for _, q := range b.Fn.Params {
				if p.Name() == q.Name() {
					roots = append(roots, Pair{b.primal.Value(p), b.Value(q)})
				}
			}
		}
		Match(roots, func(inner, outer *Cell) { primal[outer] = primal[outer] || inner.Has(Written) })
	}
	var all, extra []*Cell
	seen := map[*Cell]bool{}
	for _, root := range b.roots() {
		root.Reach(seen, func(c *Cell) {
			if c.Has(computed) {
				all = append(all, c)
			}
			if c.Has(computed) && !primal[c] {
				extra = append(extra, c)
			}
		})
	}
	if len(extra) == 0 && b.Fn.Signature.Results().Len() == 0 {
		extra = all // The derivatives share the primal's arrays.
	}
	for _, c := range extra {
		c.Set(Adjoint)
	}
}

// followTape notes whether a component writes through a reference that it has popped.
func (prog *Program) followTape(c *Component) {
	for _, f := range c.Members {
		for _, e := range f.Effects {
			prog.WritesPopped = prog.WritesPopped || e.Flags&Written != 0 && e.Cell.Has(fromTape)
		}
	}
}

// isFatal reports whether a block ends the program, so that no replay follows it.
func isFatal(block *ssa.BasicBlock) bool {
	for _, instr := range block.Instrs {
		switch i := instr.(type) {
		case *ssa.Panic:
			return true
		case *ssa.Call:
			if fn := i.Call.StaticCallee(); fn != nil {
				if obj, ok := fn.Object().(*types.Func); ok && library.Exits(obj) {
					return true
				}
			}
		}
	}
	return false
}
