// Package pointsto models memory as a graph of cells, in which two variables that may be the same share a cell.
//
// [Summarize] builds each function's graph from its SSA form and from copies of its callees' graphs, so that a
// helper or a constructor used for many fields does not confuse them. [Program.AddContexts] then goes from
// callers to callees, and adds the aliasing and the later writes of each calling context. This is the scheme
// of Lattner, Lenharth and Adve's Data Structure Analysis.
//
// The analysis ignores the order of statements within a callee and does not tell
// the elements of a slice apart. Both make it save more, never less.
package pointsto

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Config says what the graphs are for.
type Config struct {
	Externals external.Set
	// Sites are the calls that may be replayed, within RoundTrips.
	Sites      []*ast.CallExpr
	RoundTrips []RoundTrip
	// Rules is set if the flow of floats is to be traced too. It returns the rule
	// of a function whose derivative comes from the user, and nil for any other.
	Rules func(*types.Func) *Rule
}

// A Program is the graphs of all the functions of a program.
type Program struct {
	*callgraph.Graph
	Functions  []*Function // in the order of the call graph
	BySSA      map[*ssa.Function]*Function
	Components []*Component          // callees first
	Globals    map[string]*types.Var // by the names of their edges
	Sites      map[token.Pos][]*Call // by opening parenthesis, one for each instance of the caller
	// WritesPopped is set if anything is written through a reference from the
	// tape, which may be any that was pushed.
	WritesPopped bool

	externals  external.Set
	roundTrips []RoundTrip
	rules      func(*types.Func) *Rule
	tracing    bool
	linked     map[*types.Named]bool
}

// Summarize builds the graph of each function from those of its callees. AddContexts is to follow.
func Summarize(calls *callgraph.Graph, config Config) (*Program, error) {
	prog := &Program{
		Graph:      calls,
		BySSA:      map[*ssa.Function]*Function{},
		Globals:    map[string]*types.Var{},
		Sites:      map[token.Pos][]*Call{},
		externals:  config.Externals,
		roundTrips: config.RoundTrips,
		rules:      config.Rules,
		tracing:    config.Rules != nil,
		linked:     map[*types.Named]bool{},
	}
	for _, n := range calls.Nodes {
		prog.BySSA[n.Fn] = &Function{Node: n}
		prog.Functions = append(prog.Functions, prog.BySSA[n.Fn])
	}
	for _, f := range prog.Functions {
		f.primal = prog.BySSA[f.PrimalFn]
	}
	for _, site := range config.Sites {
		prog.Sites[site.Lparen] = nil
	}
	prog.findComponents()
	for _, c := range prog.Components {
		if prog.summarize(c); !prog.fold(c) {
			return nil, prog.tooLarge(c)
		}
	}
	for _, calls := range prog.Sites {
		for _, c := range calls {
			prog.isolate(c)
		}
	}
	return prog, nil
}

// findComponents groups mutually recursive functions.
func (prog *Program) findComponents() {
	for _, members := range callgraph.StronglyConnected(prog.Functions, prog.needs) {
		c := &Component{Members: members, Globals: new(Cell)}
		for _, f := range members {
			f.Component = c
		}
		prog.Components = append(prog.Components, c)
	}
}

// needs returns the functions whose summaries that of f is made from.
func (prog *Program) needs(f *Function) []*Function {
	var needed []*Function
	if f.Skipped() {
		return nil
	}
	if f.Role == sweep.Joint && f.primal != nil {
		needed = append(needed, f.primal)
	}
	for instr := range ssaform.CallsIn(f.Fn) {
		needed = append(needed, prog.calledBack(instr)...)
		for _, fn := range prog.Callees(instr) {
			if rule := prog.ruleFor(f, fn); rule != nil {
				forward, backward := prog.Sweeps(rule)
				needed = append(needed, forward, backward)
			}
			if g := prog.BySSA[fn]; g != nil && g.Role == sweep.Forward {
				needed = append(needed, g, g.primal)
			} else {
				needed = append(needed, g)
			}
		}
	}
	return slices.DeleteFunc(needed, func(g *Function) bool { return g == nil })
}

// calledBack returns the functions that a call may have the library call, by the rules that dispatch will apply.
func (prog *Program) calledBack(instr ssa.CallInstruction) (functions []*Function) {
	common, callees := instr.Common(), prog.Callees(instr)
	var rules []library.Rule
	switch _, builtin := common.Value.(*ssa.Builtin); {
	case builtin:
	case callgraph.RuntimeFunction(common) != "":
		if name := callgraph.RuntimeFunction(common); strings.HasPrefix(name, "SavePlaces") || strings.HasPrefix(name, "Stash") {
			return []*Function{prog.functionOf(common.Args[len(common.Args)-1])}
		} else if name == "Go" {
			return []*Function{prog.functionOf(common.Args[len(common.Args)-2])}
		}
		return nil
	case prog.externalOf(common) != nil, len(callees) == 0 && (!common.IsInvoke() || !prog.Library[common.Method.Pkg()]):
		rules = append(rules, library.Unseen)
	case common.IsInvoke() && prog.Library[common.Method.Pkg()]:
		rules = append(rules, prog.Library.RuleFor(common.Method, common))
	}
	for _, fn := range callees {
		if prog.BySSA[fn] != nil {
			continue
		}
		if rule := prog.Library.RuleFor(ssaform.ObjectOf(fn), common); !slices.Contains(rules, rule) {
			rules = append(rules, rule)
		}
	}
	for _, rule := range rules {
		for _, back := range prog.callbacksOf(rule, common, instr.Parent(), nil) {
			functions = append(functions, back.callee)
		}
	}
	return functions
}
