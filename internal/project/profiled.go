package project

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/runtime/profile"
)

// OpenProfiled opens the packages that profiles were made of. It fails if a profile
// comes from other source, or lacks sites because they were inhibited.
func OpenProfiled(files report.Files) (*Project, error) {
	module := load.ModulePath("")
	var patterns []string
	var faults diag.List
	for _, f := range files {
		before := len(patterns)
		for _, b := range f.Builds {
			if module == "" || strings.HasPrefix(b.Package+"/", module+"/") {
				patterns = append(patterns, b.Package)
			}
		}
		if len(f.Builds) == 0 {
			faults.Add(token.Position{Filename: f.Path}, "the profile does not say what source it comes from", "run adprof init to update the runtime, and "+report.ProfileAgain)
		} else if len(patterns) == before {
			faults.Add(token.Position{Filename: f.Path}, fmt.Sprintf("the profile comes from other source: it is of %s, and this module is %s", f.Builds[0].Package, module),
				"change to the module that it was made in, or "+report.ProfileAgain)
		}
	}
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	slices.Sort(patterns)
	req := load.Request{Patterns: slices.Compact(patterns), Deps: true}
	env, err := load.ReadEnv("")
	if err != nil {
		return nil, err
	}
	if _, err := env.List(req); err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		faults.Add(token.Position{Filename: files[0].Path}, "the profile has a package that cannot be found here: "+cause, "if it has moved, "+report.ProfileAgain)
		return nil, faults.Err()
	}
	p, err := Open(req, Options{})
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		if why := p.misfit(f.Profile); why != "" {
			faults.Add(token.Position{Filename: f.Path}, why, report.ProfileAgain)
			break // The other ranks would say the same.
		}
	}
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	return p, files.CheckTunable(p.has)
}

// misfit returns why a profile does not describe the source, or "".
func (p *Project) misfit(prof *profile.Profile) string {
	for _, b := range prof.Builds {
		i := slices.IndexFunc(p.units, func(u *unit) bool { return u.PkgPath == b.Package })
		if i < 0 {
			continue
		}
		if u := p.units[i]; !strings.HasPrefix(b.Source+"-", u.sourceDigest()+"-") {
			return fmt.Sprintf("the profile comes from other source: %s, or a package that it imports, has changed since it was made", u.PkgPath)
		}
		for _, v := range p.units[i].closure() {
			if len(v.copies) > 0 && v.checkpoints() && !v.in(prof) {
				return fmt.Sprintf("the profile lacks %s, which was not generated for profiling when it was made", v.PkgPath)
			}
		}
	}
	return ""
}

// Caveat returns a warning if a profile that fits the source was made with other sweeps than adprof now writes, or "".
func (p *Project) Caveat(prof *profile.Profile) string {
	for _, b := range prof.Builds {
		if slices.ContainsFunc(p.units, func(u *unit) bool { return u.PkgPath == b.Package && !strings.HasSuffix(b.Source, u.sweepsDigest()) }) {
			return fmt.Sprintf("warning: the sweeps of %s were not as they are now when the profile was made, so its peaks are only estimates\n"+
				"    another release of adprof, --verify or a change of what is inlined does that; for exact peaks, %s", b.Package, report.ProfileAgain)
		}
	}
	return ""
}

// in reports whether the package was instrumented in the program that was profiled.
func (u *unit) in(prof *profile.Profile) bool {
	return slices.ContainsFunc(prof.Builds, func(b profile.Build) bool { return b.Package == u.PkgPath })
}

// checkpoints reports whether instrumenting the package can change what goes on a tape.
func (u *unit) checkpoints() bool {
	return len(u.sites)+len(u.loops) > 0 || slices.ContainsFunc(u.Files, func(f *code.File) bool { return len(u.project.instrumenter.RoundTrips(f)) > 0 })
}

func (p *Project) has(pkg string) bool {
	return slices.ContainsFunc(p.units, func(u *unit) bool { return u.PkgPath == pkg })
}
