package diff

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A function value keeps its type, so that passive code can use it. Its sweeps
// are given to the runtime where it is made, and looked up where it is called.
// A literal's sweeps are functions of their own, that take what it captures.

type dynamics struct {
	makers       []ast.Node                 // the functions that make closures whose sweeps are wanted
	wanted       map[ast.Node]bool          // the literals and method values that they make
	literals     map[*variable]*ast.FuncLit // the variables that are one literal for good
	captures     map[token.Pos]bool         // see wantCaptures
	named        map[string]bool            // the named functions that are registered
	switches     map[string]*dispatcher
	everyAdjoint bool // see allowFor
}

func newDynamics() dynamics {
	return dynamics{wanted: map[ast.Node]bool{}, literals: map[*variable]*ast.FuncLit{}, captures: map[token.Pos]bool{},
		named: map[string]bool{}, switches: map[string]*dispatcher{}}
}

func (g *generator) literalIn(value *expr) *ast.FuncLit {
	if value.kind != local || value.v.assigned {
		return nil
	}
	return g.literals[value.v]
}

// lifted returns the sweeps of a literal in the source that s spells.
func (g *generator) lifted(lit *ast.FuncLit, s *speller) *function {
	if f := g.byKey[functionKey{lit, s.out}]; f != nil {
		return f
	}
	base, number := "literal", 0
	for n := range ast.Preorder(s.decl) {
		if _, ok := n.(*ast.FuncLit); ok && n.Pos() <= lit.Pos() {
			number++
		}
	}
	own := *s
	f := g.newFunction(&own, "the function literal at "+g.where(lit.Pos()), func(l *lowerer) { l.function(lit.Body) })
	g.byKey[functionKey{lit, s.out}] = f
	if decl, ok := s.decl.(*ast.FuncDecl); ok {
		obj := s.info.Defs[decl.Name].(*types.Func)
		base, f.generics = gosource.Untitle(gosource.Title(sweep.Name(obj))), typeParamsOf(obj.Signature())
	}
	f.syntax, f.scope = lit, g.flow.In(lit)
	f.forwardName, f.backwardName = f.out.sweepNames(base+"Func"+itoa(number), nil)
	for _, obj := range f.freeIn(lit) {
		v := f.declare(obj)
		v.param, v.indirect, f.captured = true, v.memory, append(f.captured, v)
		v.active = v.active && v.memory
	}
	f.declareSignature(s.info.TypeOf(lit).(*types.Signature))
	return f
}

// An enclose makes a function value, and registers its sweeps if a dynamic call wants them.
type enclose struct {
	base
	syntax   ast.Node
	value    *expr
	captured []*expr
	sig      *types.Signature
	sweeps   func() *function
}

func (l *lowerer) enclose(e *enclose, want string) *expr {
	v := &variable{name: l.f.fresh(want), typ: e.value.typ, cells: l.f.scope.Value(e.syntax.(ast.Expr)), spare: true}
	e.defines, e.sig = []*variable{v}, effects.Core(v.typ).(*types.Signature)
	l.emit(e)
	return v.expr()
}

func (l *lowerer) literal(lit *ast.FuncLit) *expr {
	f := l.f
	e := &enclose{syntax: lit, value: otherExpr(f.info.TypeOf(lit), escaped(f.spell(lit))), sweeps: func() *function { return f.g.lifted(lit, f.speller) }}
	for _, obj := range f.freeIn(lit) {
		e.captured = append(e.captured, f.variables[obj].kept())
	}
	value := l.enclose(e, "function")
	f.g.literals[value.v] = lit
	return value
}

