package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// This file has the bodies of glue: for function values, and for the methods of interfaces.

// forwardTo makes the glue call a function or method, and return its results.
func (l *lowerer) forwardTo(at token.Pos, callee *types.Func, typeArgs []types.Type, receiver *ir.Expr, args []*ir.Expr) {
	if rules.Has(callee) {
		l.emit(&ir.Jump{Tok: token.RETURN, Values: l.intrinsic(callee, args)})
		return
	}
	if receiver != nil {
		// Glue has no cells, so nothing would keep what it loads from being overwritten.
		receiver.Walk(func(n *ir.Expr) {
			if n.InMemory() {
				l.pin(n)
			}
		})
	}
	c := l.tailCall(at, callee, receiver, args)
	c.TypeArgs = typeArgs
	l.prog.resolve(c)
}

// tailCall adds a call that has no sweeps yet, and returns its results. The receiver may be nil.
func (l *lowerer) tailCall(at token.Pos, callee *types.Func, receiver *ir.Expr, args []*ir.Expr) *call {
	c := &call{Call: &ir.Call{At: at, Callee: callee, Args: args, Spread: l.fn.Variadic}, in: l.function}
	var params []types.Type
	for _, arg := range args {
		params = append(params, arg.Type)
	}
	if c.Sig = kind.Signature(params, ir.Types(l.fn.Results), c.Spread); receiver != nil {
		c.Args = append([]*ir.Expr{receiver}, args...)
	}
	for _, r := range l.fn.Results {
		c.Defines = append(c.Defines, l.temporary("result", r.Expr()))
	}
	l.emit(c.Call)
	l.emit(&ir.Jump{Tok: token.RETURN, Values: ir.Exprs(c.Defines)})
	return c
}

// A dispatcher is the sweeps of an interface's method: a switch on the types that it may hold.
type dispatcher struct {
	*function
	method *types.Func
	at     token.Pos // a call of it
	types  []types.Type
	// remote is set if there are also types that its package cannot name. Theirs registers a dispatcher for them.
	remote bool
}

// withReceiver returns the signature of a method's dispatcher.
func withReceiver(sig *types.Signature) *types.Signature {
	params := append([]*types.Var{types.NewParam(token.NoPos, nil, "receiver", kind.Any)}, slices.Collect(sig.Params().Variables())...)
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), sig.Results(), sig.Variadic())
}

// resolveMethod returns the dispatcher for a call of an interface's method, or nil if it is refused.
func (p *Program) resolveMethod(c *call) *function {
	if kind.Generic(c.Sig) {
		c.in.Refuse(c.At, refuse.GenericDispatch, c.Callee.Name())
		return nil
	}
	d, held := p.dispatcherOf(c.in.File, c), p.implementers(c)
	if d.Route.Add(c.in.Route, c.At); len(held) == 0 && c.in.fn.Scope != nil && c.in.Route == nil && !c.in.optional(c.Args[0].Type) {
		c.in.Refuse(c.At, refuse.NoTarget)
	}
	for _, t := range held {
		switch hidden := p.unnameable(d.Speller, t); {
		case hidden == nil:
			d.add(t)
		case syntax.IsLocal(hidden):
			c.in.Refuse(c.At, refuse.HiddenType, hidden.Pkg().Name()+"."+hidden.Name())
		default:
			d.remote, d.built = true, d.built && d.remote
			home := p.dispatcherOf(p.File(hidden.Pkg()), c)
			home.Route.Add(c.in.Route, c.At)
			home.add(t)
			home.File.Init("Method[%s](%q, %s, %s)", home.Type(t), c.Callee.Name(), home.fn.ForwardName, home.fn.BackwardName)
		}
	}
	return d.function
}

// implementers returns the types that the receiver of a dynamic call may have.
func (p *Program) implementers(c *call) []types.Type {
	var held []types.Type
	targets := c.Info.Targets()
	if c.parameter != nil {
		targets, held = nil, c.Info.Instances(c.parameter)
	}
	// Glue is made for an embedded interface or a method value, and a type parameter may stand for an interface.
	if c.in.fn.Scope == nil || slices.ContainsFunc(held, types.IsInterface) {
		targets, held = p.Flow.Invoked(c.Callee), slices.DeleteFunc(held, types.IsInterface)
	}
	for _, t := range targets {
		if p.Flow.Holds(t.Receiver) && p.meets(c, t.Package) {
			held = append(held, t.Receiver)
		}
	}
	return held
}

// meets reports whether a call can be in one program with a package, which may be nil.
func (p *Program) meets(c *call, pkg *types.Package) bool {
	return pkg == nil || p.Meet(c.in.File.Package.PkgPath, pkg.Path())
}

// unnameable returns a part of t that a file has neither a name nor a mirror for, or nil.
func (p *Program) unnameable(s *spell.Speller, t types.Type) (hidden types.Object) {
	gosource.Parts(t, func(t types.Type) {
		if named, ok := t.(*types.Named); ok && !s.CanName(named.Obj()) && (p.Own(named.Obj().Pkg()) || syntax.IsLocal(named.Obj())) {
			hidden = named.Obj()
		}
	})
	return hidden
}

func (p *Program) dispatcherOf(file *spell.File, c *call) *dispatcher {
	sig := withReceiver(c.Sig)
	key := fmt.Sprint(file.Package.PkgPath, " ", c.Callee.Id(), kind.Of(sig.Params()), kind.Of(sig.Results()))
	if p.dispatchers[key] == nil {
		d := &dispatcher{method: c.Callee, at: c.At}
		d.function = p.glue(file, spell.NewRoute(""), "call"+gosource.Title(sweep.Name(c.Callee)), "the method "+c.Callee.Name()+" of whatever an interface holds", sig, d.lowerSwitch)
		p.dispatchers[key], d.fn.Primal = d, "."+c.Callee.Name()
	}
	return p.dispatchers[key]
}

func (d *dispatcher) add(t types.Type) {
	if !slices.ContainsFunc(d.types, func(u types.Type) bool { return types.Identical(t, u) }) {
		d.types, d.built = append(d.types, t), false
	}
}

func (d *dispatcher) lowerSwitch(l *lowerer) {
	receiver, rest := d.fn.Params[0], d.fn.Params[1:]
	b := &ir.Branch{Tag: receiver.Expr(), ByType: true}
	for i := 0; i < len(d.types); i++ {
		t := d.types[i]
		addArm(b, l.nested(nil, func() {
			held := ir.New(ir.OpAssert, t, receiver.Expr())
			if effects.HasFloats(t) {
				held = unboxed(receiver.Expr(), t)
			}
			method, path, _ := types.LookupFieldOrMethod(t, false, d.method.Pkg(), d.method.Name())
			l.forwardTo(d.at, method.(*types.Func), nil, l.receiver(held, path, method.(*types.Func)), ir.Exprs(rest))
		}), ir.New(ir.OpType, t))
	}
	addArm(b, l.nested(nil, func() {
		if d.remote {
			c := l.tailCall(d.at, d.method, receiver.Expr(), ir.Exprs(rest))
			c.Lookup = withReceiver(c.Sig)
			return
		}
		l.fail(ir.NoSweeps.Call(receiver.Expr(), ir.String(d.method.Name())))
	}))
	l.emit(b)
}
