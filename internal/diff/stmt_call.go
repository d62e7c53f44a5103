package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A call is a call of anything but a built-in or a function with a rule. Until
// it is resolved it is passive, and the forward sweep calls the primal.
type call struct {
	base
	f    *function
	info effects.Call
	at   token.Pos
	sig  *types.Signature // without the receiver

	callee    *types.Func
	typeArgs  []types.Type
	parameter *types.TypeParam // whose method it is
	value     *expr            // or else the function value
	literal   *ast.FuncLit     // that the value is known to be
	captured  []*expr          // by the literal
	args      []*expr          // with the receiver first
	spread    bool
	inRegion  bool

	target *function
	lookup string // or else the runtime's function that finds the sweeps
	custom *custom
}

// dynamic reports whether the code that the call runs is only known at run time.
func (c *call) dynamic() bool { return c.callee == nil || types.IsInterface(receiverOf(c.callee)) }

func (c *call) isMethod() bool { return c.callee != nil && c.callee.Signature().Recv() != nil }

func (c *call) operandList() []*expr {
	operands := slices.Concat(c.captured, c.args)
	if c.value != nil {
		operands = append(operands, c.value)
	}
	return operands
}

// resolve gives a call sweeps.
func (g *generator) resolve(c *call) {
	switch {
	case c.literal != nil:
		c.target = g.lifted(c.literal, c.f.speller)
	case c.callee == nil:
		g.resolveValue(c)
	case c.dynamic():
		g.resolveMethod(c)
	case g.isCustom(c.callee):
		c.custom = g.bindCustom(c)
	case g.declOf(c.callee) == nil:
		c.f.refuse(c.at, noBody, c.callee.Pkg().Name()+"."+sweep.Name(c.callee))
	case usesC(g.declOf(c.callee)):
		c.f.refuse(c.at, callsC, sweep.Name(c.callee))
	default:
		c.target = g.functionOf(c.callee, c.f.speller, c.at)
	}
	if t := c.target; c.inRegion && t != nil && t.primal == "" {
		t.primal = c.f.copyOf(c.callee.Origin())
	}
	g.changed = true
}

// primal returns the call as the source has it.
func (c *call) primal() *expr {
	args, fun := c.args, ""
	switch {
	case c.callee == nil:
		args, fun = append([]*expr{c.value}, args...), "%s("
	case c.isMethod() && c.f.visible(c.callee):
		args, fun = append([]*expr{bare(args[0])}, args[1:]...), "%s."+c.callee.Name()+"("
	default:
		fun = escaped(c.f.object(c.callee.Origin())+c.f.instance(c.typeArgs)) + "("
	}
	count := len(args) - strings.Count(fun, "%s")
	if c.spread {
		return otherExpr(nil, fun+slots(count)+"...)", args...)
	}
	return otherExpr(nil, fun+slots(count)+")", args...)
}

// bare leaves it to Go to take a receiver's address.
func bare(receiver *expr) *expr {
	if receiver.kind == addressOf {
		return receiver.args[0]
	}
	return receiver
}

// invoke spells a call of one of the target's sweeps. The arguments start with its receiver, if it has one.
func (c *call) invoke(name string, args []printed) string {
	t, f := c.target, c.f
	switch {
	case t != nil && t.method:
		name, args = args[0].selectable()+"."+name, args[1:]
	case c.literal != nil:
		name += instanceOf(t.generics)
	case t != nil:
		typeArgs := c.typeArgs
		if c.isMethod() && !c.dynamic() {
			recv := types.Unalias(c.args[0].typ)
			if p, ok := recv.(*types.Pointer); ok {
				recv = types.Unalias(p.Elem())
			}
			typeArgs = slices.Collect(recv.(*types.Named).TypeArgs().Types())
		}
		if name += f.instance(typeArgs); t.out != f.out {
			name = f.out.imports.Name(t.out.pkg.PkgPath, t.out.pkg.Name) + "." + name
		}
	}
	return name + "(" + strings.TrimSuffix(f.tape+", "+gosource.Joined(args, func(p printed) string { return p.text }), ", ") + ")"
}

