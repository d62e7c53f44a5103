package pointsto

import (
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// A Component is functions that call one another. They share one graph.
type Component struct {
	Members  []*Function
	Globals  *Cell // has an edge to each package-level variable in use
	Obstacle *Obstacle

	NeedsContext bool // it leads to a site or a round trip, and so needs its contexts
	inRoundTrip  bool // some round trip calls it
}

// A Function is the graph of one SSA function, and the record of what touches it.
type Function struct {
	*callgraph.Node
	primal    *Function // of a forward sweep or joint routine
	Component *Component
	Result    Cell // has an edge for each result
	Instrs    []*Instr
	DebugRefs []*ssa.DebugRef
	Effects   []Effect
	Calls     []*Call
	Flows     []Flow // if tracing

	// These are indexed once the graph is final.
	Writes    map[*Cell][]*Instr
	EffectsAt map[*Instr][]Effect

	values    map[ssa.Value]*Cell
	hasCaller bool
	jumps     *bool // whether it has a goto, once known
}

// An Instr is an instruction, placed in the source.
type Instr struct {
	SSA      ssa.Instruction
	Pos      token.Pos
	fatal    bool // the program does not go on after its block, or never gets there
	Obstacle *Obstacle
}

// An Effect is one instruction's access to one cell.
type Effect struct {
	*Instr
	Cell  *Cell
	Flags Flags
	Side  Side
}

// A Side says whether an effect is that of a forward sweep, of the primal that runs in its place, or of both.
type Side int

// The sides.
const (
	bothSides Side = iota
	SweepOnly
	PrimalOnly
	ByCallback // of analysed code that the library calls, and whose flows are therefore known
	// PassiveOnly is for an effect that may change values, and is taken to carry no derivative: that of
	// a rule's sweeps where its primal is called, and the library's on what was kept before a head's run.
	PassiveOnly
)

// Value returns the cell of an SSA value.
func (f *Function) Value(v ssa.Value) *Cell {
	if c, ok := f.values[v]; ok {
		return c.Find()
	}
	c := new(Cell)
	if _, constant := v.(*ssa.Const); constant {
		return c
	}
	if f.values == nil {
		f.values = map[ssa.Value]*Cell{}
	}
	if g, ok := v.(*ssa.Global); ok {
		c.Edges = []Edge{{Target, f.Component.Globals.Follow(g.String())}}
	}
	f.values[v] = c
	return c
}

// Pointee returns the cell that an SSA value refers to.
func (f *Function) Pointee(v ssa.Value) *Cell { return f.Value(v).Follow(Target) }

// An Obstacle is a reason that a call cannot be replayed.
type Obstacle struct {
	What string // a clause, such as "it starts a goroutine"
	Pos  token.Pos
}

// roots returns the cells from which a caller's memory is reached.
func (f *Function) roots() []*Cell {
	roots := []*Cell{f.Component.Globals}
	for _, p := range f.Fn.Params {
		roots = append(roots, f.Value(p))
	}
	for _, v := range f.Fn.FreeVars {
		roots = append(roots, f.Value(v))
	}
	return roots
}

func (prog *Program) functionOf(v ssa.Value) *Function { return prog.BySSA[ssaform.NamedFunction(v)] }

// LastPos is the position of an instruction that may come at any time.
const LastPos = token.Pos(1<<31 - 1)
