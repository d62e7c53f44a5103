// Package head reads the functions that users ask to differentiate, and gives each the signature of its entry point.
package head

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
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
			known[v.Name()] = kind.LeadsToFloats(v.Type())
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
		h.Results = append(h.Results, kind.LeadsToFloats(r.Type()) && (len(s.Inputs) == 0 || slices.Contains(s.Outputs, f.Name()) || slices.Contains(s.Outputs, r.Name())))
	}
	for _, v := range inputs {
		input, output := slices.Contains(s.Inputs, v.Name()), slices.Contains(s.Outputs, v.Name())
		if output && !effects.HasReferences(v.Type()) {
			return fault(v.Name()+" is passed by value, so it cannot be an output", "return it, or pass a pointer")
		} else if len(s.Inputs) == 0 {
			// A function with no result to differentiate must be called for what it writes.
			input = kind.LeadsToFloats(v.Type())
			output = input && effects.HasReferences(v.Type()) && !slices.Contains(h.Results, true)
		}
		h.Inputs, h.Outputs = append(h.Inputs, input), append(h.Outputs, output)
	}
	if !slices.Contains(h.Inputs, true) || !slices.Contains(h.Outputs, true) && !slices.Contains(h.Results, true) {
		return fault(s.Name+" needs floats both to depend on and to give", "choose a function that takes floats, and returns or writes some")
	}
	return h, nil
}
