package instrument

import (
	"go/ast"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/digest"
	"github.com/adprof/adprof/internal/source/reach"
	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/runtime/stalecheck"
)

// A staleCheck works out what each package's generated code comes from, and which packages must therefore embed their sources.
type staleCheck struct {
	*Project
	index    *reach.Index
	folders  map[*packages.Package]*sourceFolder
	closures [][]*unit // of each unit
}

func (p *Project) newStaleCheck() *staleCheck {
	c := &staleCheck{Project: p, index: reach.NewIndex(p.prog.All, p.generated), folders: map[*packages.Package]*sourceFolder{}}
	for _, u := range p.units {
		c.closures = append(c.closures, u.closure())
	}
	return c
}

// checked reports whether the package's generated code is to have the check. A package turns it off for those that it imports too.
func (u *unit) checked() bool {
	return !slices.ContainsFunc(u.project.units, func(v *unit) bool { return !v.settings.ChecksStale() && slices.Contains(v.closure(), u) })
}

// record returns what a package's generated code comes from, or nil if there is nothing to check.
func (c *staleCheck) record(u *unit) *stalecheck.Record {
	if !slices.ContainsFunc(u.files, func(f *file) bool { return f.needsTwin(u.hooked()) }) || !u.checked() {
		return nil
	}
	reached := c.reached(u)
	covered := map[*packages.Package]bool{u.Package: true}
	for p := range reached.Names {
		covered[p] = true
	}
	for _, v := range c.companions(u) {
		if reached.Open || len(reached.Names) > 0 && len(v.specFiles()) > 0 {
			covered[v.Package] = true
		}
	}
	delete(covered, u.Package)
	others := slices.SortedFunc(maps.Keys(covered), func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })

	r := &stalecheck.Record{Command: u.regenerator(), Module: u.Module.Path}
	certain := u.alwaysImported()
	for _, p := range slices.Insert(others, 0, u.Package) {
		v := c.unitOf[p.Types]
		if version := publishedVersion(p.Module); version != "" {
			r.Versions = append(r.Versions, stalecheck.Version{Module: p.Module.Path, Version: version})
		} else if v == nil || v.settings.ChecksStale() {
			folder := c.folder(p)
			folder.kept = folder.kept || u.sweeps != nil && u.split()
			// All of a dependency counts, since the sweeps may have a copy of a variable that none of it changes.
			recorded := folder.describe(reached.Names[p], reached.Open || v == nil, v == u)
			recorded.Dir, recorded.Required = u.relative(p.Dir), folder.writable && slices.Contains(certain[1:], v)
			r.Packages = append(r.Packages, recorded)
		}
	}
	r.Versions = slices.Compact(r.Versions)
	return r
}

// reached returns the declarations that the package's gradients can run.
func (c *staleCheck) reached(u *unit) *reach.Set {
	set := c.index.NewSet()
	functions := sweep.Functions(u.Types)
	for _, head := range u.settings.Heads {
		if name, _, _ := strings.Cut(head, "("); functions[strings.TrimSpace(name)] != nil {
			set.Enter(functions[strings.TrimSpace(name)])
		}
	}
	for _, f := range u.files {
		if !f.needsTwin(false) {
			continue
		}
		for _, decl := range f.syntax.Decls {
			fn := f.functionOf(decl)
			switch {
			case f.generated():
				// Only the heads call these, and what the heads can be handed is in their own record.
				if set.Follow(u.Package, decl); fn != nil && roleOf(fn) != sweep.Primal && sweep.Sibling(fn, sweep.Primal) != nil {
					set.Add(sweep.Sibling(fn, sweep.Primal))
				}
			case fn != nil && (roleOf(fn) != sweep.Primal || f.usesTape(decl)):
				set.Enter(fn)
			case f.usesTape(decl):
				// It is a function literal in a variable.
				set.Follow(u.Package, decl)
				set.Open = true
			}
		}
	}
	return set
}

// functionOf returns the function that a declaration declares, or nil.
func (f *file) functionOf(decl ast.Decl) *types.Func {
	if d, ok := decl.(*ast.FuncDecl); ok {
		fn, _ := f.TypesInfo.Defs[d.Name].(*types.Func)
		return fn
	}
	return nil
}

// usesTape reports whether a declaration calls a sweep, or pushes or pops.
func (f *file) usesTape(decl ast.Decl) bool {
	return containsNode(decl, func(call *ast.CallExpr) bool {
		fn := f.calleeOf(call)
		return fn != nil && (roleOf(fn) != sweep.Primal || sweep.TapeOp(fn) != sweep.Primal)
	})
}

// companions returns the units that can be in one program with u.
func (c *staleCheck) companions(u *unit) []*unit {
	found := map[*unit]bool{}
	for _, closure := range c.closures {
		if slices.Contains(closure, u) {
			for _, v := range closure {
				found[v] = true
			}
		}
	}
	return slices.Collect(maps.Keys(found))
}

// alwaysImported returns u and the units that it depends on in every build.
func (u *unit) alwaysImported() []*unit {
	units := []*unit{u}
	for i := 0; i < len(units); i++ {
		for _, f := range units[i].files {
			if f.cgo || f.generated() || f.constraint() != "" {
				continue
			}
			for _, spec := range f.syntax.Imports {
				if v := u.project.unitOf[f.TypesInfo.PkgNameOf(spec).Imported()]; v != nil && !slices.Contains(units, v) {
					units = append(units, v)
				}
			}
		}
	}
	return units
}

// regenerator returns the command that generates the package's code again.
func (u *unit) regenerator() string {
	command := "instrument"
	if u.sweeps != nil {
		command = "diff"
	}
	return "adprof " + u.flags.command(command) + " " + u.PkgPath
}

// publishedVersion returns a module's version, or "" if it is a folder that the user can edit.
func publishedVersion(m *packages.Module) string {
	if m.Replace != nil {
		m = m.Replace
	}
	return m.Version
}

// describe returns the digests of what counts in a folder. If the record is its own, so does all of a file that has a twin.
func (s *sourceFolder) describe(names map[string]bool, whole, own bool) stalecheck.Package {
	p := stalecheck.Package{Path: s.PkgPath, Whole: whole, OnDisk: len(s.blindSpots()) > 0}
	if !whole {
		p.Names = strings.Join(slices.Sorted(maps.Keys(names)), " ")
	}
	for _, name := range slices.Sorted(maps.Keys(s.sources)) {
		hidden := own && !whole && slices.ContainsFunc(s.unit.files, func(f *file) bool { return filepath.Base(f.path) == name && f.needsTwin(f.hooked()) })
		if sum := s.sources[name].Sum(names, whole || hidden); sum != "" {
			p.Files = append(p.Files, stalecheck.File{Name: name, Digest: sum, Whole: hidden})
		}
	}
	for _, name := range s.specs {
		src, _ := os.ReadFile(filepath.Join(s.Dir, name)) // Open has reported one that cannot be read.
		if name == filepath.Base(s.unit.settings.Path) {
			src = s.unit.settings.Content()
		}
		p.Files = append(p.Files, stalecheck.File{Name: name, Digest: digest.Specs(src)})
	}
	return p
}
