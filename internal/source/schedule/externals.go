package schedule

import (
	"fmt"
	"go/token"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

// An External is what the user says of a function that adprof is not to read.
type External struct {
	Reads     []string            `toml:"reads"`
	Writes    []string            `toml:"writes"`
	Depends   map[string][]string `toml:"depends,omitempty"`
	Nonlinear []string            `toml:"nonlinear,omitzero"` // Nil means all that it reads.
	Form      string              `toml:"form,omitempty"`
	Preserves bool                `toml:"preserves,omitempty"`
	// Communicates is nil if the user has not said. It is then left out of the digest that stored profiles have.
	Communicates *bool `toml:"communicates,omitempty" json:",omitempty"`
}

var externalKeys = []string{"reads", "writes", "depends", "nonlinear", "form", "preserves", "communicates"}

// A Spec is an External, with its name and where it stands.
type Spec struct {
	External
	Name string
	Pos  token.Position
}

// Specs returns the externals of the settings, and of the files that they name.
func (s *Settings) Specs(faults *diag.List) []Spec {
	specs := s.ownSpecs(faults)
	for _, name := range s.Ext {
		file, more := readFile(filepath.Join(filepath.Dir(s.Path), filepath.FromSlash(name)))
		if *faults = append(*faults, more...); file.raw == nil && len(more) == 0 {
			faults.Add(s.Position("ext"), "there is no file "+diag.Relative(file.Path), "restore it, or take it out of ext")
		}
		specs = append(specs, file.ownSpecs(faults)...)
	}
	return specs
}

func (s *Settings) ownSpecs(faults *diag.List) (specs []Spec) {
	lines := strings.Split(string(s.text()), "\n")
	for _, name := range slices.Sorted(maps.Keys(s.Externals)) {
		heading := regexp.MustCompile(`^\s*\[\s*externals\s*\.\s*["']?` + regexp.QuoteMeta(name) + `["']?\s*\]`)
		spec := Spec{s.Externals[name], name, s.at(1+max(0, slices.IndexFunc(lines, heading.MatchString)), 1)}
		if spec.Form != "" && spec.Form != "split" && spec.Form != "joint" {
			faults.Add(spec.Pos, fmt.Sprintf("the form of %s cannot be %q", name, spec.Form), `write "split" or "joint"`)
		}
		specs = append(specs, spec)
	}
	return specs
}
