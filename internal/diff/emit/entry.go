package emit

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/head"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An Entry is the function FAdj that users call. It runs both sweeps, moves the
// derivatives between its caller's adjoints and the shadows, and at the end
// puts back the memory that the backward sweep has wound back.
type Entry struct {
	head.Signature
	Head *head.Head
	Func *ir.Func
	// These are the names of its variables: its gen.GradientRun, and what the forward sweep returns.
	Run     string
	Results []string
	// Returned has, by input, the variable for what the backward sweep returns, or "".
	Returned []string
}

// An entryWriter writes an entry point.
type entryWriter struct {
	*Entry
	*writer
	locals gosource.Names
	raises bool // the head may return with a panic raised on the tape
}

func (e *entryWriter) local(want string) string { return e.locals.FreshIf(want, e.File.Free) }

func (e *entryWriter) write() {
	e.Signature = e.Head.Signature(e.Type, e.File.Runtime, e.local)
	e.Run = e.local("gradient")
	e.line("// %s runs %s and returns its results. It adds the derivatives of those, times the seeds, to the adjoints of the inputs.", e.Signature.Name, sweep.Name(e.Head.Func))
	e.line("%s%s {", mark(e.f.Syntax.Pos()), e.Declaration(e.TypeParams(e.f.Generics), e.Type))
	for range e.Head.Results {
		e.Results = append(e.Results, e.local("result"))
	}
	if condition := e.fusable(); condition != "" && !e.raises {
		name := e.File.Declare("fused" + gosource.Title(sweep.Name(e.Head.Func)))
		e.shortCut(condition, name)
		defer e.fused(name, e.Head.Func)
	}
	e.WriteString(e.opening())
	e.before()

	assign := ""
	if e.Results != nil {
		assign = strings.Join(e.Results, ", ") + " := "
	}
	e.line("%s%s%s", mark(e.f.Syntax.Pos()), assign, e.Call(e.f.ForwardName, e.Inputs, e.f.Variadic, e.Signature.Tape))
	if e.raises {
		e.line("%s.Rethrow(%s)", e.File.Gen, e.Signature.Tape)
	}
	e.turn()
	e.reverse()
	e.line("%s.Finish()", e.Run)
	if assign != "" {
		e.line("return %s", assign[:len(assign)-len(" := ")])
	}
	e.line("}\n")
}

// opening spells the start of a gradient's run on the tape.
func (e *entryWriter) opening() string {
	return fmt.Sprintf("%s := %s.Gradient(%s, %q)\ndefer %[1]s.Close()\n", e.Run, e.File.Gen, e.Signature.Tape, e.Signature.Name)
}

// A root is something from which the caller's memory is reached.
type root struct {
	text  string
	typ   types.Type
	place *effects.Place
}

func (e *entryWriter) roots() (params []root, globals []effects.Global) {
	// One graph gives the classes, so that they agree.
	var cells []effects.Cells
	inputs := sweep.Inputs(e.Head.Func.Signature())
	for i := range inputs {
		cells = append(cells, e.f.Scope.Parameter(i))
	}
	variables := e.f.Scope.Globals()
	for _, v := range variables {
		cells = append(cells, e.f.Scope.Memory(v))
	}
	for i, place := range effects.Places(cells) {
		if i < len(inputs) {
			params = append(params, root{e.Inputs[i], inputs[i].Type(), place})
		} else {
			globals = append(globals, effects.Global{Var: variables[i-len(inputs)], Place: place})
		}
	}
	return params, globals
}

// holdAll fills a list from the parameters and package-level variables.
func (e *entryWriter) holdAll(h *hold.Writer) *hold.Writer {
	params, globals := e.roots()
	for _, r := range params {
		h.References(r.text, r.typ, r.place)
	}
	h.Globals(globals, e.File.CanName)
	return h
}

// pair hands the runtime the memory that the i'th input refers to, with its adjoint.
func (e *entryWriter) pair(verb string, i int, t types.Type) {
	x, xb := e.Inputs[i], e.Adjoints[i]
	if kind.Reference(t) {
		e.line("%s.%s(%s, %q, %s, %s)", e.File.Gen, verb, e.Run, x, x, xb)
	} else if effects.HasReferences(t) {
		e.line("if %s != nil {\n%s.%s(%s, %q, %s, *%s)\n}", xb, e.File.Gen, verb, e.Run, x, x, xb)
	}
}