// methodValue lowers x.m. The receiver is copied now, to a variable that the value's sweeps capture.
func (l *lowerer) methodValue(e *ast.SelectorExpr, sel *types.Selection) *expr {
	f, method := l.f, sel.Obj().(*types.Func)
	receiver := l.receiver(l.aggregate(e.X), sel.Index(), method)
	held := &variable{name: f.fresh(hint(receiver)), typ: receiver.typ, cells: receiver.cells, active: receiver.active, memory: receiver.active}
	if held.memory {
		held.cells = nil
		l.emit(&eval{base: base{defines: []*variable{held}}, value: receiver})
		l.emit(&keep{reference: held.kept(), kept: true})
		l.ghost(held.expr(), receiver.clone(), true)
	} else {
		l.define(held, receiver)
	}
	var sweeps *function
	return l.enclose(&enclose{syntax: e, value: otherExpr(sel.Type(), "%s."+method.Name(), held.expr()), captured: []*expr{held.kept()}, sweeps: func() *function {
		if sweeps == nil {
			sweeps = f.g.boundMethod(f, e.Pos(), method, held)
		}
		return sweeps
	}}, gosource.Untitle(method.Name()))
}

// methodExpression lowers T.m, which is a function of the receiver too.
func (l *lowerer) methodExpression(e *ast.SelectorExpr, sel *types.Selection) *expr {
	f := l.f
	var sweeps *function
	return l.enclose(&enclose{syntax: e, value: otherExpr(sel.Type(), escaped(f.spell(e))), sweeps: func() *function {
		if method := sel.Obj().(*types.Func); sweeps == nil {
			sweeps = f.g.glue(f.speller, e.Pos(), method.Name()+"Value", "the value of "+sweep.Name(method), sel.Type().(*types.Signature), func(l *lowerer) {
				args := exprsOf(l.f.params)
				l.forwardTo(e.Pos(), method, nil, l.receiver(args[0], sel.Index(), method), args[1:])
			})
			sweeps.generics = f.generics
		}
		return sweeps
	}}, gosource.Untitle(sel.Obj().Name()))
}

// openInstance returns the name in an expression that is a generic function whose type arguments depend on type parameters, or nil.
func openInstance(info *types.Info, e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		return openInstance(info, e.X)
	case *ast.IndexListExpr:
		return openInstance(info, e.X)
	case *ast.SelectorExpr:
		return openInstance(info, e.Sel)
	case *ast.Ident:
		if _, ok := info.Uses[e].(*types.Func); ok && slices.ContainsFunc(slices.Collect(info.Instances[e].TypeArgs.Types()), isGeneric) {
			return e
		}
	}
	return nil
}

func isGeneric(t types.Type) (generic bool) {
	gosource.Parts(t, func(t types.Type) {
		_, param := t.(*types.TypeParam)
		generic = generic || param
	})
	return generic
}

// instanceValue lowers such a function as a value, of which Go makes a new closure each time.
func (l *lowerer) instanceValue(name *ast.Ident) *expr {
	f, callee := l.f, l.f.info.Uses[name].(*types.Func)
	typeArgs := slices.Collect(f.info.Instances[name].TypeArgs.Types())
	sig := f.info.Instances[name].Type.(*types.Signature)
	var sweeps *function
	return l.enclose(&enclose{syntax: name, value: otherExpr(sig, escaped(f.object(callee)+f.instance(typeArgs))), sweeps: func() *function {
		if sweeps == nil {
			sweeps = f.g.glue(f.speller, name.Pos(), gosource.Untitle(callee.Name())+"Value", "the value of "+callee.Name(), sig, func(l *lowerer) {
				l.forwardTo(name.Pos(), callee, typeArgs, nil, exprsOf(l.f.params))
			})
			sweeps.generics = f.generics
		}
		return sweeps
	}}, gosource.Untitle(callee.Name()))
}

func (e *enclose) forward(w *forward) {
	v := e.defines[0]
	w.statement(&e.base, "%s := %s", v.name, w.value(e.value))
	if changing := e.changing(w.function); len(changing) > 0 {
		w.line("%s", w.helper("Captures", w.value(v.expr()), w.values(changing)))
	}
	if !w.g.wanted[e.syntax] {
		return
	}
	t := e.sweeps()
	forward := make([]string, len(e.captured))
	var backward []string
	for i, c := range e.captured {
		if forward[i] = w.value(c); slices.Contains(t.takes(), t.captured[i]) {
			backward = append(backward, forward[i])
		}
	}
	v.read = true
	w.line("%s", w.helper("Closure", v.name, w.adapter(e.sig, t, forward, true), w.adapter(e.sig, t, backward, false)))
}

