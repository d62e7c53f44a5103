// Package stale makes generated code notice an edit of the source that it came from.
//
// Each package's generated code has a record of digests, each package in a record embeds its sources,
// and a guard before the first gradient has the runtime's package stalecheck compare the two.
package stale

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/reach"
	"github.com/adprof/adprof/internal/source/schedule"
)

// A Package is one of the user's, with how it is generated.
type Package struct {
	*code.Package
	Settings *schedule.Settings
	Command  string                // that generates it again
	Split    bool                  // it keeps its sweeps in a file
	OnDisk   []string              // the copies that adprof has written before
	Copied   func(*code.File) bool // whether a file is to have a copy
}

// A Check works out what each package's generated code comes from, and which packages must therefore embed their sources.
type Check struct {
	source   *code.Program
	sites    *instrument.Program
	packages map[*types.Package]*Package
	index    *reach.Index
	folders  map[*packages.Package]*sourceFolder
}

// NewCheck is given a Package for each of the program's.
func NewCheck(source *code.Program, sites *instrument.Program, pkgs []*Package) *Check {
	c := &Check{
		source: source, sites: sites, packages: map[*types.Package]*Package{},
		index: reach.NewIndex(source.Loaded.All, source.InSweeps), folders: map[*packages.Package]*sourceFolder{},
	}
	for _, p := range pkgs {
		c.packages[p.Types] = p
	}
	return c
}

// wanted reports whether a package's generated code is to have the check. A package turns it off for those that it imports too.
func (c *Check) wanted(u *Package) bool {
	return !slices.ContainsFunc(c.source.Packages, func(v *code.Package) bool {
		return !c.packages[v.Types].Settings.ChecksStale() && v.Includes(u.Package)
	})
}

// companions returns the packages that can be in one program with u.
func (c *Check) companions(u *Package) map[*Package]bool {
	found := map[*Package]bool{}
	for _, importer := range c.source.Packages {
		if importer.Includes(u.Package) {
			for _, v := range importer.Closure {
				found[c.packages[v.Types]] = true
			}
		}
	}
	return found
}
