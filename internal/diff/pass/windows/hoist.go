package windows

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// A tightener moves work out of one loop of a sweep. Only what each step surely
// evaluates may move, since anything else might panic where the primal does not.
type tightener struct {
	f            *ir.Func
	primal, loop *ir.Loop
	body         *ir.Block
	backward     bool

	first       *ir.Expr // the counter's value in the step whose number is 0
	step, count *ir.Var
	changing    map[*ir.Var]bool
	indices     map[*ir.Var]*ir.Expr // the definitions in the loop that give an index a name

	ahead []ir.Stmt // each is an ir.Exec that defines one variable
	pos   token.Pos // of the statement
	sure  bool      // each step gets to it
}

func newTightener(f *ir.Func, primal, loop *ir.Loop, backward bool) *tightener {
	t := &tightener{f: f, primal: primal, loop: loop, body: &ir.Block{Stmts: loop.Body.Stmts}, backward: backward, count: ir.Scratch("steps", kind.Int), pos: loop.Pos}
	if backward && loop.Init != nil {
		t.body.Stmts = t.body.Stmts[1:] // That one steps the counter.
	}
	t.changing, t.indices = ir.Defined(t.body), map[*ir.Var]*ir.Expr{}
	for v := range ir.Writes(t.body) {
		t.changing[v] = true
	}
	t.changing[primal.Counter] = true
	for _, s := range t.body.Stmts {
		if def, ok := s.(*ir.Exec); ok && def.Tok == token.VAR && !def.Defines[0].Assigned && !def.Defines[0].Memory && affine.IsInt(def.Targets[0]) && affine.IsInt(def.Value) {
			if _, ok := t.offset(def.Value); ok || t.invariant(def.Value) && !def.Value.ReadsMemory() {
				t.indices[def.Defines[0]] = def.Value
			}
		}
	}
	return t
}

// improve moves what it can, and then uses that in the statements that may not run too.
func (t *tightener) improve() {
	t.sure = true
	t.block(t.body)
	t.sure = false
	t.block(t.body)
}

func (t *tightener) block(b *ir.Block) {
	for _, s := range b.Stmts {
		if t.pos = cmp.Or(s.Common().Pos, t.pos); t.backward {
			t.pos = token.NoPos
		}
		if def := s.Common().Defines; len(def) == 1 && t.indices[def[0]] != nil && t.sure {
			continue // It may turn out to be of no use.
		}
		t.statement(s)
		// The tests for zero in a backward sweep are not the primal's.
		_, branches := s.(*ir.Branch)
		_, primal := s.Common().Origin.(*ir.Branch)
		sure := t.sure
		t.sure = sure && (!branches || t.backward && !primal)
		for _, inner := range ir.Blocks(s) {
			t.block(inner)
		}
		t.sure = sure && (t.backward || !panics(s))
	}
}

func panics(s ir.Stmt) (found bool) {
	ir.Each(s, func(s ir.Stmt) {
		e, ok := s.(*ir.Exec)
		found = found || ok && e.Panics
	})
	return found
}

func (t *tightener) statement(s ir.Stmt) {
	e, _ := s.(*ir.Exec)
	if b, ok := s.(*ir.Branch); ok && b.Cond == nil {
		return // The cases of a switch are tried in turn.
	}
	ir.EachExpr(s, func(slot **ir.Expr) {
		if e != nil && slot != &e.Value || e != nil && len(e.Targets) != 1 {
			*slot = t.operands(*slot)
		} else {
			*slot = t.value(*slot)
		}
	})
}

// value returns what to write for an expression in the loop.
func (t *tightener) value(e *ir.Expr) *ir.Expr {
	if e.Held != nil {
		return e
	} else if worthMoving(e) && t.invariant(e) {
		return cmp.Or(t.move(e.Hint(), e), e)
	}
	return t.operands(e)
}

