package head

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Signature is that of a head's entry point.
type Signature struct {
	Name, Tape       string
	Inputs, Adjoints []string // by input; an adjoint is "" if there is none
	Seeds            []string // by result
	head             *Head
	receiver         string
	params           []string
}

// Signature returns the signature of the entry point, given ways to spell a type and to make a name.
func (h *Head) Signature(typ func(types.Type) string, runtime string, fresh func(string) string) Signature {
	sig := h.Func.Signature()
	s := Signature{head: h, Name: h.Func.Name() + "Adj"}
	for _, v := range sweep.Inputs(sig) {
		if v.Name() == "" || v.Name() == "_" {
			s.Inputs = append(s.Inputs, fresh("arg"))
		} else {
			s.Inputs = append(s.Inputs, fresh(v.Name()))
		}
	}
	s.Tape = fresh("t")
	s.params = []string{s.Tape + " *" + runtime + ".Tape"}
	for i, v := range sweep.Inputs(sig) {
		if i == 0 && sig.Recv() != nil {
			s.receiver = "(" + s.Inputs[0] + " " + typ(v.Type()) + ") "
		} else {
			s.params = append(s.params, s.Inputs[i]+" "+typ(v.Type()))
		}
		if s.Adjoints = append(s.Adjoints, ""); h.Inputs[i] || h.Outputs[i] {
			s.Adjoints[i] = fresh(s.Inputs[i] + "b")
			if kind.Reference(v.Type()) {
				s.params = append(s.params, s.Adjoints[i]+" "+typ(v.Type()))
			} else {
				s.params = append(s.params, s.Adjoints[i]+" *"+typ(v.Type()))
			}
		}
	}
	for i, t := range kind.Of(sig.Results()) {
		if s.Seeds = append(s.Seeds, ""); h.Results[i] {
			s.Seeds[i] = fresh("seed")
			s.params = append(s.params, s.Seeds[i]+" "+typ(t))
		}
	}
	return s
}

// Declaration spells the entry point, up to its body.
func (s Signature) Declaration(generics string, typ func(types.Type) string) string {
	if s.receiver != "" {
		generics = ""
	}
	return fmt.Sprintf("func %s%s%s(%s) (%s)", s.receiver, s.Name, generics, strings.Join(s.params, ", "), gosource.Joined(kind.Of(s.head.Func.Signature().Results()), typ))
}

// Call spells a call of the head, or of a sweep that takes the tape first.
func (s Signature) Call(name string, args []string, spread bool, first ...string) string {
	if args = slices.Clone(args); spread {
		args[len(args)-1] += "..."
	}
	if s.receiver != "" {
		name, args = args[0]+"."+name, args[1:]
	} else {
		name += gosource.Bracketed(kind.Parameters(s.head.Func.Signature()), func(p *types.TypeParam) string { return p.Obj().Name() })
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
		s := h.Signature(imports.Type, imports.Name(sweep.Runtime, "ad"), func(want string) string {
			return locals.FreshIf(want, func(name string) bool { return !taken[name] && imports.Reserve(name) })
		})
		generics := gosource.Bracketed(kind.Parameters(h.Func.Signature()), func(p *types.TypeParam) string { return p.Obj().Name() + " " + imports.Type(p.Constraint()) })
		body := s.Call(h.Func.Name(), s.Inputs, h.Func.Signature().Variadic())
		if len(h.Results) > 0 {
			body = "return " + body
		}
		text += s.Declaration(generics, imports.Type) + " { " + body + " }\n"
	}
	return []byte("package " + p.Name + "\n" + imports.Declaration() + text), faults
}
