package diff

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// glue returns uniform sweeps that have no source, with the parameters and results of sig.
func (g *generator) glue(like *speller, at token.Pos, name, about string, sig *types.Signature, lower func(*lowerer)) *function {
	s := &speller{source: &source{taken: gosource.Names{}}, g: g, out: like.out, via: like.via}
	f := g.newFunction(s, about, lower)
	f.uniform, f.variadic, f.origin = true, sig.Variadic(), at
	f.forwardName, f.backwardName = f.out.sweepNames(f.out.declare(name), nil)
	f.taken[f.tape] = true
	for p := range sig.Params().Variables() {
		want := p.Name()
		if want == "" || want == "_" {
			want = "arg"
		}
		f.params = append(f.params, &variable{name: f.fresh(want), typ: p.Type(), param: true, active: effects.HasFloats(p.Type())})
	}
	for _, t := range typesOf(sig.Results()) {
		f.results = append(f.results, &variable{name: "result", typ: t, active: effects.HasFloats(t)})
	}
	return f
}

// forwardTo makes the glue call a function or method, and return its results.
func (l *lowerer) forwardTo(at token.Pos, callee *types.Func, typeArgs []types.Type, receiver *expr, args []*expr) {
	if rulesOf(callee) != nil {
		l.emit(&jump{base: base{operands: l.intrinsic(callee, args)}, tok: token.RETURN})
		return
	}
	// Glue has no cells, so nothing would keep what it loads from being overwritten.
	if receiver != nil && receiver.readsMemory() {
		receiver.walk(func(n *expr) {
			if old := *n; n.inMemory() {
				*n = *l.pin(&old)
			}
		})
	}
	c := l.glueCall(at, callee, args)
	if c.typeArgs = typeArgs; receiver != nil {
		c.args = slices.Insert(c.args, 0, receiver)
	}
	l.emitCall(c)
	l.f.g.resolve(c)
	l.emit(&jump{base: base{operands: exprsOf(c.defines)}, tok: token.RETURN})
}

func (l *lowerer) glueCall(at token.Pos, callee *types.Func, args []*expr) *call {
	c := &call{f: l.f, at: at, callee: callee, args: args, spread: l.f.variadic}
	var params, results []*types.Var
	for _, arg := range args {
		params = append(params, types.NewParam(token.NoPos, nil, "", arg.typ))
	}
	for _, r := range l.f.results {
		results = append(results, types.NewParam(token.NoPos, nil, "", r.typ))
		c.defines = append(c.defines, &variable{name: l.f.fresh("result"), typ: r.typ, active: r.active})
	}
	c.sig = types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), types.NewTuple(results...), c.spread)
	return c
}

// A dispatcher is the sweeps of an interface's method: a switch on the types that it may hold.
type dispatcher struct {
	*function
	method *types.Func
	types  []types.Type
	// remote is set if there are also types that its package cannot name. Theirs registers a dispatcher for them.
	remote bool
}

// withReceiver returns the signature of a method's dispatcher.
func withReceiver(sig *types.Signature) *types.Signature {
	params := append([]*types.Var{types.NewParam(token.NoPos, nil, "receiver", types.Universe.Lookup("any").Type())}, slices.Collect(sig.Params().Variables())...)
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), sig.Results(), sig.Variadic())
}

func (g *generator) resolveMethod(c *call) {
	if isGeneric(c.sig) {
		c.f.refuse(c.at, genericDispatch, c.callee.Name())
		return
	}
	d := g.dispatcherOf(c.f.speller, c)
	c.target = d.function
	held := g.implementers(c)
	if len(held) == 0 && c.f.scope != nil && !c.f.testsForNil(c.args[0].typ) {
		c.f.refuse(c.at, noTarget)
	}
	for _, t := range held {
		hidden := unnameable(d.out, t)
		if hidden == nil {
			d.add(t)
			continue
		}
		if !g.own(hidden.Pkg()) || isLocal(hidden) {
			c.f.refuse(c.at, hiddenType, hidden.Pkg().Name()+"."+hidden.Name())
			continue
		}
		if !d.remote {
			d.remote, d.built = true, false
		}
		if home := g.dispatcherOf(&speller{g: g, out: g.outputOf(hidden.Pkg())}, c); home.add(t) {
			home.out.inits = append(home.out.inits, fmt.Sprintf("%s.Method[%s](%q, %s, %s)", home.out.gen, home.typ(t), c.callee.Name(), home.forwardName, home.backwardName))
		}
	}
}

