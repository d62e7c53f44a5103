package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/desugar"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
)

// In a function that may be called from one that recovers, a panic is raised on the tape. The function then jumps to its deferred
// calls, which package desugar has put at its end, or returns. So does each caller in turn. Any other panic ends the gradient.

// unwinds reports whether the function being lowered is such a one.
func (l *lowerer) unwinds() bool { return l.Decl != nil && l.prog.unwinding[l.Node] }

func (l *lowerer) onTape(op *ir.Expr, results ...*ir.Var) {
	l.emit(&ir.Undoable{Base: ir.Base{Defines: results}, Do: op, Undo: ir.Calm.Call()})
}

// unwind jumps to what is to run after a panic.
func (l *lowerer) unwind() {
	for _, r := range l.regions {
		if (&ir.Region{Region: r}).FixedPoint() {
			l.Refuse(r.Pos(), refuse.Unrepeatable, "may be left by a panic that is recovered from ("+l.prog.Where(l.pos)+")")
		}
	}
	for _, t := range slices.Backward(l.targets) {
		if t.label == fragmentEnd || t.label != nil && desugar.IsExit(t.label.Name()) {
			l.jumpTo(t, token.BREAK, t.label.Name())
			return
		}
	}
	var zeros []*ir.Expr
	for _, r := range l.fn.Results {
		zeros = append(zeros, ir.Zero(r.Type))
	}
	l.leap(&ir.Jump{Tok: token.RETURN, Values: zeros})
}

// mayUnwind reports whether the function being lowered may have a jump that its source does not show.
func (l *lowerer) mayUnwind() bool { return l.unwinds() && l.prog.Raises(l.fn) }

// fragmentEnd is the label of the switches that confine adds.
var fragmentEnd types.Object = types.NewLabel(token.NoPos, nil, "fragment")

// confine lowers the statements of a fragment, which nothing may jump out of, so that a panic only leads
// to its end. It reports whether one may, in which case unwindIfPanicking must follow the fragment.
func (l *lowerer) confine(fragment ast.Node, statements []ast.Stmt) bool {
	if !l.mayUnwind() {
		l.statements(statements)
		return false
	}
	b := &ir.Branch{}
	l.breakable(target{fragmentEnd, b, &b.Label}, func() { addArm(b, l.nested(fragment, func() { l.statements(statements) })) })
	l.emitSwitch(b)
	return b.Label != ""
}

// raise lowers a call of panic.
func (l *lowerer) raise(value *ir.Expr) {
	l.onTape(ir.Raise.Call(value))
	l.unwind()
}

// recovered lowers a call of recover.
func (l *lowerer) recovered(e *ast.CallExpr) *ir.Expr {
	for n := range ast.Preorder(l.fn.Syntax) {
		if t, ok := n.(ast.Expr); ok && l.Info.Types[t].IsType() && kind.LeadsToFloats(l.Info.TypeOf(t)) && l.asserts(t) {
			l.Refuse(e.Pos(), refuse.InPanic)
		}
	}
	v := l.result("recovered", &ir.Expr{Type: kind.Any})
	l.onTape(ir.Recover.Call(), v)
	return v.Expr()
}

func (l *lowerer) asserts(t ast.Expr) bool {
	switch l.prog.Index(l.Package.Types, l.Node).Parent[t].(type) {
	case *ast.TypeAssertExpr, *ast.CaseClause:
		return true
	}
	return false
}

// bracket lowers one of the calls of the runtime that package desugar puts around a deferred call.
func (l *lowerer) bracket(f *types.Func) {
	l.deferring = ir.Helper(f.Name()) == ir.Suspend
	l.onTape(ir.Helper(f.Name()).Call())
}

// afterCall follows a call, which may have raised a panic.
func (l *lowerer) afterCall(c *call) {
	switch {
	case l.deferring || !l.prog.raising.Include(c.Info):
	case !l.unwinds():
		l.onTape(ir.Rethrow.Call())
	default:
		l.unwindIfPanicking()
	}
}

func (l *lowerer) unwindIfPanicking() {
	panicking := l.temporary("panicking", ir.Zero(kind.Bool))
	l.onTape(ir.Panicking.Call(), panicking)
	l.when(panicking.Expr(), l.nested(nil, l.unwind))
}

// Raises reports whether a function may return with a panic raised on the tape.
func (p *Program) Raises(f *ir.Func) bool { return p.Flow.Leads(p.raising, f.Syntax) }
