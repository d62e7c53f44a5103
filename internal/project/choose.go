package project

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Flags are choices made for one generation, over those in adprof.toml. Generated
// files carry them, so that they hold until instrument is next run.
type Flags struct {
	NoCheckpoint        []string
	DefaultNoCheckpoint bool
}

// IsZero reports whether no choice is made.
func (f Flags) IsZero() bool { return len(f.NoCheckpoint) == 0 && !f.DefaultNoCheckpoint }

// A match is a site, or an inlined call, that a name means.
type match struct {
	schedule.Label
	unit  *unit
	site  *site // nil if it is inlined
	level schedule.Level
}

// named returns the packages that the user named, and those that their heads reach.
func (p *Project) named() []*unit {
	return slices.DeleteFunc(slices.Clone(p.units), func(u *unit) bool { return !u.named() && u.Sweeps == nil })
}

// resolve returns the sites that names mean.
func (p *Project) resolve(names []string) ([]match, error) {
	var matches []match
	var faults diag.List
	for _, name := range names {
		var labels []schedule.Label
		before := len(matches)
		for _, u := range p.named() {
			labels = append(labels, u.labels()...)
			for _, s := range u.sites {
				matches = append(matches, match{s.Label, u, s, s.Match(name)})
			}
			for _, c := range u.inlined {
				matches = append(matches, match{c.Label, u, nil, c.Match(name)})
			}
			matches = slices.DeleteFunc(matches, func(m match) bool { return m.level == schedule.NoMatch })
		}
		if len(matches) == before {
			cause, remedy := schedule.Unknown(name, labels)
			faults.Add(token.Position{}, cause, strings.Join(append([]string{cmp.Or(p.elsewhere(name), remedy)}, p.outsiders()...), "\n"))
		}
	}
	if len(faults) > 0 {
		// A fault in the source may be what hides the site.
		return nil, append(faults, p.settle()...).Err()
	}
	return matches, nil
}

// elsewhere returns the remedy for a name that means a site in a package that was not named, or "".
func (p *Project) elsewhere(name string) string {
	for _, u := range p.units {
		if slices.ContainsFunc(u.labels(), func(l schedule.Label) bool { return l.Match(name) != schedule.NoMatch }) {
			dir := diag.Relative(u.Dir)
			if filepath.IsLocal(dir) {
				dir = "./" + filepath.ToSlash(dir)
			}
			return fmt.Sprintf("it is in %s, which is not among these packages: add %s to the command", u.PkgPath, dir)
		}
	}
	return ""
}

// outsiders returns a note for each package with sweeps that the user could instrument, but not from this module.
func (p *Project) outsiders() (notes []string) {
	for _, pkg := range p.source.Loaded.All {
		local := pkg.Module != nil && pkg.Module.Replace != nil && pkg.Module.Replace.Version == ""
		if !local || load.Opaque(pkg) || pkg.Imports[sweep.Runtime] == nil {
			continue
		}
		if copies, _ := findCopies(pkg.Dir); len(copies) == 0 {
			notes = append(notes, fmt.Sprintf("%s is in another module, so any sites in it are left out: %s", pkg.PkgPath, load.JoinModules))
		}
	}
	return notes
}

// SetFlags replaces the flags of the named packages. It returns a note for each choice that is overridden.
func (p *Project) SetFlags(flags Flags) (notes []string, err error) {
	matches, err := p.resolve(flags.NoCheckpoint)
	if err != nil {
		return nil, err
	}
	for _, u := range p.named() {
		u.flags = Flags{DefaultNoCheckpoint: flags.DefaultNoCheckpoint}
	}
	for _, m := range matches {
		if list := &m.unit.flags.NoCheckpoint; !slices.Contains(*list, m.Key(m.level)) {
			*list = append(*list, m.Key(m.level))
		}
	}
	return overridden(matches, schedule.Inhibited), nil
}

// SetProfiling records whether the named packages are to profile.
func (p *Project) SetProfiling(on bool) {
	for _, u := range p.named() {
		if u.selected && (u.UsesRuntime() || u.hasExits()) {
			u.settings.SetProfiling(on)
		}
	}
}

// Apply is Choose and then Write. If adprof.out fits the source, its last note has the peak and the time to expect.
func (p *Project) Apply(names []string, state schedule.State) (notes []string, err error) {
	profiles, unread := report.ReadFiles(nil)
	predict := func() *report.Prediction {
		if unread != nil {
			return nil // The choice needs no profile.
		}
		return p.Predict(profiles)
	}
	before := predict()
	if notes, err = p.Choose(names, state); err != nil {
		return nil, err
	}
	if err := p.Write(); err != nil {
		return nil, err
	}
	notes = append(notes, p.Summary()...)
	if after := predict(); after != nil {
		notes = append(notes, after.Describe(before))
	}
	return notes, nil
}

// Choose records a state for the sites that names mean. It returns a note
// for each that something more specific overrides.
func (p *Project) Choose(names []string, state schedule.State) (notes []string, err error) {
	matches, err := p.resolve(names)
	if err != nil {
		return nil, err
	}
	chosen := map[*unit]bool{}
	for _, m := range matches {
		// What flags chose is now recorded too, or they would override the file.
		u := m.unit
		u.settings.Schedule, u.settings.Default, u.flags = u.schedule(), u.fallback(), Flags{}
		u.settings.Schedule[m.Key(m.level)] = state
		chosen[u] = true
	}
	for _, u := range p.units {
		notes = append(notes, u.pinCalls()...)
	}
	// Packages that the user has left uninstrumented stay so: instrumenting more
	// could change the snapshots that the profile measured.
	if slices.ContainsFunc(p.units, func(u *unit) bool { return u.selected && len(u.copies) > 0 }) {
		p.selectUnits(func(u *unit) bool { return chosen[u] })
	}
	return append(overridden(matches, state), notes...), nil
}

func overridden(matches []match, want schedule.State) []string {
	var notes []string
	for _, m := range matches {
		if m.site == nil {
			continue
		}
		if state, why := m.site.choice(); state != want {
			note := fmt.Sprintf("%s stays %s: that is overridden by %s, which is more specific", m.ID, stateName(state == schedule.Active), why)
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func stateName(active bool) string {
	if active {
		return "active"
	}
	return "inhibited"
}

// schedule returns the choices of adprof.toml and the flags together.
func (u *unit) schedule() map[string]schedule.State {
	if len(u.flags.NoCheckpoint) == 0 {
		return u.settings.Schedule
	}
	choices := maps.Clone(u.settings.Schedule)
	for _, key := range u.flags.NoCheckpoint {
		choices[key] = schedule.Inhibited
	}
	return choices
}