func (e *enclose) backward(w *backward) {
	v := e.defines[0]
	if len(e.changing(w.function)) > 0 {
		w.line("%s", w.helper("Forget", w.value(v.expr())))
	}
	if w.g.wanted[e.syntax] {
		w.g.raise(&e.sweeps().uniform)
		w.g.allowFor(e.sig)
		w.line("%s", w.helper("Forget", w.value(v.expr())))
	}
}

// adapter spells a literal that calls one of t's sweeps with the captured arguments.
func (w *forward) adapter(sig *types.Signature, t *function, captured []string, forward bool) string {
	name, typeList, results := t.backwardName, w.g.backwardParams(sig), w.g.adjointTypes(sig.Params())
	if forward {
		name, typeList, results = t.forwardName, typesOf(sig.Params()), typesOf(sig.Results())
	}
	params, args := []string{w.tape + " *" + w.out.runtime + ".Tape"}, append([]string{w.tape}, captured...)
	for i, typ := range typeList {
		arg, spelt := w.once("adapter "+itoa(i), "arg"), w.typ(typ)
		if forward && sig.Variadic() && i == len(typeList)-1 {
			params, args = append(params, arg+" ..."+spelt[2:]), append(args, arg+"...")
		} else {
			params, args = append(params, arg+" "+spelt), append(args, arg)
		}
	}
	body := fmt.Sprintf("%s%s(%s)", name, instanceOf(t.generics), strings.Join(args, ", "))
	if len(results) > 0 {
		body = "return " + body
	}
	return fmt.Sprintf("\nfunc(%s) (%s) { %s }", strings.Join(params, ", "), gosource.Joined(results, w.typ), body)
}

func typesOf(tuple *types.Tuple) []types.Type {
	var list []types.Type
	for v := range tuple.Variables() {
		list = append(list, v.Type())
	}
	return list
}

// hasUniformAdjoint reports whether uniform sweeps take or return an adjoint for a result or a parameter of type t.
func (g *generator) hasUniformAdjoint(t types.Type) bool {
	return g.everyAdjoint || effects.HasFloats(t)
}

// allowFor notes the signature of a function value. Generic code must agree with other code on the
// type of its sweeps, and cannot tell whether a type parameter holds floats. So then all types count.
func (g *generator) allowFor(sig *types.Signature) {
	for _, t := range append(typesOf(sig.Params()), typesOf(sig.Results())...) {
		var terms []types.Type
		if param, ok := types.Unalias(t).(*types.TypeParam); ok {
			terms = effects.Terms(param.Constraint())
		}
		if hasGenericLayout(t) && (len(terms) == 0 || slices.ContainsFunc(terms, func(term types.Type) bool { return !effects.HasFloats(term) })) {
			g.raise(&g.everyAdjoint)
		}
	}
}

func (g *generator) adjointTypes(tuple *types.Tuple) []types.Type {
	return slices.DeleteFunc(typesOf(tuple), func(t types.Type) bool { return !g.hasUniformAdjoint(t) })
}

func (g *generator) backwardParams(sig *types.Signature) []types.Type {
	return append(typesOf(sig.Params()), g.adjointTypes(sig.Results())...)
}

func (f *function) sweepType(params []string, results []types.Type) string {
	return fmt.Sprintf("func(%s) (%s)", strings.Join(append([]string{"*" + f.out.runtime + ".Tape"}, params...), ", "), gosource.Joined(results, f.typ))
}

func (f *function) forwardType(sig *types.Signature) string {
	var params []string
	for _, t := range typesOf(sig.Params()) {
		params = append(params, f.typ(t))
	}
	if last := len(params) - 1; sig.Variadic() {
		params[last] = "..." + params[last][2:]
	}
	return f.sweepType(params, typesOf(sig.Results()))
}

func (f *function) backwardType(sig *types.Signature) string {
	var params []string
	for _, t := range f.g.backwardParams(sig) {
		params = append(params, f.typ(t))
	}
	return f.sweepType(params, f.g.adjointTypes(sig.Params()))
}

