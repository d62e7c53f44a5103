package diff

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An entry is the function FAdj that users call. It runs both sweeps, moves the
// derivatives between its caller's adjoints and the shadows, and at the end
// puts back the memory that the backward sweep has wound back.
type entry struct {
	*function
	head *Head
	code
	locals  gosource.Names
	sig     signature
	run     string
	results []string
	// returned has, by input, the variable for what the backward sweep returns, or "".
	returned []string
}

func (g *generator) entryOf(h *Head) *entry {
	return &entry{function: g.functionOf(h.Func, nil, h.Func.Pos()), head: h, locals: gosource.Names{}}
}

func (e *entry) local(want string) string { return e.locals.FreshIf(want, e.out.free) }

func (e *entry) text() string {
	e.sig = e.head.signature(e.typ, e.out.runtime, e.local)
	e.run = e.local("gradient")
	e.line("// %s runs %s and returns its results. It adds the derivatives of those, times the seeds, to the adjoints of the inputs.", e.sig.name, sweep.Name(e.head.Func))
	e.line("%s%s {", mark(e.syntax.Pos()), e.sig.declaration(e.typeParams(e.generics), e.typ))
	e.line("%s := %s.Gradient(%s, %q)\ndefer %[1]s.Close()", e.run, e.out.gen, e.sig.tape, e.sig.name)
	e.before()

	assign := ""
	for range e.head.Results {
		e.results = append(e.results, e.local("result"))
		assign = gosource.Joined(e.results, func(s string) string { return s }) + " := "
	}
	e.line("%s%s%s", mark(e.syntax.Pos()), assign, e.sig.call(e.forwardName, e.sig.inputs, e.variadic, e.sig.tape))
	e.turn()
	e.reverse()
	e.line("%s.Finish()", e.run)
	if assign != "" {
		e.line("return %s", assign[:len(assign)-len(" := ")])
	}
	e.line("}\n")
	return e.String()
}

// A root is something from which the caller's memory is reached.
type root struct {
	text  string
	typ   types.Type
	place *effects.Place
}

func (e *entry) roots() (params []root, globals []effects.Global) {
	// One graph gives the classes, so that they agree.
	var cells []effects.Cells
	inputs := sweep.Inputs(e.head.Func.Signature())
	for i := range inputs {
		cells = append(cells, e.scope.Parameter(i))
	}
	variables := e.scope.Globals()
	for _, v := range variables {
		cells = append(cells, e.scope.Memory(v))
	}
	for i, place := range effects.Places(cells) {
		if i < len(inputs) {
			params = append(params, root{e.sig.inputs[i], inputs[i].Type(), place})
		} else {
			globals = append(globals, effects.Global{Var: variables[i-len(inputs)], Place: place})
		}
	}
	return params, globals
}

// holdAll fills a list from the parameters and package-level variables.
func (e *entry) holdAll(h *hold.Writer) *hold.Writer {
	params, globals := e.roots()
	for _, r := range params {
		h.References(r.text, r.typ, r.place)
	}
	h.Globals(globals, e.out.canName)
	return h
}

// pair hands the runtime the memory that the i'th input refers to, with its adjoint.
func (e *entry) pair(verb string, i int, t types.Type) {
	x, xb := e.sig.inputs[i], e.sig.adjoints[i]
	if byReference(t) {
		e.line("%s.%s(%s, %q, %s, %s)", e.out.gen, verb, e.run, x, x, xb)
	} else if effects.HasReferences(t) {
		e.line("if %s != nil {\n%s.%s(%s, %q, %s, *%s)\n}", xb, e.out.gen, verb, e.run, x, x, xb)
	}
}

func (e *entry) before() {
	params, globals := e.roots()
	moves := false
	for i, r := range params {
		if moves = moves || r.place.Needs(effects.Moved); effects.HasReferences(r.typ) && r.place.Needs(effects.Floats) {
			e.line("%s.Track(%s, %s)", e.out.gen, e.sig.tape, hold.Reaching(r.text, r.place))
		}
		if e.sig.adjoints[i] != "" {
			e.pair("Input", i, r.typ)
		}
	}
	for _, g := range globals {
		if moves = moves || g.Place.Needs(effects.Moved); g.Place.Needs(effects.Floats) && e.out.canName(g.Var) {
			e.line("%s.Track(%s, %s)", e.out.gen, e.sig.tape, hold.Reaching("&"+e.object(g.Var), g.Place))
		}
	}
	layout := e.local("layout")
	if h, matters := hold.Layout(layout, e.out.imports, e.local); e.holdAll(h) != nil && matters() {
		e.line("%s := %s.Layout()\n%s%[2]s.Disjoint()", layout, e.run, h)
	}
	early := e.local("early")
	if h := e.holdAll(hold.Into(early, effects.Changed, e.out.imports, e.local)); moves && h.String() != "" {
		e.add(fmt.Sprintf("%s := %s.Early()\n%s", early, e.run, h))
	}
}

func (e *entry) turn() {
	final := e.local("final")
	h := e.holdAll(hold.Into(final, effects.Changed, e.out.imports, e.local))
	for i, r := range e.function.results {
		h.References(e.results[i], r.typ, e.scope.Result(i).Place())
		if e.sig.seeds[i] != "" && effects.HasReferences(r.typ) {
			e.line("%s.Seed(%s, %q, %s, %s)", e.out.gen, e.run, "the result", e.results[i], e.sig.seeds[i])
		}
	}
	for i, v := range sweep.Inputs(e.head.Func.Signature()) {
		if e.head.Outputs[i] {
			e.pair("Output", i, v.Type())
		}
	}
	if h.String() != "" {
		e.add(fmt.Sprintf("%s := %s.Final()\n%s", final, e.run, h))
	}
}

func (e *entry) reverse() {
	var args, adjoints []string
	for _, v := range e.takes() {
		args = append(args, e.sig.inputs[slices.Index(e.params, v)])
	}
	for _, r := range e.seeds() {
		if seed := e.sig.seeds[slices.Index(e.function.results, r)]; seed != "" {
			args = append(args, seed)
		} else {
			args = append(args, e.zero(r.typ))
		}
	}
	assign, add := "", ""
	e.returned = make([]string, len(e.params))
	for _, v := range e.gives() {
		xb := e.sig.adjoints[slices.Index(e.params, v)]
		if adjoints = append(adjoints, "_"); xb == "" {
			continue
		}
		d := e.local(v.name + "b")
		adjoints[len(adjoints)-1], assign = d, " := "
		e.returned[slices.Index(e.params, v)] = d
		w := newBackward(e.function)
		w.accumulate(printed{"*" + xb, unaryPrec}, term{text: d}, v.typ)
		add += fmt.Sprintf("if %s != nil {\n%s}\n", xb, w)
	}
	if assign != "" {
		assign = gosource.Joined(adjoints, func(s string) string { return s }) + assign
	}
	e.line("%s%s%s", mark(e.syntax.Pos()), assign, e.sig.call(e.backwardName, args, false, e.sig.tape))
	e.add(add)
}

// notes warns of a gradient that is zero whatever the point.
func (e *entry) notes() []string {
	for i := range e.head.Inputs {
		if e.head.Inputs[i] && e.scope.Parameter(i).All().Active() {
			return nil
		}
	}
	return []string{fmt.Sprintf("no output of %s depends smoothly on its inputs, so its gradient is zero", sweep.Name(e.head.Func))}
}
