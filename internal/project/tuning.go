package project

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/runtime/profile"
)

// ActivateAll sets aside what adprof.toml and flags inhibit in the named
// packages, and their numbers of snapshots. Directives still hold.
func (p *Project) ActivateAll() {
	for _, u := range p.named() {
		u.activateAll()
		clear(u.settings.Snapshots)
	}
}

func (u *unit) activateAll() {
	if u.flags = (Flags{}); u.settings.Default == schedule.Inhibited {
		u.settings.Default = schedule.Unset
	}
	maps.DeleteFunc(u.settings.Schedule, func(_ string, state schedule.State) bool { return state == schedule.Inhibited })
	for _, s := range u.sites {
		// What was dropped may have excused a CHECKPOINT that cannot be obeyed.
		if state, _ := s.choice(); state == schedule.Active && s.Hindrance() != "" {
			u.settings.Schedule[s.ID] = schedule.Inhibited
		}
	}
}

// Fixed returns the ids in a profile that are not for a search to choose: those of
// other modules, and those that adprof.toml keeps active against a directive.
func (p *Project) Fixed(prof *profile.Profile) []string {
	var ids []string
	for _, s := range prof.Sites {
		if !p.has(s.Package) {
			ids = append(ids, s.ID)
		}
	}
	for _, l := range prof.Loops {
		if !p.has(l.Package) {
			ids = append(ids, l.ID)
		}
	}
	for _, u := range p.units {
		for _, s := range u.sites {
			if u.in(prof) && s.Directive().State != schedule.Unset {
				ids = append(ids, s.ID)
			}
		}
	}
	return ids
}

// Adopt records a schedule that was chosen from a profile, in place of the present
// one. It returns a note for each entry that overrode a directive and no longer does.
func (p *Project) Adopt(prof *profile.Profile, inhibit []string, snapshots map[string]int) (notes []string) {
	instrumented := slices.ContainsFunc(p.units, func(u *unit) bool { return u.in(prof) && len(u.copies) > 0 })
	// The program must be built as it was profiled, but an exit hook is no reason to edit another package.
	p.selectUnits(func(u *unit) bool { return u.in(prof) && (u.checkpoints() || !instrumented) })
	inhibit = slices.Sorted(slices.Values(inhibit))
	for _, u := range p.units {
		if !u.in(prof) {
			continue
		}
		overriding := slices.DeleteFunc(slices.Clone(u.sites), func(s *site) bool { return !s.overridesDirective() })
		u.activateAll()
		for _, s := range u.sites {
			_, inhibited := slices.BinarySearch(inhibit, s.ID)
			switch pinned := s.Directive().State == schedule.Inhibited; {
			case pinned && s.in(prof):
				s.set(schedule.Active)
			case pinned || inhibited:
				s.set(schedule.Inhibited)
			case s.offByDefault() && s.in(prof):
				s.set(schedule.Active)
			case s.offByDefault() && s.fine != "":
				s.inhibitIfChosen()
			}
		}
		notes = append(notes, u.pinCalls()...)
		for _, s := range overriding {
			if !s.overridesDirective() {
				notes = append(notes, fmt.Sprintf("%s follows the directive at %s again, as it did in the profile", s.ID, u.Where(s.Directive().Pos)))
			}
		}
		for _, l := range u.loops {
			if d, ok := snapshots[l.ID]; ok {
				u.settings.Snapshots[l.ID] = d
			}
		}
	}
	return notes
}

// set records a state for the site, unless it has that anyway.
func (s *site) set(want schedule.State) {
	if state, _ := s.choice(); state != want {
		s.unit.settings.Schedule[s.ID] = want
	}
}

// inhibitIfChosen overrides an entry that checkpoints the site along with others.
func (s *site) inhibitIfChosen() {
	if state, _ := s.choice(); state == schedule.Active {
		s.set(schedule.Inhibited)
	}
}

func (s *site) overridesDirective() bool {
	state, _ := s.choice()
	return s.Directive().State != schedule.Unset && state != s.Directive().State
}

func (s *site) in(prof *profile.Profile) bool {
	return slices.ContainsFunc(prof.Sites, func(t profile.Site) bool { return t.ID == s.ID && t.Package == s.unit.PkgPath })
}

// Predict returns what some profiles say of the present schedule, or nil if they cannot tell.
func (p *Project) Predict(profiles report.Files) *report.Prediction {
	if now, ok := p.changeFrom(profiles.Merged()); ok {
		return profiles.Predict(now)
	}
	return nil
}

// changeFrom returns the present schedule as a change to the one that was profiled.
// It reports false if the profile cannot tell what the present one does.
func (p *Project) changeFrom(prof *profile.Profile) (profile.Schedule, bool) {
	now := profile.Schedule{Inhibited: map[string]bool{}, Snapshots: map[string]int{}}
	fits := len(p.settle()) == 0 && p.misfit(prof) == "" && p.Caveat(prof) == "" && slices.ContainsFunc(p.named(), func(u *unit) bool { return u.in(prof) })
	for _, u := range p.units {
		if !u.in(prof) {
			continue
		}
		fits = fits && (u.selected || len(u.copies) > 0 || !u.checkpoints())
		leftOut := map[string]bool{}
		for _, b := range prof.Builds {
			for _, id := range b.Inhibited {
				leftOut[id] = leftOut[id] || b.Package == u.PkgPath
			}
		}
		for _, s := range u.sites {
			// Sites of two programs may share an id, and the evaluator gives them one state.
			if inhibited, shared := now.Inhibited[s.ID]; shared && inhibited == s.Active {
				fits = false
			}
			now.Inhibited[s.ID] = !s.Active
			unmeasured := s.offByDefault() && !s.in(prof) || leftOut[s.ID]
			fits = fits && (!s.Active || !unmeasured)
		}
		for _, l := range u.loops {
			// A number that the program computes is taken to be as it was profiled.
			if d, err := strconv.Atoi(l.SnapshotCount()); err == nil {
				now.Snapshots[l.ID] = d
			}
		}
	}
	return now, fits
}
