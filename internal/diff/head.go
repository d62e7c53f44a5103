package diff

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Spec is a head as the user writes it: F, T.M, or F(outputs)/(inputs).
type Spec struct {
	Name            string
	Outputs, Inputs []string
}

var specForm = regexp.MustCompile(`^\s*([\pL\pN_.]+)\s*(?:\(([^()]*)\)\s*/\s*\(([^()]*)\))?\s*$`)

// ParseSpec parses a head.
func ParseSpec(text string) (Spec, error) {
	m := specForm.FindStringSubmatch(regexp.MustCompile(`^\s*\(\*?([\pL\pN_]+)\)\.`).ReplaceAllString(text, "$1."))
	if m == nil {
		return Spec{}, diag.New(fmt.Sprintf("cannot read the head %q", text), "write F, Model.Cost, or F(out)/(a, b) to name the outputs and the inputs")
	}
	s := Spec{m[1], schedule.Split(m[2]), schedule.Split(m[3])}
	if strings.Contains(text, "/") && (len(s.Outputs) == 0 || len(s.Inputs) == 0) {
		return s, diag.New(fmt.Sprintf("the head %q needs an output and an input", text), "write F(out)/(a, b); the name F itself stands for its results")
	}
	return s, nil
}

func (s Spec) String() string {
	if len(s.Inputs) == 0 {
		return s.Name
	}
	return fmt.Sprintf("%s(%s)/(%s)", s.Name, strings.Join(s.Outputs, ", "), strings.Join(s.Inputs, ", "))
}

// A Head is a function to differentiate.
type Head struct{ effects.Head }

// Resolve finds the head in a package.
func (s Spec) Resolve(p *packages.Package) (*Head, *diag.Error) {
	functions := sweep.Functions(p.Types)
	f := functions[s.Name]
	if f == nil {
		return nil, &diag.Error{Cause: fmt.Sprintf("package %s has no function %s", p.PkgPath, s.Name), Remedy: diag.Suggest(s.Name, functions)}
	}
	fault := func(cause, remedy string) (*Head, *diag.Error) {
		return nil, &diag.Error{Pos: p.Fset.Position(f.Pos()), Cause: cause, Remedy: remedy}
	}
	inputs, results := sweep.Inputs(f.Signature()), slices.Collect(f.Signature().Results().Variables())
	known := map[string]bool{f.Name(): true}
	for _, v := range slices.Concat(inputs, results) {
		if v.Name() != "" {
			known[v.Name()] = leadsToFloats(v.Type())
		}
	}
	for _, name := range slices.Concat(s.Outputs, s.Inputs) {
		if floats, ok := known[name]; !ok {
			return fault(fmt.Sprintf("%s has no parameter or result %s", s.Name, name), diag.Suggest(name, known))
		} else if !floats {
			return fault(name+" holds no floats that can have an adjoint", "leave it out of the head")
		}
	}
	h := &Head{effects.Head{Func: f}}
	for _, r := range results {
		h.Results = append(h.Results, leadsToFloats(r.Type()) && (len(s.Inputs) == 0 || slices.Contains(s.Outputs, f.Name()) || slices.Contains(s.Outputs, r.Name())))
	}
	for _, v := range inputs {
		input, output := slices.Contains(s.Inputs, v.Name()), slices.Contains(s.Outputs, v.Name())
		if output && !effects.HasReferences(v.Type()) {
			return fault(v.Name()+" is passed by value, so it cannot be an output", "return it, or pass a pointer")
		} else if len(s.Inputs) == 0 {
			// A function with no result to differentiate must be called for what it writes.
			input = leadsToFloats(v.Type())
			output = input && effects.HasReferences(v.Type()) && !slices.Contains(h.Results, true)
		}
		h.Inputs, h.Outputs = append(h.Inputs, input), append(h.Outputs, output)
	}
	if !slices.Contains(h.Inputs, true) || !slices.Contains(h.Outputs, true) && !slices.Contains(h.Results, true) {
		return fault(s.Name+" needs floats both to depend on and to give", "choose a function that takes floats, and returns or writes some")
	}
	return h, nil
}

// leadsToFloats reports whether a value of type t has floats in it, or behind its slices and pointers.
func leadsToFloats(t types.Type) bool {
	seen := map[types.Type]bool{}
	var leads func(t types.Type) bool
	leads = func(t types.Type) bool {
		if seen[t] || sweep.IsTape(t) {
			return false
		}
		seen[t] = true
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return leads(f.Type()) })
		case *types.Map, *types.Chan:
			return false
		case interface{ Elem() types.Type }:
			return leads(u.Elem())
		}
		return effects.HasFloats(t)
	}
	return leads(t)
}

