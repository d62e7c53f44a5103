package instrument

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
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

// A match is a site that a name means.
type match struct {
	*site
	level schedule.Level
}

// named returns the packages that the user named, and those that their heads reach.
func (p *Project) named() []*unit {
	return slices.DeleteFunc(slices.Clone(p.units), func(u *unit) bool { return !p.prog.Named(u.Package) && u.sweeps == nil })
}

// resolve returns the sites that names mean.
func (p *Project) resolve(names []string) ([]match, error) {
	var matches []match
	var faults diag.List
	for _, name := range names {
		var labels []schedule.Label
		before := len(matches)
		for _, u := range p.named() {
			for _, s := range u.sites {
				labels = append(labels, s.Label)
				if level := s.Match(name); level != schedule.NoMatch {
					matches = append(matches, match{s, level})
				}
			}
		}
		if len(matches) == before {
			cause, remedy := schedule.Unknown(name, labels)
			faults.Add(token.Position{}, cause, strings.Join(append([]string{cmp.Or(p.elsewhere(name), remedy)}, p.outsiders()...), "\n"))
		}
	}
	if len(faults) > 0 {
		// A fault in the source may be what hides the site.
		return nil, append(faults, p.faults()...).Err()
	}
	return matches, nil
}

// elsewhere returns the remedy for a name that means a site in a package that was not named, or "".
func (p *Project) elsewhere(name string) string {
	for _, u := range p.units {
		if slices.ContainsFunc(u.sites, func(s *site) bool { return s.Match(name) != schedule.NoMatch }) {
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
	for _, pkg := range p.prog.All {
		local := pkg.Module != nil && pkg.Module.Replace != nil && pkg.Module.Replace.Version == ""
		if !local || load.Opaque(pkg) || pkg.Imports[sweep.Runtime] == nil {
			continue
		}
		if twins, _ := findTwins(pkg.Dir); len(twins) == 0 {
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
		if list := &m.file.flags.NoCheckpoint; !slices.Contains(*list, m.Key(m.level)) {
			*list = append(*list, m.Key(m.level))
		}
	}
	return overridden(matches, schedule.Inhibited), nil
}

// SetProfiling records whether the named packages are to profile.
func (p *Project) SetProfiling(on bool) {
	for _, u := range p.named() {
		if u.selected && (u.usesRuntime() || u.hasExits()) {
			u.settings.SetProfiling(on)
		}
	}
}

// Choose records a state for the sites that names mean. It returns a note
// for each that something more specific overrides.
func (p *Project) Choose(names []string, state schedule.State) (notes []string, err error) {
	matches, err := p.resolve(names)
	if err != nil {
		return nil, err
	}
	chosen := map[*site]bool{}
	for _, m := range matches {
		// What flags chose is now recorded too, or they would override the file.
		u := m.file.unit
		u.settings.Schedule, u.settings.Default, u.flags = u.schedule(), u.fallback(), Flags{}
		u.settings.Schedule[m.Key(m.level)] = state
		chosen[m.site] = true
	}
	// Packages that the user has left uninstrumented stay so: instrumenting more
	// could change the snapshots that the profile measured.
	if slices.ContainsFunc(p.units, func(u *unit) bool { return u.selected && len(u.twins) > 0 }) {
		p.selectUnits(func(u *unit) bool { return slices.ContainsFunc(u.sites, func(s *site) bool { return chosen[s] }) })
	}
	return overridden(matches, state), nil
}

func overridden(matches []match, want schedule.State) []string {
	var notes []string
	for _, m := range matches {
		if state, why := m.choice(); state != want {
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

func (u *unit) fallback() schedule.State {
	if u.flags.DefaultNoCheckpoint {
		return schedule.Inhibited
	}
	return u.settings.Default
}

// choice returns the most specific choice made for the site, and what made it.
func (s *site) choice() (schedule.State, string) {
	u := s.file.unit
	recorded := func(level schedule.Level) (schedule.State, string) {
		if slices.Contains(u.flags.NoCheckpoint, s.Key(level)) {
			return schedule.Inhibited, "--nocheckpoint"
		}
		return u.settings.Lookup(s.Label, level), fmt.Sprintf("the entry for %s in %s", s.Key(level), schedule.FileName)
	}
	if state, why := recorded(schedule.SiteLevel); state != schedule.Unset {
		return state, why
	}
	if s.marking.state() != schedule.Unset {
		return s.marking.state(), "the directive on the call at " + u.where(s.marking.Pos)
	}
	if state, why := recorded(schedule.FunctionLevel); state != schedule.Unset {
		return state, why
	}
	if m := s.directive(); m.state() != schedule.Unset {
		return m.state(), "the directive on the function at " + u.where(m.Pos)
	}
	return schedule.Unset, "the default"
}

// hindrance returns why the site cannot be checkpointed, or "".
func (s *site) hindrance() string {
	if s.unspellable == "" && s.obstacle != nil && s.saving() == nil {
		return fmt.Sprintf("%s (%s)", s.obstacle.What, s.file.where(s.obstacle.Pos))
	}
	return s.unspellable
}

// decide settles the site's state.
func (s *site) decide(faults *diag.List) {
	state, why := s.choice()
	name, hindrance, pos := s.name(), s.hindrance(), s.file.Fset.Position(s.pos())
	switch {
	case state == schedule.Inhibited && s.joint:
		faults.Add(pos, fmt.Sprintf("cannot inhibit %s, as %s asks: it has only a joint routine", name, why),
			"provide these two, and call them in place of the present pair:\n    "+s.splitSignatures())
	case state == schedule.Active && hindrance != "" && s.unspellable == "":
		faults.Add(pos, fmt.Sprintf("cannot checkpoint %s: %s", name, hindrance),
			fmt.Sprintf("remove %s, or list what a replay needs: // $AD CHECKPOINT save(…)", why))
	case state == schedule.Active && hindrance != "":
		faults.Add(pos, fmt.Sprintf("cannot checkpoint %s: %s", name, hindrance), "change that, or remove "+why)
	case state == schedule.Unset && hindrance != "":
		state, why = schedule.Inhibited, "it cannot be replayed: "+hindrance
	case state == schedule.Unset && s.file.fallback() == schedule.Inhibited:
		state = schedule.Inhibited
	}
	s.active, s.why = state != schedule.Inhibited, why
}

// checkLoops reports the loops that cannot be replayed, and the numbers of snapshots that are for no loop.
func (u *unit) checkLoops(faults *diag.List) {
	var binomial []schedule.Label
	for _, s := range u.loops {
		remedy := "move that out of the loop"
		if s.active = true; s.area.Kind == directives.Binomial {
			binomial, remedy = append(binomial, s.Label), remedy+", or if it may happen again, list what a step needs: // $AD BINOMIAL-CKP n d save(…)"
		}
		if why := s.hindrance(); why != "" {
			faults.Add(u.Fset.Position(s.pos()), "cannot run the steps of this loop again: "+why, remedy)
		}
	}
	for name := range u.settings.Snapshots {
		if len(u.faults) == 0 && !slices.ContainsFunc(binomial, func(l schedule.Label) bool { return l.Match(name) != schedule.NoMatch }) {
			_, remedy := schedule.Unknown(name, binomial)
			faults.Add(u.settings.Position(name), fmt.Sprintf("no binomial loop is named %q", name), remedy+"; or delete the entry")
		}
	}
}

// faults settles every site, and returns what is wrong in the selected packages and those they import.
func (p *Project) faults() diag.List {
	var faults diag.List
	for _, u := range p.units {
		own := slices.Clone(u.faults)
		var labels []schedule.Label
		for _, s := range u.sites {
			s.decide(&own)
			labels = append(labels, s.Label)
		}
		u.checkLoops(&own)
		known := map[string]bool{}
		for _, l := range labels {
			known[l.ID], known[l.Function] = true, true
		}
		for name := range u.settings.Schedule {
			if len(u.faults) == 0 && !known[name] && !slices.ContainsFunc(labels, func(l schedule.Label) bool { return l.Match(name) != schedule.NoMatch }) {
				cause, remedy := schedule.Unknown(name, labels)
				own.Add(u.settings.Position(name), cause, remedy+"; or delete the entry")
			}
		}
		if slices.ContainsFunc(p.units, func(v *unit) bool { return v.selected && slices.Contains(v.closure(), u) }) {
			faults = append(faults, own...)
		}
	}
	return faults
}
