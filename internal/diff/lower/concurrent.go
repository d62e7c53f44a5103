package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// Where goroutines work on active values, the runtime makes each operation that orders them, and
// the backward sweep keeps to the reverse of that order. Elsewhere such operations are passive code.

// interleaved reports whether the runtime is to make those of the function being lowered.
func (l *lowerer) interleaved() bool { return l.Decl != nil && l.prog.interleaved[l.Node] }

// synchronize adds such an operation.
func (l *lowerer) synchronize(op *ir.Expr, results ...*ir.Var) {
	l.emit(&ir.Undoable{Base: ir.Base{Defines: results}, Do: op, Undo: ir.Unsync.Call()})
	l.onlyOnce("synchronizes goroutines")
}

func (l *lowerer) goStatement(s *ast.GoStmt) {
	lit, plain := syntax.Started(s)
	if !plain {
		l.Refuse(s.Pos(), refuse.Goroutine)
		return
	}
	target := l.prog.lifted(lit, l.Speller)
	l.emit(&ir.Enclose{Captured: l.capturedBy(lit), Target: target.fn, Starts: true})
	l.onlyOnce("starts goroutines")
}

// syncHelpers has the runtime's function for each method of package sync that may block a goroutine, or let one go on.
var syncHelpers = map[string]ir.Helper{
	"WaitGroup.Add": "AddTasks", "WaitGroup.Done": "Done", "WaitGroup.Wait": ir.Wait,
	"Locker.Lock": "Lock", "Locker.Unlock": "Unlock",
	"Mutex.Lock": "Lock", "Mutex.Unlock": "Unlock", "RWMutex.Lock": "Lock", "RWMutex.Unlock": "Unlock", "RWMutex.RLock": "RLock", "RWMutex.RUnlock": "RUnlock",
}

// syncCall precedes any call, whose arguments have been lowered. It reports whether the runtime makes the call instead.
func (l *lowerer) syncCall(e *ast.CallExpr, c *call) bool {
	switch method := syntax.SyncMethod(l.Info, e); {
	case !l.interleaved() || !syntax.Synchronizes(l.Info, e):
	case syncHelpers[method] != "":
		l.synchronize(syncHelpers[method].Call(c.Args...))
		return true
	case syntax.TakesTurn(c.Callee):
		l.synchronize(ir.TakeTurn.Call())
	default:
		l.Refuse(e.Pos(), refuse.Synchronization, "sync."+method)
	}
	return false
}

func elementOf(channel *ir.Expr) types.Type { return effects.Core(channel.Type).(*types.Chan).Elem() }

func carriesActive(channel *ir.Expr) bool {
	return effects.HasFloats(elementOf(channel)) && channel.Cells.Values().Active()
}

// message returns the arguments with which the runtime sends a value. An active one goes with a variable for its adjoint.
func (l *lowerer) message(s *ast.SendStmt) []*ir.Expr {
	l.order(s.Chan, nil)
	l.order(s.Value, nil)
	channel := l.expr(s.Chan)
	value := l.as(s.Value, elementOf(channel))
	if !carriesActive(channel) {
		return []*ir.Expr{channel, value, ir.Zero(types.Typ[types.UntypedNil])}
	}
	held := &ir.Var{Name: l.Fresh("message"), Type: elementOf(channel), Active: true, Memory: true}
	l.emit(ir.Let(held, value))
	l.emit(&ir.Keep{Reference: held.Handle(), Always: true})
	l.imply(held.Expr(), value.Clone(), true)
	return []*ir.Expr{channel, held.Expr(), held.Handle()}
}

func (l *lowerer) send(s *ast.SendStmt) {
	args := l.message(s)
	l.synchronize(ir.Send.Of(elementOf(args[0]), args...))
}

// receive lowers <-channel, for its value and whether there was one.
func (l *lowerer) receive(channel *ir.Expr) []*ir.Expr {
	return l.received(channel, func(vars ...*ir.Var) { l.synchronize(ir.Receive.Of(elementOf(channel), channel), vars...) })
}