// A signature is that of a head's entry point.
type signature struct {
	*Head
	name, tape, receiver string
	params               []string
	inputs, adjoints     []string // by input; an adjoint is "" if there is none
	seeds                []string // by result
}

func (h *Head) signature(typ func(types.Type) string, runtime string, fresh func(string) string) signature {
	sig := h.Func.Signature()
	s := signature{Head: h, name: h.Func.Name() + "Adj"}
	for _, v := range sweep.Inputs(sig) {
		if v.Name() == "" || v.Name() == "_" {
			s.inputs = append(s.inputs, fresh("arg"))
		} else {
			s.inputs = append(s.inputs, fresh(v.Name()))
		}
	}
	s.tape = fresh("t")
	s.params = []string{s.tape + " *" + runtime + ".Tape"}
	for i, v := range sweep.Inputs(sig) {
		if i == 0 && sig.Recv() != nil {
			s.receiver = "(" + s.inputs[0] + " " + typ(v.Type()) + ") "
		} else {
			s.params = append(s.params, s.inputs[i]+" "+typ(v.Type()))
		}
		if s.adjoints = append(s.adjoints, ""); h.Inputs[i] || h.Outputs[i] {
			s.adjoints[i] = fresh(s.inputs[i] + "b")
			if byReference(v.Type()) {
				s.params = append(s.params, s.adjoints[i]+" "+typ(v.Type()))
			} else {
				s.params = append(s.params, s.adjoints[i]+" *"+typ(v.Type()))
			}
		}
	}
	for i, t := range typesOf(sig.Results()) {
		if s.seeds = append(s.seeds, ""); h.Results[i] {
			s.seeds[i] = fresh("seed")
			s.params = append(s.params, s.seeds[i]+" "+typ(t))
		}
	}
	return s
}

// byReference reports whether a parameter's adjoint has its type, rather than being a pointer to that.
func byReference(t types.Type) bool { return is[*types.Slice](t) || is[*types.Pointer](t) }

func (s signature) declaration(generics string, typ func(types.Type) string) string {
	if s.receiver != "" {
		generics = ""
	}
	return fmt.Sprintf("func %s%s%s(%s) (%s)", s.receiver, s.name, generics, strings.Join(s.params, ", "), gosource.Joined(typesOf(s.Func.Signature().Results()), typ))
}

// call spells a call of the head, or of a sweep that takes the tape first.
func (s signature) call(name string, args []string, spread bool, first ...string) string {
	if args = slices.Clone(args); spread {
		args[len(args)-1] += "..."
	}
	if s.receiver != "" {
		name, args = args[0]+"."+name, args[1:]
	} else {
		name += instanceOf(typeParamsOf(s.Func.Signature()))
	}
	return name + "(" + strings.Join(append(first, args...), ", ") + ")"
}

// Stubs returns a file that declares the entry points of a package's heads, as
// calls of the heads. With it the package's callers compile, and can be analysed.
func Stubs(p *packages.Package, heads []*Head) ([]byte, diag.List) {
	var faults diag.List
	taken := gosource.Names{}
	for _, name := range p.Types.Scope().Names() {
		taken[name] = true
	}
	imports, text := gosource.NewImports(p.Types, taken), ""
	for _, h := range heads {
		if clash := sweep.Beside(h.Func, h.Func.Name()+"Adj"); clash != nil || h.Func.Signature().Recv() == nil && taken[h.Func.Name()+"Adj"] {
			faults.Add(p.Fset.Position(h.Func.Pos()), fmt.Sprintf("cannot write %sAdj: the package has that name already", h.Func.Name()), "rename or remove yours")
			continue
		}
		locals := gosource.Names{}
		s := h.signature(imports.Type, imports.Name(sweep.Runtime, "ad"), func(want string) string {
			return locals.FreshIf(want, func(name string) bool { return !taken[name] && imports.Reserve(name) })
		})
		generics := gosource.Bracketed(typeParamsOf(h.Func.Signature()), func(p *types.TypeParam) string { return p.Obj().Name() + " " + imports.Type(p.Constraint()) })
		body := s.call(h.Func.Name(), s.inputs, h.Func.Signature().Variadic())
		if len(h.Results) > 0 {
			body = "return " + body
		}
		text += s.declaration(generics, imports.Type) + " { " + body + " }\n"
	}
	return []byte("package " + p.Name + "\n" + imports.Declaration() + text), faults
}

func (g *generator) isHeadPackage(o *output) bool {
	return !slices.ContainsFunc(g.heads, func(h *Head) bool { return h.Func.Pkg() != o.pkg.Types })
}