// implementers returns the types that the receiver of a dynamic call may have.
func (g *generator) implementers(c *call) []types.Type {
	var held []types.Type
	targets := c.info.Targets()
	if c.parameter != nil {
		targets, held = nil, c.info.Instances(c.parameter)
	}
	// Glue is made for an embedded interface or a method value, and a type parameter may stand for an interface.
	if c.f.scope == nil || slices.ContainsFunc(held, types.IsInterface) {
		targets, held = g.flow.Invoked(c.callee), slices.DeleteFunc(held, types.IsInterface)
	}
	for _, t := range targets {
		held = append(held, t.Receiver)
	}
	return held
}

func unnameable(o *output, t types.Type) (hidden types.Object) {
	gosource.Parts(t, func(t types.Type) {
		if named, ok := t.(*types.Named); ok && !o.canName(named.Obj()) {
			hidden = named.Obj()
		}
	})
	return hidden
}

func (g *generator) dispatcherOf(s *speller, c *call) *dispatcher {
	sig := withReceiver(c.sig)
	key := fmt.Sprint(s.out.pkg.PkgPath, " ", c.callee.Id(), typesOf(sig.Params()), typesOf(sig.Results()))
	if g.switches[key] == nil {
		d := &dispatcher{method: c.callee}
		d.function = g.glue(s, c.at, "call"+gosource.Title(sweep.Name(c.callee)), "the method "+c.callee.Name()+" of whatever an interface holds", sig, d.lower)
		g.switches[key], d.primal = d, "."+c.callee.Name()
	}
	return g.switches[key]
}

// add reports whether a type is new to the dispatcher.
func (d *dispatcher) add(t types.Type) bool {
	if slices.ContainsFunc(d.types, func(u types.Type) bool { return types.Identical(t, u) }) {
		return false
	}
	d.types, d.built, d.g.changed = append(d.types, t), false, true
	return true
}

func (d *dispatcher) lower(l *lowerer) {
	receiver := d.params[0]
	b := &branch{header: otherExpr(nil, "%s.(type)", receiver.expr())}
	for i := 0; i < len(d.types); i++ {
		t := d.types[i]
		b.addArm(otherExpr(nil, "case "+escaped(d.typ(t))), l.nested(nil, func() {
			held := otherExpr(t, "%s.("+escaped(d.typ(t))+")", receiver.expr())
			if effects.HasFloats(t) {
				held = l.unboxed(receiver.expr(), t)
			}
			method, path, _ := types.LookupFieldOrMethod(t, false, d.method.Pkg(), d.method.Name())
			l.forwardTo(d.origin, method.(*types.Func), nil, l.receiver(held, path, method.(*types.Func)), exprsOf(d.params[1:]))
		}))
	}
	b.addArm(otherExpr(nil, "default"), l.nested(nil, func() {
		if !d.remote {
			l.emit(&eval{value: otherExpr(nil, fmt.Sprintf("panic(%s.NoSweeps(%%s, %q))", d.out.gen, d.method.Name()), receiver.expr()), panics: true})
			return
		}
		c := l.glueCall(d.origin, d.method, exprsOf(d.params[1:]))
		c.lookup, c.args = "Method", exprsOf(d.params)
		l.emitCall(c)
		l.emit(&jump{base: base{operands: exprsOf(c.defines)}, tok: token.RETURN})
	}))
	l.emit(b)
}