// uniformShape returns the shape of the sweeps of any function with a signature.
func (g *generator) uniformShape(sig *types.Signature) *function {
	f := &function{speller: &speller{g: g}, uniform: true}
	for _, t := range typesOf(sig.Params()) {
		f.params = append(f.params, &variable{typ: t, param: true})
	}
	for _, t := range typesOf(sig.Results()) {
		f.results = append(f.results, &variable{typ: t})
	}
	return f
}

// dynamicSignature returns the signature whose sweeps the runtime looks up.
func (c *call) dynamicSignature() *types.Signature {
	if c.lookup == "Method" {
		return withReceiver(c.sig)
	}
	return c.sig
}

func (c *call) lookedUp(role, typ string, value func(*expr) string) string {
	if c.lookup == "Method" {
		return fmt.Sprintf("%s.%sMethod[%s](%s, %q)", c.f.out.gen, role, typ, value(c.args[0]), c.callee.Name())
	}
	return c.f.helper(role+"["+typ+"]", value(c.value))
}

// resolveValue sees to it that every function that a call through a value may run has registered sweeps.
func (g *generator) resolveValue(c *call) {
	c.lookup = "Value"
	g.allowFor(c.sig)
	usable := false
	for _, t := range c.info.Targets() {
		switch {
		case t.Lit != nil || t.Bound || t.Thunk:
			usable = g.want(t) || usable
		case t.Func != nil:
			g.register(c, t)
			usable = true
		}
	}
	// A value that nothing provides, and that the code tests for nil, is an option that is not taken.
	if !usable && (len(c.info.Targets()) > 0 || !c.f.testsForNil(c.value.typ)) {
		c.f.refuse(c.at, noTarget)
	}
}

// testsForNil reports whether the declaration compares any value of type t with nil.
func (f *function) testsForNil(t types.Type) bool {
	for n := range ast.Preorder(f.decl) {
		if e, ok := n.(*ast.BinaryExpr); ok && f.info.Types[e.Y].IsNil() && types.Identical(f.info.TypeOf(e.X), t) {
			return true
		}
	}
	return false
}

// want finds where a closure is made. It reports whether that is anywhere that can register its sweeps.
func (g *generator) want(t effects.Target) (found bool) {
	visit := func(p *packages.Package, n ast.Node, stack []ast.Node) {
		method, isValue := methodValue(p.TypesInfo, n, stack)
		if t.Lit != nil && n == t.Lit || t.Lit == nil && isValue && method.Obj().(*types.Func).Origin() == t.Func.Origin() && (method.Kind() == types.MethodExpr) == t.Thunk {
			found = g.madeAt(p.Types, n, stack) || found
		}
	}
	if t.Lit == nil {
		g.eachNode(visit)
		return found
	}
	for _, p := range g.prog.All {
		for _, file := range p.Syntax {
			if file.FileStart <= t.Lit.Pos() && t.Lit.Pos() <= file.FileEnd {
				ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool { visit(p, n, stack); return true })
			}
		}
	}
	return found
}

// wantInstances finds where generic code makes values of a generic function.
func (g *generator) wantInstances(generic *types.Func) {
	g.eachNode(func(p *packages.Package, n ast.Node, stack []ast.Node) {
		id, _ := n.(*ast.Ident)
		if id == nil || p.TypesInfo.Uses[id] != generic || openInstance(p.TypesInfo, id) == nil {
			return
		}
		for _, outer := range slices.Backward(stack) {
			if call, ok := outer.(*ast.CallExpr); ok && openInstance(p.TypesInfo, call.Fun) == id {
				return
			}
		}
		g.madeAt(p.Types, id, stack)
	})
}

// eachNode visits the syntax of the user's packages.
func (g *generator) eachNode(visit func(p *packages.Package, n ast.Node, stack []ast.Node)) {
	for _, p := range g.prog.Packages {
		for _, file := range p.Syntax {
			ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool { visit(p, n, stack); return true })
		}
	}
}

