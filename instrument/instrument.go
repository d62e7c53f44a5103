// Package instrument finds the sites of an adjoint and rewrites them to
// checkpoint and profile.
//
// Given
//
//	func runFwd(t *ad.Tape, u []float64) { … stepFwd(t, u) … }
//	func runBwd(t *ad.Tape, u, ub []float64) { … stepBwd(t, u, ub) … }
//
// in model.go, it writes model_adprof.go, a copy in which the two calls go to
// helpers: one pushes a snapshot and runs step untaped, and the other replays
// stepFwd before it calls stepBwd. Build constraints select one of the two files.
//
// It does not look at test files, nor at files that the current build excludes,
// and a sweep that is called through a function value is not a site.
//
// [Find] finds the sites, its caller says which are active, and [Program.Rewrite] edits a file.
// The package serves the adprof command, and takes that command's internal types.
package instrument

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/schedule"
)

// A Program is the sites and round trips of the user's packages, with what their replays need.
type Program struct {
	Options
	source    *code.Program
	units     []*unit
	unitOf    map[*types.Package]*unit
	files     []*file
	fileOf    map[*code.File]*file
	functions map[string]*marking // the directives on functions, by sweep.Key
	// withDeadCode has the forward sweeps that a replay need not run in full, likewise.
	withDeadCode map[string]bool
	analysis     *effects.Analysis
}

// Options say what cannot be read from the source.
type Options struct {
	Externals external.Set
	Primals   map[string]string // what stands for generated sweeps that have no primal beside them
	// Parts has which elements of their slices generated sweeps use, by the Function of a label.
	Parts map[string][]hold.Part
	// Irreplaceable has the generated forward sweeps that must make their own untaped runs, by package, receiver and name.
	Irreplaceable map[string]bool
	// MayTape is set if even a pinned site may have to be taped, as while goroutines of generated sweeps run.
	MayTape bool
}

// A unit is one package.
type unit struct {
	*code.Package
	program *Program
	files   []*file
	sites   []*Site
	loops   []*Site
	callees map[string]bool // those of the sites, by key
	faults  diag.List
}

type file struct {
	*code.File
	program    *Program
	unit       *unit
	calls      []*call
	roundTrips []RoundTrip
	regions    []*markedRegion
	untunable  []ast.Stmt // the loops that NOTUNE marks
}

// Find analyses a program. What is wrong in just one package is not an error, and [Program.Faults] has it.
func Find(source *code.Program, opts Options) (*Program, error) {
	p := &Program{Options: opts, source: source, unitOf: map[*types.Package]*unit{}, fileOf: map[*code.File]*file{}, functions: map[string]*marking{}, withDeadCode: map[string]bool{}}
	for _, pkg := range source.Packages {
		p.addUnit(pkg)
	}
	for _, f := range p.files {
		f.findCalls()
	}
	for _, f := range p.files {
		if f.Generated() {
			f.findDeadCode()
		} else {
			f.attachDirectives()
		}
	}
	for _, u := range p.units {
		u.pairJointCalls()
	}
	flow := p.findRoundTrips()
	for _, f := range p.files {
		f.findRegions(flow)
	}
	p.findUnmarked(flow)
	labels := schedule.PackageLabels(source.Loaded.WithUntied())
	for _, u := range p.units {
		u.pairFixedPoints()
		u.findSites(flow, schedule.NewLabeler(labels, u.Types))
	}
	if err := p.analyze(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Program) addUnit(pkg *code.Package) {
	u := &unit{Package: pkg, program: p, callees: map[string]bool{}}
	for _, source := range pkg.Files {
		f := &file{File: source, program: p, unit: u}
		u.files, p.files, p.fileOf[source] = append(u.files, f), append(p.files, f), f
	}
	p.units, p.unitOf[pkg.Types] = append(p.units, u), u
}

// Sites returns a package's calls and fragments that can be checkpointed or inhibited.
func (p *Program) Sites(pkg *code.Package) []*Site { return p.unitOf[pkg.Types].sites }

// Loops returns a package's loops that have a directive or may be given a shape, which are described as sites are, but cannot be inhibited.
func (p *Program) Loops(pkg *code.Package) []*Site { return p.unitOf[pkg.Types].loops }

// Faults returns what is wrong in a package, whatever the schedule.
func (p *Program) Faults(pkg *code.Package) diag.List { return p.unitOf[pkg.Types].faults }

// RoundTrips returns those of a file.
func (p *Program) RoundTrips(f *code.File) []RoundTrip { return p.fileOf[f].roundTrips }

// Regions returns the fragments and loops of a file that are rewritten.
func (p *Program) Regions(f *code.File) (regions []*region.Region) {
	for _, r := range p.fileOf[f].regions {
		regions = append(regions, r.Region)
	}
	return regions
}

func (u *unit) fault(pos token.Pos, cause, remedy string) {
	u.faults.Add(u.Fset.Position(pos), cause, remedy)
}

func (f *file) fault(pos token.Pos, cause, remedy string) { f.unit.fault(pos, cause, remedy) }
