package effects

import (
	"go/token"
	"go/types"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/sweep"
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
	hasCaller bool

	values  map[ssa.Value]*cell
	result  cell // has an edge for each result
	effects []effect
	calls   []*call
	writes  map[*cell][]*step // see indexWrites
}

// A step is an instruction, placed in the source.
type step struct {
	instr ssa.Instruction
	pos   token.Pos
	fatal bool // the program does not go on after its block
}

// An effect is one step's access to one cell.
type effect struct {
	*step
	cell  *cell
	flags flags
}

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

func index(i int) string { return strconv.Itoa(i) }

func capturedName(fn *ssa.Function, i int) string {
	return captured + fn.FreeVars[i].Name() + " " + fn.String()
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
			b.block(block)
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
		if instr.Pos().IsValid() {
			pos = instr.Pos()
		}
		b.at = &step{instr, pos, fatal}
		for _, op := range instr.Operands(nil) {
			if g, ok := (*op).(*ssa.Global); ok {
				b.globals[g.String()], _ = g.Object().(*types.Var)
			}
		}
		b.instruction(instr)
	}
}

const lastPos = token.Pos(1<<31 - 1)

func (b *builder) touch(c *cell, f flags) {
	c.set(f)
	b.effects = append(b.effects, effect{b.at, c, f})
}

// access touches each part of a variable of type t.
func (b *builder) access(c *cell, t types.Type, f flags) {
	leaves(c, t, func(leaf *cell, _ types.Type) { b.touch(leaf, f) })
}

// obstruct notes that the function cannot be replayed, unless it is about to end the program anyway.
func (b *builder) obstruct(what string) {
	if b.component.obstacle == nil && !b.at.fatal {
		b.component.obstacle = &Obstacle{what, b.at.pos}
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

func (b *builder) instruction(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		b.pointee(i.(ssa.Value)).set(fresh)
	case *ssa.Store:
		b.store(i)
	case *ssa.UnOp:
		b.unary(i)
	case *ssa.FieldAddr:
		unify(b.pointee(i), b.pointee(i.X).follow(fieldName(elem(i.X.Type()), i.Field)))
	case *ssa.Field:
		b.same(i, b.value(i.X).follow(fieldName(i.X.Type(), i.Field)))
	case *ssa.Slice:
		b.same(i, b.value(i.X))
		if mayExtend(i) {
			b.touch(b.pointee(i), spare)
		}
	case *ssa.Phi:
		for _, e := range i.Edges {
			b.same(i, b.value(e))
		}
	case *ssa.Extract:
		b.same(i, b.value(i.Tuple).follow(index(i.Index)))
	case *ssa.Return:
		for k, r := range i.Results {
			b.same(r, b.result.follow(index(k)))
		}
	case ssa.CallInstruction:
		b.call(i)
	default:
		b.conversion(instr)
		b.container(instr)
	}
}

func fieldName(t types.Type, i int) string { return Core(t).(*types.Struct).Field(i).Name() }

func (b *builder) store(i *ssa.Store) {
	how := written | computed
	if c, ok := i.Val.(*ssa.Call); ok && tapeOp(c.Common().StaticCallee()) == sweep.Backward {
		how = written | popped
	}
	b.access(b.pointee(i.Addr), i.Val.Type(), how)
	link(b.pointee(i.Addr), b.value(i.Val), i.Val.Type())
}

func (b *builder) unary(i *ssa.UnOp) {
	if i.Op == token.MUL {
		b.access(b.pointee(i.X), i.Type(), read)
		link(b.pointee(i.X), b.value(i), i.Type())
	} else if i.Op == token.ARROW {
		b.obstruct("it receives from a channel")
		unify(b.first(i), b.pointee(i.X).follow(mapValue))
	}
}

// conversion handles the instructions that give a reference another type.
func (b *builder) conversion(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.IndexAddr, *ssa.Index, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.SliceToArrayPointer, *ssa.MultiConvert:
		b.same(i.(ssa.Value), b.value(*i.Operands(nil)[0]))
	case *ssa.Convert:
		if u, ok := i.Type().Underlying().(*types.Basic); ok && u.Kind() == types.UnsafePointer {
			b.obstruct("it uses package unsafe")
			b.reachable(b.value(i.X), i.X.Type(), read|written|computed)
		} else {
			b.reachable(b.value(i.X), i.X.Type(), read)
		}
		b.same(i, b.value(i.X))
	case *ssa.MakeInterface:
		if HasReferences(i.Type()) {
			b.same(i.X, b.box(b.value(i), i.X.Type()))
		}
	case *ssa.TypeAssert:
		if types.IsInterface(i.AssertedType) {
			unify(b.first(i), b.value(i.X))
		} else {
			unify(b.first(i), b.box(b.value(i.X), i.AssertedType))
		}
	case *ssa.MakeClosure:
		for k, v := range i.Bindings {
			b.same(v, b.pointee(i).follow(capturedName(i.Fn.(*ssa.Function), k)))
		}
	}
}

