package effects

import (
	"go/ast"
	"go/types"
	"iter"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/activity"
	"github.com/adprof/adprof/internal/effects/callgraph"
	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A Head is a function to be differentiated, with its inputs and outputs.
type Head = activity.Head

// A Rule is the sweeps that the user has written for a function.
type Rule = pt.Rule

// A Flow knows which floats are active: those that depend on an input of a head,
// and that an output depends on. It answers questions in terms of syntax.
type Flow struct {
	prog     *pt.Program
	reached  []*pt.Component // from the heads, callers first
	bySyntax map[ast.Node][]*pt.Function
	scopes   map[ast.Node]*Scope

	interleaving
	live func() *callgraph.Live
	// Writes is every write to memory.
	Writes *Events
}

// Trace analyses a program for the sake of differentiating the heads. Rules returns the
// rule of a function whose derivative comes from the user, and nil for any other.
func Trace(prog *load.Program, heads []Head, externals external.Set, rules func(*types.Func) *Rule) (*Flow, error) {
	config := callgraph.Config{Mode: ssa.GlobalDebug, SweepsOf: func(f *types.Func) []*types.Func {
		if r := rules(f); r != nil {
			return slices.DeleteFunc([]*types.Func{r.Forward, r.Backward}, func(s *types.Func) bool { return s == nil })
		}
		return nil
	}}
	for _, h := range heads {
		config.Heads = append(config.Heads, h.Func)
	}
	graphs, err := pt.Summarize(callgraph.New(prog, config), pt.Config{Externals: externals.WithRules(prog), Rules: rules})
	if err != nil {
		return nil, err
	}
	fl := &Flow{prog: graphs, reached: activity.Mark(graphs, heads), bySyntax: map[ast.Node][]*pt.Function{}, scopes: map[ast.Node]*Scope{}}
	fl.Writes, fl.live = fl.NewEvents(), sync.OnceValue(graphs.Live)
	for f := range fl.functions() {
		if syntax := f.Fn.Syntax(); syntax != nil {
			fl.bySyntax[syntax] = append(fl.bySyntax[syntax], f)
		}
		for c, instrs := range f.Writes {
			for _, s := range instrs {
				fl.Writes.add(f, c, event{pos: s.Pos, instr: s})
			}
		}
	}
	fl.Writes.Solve()
	return fl, nil
}

func (fl *Flow) functions() iter.Seq[*pt.Function] {
	return func(yield func(*pt.Function) bool) {
		for _, c := range fl.reached {
			for _, f := range c.Members {
				if !yield(f) {
					return
				}
			}
		}
	}
}

// Holds reports whether the program is seen to put a type in an interface.
func (fl *Flow) Holds(t types.Type) bool { return fl.live().Holds(t) }

// HasMethodValues reports whether a type, or a pointer to it, may be put in an interface or be a type argument.
func (fl *Flow) HasMethodValues(name *types.TypeName) bool {
	has := func(t types.Type) bool { return mentions(t, name) }
	return slices.ContainsFunc(fl.prog.BoxedTypes, has) || slices.ContainsFunc(fl.prog.Nodes, func(f *callgraph.Node) bool { return slices.ContainsFunc(f.Fn.TypeArgs(), has) })
}

// Asserting returns the functions that a head can call, and that test whether an interface holds a type or a pointer to it.
func (fl *Flow) Asserting(name *types.TypeName) (found []ast.Node) {
	for f := range fl.functions() {
		for _, s := range f.Instrs {
			if assertion, ok := s.SSA.(*ssa.TypeAssert); ok && mentions(assertion.AssertedType, name) {
				found = append(found, f.Fn.Syntax())
			}
		}
	}
	return found
}

// InterfaceTests yields each test for an interface that t implements, with the function that has it, among those that a head can call.
func (fl *Flow) InterfaceTests(t types.Type) iter.Seq2[ast.Node, types.Type] {
	return func(yield func(ast.Node, types.Type) bool) {
		for f := range fl.functions() {
			for _, s := range f.Instrs {
				if test, ok := s.SSA.(*ssa.TypeAssert); ok && implements(t, test.AssertedType) && !yield(f.Fn.Syntax(), test.AssertedType) {
					return
				}
			}
		}
	}
}

// Implementers returns the types that implement an interface, and that the program is seen to put in one.
func (fl *Flow) Implementers(iface types.Type) []types.Type {
	return slices.DeleteFunc(slices.Clone(fl.prog.BoxedTypes), func(t types.Type) bool { return !implements(t, iface) || !fl.Holds(t) })
}

func implements(t, iface types.Type) bool {
	methods, ok := iface.Underlying().(*types.Interface)
	return ok && types.Implements(t, methods)
}

func mentions(t types.Type, name *types.TypeName) (found bool) {
	gosource.Parts(t, func(part types.Type) {
		named, ok := types.Unalias(part).(*types.Named)
		found = found || ok && named.Obj() == name
	})
	return found
}
