package callgraph

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/source/gosource"
)

// Live is the code that a program is seen to be able to run, and the types that this puts in interfaces.
//
// A library such as gonum's mat has a case for each of its types, of which a program uses few. This is
// rapid type analysis that enters such a case only once its type is live. It knows nothing
// of other modules, so code that relies on it must fail when it is wrong.
type Live struct {
	cg      *Graph
	blocks  map[*ssa.BasicBlock]bool
	boxed   []types.Type
	isBoxed typeutil.Map
	invoked map[string]bool   // the names of methods
	guarded []*ssa.BasicBlock // those that end by asserting a type that is not yet live
}

// Live finds what is live.
func (cg *Graph) Live() *Live {
	l := &Live{cg: cg, blocks: map[*ssa.BasicBlock]bool{}, invoked: map[string]bool{}}
	for _, t := range slices.Concat(cg.named, cg.namedInTests()) {
		l.box(t)
	}
	for _, f := range cg.Nodes {
		if f.Own {
			l.function(f.Fn)
		}
	}
	for count := -1; count != len(l.blocks); {
		count = len(l.blocks)
		for _, t := range l.boxed {
			for m := range cg.Prog.MethodSets.MethodSet(t).Methods() {
				if name := m.Obj().Name(); l.invoked[name] || library.LooksFor(name) {
					l.function(cg.Prog.MethodValue(m))
				}
			}
		}
		guarded := l.guarded
		l.guarded = nil
		for _, b := range guarded {
			l.leave(b)
		}
	}
	return l
}

// namedInTests returns the types of dependencies that the user's tests may make values of.
func (cg *Graph) namedInTests() (named []types.Type) {
	for _, t := range cg.BoxedTypes {
		gosource.Parts(t, func(part types.Type) {
			n, ok := part.(*types.Named)
			for _, words := range cg.tested {
				if ok && (words[n.Obj().Name()] || words["New"+n.Obj().Name()]) {
					named = append(named, t)
				}
			}
		})
	}
	return named
}

// Runs reports whether an instruction is live.
func (l *Live) Runs(instr ssa.Instruction) bool { return l.blocks[instr.Block()] }

// Holds reports whether an interface may hold a type, or if that is an interface itself, one that implements it.
func (l *Live) Holds(t types.Type) bool {
	iface, isInterface := t.Underlying().(*types.Interface)
	switch {
	case l.standard(t):
		return true
	case isInterface:
		return slices.ContainsFunc(l.boxed, func(held types.Type) bool { return types.Implements(held, iface) })
	}
	return l.isBoxed.At(t) != nil
}

// standard reports whether the standard library could make a value of a type, or one that implements it.
func (l *Live) standard(t types.Type) bool {
	standard := true
	if iface, ok := t.Underlying().(*types.Interface); ok {
		for m := range iface.Methods() {
			standard = standard && m.Exported() && l.standardParts(m.Type())
		}
		return standard
	}
	return l.standardParts(t)
}

func (l *Live) standardParts(t types.Type) bool {
	standard := true
	gosource.Parts(t, func(part types.Type) {
		named, ok := types.Unalias(part).(*types.Named)
		standard = standard && (!ok || named.Obj().Pkg() == nil || l.cg.Library[named.Obj().Pkg()])
	})
	return standard
}

func (l *Live) box(t types.Type) {
	if l.isBoxed.Set(t, true) == nil {
		l.boxed = append(l.boxed, t)
	}
}

func (l *Live) function(fn *ssa.Function) {
	if fn != nil && len(fn.Blocks) > 0 {
		if l.block(fn.Blocks[0]); fn.Recover != nil {
			l.block(fn.Recover)
		}
	}
}

func (l *Live) block(b *ssa.BasicBlock) {
	if l.blocks[b] {
		return
	}
	l.blocks[b] = true
	for _, instr := range b.Instrs {
		switch i := instr.(type) {
		case *ssa.MakeInterface:
			// A declaration that only checks a type's methods uses no value.
			if slices.ContainsFunc(*i.Referrers(), func(user ssa.Instruction) bool { _, debug := user.(*ssa.DebugRef); return !debug }) {
				l.box(i.X.Type())
			}
		case ssa.CallInstruction:
			if c := i.Common(); c.IsInvoke() {
				l.invoked[c.Method.Name()] = true
			}
		}
		for _, op := range instr.Operands(nil) {
			fn, _ := (*op).(*ssa.Function)
			l.function(fn)
		}
	}
	l.leave(b)
}

// leave goes on to the successors of a block.
func (l *Live) leave(b *ssa.BasicBlock) {
	next := b.Succs
	if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok && !l.cg.bySSA[b.Parent()].own() {
		if t := asserted(branch.Cond); t != nil && !l.Holds(t) {
			next, l.guarded = next[1:], append(l.guarded, b)
		}
	}
	for _, b := range next {
		l.block(b)
	}
}

func (f *Node) own() bool { return f == nil || f.Own }

// asserted returns T if a condition is the second result of x.(T), and otherwise nil.
func asserted(cond ssa.Value) types.Type {
	if e, ok := cond.(*ssa.Extract); ok && e.Index == 1 {
		if assertion, ok := e.Tuple.(*ssa.TypeAssert); ok {
			return assertion.AssertedType
		}
	}
	return nil
}