// box returns the cell for an interface's value when that has type t.
func (b *builder) box(iface *cell, t types.Type) *cell {
	t = types.Unalias(t)
	if p, ok := t.(*types.Pointer); ok {
		t = types.NewPointer(types.Unalias(p.Elem()))
	}
	c := iface.follow(target).follow(boxed + t.String())
	c.typ = t
	return c
}

// container handles maps and channels.
func (b *builder) container(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Lookup:
		b.touch(b.pointee(i.X), read)
		unify(b.first(i), b.pointee(i.X).follow(mapValue))
	case *ssa.MapUpdate:
		b.touch(b.pointee(i.Map), written|computed)
		b.same(i.Key, b.pointee(i.Map).follow(mapKey))
		b.same(i.Value, b.pointee(i.Map).follow(mapValue))
	case *ssa.Next:
		if !i.IsString {
			b.obstruct("it ranges over a map, whose order changes from run to run")
			entries := b.pointee(i.Iter.(*ssa.Range).X)
			b.touch(entries, read)
			unify(b.value(i).follow(index(1)), entries.follow(mapKey))
			unify(b.value(i).follow(index(2)), entries.follow(mapValue))
		}
	case *ssa.Send:
		b.obstruct("it sends on a channel")
		b.same(i.X, b.pointee(i.Chan).follow(mapValue))
	case *ssa.Select:
		b.obstruct("it selects on channels")
		received := 2
		for _, s := range i.States {
			if carried := b.pointee(s.Chan).follow(mapValue); s.Send != nil {
				b.same(s.Send, carried)
			} else {
				unify(b.value(i).follow(index(received)), carried)
				received++
			}
		}
	}
}

// mayExtend reports whether a slice expression may reach past its operand's length.
func mayExtend(s *ssa.Slice) bool {
	_, slice := Core(s.X.Type()).(*types.Slice)
	return slice && s.High != nil && !withinLength(s.High, s.X)
}

func withinLength(bound, s ssa.Value) bool {
	switch v := bound.(type) {
	case *ssa.Const:
		return v.Int64() == 0
	case *ssa.Call:
		builtin, ok := v.Call.Value.(*ssa.Builtin)
		for _, arg := range v.Call.Args {
			if ok && (builtin.Name() == "len" && arg == s || builtin.Name() == "min" && withinLength(arg, s)) {
				return true
			}
		}
	case *ssa.BinOp:
		k, constant := v.Y.(*ssa.Const)
		return constant && k.Int64() >= 0 && (v.Op == token.SUB || v.Op == token.QUO || v.Op == token.SHR) && withinLength(v.X, s)
	}
	return false
}

// reachable touches all the memory that a value of type t refers to, for code that is not analysed.
func (b *builder) reachable(c *cell, t types.Type, f flags) {
	onPath, done := map[string]*cell{}, map[*cell]bool{}
	var value func(c *cell, t types.Type)
	variable := func(c *cell, t types.Type) {
		if named, ok := types.Unalias(t).(*types.Named); ok {
			if _, isStruct := named.Underlying().(*types.Struct); isStruct && b.opaque[named.Obj().Pkg()] {
				b.touch(c, f|whole)
				return
			}
			if outer, ok := onPath[named.String()]; ok {
				unify(outer, c) // A linked structure is folded onto its first node.
				return
			}
			onPath[named.String()] = c
			defer delete(onPath, named.String())
		}
		if !done[c.find()] {
			done[c.find()] = true
			b.access(c, t, f)
			value(c, t)
		}
	}
	value = func(c *cell, t types.Type) {
		if !HasReferences(t) {
			return
		}
		leaves(c, t, func(leaf *cell, t types.Type) {
			if !HasReferences(t) {
				return
			}
			if e := elem(t); e != nil {
				variable(leaf.follow(target), e)
			} else {
				b.touch(leaf.follow(target), f|whole)
			}
		})
	}
	value(c, t)
}

// finish completes the summary, once the whole component is in the graph.
func (b *builder) finish() {
	// Only now is it known what the interfaces that were handed to unknown code hold.
	type visit struct {
		*step
		*cell
	}
	seen := map[visit]bool{}
	for i := 0; i < len(b.effects); i++ {
		e := b.effects[i]
		if v := (visit{e.step, e.cell.find()}); e.flags&whole != 0 && !seen[v] {
			seen[v], b.at = true, e.step
			for _, child := range v.edges {
				if t := child.to.find().typ; t != nil {
					b.reachable(child.to, t, e.flags&^whole)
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

// followTape extends the marks on pushed and popped references to all that they lead to.
func (a *Analysis) followTape(c *component) {
	seen := map[flags]map[*cell]bool{taped: {}, fromTape: {}}
	for _, f := range c.members {
		for _, e := range f.effects {
			for mark := range seen {
				if e.flags&mark != 0 {
					e.cell.reach(seen[mark], func(d *cell) {
						d.set(mark)
						a.writesPopped = a.writesPopped || mark == fromTape && d.has(written)
					})
				}
			}
		}
	}
}
