package project

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/head"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A package whose adprof.toml names heads is differentiated each time that it is
// opened. Its sweeps join it as one more source file, which need not be on disk.

// A differentiation is that step.
type differentiation struct {
	prog     *load.Program
	options  Options
	settings map[string]*schedule.Settings // by import path
	faults   map[string]diag.List          // in those
	paths    map[string]string             // of the files of sweeps
	found    diff.Result                   // is empty if there are no heads
	notes    []string
	// checks is only filled in for --verify.
	checks *diff.Checks
}

func newDifferentiation(prog *load.Program, options Options) *differentiation {
	d := &differentiation{prog: prog, options: options, settings: map[string]*schedule.Settings{}, faults: map[string]diag.List{}, paths: map[string]string{}}
	for _, p := range prog.Loaded() {
		d.settings[p.PkgPath], d.faults[p.PkgPath] = schedule.Read(p.Dir)
	}
	return d
}

// excluded reports whether build constraints leave nothing of a package but its tests. The go
// command still lists it, but its settings and its generated files are for another build.
func excluded(p *packages.Package) bool { return len(p.GoFiles) == 0 && len(p.IgnoredFiles) > 0 }

// remember adds heads and files of externals to the settings. Loading is the error of loading the program.
func (d *differentiation) remember(loading error) error {
	if d.options.Prune && !d.prog.Unparsed() {
		d.pruneHeads()
	}
	for _, head := range d.options.Heads {
		if err := d.addHead(head); err != nil && d.prog.Unparsed() {
			return loading
		} else if err != nil {
			return err
		}
	}
	for _, path := range d.options.Ext {
		if err := d.addSpecs(path); err != nil {
			return err
		}
	}
	return nil
}

// pruneHeads forgets the heads whose functions are gone.
func (d *differentiation) pruneHeads() {
	for _, p := range slices.DeleteFunc(d.prog.Loaded(), excluded) {
		settings := d.settings[p.PkgPath]
		settings.Heads = slices.DeleteFunc(settings.Heads, func(text string) bool {
			spec, err := head.ParseSpec(text)
			gone := err == nil && sweep.Functions(p.Types)[spec.Name] == nil
			if gone {
				d.notes = append(d.notes, spec.Name+" no longer exists, and is no longer a head")
			}
			return gone
		})
	}
}

// addSpecs records a file of externals in the packages that have heads, or failing those in all that are named.
func (d *differentiation) addSpecs(path string) error {
	abs, err := filepath.Abs(path)
	if _, missing := os.Stat(path); err != nil || missing != nil {
		return diag.New("there is no file "+path, "--ext takes a TOML file with a table [externals.name] for each external")
	}
	homes := slices.DeleteFunc(d.prog.Loaded(), func(p *packages.Package) bool { return !d.prog.Named(p) })
	if withHeads := slices.DeleteFunc(slices.Clone(homes), func(p *packages.Package) bool { return len(d.settings[p.PkgPath].Heads) == 0 }); len(withHeads) > 0 {
		homes = withHeads
	} else if beside := slices.IndexFunc(homes, func(p *packages.Package) bool { return p.Dir == filepath.Dir(abs) }); beside >= 0 {
		homes = homes[beside : beside+1]
	}
	for _, p := range homes {
		rel, err := filepath.Rel(p.Dir, abs)
		if err != nil {
			return err
		}
		if ext := &d.settings[p.PkgPath].Ext; !slices.Contains(*ext, filepath.ToSlash(rel)) {
			*ext = append(*ext, filepath.ToSlash(rel))
		}
	}
	return nil
}

// Skeletons returns the files that start the missing sweeps of externals, if that is what an error of Open is about.
func Skeletons(err error) change.Set {
	var files change.Set
	if missing, ok := errors.AsType[*handwritten.Missing](err); ok {
		for _, dir := range slices.Sorted(maps.Keys(missing.Skeletons)) {
			files = append(files, change.File{Path: freePath(dir, "externals", func(string) bool { return false }), Content: missing.Skeletons[dir]})
		}
	}
	return files
}

// addHead records a head in the one named package that has it.
func (d *differentiation) addHead(text string) error {
	spec, err := head.ParseSpec(text)
	if err != nil {
		return err
	}
	var homes []string
	known, name := map[string]bool{}, spec.Name
	for _, p := range d.prog.Loaded() {
		if !d.prog.Named(p) {
			continue
		}
		for function := range sweep.Functions(p.Types) {
			if known[function] = true; function == name || p.Name+"."+function == name {
				homes, spec.Name = append(homes, p.PkgPath), function
			}
		}
	}
	if len(homes) == 0 {
		return diag.New("no function "+name+" is declared in these packages", diag.Suggest(name, known))
	} else if len(homes) > 1 {
		return diag.New(name+" is declared in "+strings.Join(homes, " and "), "name one of those packages")
	}
	heads := &d.settings[homes[0]].Heads
	if i := slices.IndexFunc(*heads, func(old string) bool { s, _ := head.ParseSpec(old); return s.Name == spec.Name }); i >= 0 {
		(*heads)[i] = spec.String()
	} else {
		*heads = append(*heads, spec.String())
	}
	return nil
}

