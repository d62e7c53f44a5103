package schedule

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"
)

// PackageLabels returns the name of each of the user's packages in the ids of sites.
// It tells apart packages of one name, which may end up in one profile.
func PackageLabels(own []*packages.Package) map[*types.Package]string {
	count, labels := map[string]int{}, map[*types.Package]string{}
	for _, p := range own {
		count[p.Name]++
	}
	for _, p := range own {
		if labels[p.Types] = p.Name; count[p.Name] > 1 && p.Name != "main" && p.Dir != p.Module.Dir {
			path, _ := filepath.Rel(p.Module.Dir, p.Dir) // A package is inside its module.
			labels[p.Types] = strings.NewReplacer("/", "-", ".", "-", " ", "-").Replace(filepath.ToSlash(path))
		}
	}
	return labels
}

// A Labeler labels the sites of one package, in their order.
type Labeler struct {
	packages map[*types.Package]string
	home     *types.Package
	count    map[string]int
}

// NewLabeler returns one for a package, given the result of PackageLabels.
func NewLabeler(packages map[*types.Package]string, home *types.Package) *Labeler {
	return &Labeler{packages, home, map[string]int{}}
}

// Next returns the label of a call, whose callee is from some package.
func (l *Labeler) Next(caller string, from *types.Package, callee string, pos token.Position) Label {
	function := cmp.Or(l.packages[from], from.Name()) + "." + callee
	if from != l.home {
		callee = function
	}
	id := fmt.Sprintf("%s.%s/%s", l.packages[l.home], caller, callee)
	l.count[id]++
	return Label{ID: fmt.Sprintf("%s#%d", id, l.count[id]), Function: function, Path: pos.Filename, Line: pos.Line}
}
