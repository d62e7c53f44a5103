package pointsto

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A RoundTrip is consecutive statements that run forward sweeps and then undo them.
type RoundTrip []ast.Stmt

// Contains reports whether pos is in one of the statements.
func (r RoundTrip) Contains(pos token.Pos) bool { return r[0].Pos() <= pos && pos < r[len(r)-1].End() }

// A Timing says which of a function's instructions may come after one of its calls.
type Timing struct {
	call        *Call
	roundTrip   RoundTrip // around the call, in the same function
	InRoundTrip bool
	from        token.Pos // instructions from here on may come after
	repeats     bool
	recursive   bool
}

// roundTripAround returns the innermost round trip in the caller that holds the call.
func (prog *Program) roundTripAround(c *Call) RoundTrip {
	syntax := c.Caller.Fn.Syntax()
	var inner RoundTrip
	for _, roundTrip := range prog.roundTrips {
		if syntax != nil && roundTrip.Contains(c.Pos) && syntax.Pos() < roundTrip[0].Pos() && (inner == nil || inner.Contains(roundTrip[0].Pos())) {
			inner = roundTrip
		}
	}
	return inner
}

// TimingOf returns the timing of a call.
func (prog *Program) TimingOf(c *Call) *Timing {
	t := &Timing{call: c, roundTrip: prog.roundTripAround(c), recursive: c.Caller.Recursive()}
	t.InRoundTrip = t.roundTrip != nil || c.Caller.Component.inRoundTrip || t.recursive && prog.hasRoundTrip(c.Caller.Component)
	if _, plain := c.SSA.(*ssa.Call); !plain {
		t.repeats = true
		return t
	}
	t.from, _, t.repeats = c.Caller.Around(c.Pos, t.roundTrip)
	return t
}

// Around returns the stretch of source within which the order of instructions around
// pos is not known: its statement, or the outermost loop, or after a goto the
// whole function. Loops around a round trip, if one is given, do not count.
func (f *Function) Around(pos token.Pos, roundTrip RoundTrip) (from, to token.Pos, repeats bool) {
	syntax := f.Fn.Syntax()
	if f.jumps == nil && syntax != nil {
		f.jumps = new(false)
		for n := range ast.Preorder(syntax) {
			branch, ok := n.(*ast.BranchStmt)
			*f.jumps = *f.jumps || ok && branch.Tok == token.GOTO
		}
	}
	if syntax == nil || *f.jumps || pos == LastPos {
		return 0, LastPos, true
	}
	from, to = pos, pos+1
	ast.Inspect(syntax, func(n ast.Node) bool {
		if n == nil || repeats || pos < n.Pos() || n.End() <= pos {
			return false
		}
		if _, ok := n.(ast.Stmt); ok && (roundTrip == nil || roundTrip.Contains(n.Pos())) {
			from, to = n.Pos(), n.End()
			switch n.(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				repeats = n != syntax
			}
		}
		return n == syntax || !isLiteral(n)
	})
	return from, to, repeats
}

func isLiteral(n ast.Node) bool {
	_, ok := n.(*ast.FuncLit)
	return ok
}

// Recursive reports whether a call in f may lead back to f.
func (f *Function) Recursive() bool {
	return slices.ContainsFunc(f.Calls, func(c *Call) bool {
		return slices.ContainsFunc(c.Bindings, func(b Binding) bool { return b.Callee.Component == f.Component })
	})
}

func (prog *Program) hasRoundTrip(c *Component) bool {
	return slices.ContainsFunc(c.Members, func(f *Function) bool {
		return slices.ContainsFunc(f.Calls, func(c *Call) bool { return prog.roundTripAround(c) != nil })
	})
}

// WrittenAfter reports whether c may be written between the call's return and the end of its round trip.
func (t *Timing) WrittenAfter(c *Cell) bool {
	if t.roundTrip == nil && c.Has(writtenLater) || t.recursive && c.Has(Written) {
		return true
	}
	for _, s := range slices.Backward(t.call.Caller.Writes[c.Find()]) {
		if _, deferred := s.SSA.(*ssa.Defer); deferred && t.roundTrip == nil {
			return true
		}
		if (s != t.call.Instr || t.repeats) && s.Pos >= t.from && t.sameRoundTrip(s) {
			return true
		}
	}
	return false
}

func (t *Timing) sameRoundTrip(s *Instr) bool {
	return t.roundTrip == nil || s.Pos == LastPos || t.roundTrip.Contains(s.Pos)
}

func (t *Timing) writtenInRoundTrip(c *Cell) bool {
	if t.roundTrip == nil {
		return c.Has(writtenInRoundTrip | Written)
	}
	return slices.ContainsFunc(t.call.Caller.Writes[c.Find()], t.sameRoundTrip)
}

// Overwrites reports whether other code may change a cell before the replay.
func (t *Timing) Overwrites(c *Cell) bool {
	if !t.InRoundTrip {
		return c.Has(everWritten | Written)
	}
	// A reference set by an enclosing call differs between that call's replay,
	// which allocates anew, and the state that is put back after it.
	return t.WrittenAfter(c) || c.Lookup(Target) != nil && t.writtenInRoundTrip(c)
}

// Contains reports whether a round trip is among f's own statements.
func (prog *Program) Contains(f *Function, roundTrip RoundTrip) bool {
	for _, c := range f.Calls {
		if roundTrip.Contains(c.Pos) {
			if inner := prog.roundTripAround(c); inner != nil && inner[0] == roundTrip[0] {
				return true
			}
		}
	}
	return false
}

// TimingOfRegion returns the timing of statements that start at pos, and that may run many times.
func (prog *Program) TimingOfRegion(f *Function, pos token.Pos) *Timing {
	t := &Timing{call: &Call{Instr: &Instr{Pos: pos}, Caller: f}, recursive: f.Recursive(), repeats: true}
	t.roundTrip = prog.roundTripAround(t.call)
	t.InRoundTrip = t.roundTrip != nil || f.Component.inRoundTrip
	t.from, _, _ = f.Around(pos, t.roundTrip)
	return t
}
