// Package project is the one driver. Every command that reads the user's source goes through it:
//
//	load           the packages and their adprof.toml
//	differentiate  the heads, whose sweeps join their packages in memory
//	instrument     finds the sites of those sweeps, and of hand-written ones
//	choose         settles each site's state, from directives, adprof.toml, flags or a tuned schedule
//	generate       makes the copies, with their checks for stale source
//	write          all of them or none; or lays them over the source for one build
package project

import (
	"slices"
	"strings"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
)

// A Project is the user's packages, analysed.
type Project struct {
	source       *code.Program
	instrumenter *instrument.Program
	units        []*unit
	unitOf       map[*code.Package]*unit
	checks       *diff.Checks // nil unless there are gradients to verify
	notes        []string
	prune        bool
}

// A unit is one package, with what has been chosen for it.
type unit struct {
	*code.Package
	project      *Project
	sites, loops []*site
	inlined      []*diff.Call
	settings     *schedule.Settings
	flags        Flags
	copies       []string  // the generated files on disk
	faults       diag.List // whatever the schedule
	// selected is set if the unit is to be generated.
	selected bool
}

// A site has the reason for its state.
type site struct {
	*instrument.Site
	unit *unit
	why  string
	fine string // why it is inhibited by default, or ""
	kept bool   // it would be inlined, were it not for the settings
}

// Options add to what a request loads.
type Options struct {
	Heads, Ext []string // heads, and files of externals, for packages to remember
	Checkpoint []string // names that are about to be checkpointed, and so must not be inlined
	Prune      bool     // heads and entries of the settings that name nothing are to be dropped
	Verify     bool     // an overlay will be asked to check gradients
}

// Open loads the packages of a request, differentiates their heads, and finds the sites.
func Open(req load.Request, opts Options) (*Project, error) {
	loaded, loading := load.Load(req)
	if loaded == nil {
		return nil, loading
	}
	d := newDifferentiation(loaded, opts)
	if err := d.remember(loading); err != nil {
		return nil, err
	}
	loaded, err := d.run(loading)
	if err != nil {
		return nil, err
	}
	loaded.Packages = slices.DeleteFunc(loaded.Packages, excluded)
	if !slices.ContainsFunc(loaded.Packages, loaded.Named) {
		return nil, diag.New("build constraints exclude all the code in "+strings.Join(req.Patterns, " "), "give the tags that it needs in GOFLAGS, as in GOFLAGS=-tags=mpi")
	}
	var faults diag.List
	externals := d.externals(loaded, &faults)
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	p := &Project{source: code.New(loaded, d.paths), unitOf: map[*code.Package]*unit{}, notes: append(d.notes, d.found.Notes...), prune: opts.Prune, checks: d.checks}
	if p.instrumenter, err = instrument.Find(p.source, instrument.Options{
		Externals: externals, Primals: d.found.Primals, Parts: d.found.Parts, Irreplaceable: d.found.Irreplaceable, MayTape: d.found.MayTape,
	}); err != nil {
		return nil, err
	}
	for _, pkg := range p.source.Packages {
		p.addUnit(pkg, d.settings[pkg.PkgPath], d.faults[pkg.PkgPath]).addCalls(d.found.Calls)
	}
	p.selectUnits((*unit).named)
	return p, nil
}

// Faults returns what is wrong in the settings and directives of the packages.
func (p *Project) Faults() error {
	var faults diag.List
	for _, u := range p.units {
		faults = append(faults, u.faults...)
	}
	return faults.Err()
}

func (p *Project) addUnit(pkg *code.Package, settings *schedule.Settings, faults diag.List) *unit {
	u := &unit{Package: pkg, project: p, settings: settings, faults: slices.Concat(faults, p.instrumenter.Faults(pkg))}
	u.copies, u.flags = findCopies(pkg.Dir)
	for _, s := range p.instrumenter.Sites(pkg) {
		u.sites = append(u.sites, &site{Site: s, unit: u})
	}
	for _, s := range p.instrumenter.Loops(pkg) {
		u.loops = append(u.loops, &site{Site: s, unit: u})
	}
	p.units, p.unitOf[pkg] = append(p.units, u), u
	return u
}

// named reports whether the user named the package.
func (u *unit) named() bool { return u.Program.Loaded.Named(u.Package.Package) }

// closure returns u and the units that it depends on.
func (u *unit) closure() (units []*unit) {
	for _, pkg := range u.Closure {
		units = append(units, u.project.unitOf[pkg])
	}
	return units
}

// within reports whether u, or a unit that depends on it, passes a test.
func (u *unit) within(test func(*unit) bool) bool {
	return slices.ContainsFunc(u.project.units, func(v *unit) bool { return test(v) && v.Includes(u.Package) })
}

// selectUnits chooses what to generate: the wanted units, and those that are
// instrumented already and tied to them by imports, since a change in one
// package can change what the snapshots of another must hold.
func (p *Project) selectUnits(wanted func(*unit) bool) {
	tied := map[*unit]bool{}
	for _, u := range p.units {
		tied[u] = wanted(u)
	}
	for grown := true; grown; {
		grown = false
		for _, u := range p.units {
			for _, pkg := range u.Imported() {
				if v := p.unitOf[pkg]; tied[u] != tied[v] {
					tied[u], tied[v], grown = true, true, true
				}
			}
		}
	}
	for _, u := range p.units {
		u.selected = wanted(u) || tied[u] && (len(u.copies) > 0 || u.Sweeps != nil)
	}
}
