package stale

import (
	"go/ast"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/digest"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/reach"
	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/runtime/stalecheck"
)

// Record returns what a package's generated code comes from, or nil if there is nothing to check.
func (c *Check) Record(pkg *code.Package) *stalecheck.Record {
	u := c.packages[pkg.Types]
	if !slices.ContainsFunc(u.Files, u.Copied) || !c.wanted(u) {
		return nil
	}
	reached := c.reached(u)
	covered := map[*packages.Package]bool{pkg.Package: true}
	for p := range reached.Names {
		covered[p] = true
	}
	for v := range c.companions(u) {
		if reached.Open || len(reached.Names) > 0 && len(v.specFiles()) > 0 {
			covered[v.Package.Package] = true
		}
	}
	delete(covered, pkg.Package)
	others := slices.SortedFunc(maps.Keys(covered), func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })

	r := &stalecheck.Record{Command: u.Command, Module: u.Module.Path}
	certain := alwaysImported(pkg)
	for _, p := range slices.Insert(others, 0, pkg.Package) {
		v := c.packages[p.Types]
		if version := publishedVersion(p.Module); version != "" {
			r.Versions = append(r.Versions, stalecheck.Version{Module: p.Module.Path, Version: version})
		} else if v == nil || v.Settings.ChecksStale() {
			folder := c.folder(p)
			folder.kept = folder.kept || u.Sweeps != nil && u.Split
			// All of a dependency counts, since the sweeps may have a copy of a variable that none of it changes.
			recorded := folder.describe(reached.Names[p], reached.Open || v == nil, v == u)
			recorded.Dir, recorded.Required = u.Relative(p.Dir), folder.writable && slices.Contains(certain[1:], v.Package)
			r.Packages = append(r.Packages, recorded)
		}
	}
	r.Versions = slices.Compact(r.Versions)
	return r
}

// reached returns the declarations that the package's gradients can run.
func (c *Check) reached(u *Package) *reach.Set {
	set := c.index.NewSet()
	functions := sweep.Functions(u.Types)
	for _, head := range u.Settings.Heads {
		if name, _, _ := strings.Cut(head, "("); functions[strings.TrimSpace(name)] != nil {
			set.Enter(functions[strings.TrimSpace(name)])
		}
	}
	for _, f := range u.Files {
		if !c.sites.Rewrites(f) {
			continue
		}
		for _, decl := range f.AST.Decls {
			fn := f.FunctionOf(decl)
			switch {
			case f.Generated():
				// Only the heads call these, and what the heads can be handed is in their own record.
				if set.Follow(u.Package.Package, decl); fn != nil && sweep.RoleOf(fn) != sweep.Primal && sweep.Sibling(fn, sweep.Primal) != nil {
					set.Add(sweep.Sibling(fn, sweep.Primal))
				}
			case fn != nil && (sweep.RoleOf(fn) != sweep.Primal || usesTape(f, decl)):
				set.Enter(fn)
			case usesTape(f, decl):
				// It is a function literal in a variable.
				set.Follow(u.Package.Package, decl)
				set.Open = true
			}
		}
	}
	return set
}

// usesTape reports whether a declaration calls a sweep, or pushes or pops.
func usesTape(f *code.File, decl ast.Decl) bool {
	return code.Contains(decl, func(call *ast.CallExpr) bool {
		fn := f.CalleeOf(call)
		return fn != nil && (sweep.RoleOf(fn) != sweep.Primal || sweep.TapeOp(fn) != sweep.Primal)
	})
}

// alwaysImported returns u and the packages that it depends on in every build.
func alwaysImported(u *code.Package) []*code.Package {
	units := []*code.Package{u}
	for i := 0; i < len(units); i++ {
		for _, f := range units[i].Files {
			if f.Cgo || f.Generated() || f.Constraint() != "" {
				continue
			}
			for _, spec := range f.AST.Imports {
				if v := u.Program.PackageOf(f.TypesInfo.PkgNameOf(spec).Imported()); v != nil && !slices.Contains(units, v) {
					units = append(units, v)
				}
			}
		}
	}
	return units
}

// publishedVersion returns a module's version, or "" if it is a folder that the user can edit.
func publishedVersion(m *packages.Module) string {
	if m.Replace != nil {
		m = m.Replace
	}
	return m.Version
}

// describe returns the digests of what counts in a folder. If the record is its own, so does all of a file that has a copy.
func (s *sourceFolder) describe(names map[string]bool, whole, own bool) stalecheck.Package {
	p := stalecheck.Package{Path: s.PkgPath, Whole: whole, OnDisk: len(s.blindSpots()) > 0}
	if !whole {
		p.Names = strings.Join(slices.Sorted(maps.Keys(names)), " ")
	}
	for _, name := range slices.Sorted(maps.Keys(s.sources)) {
		hidden := own && !whole && slices.ContainsFunc(s.unit.Files, func(f *code.File) bool { return filepath.Base(f.Path) == name && s.unit.Copied(f) })
		if sum := s.sources[name].Sum(names, whole || hidden); sum != "" {
			p.Files = append(p.Files, stalecheck.File{Name: name, Digest: sum, Whole: hidden})
		}
	}
	for _, name := range s.specs {
		src, _ := os.ReadFile(filepath.Join(s.Dir, name)) // Open has reported one that cannot be read.
		if name == filepath.Base(s.unit.Settings.Path) {
			src = s.unit.Settings.Content()
		}
		p.Files = append(p.Files, stalecheck.File{Name: name, Digest: digest.Specs(src)})
	}
	return p
}
