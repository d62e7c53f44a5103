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
// The package serves the adprof command, and takes that command's internal types.
package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Project is the user's packages, analysed.
type Project struct {
	prog      *load.Program
	units     []*unit
	unitOf    map[*types.Package]*unit
	functions map[string]*marking // the directives on functions, by sweep.Key
	analysis  *effects.Analysis
	externals external.Set
	primals   map[string]string // what stands for generated sweeps that have no primal beside them
	checks    *diff.Checks      // nil unless there are gradients to verify
	notes     []string
}

// A unit is one package.
type unit struct {
	*packages.Package
	project  *Project
	label    string // its name in the ids of sites
	files    []*file
	sweeps   *file // the one of them that adprof diff wrote, if any
	sites    []*site
	loops    []*site         // which are described as sites are, but cannot be inhibited
	callees  map[string]bool // those of the sites, by key
	settings *schedule.Settings
	flags    Flags
	twins    []string // the generated files on disk
	inTests  []string // the names that its tests declare
	faults   diag.List
	// selected is set if the unit is to be generated.
	selected bool
}

// A file is one of the user's source files.
type file struct {
	*unit
	syntax *ast.File
	path   string
	src    []byte // with Unix line endings
	stored []byte // as on disk
	cgo    bool   // syntax is cgo's translation of src
	calls  []*call
	trips  []*trip
	areas  []*area
}

// Additions are heads, and files of externals, for packages to remember.
type Additions struct {
	Heads, Ext []string
	verify     bool
}

// Open loads and analyses the packages of a request, and differentiates their heads.
func Open(req load.Request) (*Project, error) { return Additions{}.Open(req) }

// Open is the function Open, after adding to the packages' settings.
func (a Additions) Open(req load.Request) (*Project, error) {
	prog, loading := load.Load(req)
	if prog == nil {
		return nil, loading
	}
	d := newDifferentiation(prog)
	d.verify = a.verify
	for _, head := range a.Heads {
		if err := d.addHead(head); err != nil && prog.Unparsed() {
			return nil, loading
		} else if err != nil {
			return nil, err
		}
	}
	for _, path := range a.Ext {
		if err := d.addSpecs(path); err != nil {
			return nil, err
		}
	}
	prog, err := d.run(loading)
	if err != nil {
		return nil, err
	}
	p := &Project{prog: prog, unitOf: map[*types.Package]*unit{}, functions: map[string]*marking{}, notes: d.notes, primals: d.primals, checks: d.checks}
	var faults diag.List
	if p.externals = d.externals(prog, &faults); len(faults) > 0 {
		return nil, faults.Err()
	}
	for _, pkg := range prog.Packages {
		p.addUnit(pkg, d)
	}
	p.labelUnits()
	for f := range p.files() {
		f.findCalls()
	}
	for f := range p.files() {
		if !f.generated() {
			f.attachDirectives()
		}
	}
	for _, u := range p.units {
		u.pairJointCalls()
	}
	flow := p.findTrips()
	for f := range p.files() {
		f.findAreas(flow)
	}
	for _, u := range p.units {
		u.pairFixedPoints()
		u.findSites(flow)
	}
	if err := p.analyze(); err != nil {
		return nil, err
	}
	p.selectUnits(func(u *unit) bool { return prog.Named(u.Package) })
	return p, nil
}

func (p *Project) addUnit(pkg *packages.Package, d *differentiation) {
	u := &unit{Package: pkg, project: p, label: pkg.Name, callees: map[string]bool{}}
	u.settings, u.faults = d.settings[pkg.PkgPath], d.faults[pkg.PkgPath]
	u.twins, u.flags = findTwins(pkg.Dir)
	u.inTests = load.DeclaredInTests(pkg)
	for _, syntax := range pkg.Syntax {
		f := &file{unit: u, syntax: syntax, path: pkg.Fset.File(syntax.Pos()).Name()}
		if !slices.Contains(pkg.GoFiles, f.path) {
			f.cgo, f.path = true, pkg.Fset.Position(syntax.Package).Filename
		}
		if !slices.Contains(pkg.GoFiles, f.path) {
			continue
		}
		switch {
		case f.path == d.paths[pkg.PkgPath] && syntax == pkg.Syntax[len(pkg.Syntax)-1]:
			u.sweeps, f.src = f, p.prog.Text(syntax.Pos())
		case len(syntax.Decls) == 0 && isKeptSweeps(f.path):
			continue
		default:
			f.stored = p.prog.Stored(f.path)
			f.src = gosource.Unix(f.stored)
		}
		u.files = append(u.files, f)
	}
	slices.SortFunc(u.files, func(a, b *file) int { return strings.Compare(a.path, b.path) })
	p.units, p.unitOf[pkg.Types] = append(p.units, u), u
}

// labelUnits tells apart packages of one name, which may end up in one profile.
func (p *Project) labelUnits() {
	count := map[string]int{}
	for _, u := range p.units {
		count[u.Name]++
	}
	for _, u := range p.units {
		if count[u.Name] > 1 && u.Name != "main" && u.Dir != u.Module.Dir {
			u.label = strings.NewReplacer("/", "-", ".", "-", " ", "-").Replace(u.relative(u.Dir))
		}
	}
}

func (p *Project) files() iter.Seq[*file] {
	return func(yield func(*file) bool) {
		for _, u := range p.units {
			for _, f := range u.files {
				if !yield(f) {
					return
				}
			}
		}
	}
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
			for _, v := range u.imports() {
				if tied[u] != tied[v] {
					tied[u], tied[v], grown = true, true, true
				}
			}
		}
	}
	for _, u := range p.units {
		u.selected = wanted(u) || tied[u] && (len(u.twins) > 0 || u.sweeps != nil)
	}
}

// imports returns the units that u imports.
func (u *unit) imports() []*unit {
	var units []*unit
	for _, imported := range u.Types.Imports() {
		if v := u.project.unitOf[imported]; v != nil {
			units = append(units, v)
		}
	}
	return units
}

// closure returns u and the units that it depends on.
func (u *unit) closure() []*unit {
	units := []*unit{u}
	for i := 0; i < len(units); i++ {
		for _, v := range units[i].imports() {
			if !slices.Contains(units, v) {
				units = append(units, v)
			}
		}
	}
	return units
}

func (u *unit) usesRuntime() bool { return load.DependsOn(u.Package, sweep.Runtime) }

// relative returns a path as it is from the unit's module.
func (u *unit) relative(path string) string {
	if rel, err := filepath.Rel(u.Module.Dir, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

func (u *unit) fault(pos token.Pos, cause, remedy string) {
	u.faults.Add(u.Fset.Position(pos), cause, remedy)
}

// where returns a position for use inside a sentence.
func (u *unit) where(pos token.Pos) string { return diag.Line(u.Fset.Position(pos)) }

// names returns the identifiers that a new package-level name must avoid.
func (u *unit) names() gosource.Names {
	names := gosource.Names{}
	for _, f := range u.files {
		names.Collect(f.syntax)
	}
	for _, name := range u.inTests {
		names[name] = true
	}
	return names
}

func (f *file) generated() bool { return f == f.sweeps }

// offset returns where pos is in the file's text.
func (f *file) offset(pos token.Pos) int {
	if !f.cgo {
		return f.Fset.PositionFor(pos, false).Offset
	}
	p, offset := f.Fset.Position(pos), 0
	for range p.Line - 1 {
		offset += 1 + slices.Index(f.src[offset:], '\n')
	}
	return offset + p.Column - 1
}

func (f *file) line(pos token.Pos) int { return f.Fset.PositionFor(pos, f.cgo).Line }