func (c *call) forward(w *forward) {
	if c.custom != nil {
		c.custom.forward(w)
		return
	}
	if c.target == nil && c.lookup == "" {
		w.statement(&base{pos: c.at}, "%s%s", defining(c.defines), w.value(c.primal()))
		c.track(w)
		return
	}
	var args []printed
	for i, arg := range slices.Concat(c.captured, c.args) {
		if i == 0 && c.target != nil && c.target.method {
			arg = bare(arg)
		}
		args = append(args, w.printer().print(arg))
	}
	if c.spread {
		args[len(args)-1].text += "..."
	}
	name := ""
	if c.target != nil {
		name = c.target.forwardName
	} else {
		name = c.lookedUp("Forward", w.forwardType(c.dynamicSignature()), w.value)
	}
	w.statement(&base{pos: c.at}, "%s%s", defining(c.defines), c.invoke(name, args))
}

// track tells the runtime of active memory that passive code hands out.
func (c *call) track(w *forward) {
	tell := func(root string, cells effects.Cells) {
		if place := cells.Place(); place.Needs(effects.Floats) {
			w.line("%s", w.helper("Track", hold.Reaching(root, place)))
		}
	}
	for _, v := range c.defines {
		if effects.HasReferences(v.typ) && v.cells.Place().Needs(effects.Floats) {
			tell(w.value(v.expr()), v.cells)
		}
	}
	if !c.info.Allocates() {
		return
	}
	stores := c.info.Stores()
	for _, arg := range c.operandList() {
		if effects.HasReferences(arg.typ) && len(arg.cells.All().Among(stores)) > 0 {
			tell(w.value(arg), arg.cells)
		}
	}
	for _, v := range w.scope.Globals() {
		if cells := w.scope.Memory(v); w.out.canName(v) && len(cells.All().Among(stores)) > 0 {
			tell("&"+w.object(v), cells)
		}
	}
}

func (c *call) backward(w *backward) {
	switch {
	case c.custom != nil:
		c.custom.backward(w)
	case c.target != nil:
		c.reverse(w, c.target, c.target.backwardName)
	case c.lookup != "":
		c.reverse(w, w.g.uniformShape(c.dynamicSignature()), c.lookedUp("Backward", w.backwardType(c.dynamicSignature()), w.value))
	}
}

// reverse calls a backward sweep that has the shape of t, and passes on the adjoints that it returns.
func (c *call) reverse(w *backward, t *function, name string) {
	inputs, actuals := slices.Concat(t.captured, t.params), slices.Concat(c.captured, c.args)
	var args []printed
	for _, v := range t.takes() {
		actual := actuals[slices.Index(inputs, v)]
		switch {
		case v.needed && v.given() || t.uniform:
			if t.method && v == t.params[0] {
				actual = bare(actual)
			}
			args = append(args, w.print(actual))
		case is[*types.Struct](actual.typ) || is[*types.Array](actual.typ):
			args = append(args, printed{w.zero(actual.typ), primaryPrec})
		default:
			args = append(args, printed{"(" + w.typ(actual.typ) + ")(" + w.zero(actual.typ) + ")", primaryPrec})
		}
	}
	for _, r := range t.seeds() {
		args = append(args, printed{c.seed(w, slices.Index(t.results, r)), primaryPrec})
	}
	var given []*expr
	for _, v := range t.gives() {
		given = append(given, actuals[slices.Index(inputs, v)])
	}
	w.passOn(given, mark(c.at), c.invoke(name, args), nil)
}

// seed spells the adjoint of the i'th result.
func (c *call) seed(w *backward, i int) string {
	if i < len(c.defines) && c.defines[i].active {
		return w.adjoint(c.defines[i].expr()).text
	}
	return w.zero(c.sig.Results().At(i).Type())
}

// passOn makes a call that returns the adjoints of some arguments, and propagates them. Between may be nil.
func (w *backward) passOn(args []*expr, at, call string, between func()) {
	names := make([]string, len(args))
	for i, arg := range args {
		if names[i] = "_"; arg.active {
			names[i] = w.once("argument "+itoa(i)+w.stmt.key(), "argb")
		}
	}
	if anyActive(args...) {
		call = strings.Join(names, ", ") + " := " + call
	}
	if w.line("%s%s", at, call); between != nil {
		between()
	}
	for i, arg := range args {
		w.propagate(arg, term{text: names[i], stable: true})
	}
}
