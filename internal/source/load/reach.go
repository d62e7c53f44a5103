package load

import (
	"go/types"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/gosource"
)

// DependsOn reports whether p is or imports the package at path, directly or not.
func DependsOn(p *packages.Package, path string) bool {
	if p.PkgPath == path || p.Imports[path] != nil {
		return true
	}
	for q := range packages.Postorder([]*packages.Package{p}) {
		if q.PkgPath == path {
			return true
		}
	}
	return false
}

// CanName reports whether generated code in p can refer to a package-level
// object. Importing only what p depends on already can make no cycle.
func CanName(p *packages.Package, obj types.Object) bool {
	return obj.Pkg() == nil || !ByCgo(obj) && gosource.Visible(p.Types, obj) && DependsOn(p, obj.Pkg().Path())
}

// ByCgo reports whether cgo, and not the user, declares an object.
func ByCgo(obj types.Object) bool {
	return strings.HasPrefix(obj.Name(), "_cgo") || strings.HasPrefix(obj.Name(), "_C")
}