// heads resolves the heads of a package.
func (d *differentiation) heads(p *packages.Package, faults *diag.List) []*head.Head {
	var heads []*head.Head
	settings := d.settings[p.PkgPath]
	for _, text := range settings.Heads {
		spec, err := head.ParseSpec(text)
		if err != nil {
			faults.Add(settings.Position("heads"), err.Error(), "")
		} else if h, fault := spec.Resolve(p); fault == nil {
			heads = append(heads, h)
		} else if *faults = append(*faults, fault); !fault.Pos.IsValid() {
			fault.Pos = settings.Position("heads")
			fault.Remedy = strings.TrimPrefix(fault.Remedy+"\nif it has a new name, run adprof diff --prune --head with that", "\n")
		}
	}
	return heads
}

// run returns the program with its sweeps. The error is that of loading it, which the sweeps may cure.
func (d *differentiation) run(loading error) (*load.Program, error) {
	stubs := map[string]load.Addition{}
	var faults diag.List
	for _, p := range slices.DeleteFunc(d.prog.Loaded(), excluded) {
		if faults = append(faults, d.faults[p.PkgPath]...); len(d.settings[p.PkgPath].Heads) > 0 {
			text, clashes := head.Stubs(p, d.heads(p, &faults))
			stubs[p.PkgPath], faults = load.Addition{Path: sweepsPath(p.Dir), Content: text}, append(faults, clashes...)
		}
	}
	switch {
	case len(stubs) == 0 && (loading == nil || len(faults) == 0):
		return d.prog, loading
	case d.prog.Lacks(sweep.Runtime) != nil:
		return nil, d.prog.Lacks(sweep.Runtime)
	case len(faults) > 0 && d.prog.Unparsed():
		return nil, loading
	case len(faults) > 0:
		return nil, faults.Err()
	}
	primal, err := d.prog.With(stubs)
	if err != nil {
		return nil, err
	}
	var heads []*head.Head
	for _, p := range primal.Packages {
		if _, ok := stubs[p.PkgPath]; ok {
			heads = append(heads, d.heads(p, &faults)...)
		}
	}
	externals := d.externals(primal, &faults)
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	result, err := diff.Generate(primal, heads, diff.Options{Externals: externals, Keep: d.keep, Verify: d.options.Verify})
	if err != nil {
		return nil, err
	}
	if d.options.Verify {
		d.checks = result.Checks()
	}
	// This lets go of the trees and their analysis, which take as much memory as all that follows.
	d.found = result.Bare()
	return d.add(primal, &d.found)
}

// externals resolves the specs of all packages.
func (d *differentiation) externals(prog *load.Program, faults *diag.List) external.Set {
	set := external.Set{}
	for _, p := range prog.Packages {
		if !excluded(p) {
			set.Add(p.Types, d.settings[p.PkgPath].Specs(faults), faults)
		}
	}
	return set
}

func (d *differentiation) add(primal *load.Program, result *diff.Result) (*load.Program, error) {
	files := map[string]load.Addition{}
	for _, p := range primal.Packages {
		if file, ok := result.Files[p.PkgPath]; ok {
			for _, path := range load.GeneratedImports {
				if err := d.prog.Lacks(path); err != nil && bytes.Contains(file.Content, []byte(strconv.Quote(path))) {
					return nil, err
				}
			}
			e := gosource.NewEditor(file.Content)
			e.ReplaceHeader(load.SweepsHeader, gosource.And(file.Constraint, load.SourceTag))
			d.paths[p.PkgPath] = sweepsPath(p.Dir)
			files[p.PkgPath] = load.Addition{Path: d.paths[p.PkgPath], Content: e.Bytes()}
		}
	}
	prog, err := d.prog.With(files)
	if faults, ok := errors.AsType[diag.List](err); ok {
		if dump := os.Getenv("ADPROF_DUMP"); dump != "" {
			for path, file := range files {
				_ = os.WriteFile(filepath.Join(dump, filepath.Base(path)+".txt"), file.Content, 0o666) // It is only an aid to debugging.
			}
		}
		for _, fault := range faults {
			fault.Cause = "cannot differentiate this, since the sweeps that adprof wrote do not compile: " + fault.Cause
			fault.Remedy = "the fault is adprof's: please report it, and meanwhile write the statement in another way"
		}
	}
	return prog, err
}

// sweepsPath returns the name for a package's sweeps, which is not that of a file of the user's.
func sweepsPath(dir string) string {
	return freePath(dir, "sweeps", func(path string) bool { return load.IsKeptSweeps(readFile(path)) })
}

func freePath(dir, name string, ours func(path string) bool) string {
	path := filepath.Join(dir, name+".go")
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil || ours(path) {
			return path
		}
		path = filepath.Join(dir, name+strconv.Itoa(n)+".go")
	}
}

// SetSplit records whether the packages that have sweeps are to keep them in a file.
func (p *Project) SetSplit(on bool) {
	for _, u := range p.units {
		if u.Sweeps != nil {
			u.settings.Split = on
		}
	}
}

// split reports whether a package keeps its sweeps in a file. It must if one that calls them does.
func (u *unit) split() bool {
	return u.within(func(v *unit) bool { return v.settings.Split })
}

// SelectDifferentiated narrows what is generated to the packages that have sweeps, and reports whether there are any.
func (p *Project) SelectDifferentiated() bool {
	p.selectUnits(func(u *unit) bool { return u.Sweeps != nil })
	return slices.ContainsFunc(p.units, func(u *unit) bool { return u.Sweeps != nil })
}
