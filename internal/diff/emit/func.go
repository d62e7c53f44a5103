package emit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/source/gosource"
)

// A writer writes the code for one function.
type writer struct {
	strings.Builder
	*spell.Speller
	f        *ir.Func
	backward bool
	read     map[*ir.Var]bool // by the sweep

	names   map[*ir.Var]string  // of the variables that passes have made
	taken   map[string][]string // the names that the function has for each wish
	inScope []string            // those of them that are in use
}

func newWriter(p *lower.Program, f *ir.Func) *writer {
	return &writer{Speller: p.SpellerOf(f), f: f, names: map[*ir.Var]string{}, taken: map[string][]string{}}
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// declare returns the name of a variable that comes into scope.
func (w *writer) declare(v *ir.Var) string {
	if v == nil {
		return "_"
	}
	// A variable that both sweeps have keeps its name, and its adjoint is named after that.
	switch name, of := w.names[v], cmp.Or(v.AdjointOf, v.ShadowOf); {
	case !v.Temp:
	case name != "" && !v.Scratch && !slices.Contains(w.inScope, name):
		w.inScope = append(w.inScope, name)
	case w.names[of] != "":
		w.names[v] = w.temporary(w.names[of] + "b")
	default:
		w.names[v] = w.temporary(v.Name)
	}
	return w.name(v)
}

// temporary returns a name like the one wished for that hides nothing, and can be used again after the current scope.
func (w *writer) temporary(wish string) string {
	i := slices.IndexFunc(w.taken[wish], func(name string) bool { return !slices.Contains(w.inScope, name) })
	if i < 0 {
		i, w.taken[wish] = len(w.taken[wish]), append(w.taken[wish], w.Fresh(wish))
	}
	w.inScope = append(w.inScope, w.taken[wish][i])
	return w.taken[wish][i]
}

// scope opens a scope, and returns the way to close it.
func (w *writer) scope() (end func()) {
	outer := len(w.inScope)
	return func() { w.inScope = w.inScope[:outer] }
}

func (w *writer) name(v *ir.Var) string {
	if v.Temp {
		return w.names[v]
	}
	return v.Name
}

func (w *writer) parameter(name string, v *ir.Var) string {
	if v.Indirect {
		return name + " *" + w.Type(v.Type)
	}
	return name + " " + w.Type(v.Type)
}

// parameters declares variables as the parameters or the named results of a function.
func (w *writer) parameters(vars []*ir.Var, variadic bool) (list []string) {
	for i, v := range vars {
		text := w.parameter(w.declare(v), v)
		if variadic && i == len(vars)-1 {
			text = strings.Replace(text, " []", " ...", 1)
		}
		list = append(list, text)
	}
	return list
}

func (w *writer) sweeps() {
	f, end := w.f, w.scope()
	results := gosource.Joined(ir.Types(f.Results), w.Type)
	if f.Named != nil {
		results = strings.Join(w.parameters(f.Named, false), ", ")
	}
	w.sweep(f.ForwardName, "forward", w.parameters(f.Inputs(), f.Variadic), results, f.Forward)
	end()

	w.backward = true
	var params []string
	for _, v := range f.Takes() {
		if slices.Contains(f.Reads, v) {
			params = append(params, w.parameter(v.Name, v))
		} else {
			params = append(params, w.parameter("_", v))
		}
	}
	for _, v := range f.Shadows() {
		params = append(params, w.parameters([]*ir.Var{v.Shadow()}, false)...)
	}
	params = append(params, w.parameters(ir.Adjoints(f.Seeds()), false)...)
	w.sweep(f.BackwardName, "backward", params, strings.Join(w.parameters(ir.Adjoints(f.Gives()), false), ", "), f.Backward)
}

// sweep writes a declaration. Inlining would let the compiler fuse operations
// across a call that is inhibited, and not across one that is active.
func (w *writer) sweep(name, role string, params []string, results string, body *ir.Block) {
	receiver, generics, at := "", w.TypeParams(w.f.Generics), ""
	if w.f.Method {
		receiver, generics, params = "("+params[0]+") ", "", params[1:]
	}
	if w.f.Syntax != nil {
		at = mark(w.f.Syntax.Pos())
	}
	params = append(w.parameters([]*ir.Var{w.f.Tape}, false), params...)
	w.line("// %s is the %s sweep of %s.\n//\n//go:noinline", name, role, w.f.About)
	w.line("%sfunc %s%s%s(%s) (%s) {", at, receiver, name, generics, strings.Join(params, ", "), results)
	w.read = ir.Reads(body)
	w.block(body)
	w.line("}\n")
}
