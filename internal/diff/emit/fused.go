package emit

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A head that package fuse has joined is run in one piece, if its memory and the caller's adjoints are plain and apart.

// span spells the memory that a variable refers to, or "" if there is none. It fails if that leads to more.
func (e *entryWriter) span(text string, t types.Type) (span string, ok bool) {
	switch u := t.Underlying().(type) {
	case *types.Slice:
		return fmt.Sprintf("%s.SpanOfSlice(%s)", e.File.Gen, text), kind.Flat(u.Elem())
	case *types.Pointer:
		return fmt.Sprintf("%s.SpanOf(%s)", e.File.Gen, text), kind.Flat(u.Elem())
	}
	return "", !effects.HasReferences(t)
}

// fusable spells the condition on which the entry point can use the fused sweeps, or returns "" if it never can.
func (e *entryWriter) fusable() string {
	var tests, spans []string
	ok := e.f.Fused != nil && !slices.ContainsFunc(ir.Types(e.f.Results), effects.HasReferences)
	add := func(text string, t types.Type) {
		span, plain := e.span(text, t)
		if ok = ok && plain; span != "" {
			spans = append(spans, span)
		}
	}
	params, globals := e.roots()
	for i := 0; ok && i < len(params); i++ {
		r, xb, v := params[i], e.Adjoints[i], e.f.Params[i]
		if add(r.text, r.typ); !kind.Reference(r.typ) {
			continue
		} else if xb == "" {
			ok = ok && !slices.Contains(e.f.Fused.Shadowed, v)
			continue
		}
		// The adjoint of memory that is overwritten is so too, which is right only for an output.
		ok = ok && (e.Head.Outputs[i] && kind.Is[*types.Slice](r.typ) || !e.Head.Outputs[i] && !r.place.Needs(effects.Written))
		if add(xb, r.typ); kind.Is[*types.Slice](r.typ) {
			tests = append(tests, fmt.Sprintf("len(%s) == len(%s)", xb, r.text))
		} else {
			tests = append(tests, xb+" != nil")
		}
		if n := e.f.Fused.Lengths[v]; e.f.Fused.Full && kind.Is[*types.Slice](r.typ) {
			tests = append(tests, fmt.Sprintf("cap(%s) == len(%[1]s)", r.text))
		} else if n > 0 {
			tests = append(tests, fmt.Sprintf("len(%s) >= %d", r.text, n))
		}
	}
	for _, g := range globals {
		if t := g.Var.Type(); !ok || !e.File.CanName(g.Var) {
			ok = ok && g.Place.Below == 0 && !effects.HasReferences(t)
		} else if add(e.Object(g.Var), t); effects.HasFloats(t) {
			add("&"+e.Object(g.Var), types.NewPointer(t))
		}
	}
	if !ok {
		return ""
	}
	if len(spans) == 2 {
		tests = append(tests, spans[0]+".Apart("+spans[1]+")")
	} else if len(spans) > 2 {
		tests = append(tests, fmt.Sprintf("%s.Apart(%s)", e.File.Gen, strings.Join(spans, ", ")))
	}
	return strings.Join(append(tests, "!"+e.File.Gen+".Profiling()"), " && ")
}

// shortCut writes the statement that runs the fused sweeps under a name, and returns.
func (e *entryWriter) shortCut(condition, name string) {
	args, opening, after := append([]string{e.Signature.Tape}, e.Inputs...), "", ""
	for i, v := range e.f.Params {
		if slices.Contains(e.f.Fused.Shadowed, v) {
			args = append(args, e.Adjoints[i])
		}
		if e.Head.Outputs[i] && !e.Head.Inputs[i] && kind.Reference(v.Type) {
			after += fmt.Sprintf("clear(%s)\n", e.Adjoints[i])
		}
	}
	adjoints, add := e.returned()
	call := fmt.Sprintf("%s(%s)", name, strings.Join(append(args, e.seeds()...), ", "))
	if values := slices.Concat(e.Results, adjoints); slices.ContainsFunc(values, func(name string) bool { return name != "_" }) {
		call = strings.Join(values, ", ") + " := " + call
	}
	if e.f.Fused.Taped {
		opening, after = e.opening(), after+e.Run+".Finish()\n"
	}
	e.line("if %s {\n%s%s%s\n%s%sreturn %s\n}", condition, opening, mark(e.f.Syntax.Pos()), call, after, add, strings.Join(e.Results, ", "))
}

// fused writes the fused sweeps as a function.
func (w *writer) fused(name string, head *types.Func) {
	f, fused := w.f, w.f.Fused
	params := append([]*ir.Var{f.Tape}, f.Params...)
	for _, v := range f.Params {
		if slices.Contains(fused.Shadowed, v) {
			params = append(params, v.Shadow())
		}
	}
	w.line("// %s is both sweeps of %s in one, for arguments that do not overlap.", name, sweep.Name(head))
	w.line("%sfunc %s(%s) (%s) {", mark(f.Syntax.Pos()), name, strings.Join(w.parameters(append(params, ir.Adjoints(f.Seeds())...), false), ", "),
		strings.Join(w.parameters(slices.Concat(fused.Results, ir.Adjoints(f.Gives())), false), ", "))
	for _, v := range fused.Slots {
		w.line("%s", w.definition(v, ir.Zero(v.Type)))
	}
	w.read = ir.Reads(fused.Forward)
	if w.scoped(fused.Forward); slices.ContainsFunc(ir.JumpsIn(fused.Forward), func(j *ir.Jump) bool { return j.Tok == token.GOTO }) {
		w.label(ir.Turn)
	}
	w.read, w.backward = ir.Reads(fused.Backward), true
	w.scoped(fused.Backward)
	w.line("return %s\n}\n", gosource.Joined(slices.Concat(fused.Results, ir.Adjoints(f.Gives())), w.name))
}