// received has variables defined for what the runtime returns of a message.
func (l *lowerer) received(channel *ir.Expr, define func(...*ir.Var)) []*ir.Expr {
	value := l.result("received", &ir.Expr{Type: elementOf(channel), Cells: channel.Cells.Values()})
	ok, held := l.result("ok", ir.Zero(kind.Bool)), l.temporary("message", &ir.Expr{Type: types.NewPointer(value.Type)})
	define(value, ok, held)
	values := ir.Exprs([]*ir.Var{value, ok})
	if carriesActive(channel) {
		l.receiveAdjoint(values[0], activePlace(held.Expr()))
	}
	return values
}

// rangeOverChannel lowers such a loop as one that receives, and breaks if there was nothing.
func (l *lowerer) rangeOverChannel(s *ast.RangeStmt, label types.Object) {
	channel := l.hoist(l.expr(s.X))
	lp := l.newLoop(s)
	lp.Endless = true
	l.steps(lp, label, s, func() {
		l.end = s.Body.Lbrace
		values := l.receive(channel.Clone())
		l.when(ir.Not(values[1]), l.nested(s.X, func() { l.leap(&ir.Jump{Tok: token.BREAK, Target: lp}) }))
		if !blank(s.Key) {
			l.parallel([]*ir.Expr{l.place(s.Key)}, values[:1])
		}
		l.statements(s.Body.List)
	})
}

// selectStatement lowers a select as a switch on the case that the runtime has chosen.
func (l *lowerer) selectStatement(s *ast.SelectStmt, label types.Object) {
	cases, channels := make([]*ir.Expr, len(s.Body.List)), make([]*ir.Expr, len(s.Body.List))
	for i, clause := range s.Body.List {
		var made *ir.Expr
		switch comm := clause.(*ast.CommClause).Comm.(type) {
		case nil:
			cases[i] = ir.Zero(types.Typ[types.UntypedNil])
			continue
		case *ast.SendStmt:
			l.at(comm)
			args := l.message(comm)
			made = ir.Sending.Of(elementOf(args[0]), args...)
		default:
			l.at(comm)
			channels[i] = l.hoist(l.expr(receivedFrom(comm)))
			made = ir.Receiving.Of(elementOf(channels[i]), channels[i])
		}
		made.Type = kind.Any // It is only ever passed on.
		cases[i] = l.evaluate(made, 1)[0]
	}
	l.at(s, nil)
	chosen := l.temporary("chosen", ir.Int(0))
	l.synchronize(ir.Select.Call(cases...), chosen)
	b := &ir.Branch{Tag: chosen.Expr()}
	l.breakable(target{label, b, &b.Label}, func() {
		for i, clause := range s.Body.List {
			var values []*ir.Expr
			if i < len(cases)-1 {
				values = append(values, ir.Int(i))
			}
			addArm(b, l.nested(clause, func() { l.selected(clause.(*ast.CommClause), channels[i], cases[i]) }), values...)
		}
	})
	l.emitSwitch(b)
}

func receivedFrom(comm ast.Stmt) ast.Expr {
	if a, ok := comm.(*ast.AssignStmt); ok {
		return ast.Unparen(a.Rhs[0]).(*ast.UnaryExpr).X
	}
	return ast.Unparen(comm.(*ast.ExprStmt).X).(*ast.UnaryExpr).X
}

// selected lowers a clause of a select, given the runtime's case for it.
func (l *lowerer) selected(clause *ast.CommClause, channel, chosen *ir.Expr) {
	if a, ok := clause.Comm.(*ast.AssignStmt); ok {
		l.at(a, a.Lhs...)
		values := l.received(channel, func(vars ...*ir.Var) { l.emit(ir.Run(ir.Received.Call(chosen.Clone()), vars...)) })
		var places []*ir.Expr
		for i, lhs := range a.Lhs {
			if places = append(places, l.place(lhs)); places[i] != nil {
				values[i] = l.boxed(values[i], places[i].Type, values[i].Active)
			}
		}
		l.parallel(places, values[:len(places)])
	}
	l.statements(clause.Body)
}