// operands is value for an expression that must itself stay, such as a place that is stored to.
func (t *tightener) operands(e *ir.Expr) *ir.Expr {
	if element := t.element(e); element != nil {
		return element
	}
	result := e
	for i, arg := range e.Args {
		improve, sure := t.value, t.sure
		if i == 0 && (e.Op == ir.OpField || e.OfArray() || e.Op == ir.OpLocated || e.Op == ir.OpAddress) {
			improve = t.operands
		}
		t.sure = sure && (i == 0 || !e.ShortCircuits())
		if improved := improve(arg); improved != arg {
			result = result.WithArg(i, improved)
		}
		t.sure = sure
	}
	return result
}

func worthMoving(e *ir.Expr) bool {
	cheap := e.Constant() || e.Untyped() || e.Register() != nil || e.Op == ir.OpAddress || e.Op == ir.OpLocated || len(e.Args) == 0 && !e.InMemory() ||
		e.Op == ir.OpBuiltin && !e.ReadsMemory()
	return !cheap && e.Type != nil && (kind.Number(e.Type) || kind.Reference(e.Type))
}

// invariant reports whether an expression has one value all through the loop. An adjoint in memory has no cells, and is taken not to.
func (t *tightener) invariant(e *ir.Expr) bool {
	same := true
	e.Walk(func(n *ir.Expr) {
		same = same && n.Pure() && !t.changing[n.Held] && (!n.InMemory() || len(n.Cells) > 0)
	})
	return same && !e.Any(func(n *ir.Expr) bool { return t.changing[n.Var] }) && !t.f.Program.Flow.Writes.Within(e.Loads(), t.primal.Pos, t.primal.End)
}

// move returns the variable that is given a value ahead of the loop; or nil if there is none, and it is not safe to make one.
func (t *tightener) move(name string, value *ir.Expr) *ir.Expr {
	i := slices.IndexFunc(t.ahead, func(s ir.Stmt) bool {
		other := s.(*ir.Exec).Value
		return ir.Same(other, value) && other.Index == value.Index
	})
	if i < 0 && !t.sure {
		return nil
	} else if i < 0 {
		def := ir.Run(value, ir.Scratch(name, value.Type))
		def.Pos, i, t.ahead = t.pos, len(t.ahead), append(t.ahead, def)
	}
	return t.ahead[i].Common().Defines[0].Expr()
}

// offset returns how far an index is from the counter, if that stays the same.
func (t *tightener) offset(index *ir.Expr) (affine.Form, bool) {
	if !affine.IsInt(index) {
		return affine.Form{}, false
	}
	times, rest := affine.Of(index, func(v *ir.Var) *ir.Expr { return t.indices[v] }).Split(t.primal.Counter)
	return rest, times == 1 && rest.All(t.invariant)
}

// element returns an element of a slice as one of a window, or nil.
func (t *tightener) element(e *ir.Expr) *ir.Expr {
	if e.Op != ir.OpIndex || !kind.Is[*types.Slice](e.Args[0].Type) || !kind.Number(e.Type) && effects.HoldsCode(e.Type) || !t.invariant(e.Args[0]) {
		return nil
	}
	whole := e.Args[0]
	offset, ok := t.offset(e.Args[1])
	if !ok || t.isWindow(whole.Var) {
		return nil
	}
	start := offset.Plus(1, affine.Plain(t.first))
	if n, known := start.Value(); known && n == 0 && t.first.Is("0") && whole.Op == ir.OpLocal && t.isLength(whole.Var) {
		return nil
	}
	window := t.move(whole.Hint()+"Window", ir.Window.Yields(whole.Type, whole, start.Expr(), t.count.Expr()))
	if window == nil {
		return nil
	}
	return e.WithArg(0, window).WithArg(1, t.step.Expr())
}

func (t *tightener) isWindow(v *ir.Var) bool {
	return slices.ContainsFunc(t.ahead, func(s ir.Stmt) bool { return s.Common().Defines[0] == v && s.(*ir.Exec).Value.Helper == ir.Window })
}

// isLength reports whether the compiler can see that the loop takes a step for each element of a slice.
func (t *tightener) isLength(v *ir.Var) bool {
	return ir.Same(t.primal.Beyond(), ir.Len(v.Expr()))
}