func (e *entryWriter) before() {
	params, globals := e.roots()
	moves := false
	for i, r := range params {
		if moves = moves || r.place.Needs(effects.Moved); effects.HasReferences(r.typ) && r.place.Needs(effects.Floats) {
			e.line("%s.Track(%s, %s)", e.File.Gen, e.Signature.Tape, hold.Reaching(r.text, r.place))
		}
		if e.Adjoints[i] != "" {
			e.pair("Input", i, r.typ)
		}
	}
	for _, g := range globals {
		if moves = moves || g.Place.Needs(effects.Moved); g.Place.Needs(effects.Floats) && e.File.CanName(g.Var) {
			e.line("%s.Track(%s, %s)", e.File.Gen, e.Signature.Tape, hold.Reaching("&"+e.Object(g.Var), g.Place))
		}
	}
	layout := e.local("layout")
	if h, matters := hold.Layout(layout, e.File.Imports, e.local); e.holdAll(h) != nil && matters() {
		e.line("%s := %s.Layout()\n%s%[2]s.Disjoint()", layout, e.Run, h)
	}
	early := e.local("early")
	if h := e.holdAll(hold.Into(early, effects.Changed, e.File.Imports, e.local)); moves && h.String() != "" {
		fmt.Fprintf(e, "%s := %s.Early()\n%s", early, e.Run, h)
	}
}

func (e *entryWriter) turn() {
	final := e.local("final")
	h := e.holdAll(hold.Into(final, effects.Changed, e.File.Imports, e.local))
	for i, r := range e.f.Results {
		h.References(e.Results[i], r.Type, e.f.Scope.Result(i).Place())
		if e.Seeds[i] != "" && effects.HasReferences(r.Type) {
			e.line("%s.Seed(%s, %q, %s, %s)", e.File.Gen, e.Run, "the result", e.Results[i], e.Seeds[i])
		}
	}
	for i, v := range sweep.Inputs(e.Head.Func.Signature()) {
		if e.Head.Outputs[i] {
			e.pair("Output", i, v.Type())
		}
	}
	if h.String() != "" {
		fmt.Fprintf(e, "%s := %s.Final()\n%s", final, e.Run, h)
	}
}

func (e *entryWriter) reverse() {
	var args []string
	for _, v := range e.f.Takes() {
		args = append(args, e.Inputs[slices.Index(e.f.Params, v)])
	}
	assign := ""
	adjoints, add := e.returned()
	if add != "" {
		assign = strings.Join(adjoints, ", ") + " := "
	}
	e.line("%s%s%s", mark(e.f.Syntax.Pos()), assign, e.Call(e.f.BackwardName, append(args, e.seeds()...), false, e.Signature.Tape))
	e.WriteString(add)
}

// seeds spells the adjoints of the results, for the backward sweep.
func (e *entryWriter) seeds() (seeds []string) {
	for _, r := range e.f.Seeds() {
		seeds = append(seeds, cmp.Or(e.Seeds[slices.Index(e.f.Results, r)], e.Zero(r.Type)))
	}
	return seeds
}

// returned names what the backward sweep returns, and spells the statements that add that to the caller's adjoints.
func (e *entryWriter) returned() (names []string, add string) {
	if e.Returned == nil {
		e.Returned = make([]string, len(e.f.Params))
	}
	for _, v := range e.f.Gives() {
		i := slices.Index(e.f.Params, v)
		if xb := e.Adjoints[i]; xb != "" {
			if e.Returned[i] == "" {
				e.Returned[i] = e.local(v.Name + "b")
			}
			add += fmt.Sprintf("if %s != nil {\n%s}\n", xb, e.accumulate(printed{"*" + xb, token.UnaryPrec}, token.ADD_ASSIGN, primary(e.Returned[i]), v.Type))
		}
		names = append(names, cmp.Or(e.Returned[i], "_"))
	}
	return names, add
}
