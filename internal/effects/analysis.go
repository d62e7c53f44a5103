// Package effects answers questions about what a program does to memory. Given
//
//	func step(u, v []float64) { u[0] *= v[0] }
//
// it finds that a replay of step needs a copy of u, and one of v only if later code writes there.
//
// [Analyze] answers those of checkpointing: what it takes to run a call or a region again, and
// which memory a round trip is handed. [Trace] answers those of differentiating: which floats
// are active, what a call may run, read and write, and whether that comes before or after a position.
//
// The answers are read off graphs that the packages beneath this one build. Each imports only those after it:
//
//	activity   marks the floats that depend on an input and that an output depends on
//	pointsto   builds each function's graph of memory, with the accesses to it
//	callgraph  finds the functions, and what each call may run
//	library    says what the functions do whose code is not analysed
//	ssaform    answers small questions about SSA form
//	shape      and about types
package effects

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
)

// An Analysis answers questions about the calls, regions and round trips that it was given.
type Analysis struct{ prog *pt.Program }

// A RoundTrip is consecutive statements that run forward sweeps and then undo them.
type RoundTrip = pt.RoundTrip

// An Obstacle is a reason that some code cannot be replayed.
type Obstacle = pt.Obstacle

// A Query says what an analysis is for.
type Query struct {
	Sites      []*ast.CallExpr
	RoundTrips []RoundTrip
	Regions    []ast.Node
	// Generated reports whether adprof diff wrote the code at a position.
	Generated func(token.Pos) bool
	Externals external.Set
}

// Analyze analyses a program for the sake of checkpointing it.
func Analyze(prog *load.Program, q Query) (*Analysis, error) {
	config := callgraph.Config{Generated: q.Generated}
	if len(q.Regions) > 0 {
		config.Mode = ssa.GlobalDebug // which ties values to the names of variables
	}
	graphs, err := pt.Summarize(callgraph.New(prog, config), pt.Config{Externals: q.Externals.WithRules(prog), Sites: q.Sites, RoundTrips: q.RoundTrips})
	if err != nil {
		return nil, err
	}
	a := &Analysis{graphs}
	for _, region := range q.Regions {
		for _, f := range a.enclosing(region) {
			f.Component.NeedsContext = true
		}
	}
	graphs.RequestSiteContexts()
	graphs.AddContexts()
	return a, nil
}