// methodValue returns the selection of a node that makes a function value of a method: x.m or T.m.
func methodValue(info *types.Info, n ast.Node, stack []ast.Node) (*types.Selection, bool) {
	e, ok := n.(*ast.SelectorExpr)
	if !ok {
		return nil, false
	}
	sel := info.Selections[e]
	call, _ := stack[len(stack)-1].(*ast.CallExpr)
	return sel, sel != nil && (sel.Kind() == types.MethodExpr || sel.Kind() == types.MethodVal && (call == nil || call.Fun != e))
}

func (g *generator) madeAt(p *types.Package, n ast.Node, stack []ast.Node) bool {
	if lit, ok := n.(*ast.FuncLit); ok && len(stack) == 3 && g.own(p) {
		if spec, ok := stack[2].(*ast.ValueSpec); ok && len(spec.Names) == len(spec.Values) {
			g.registerVariable(p, spec, lit)
			return true
		}
	}
	if g.madeBySweeps(stack) && !g.wanted[n] {
		g.wanted[n], g.changed = true, true
	}
	return g.wanted[n]
}

// madeBySweeps asks for the sweeps of the innermost function of a stack of nodes, and reports whether a head can call that.
func (g *generator) madeBySweeps(stack []ast.Node) bool {
	for _, outer := range slices.Backward(stack) {
		switch outer.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if g.flow.In(outer).Reached() && !slices.Contains(g.makers, outer) {
				g.makers, g.changed = append(g.makers, outer), true
			}
			return g.flow.In(outer).Reached()
		}
	}
	return false
}

// registerVariable registers a literal that is the initial value of a package-level variable.
func (g *generator) registerVariable(p *types.Package, spec *ast.ValueSpec, lit *ast.FuncLit) {
	if name := spec.Names[slices.Index(spec.Values, ast.Expr(lit))].Name; !g.wanted[lit] {
		g.wanted[lit] = true
		f := g.lifted(lit, &speller{source: g.sourceOf(g.packages[p], spec), g: g, out: g.outputOf(p)})
		f.uniform = true
		// A variable is initialized before any init function can change it.
		f.out.extras = append(f.out.extras, fmt.Sprintf("var _ = func() bool {\n%s.Function(%s, %s, %s)\nreturn true\n}()\n", f.out.gen, name, f.forwardName, f.backwardName))
	}
}

// register has an init function register the sweeps of a named function.
func (g *generator) register(c *call, t effects.Target) {
	s := c.f.speller
	if g.own(t.Func.Pkg()) {
		s = &speller{g: g, out: g.outputOf(t.Func.Pkg())}
	}
	key := fmt.Sprint(s.out.pkg.PkgPath, t.Func.FullName(), t.TypeArgs)
	if g.named[key] {
		return
	}
	g.named[key] = true
	sig := t.Func.Origin().Signature()
	if len(t.TypeArgs) > 0 {
		instance, _ := types.Instantiate(nil, sig, t.TypeArgs, false) // Without validation it does not fail.
		sig = instance.(*types.Signature)
		g.wantInstances(t.Func.Origin())
	}
	at := c.at
	if g.own(t.Func.Pkg()) {
		at = t.Func.Pos()
	}
	f := g.glue(s, at, gosource.Untitle(t.Func.Name())+"Value", "the value of "+t.Func.Name(), sig, func(l *lowerer) {
		l.forwardTo(at, t.Func.Origin(), t.TypeArgs, nil, exprsOf(l.f.params))
	})
	f.out.inits = append(f.out.inits, fmt.Sprintf("%s.Function(%s%s, %s, %s)", f.out.gen, f.object(t.Func.Origin()), f.instance(t.TypeArgs), f.forwardName, f.backwardName))
}

func (g *generator) boundMethod(maker *function, at token.Pos, method *types.Func, held *variable) *function {
	f := g.glue(maker.speller, at, gosource.Untitle(method.Name())+"Value", "a value of "+sweep.Name(method), method.Signature(), func(l *lowerer) {
		l.forwardTo(at, method, nil, l.f.captured[0].expr(), exprsOf(l.f.params))
	})
	f.generics = maker.generics
	f.captured = []*variable{{name: f.fresh("receiver"), typ: held.typ, param: true, active: held.active, memory: held.memory, indirect: held.memory}}
	return f
}
