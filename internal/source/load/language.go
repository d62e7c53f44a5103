package load

import (
	"cmp"
	"go/build/constraint"

	"golang.org/x/tools/go/packages"
)

// Language returns the version of Go, such as "go1.22", that a file of p asks for
// if it has a build constraint, which may be empty. It is "" for the standard library.
func Language(p *packages.Package, expr string) string {
	if x, err := constraint.Parse("//go:build " + expr); err == nil && constraint.GoVersion(x) != "" {
		return constraint.GoVersion(x)
	} else if p.Module == nil {
		return ""
	}
	return "go" + cmp.Or(p.Module.GoVersion, "1.16") // The go command assumes this of a module that does not say.
}
