package project

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// ActivateAll sets aside what adprof.toml and flags inhibit in the named
// packages, the shapes of their loops, and their process budget. Directives still hold.
func (p *Project) ActivateAll() {
	for _, u := range p.named() {
		u.activateAll()
		u.settings.ProcessBudget = 0
		for _, name := range u.settings.Shaped() {
			u.settings.ForgetShape(name)
		}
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
	for _, name := range measured(prof) {
		if !p.has(name.pkg) {
			ids = append(ids, name.id)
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

// measured returns the sites and loops that a profile tells of, some of them twice.
func measured(prof *profile.Profile) (names []packageAndID) {
	for _, s := range prof.Sites {
		names = append(names, packageAndID{s.Package, s.ID})
	}
	for _, l := range prof.Loops {
		names = append(names, packageAndID{l.Package, l.ID})
	}
	if o := prof.Outline; o != nil {
		for _, s := range o.Sites {
			names = append(names, packageAndID{s.Package, s.ID})
		}
		for _, l := range o.Loops {
			names = append(names, packageAndID{l.Package, l.ID})
		}
	}
	return names
}

type packageAndID struct{ pkg, id string }

// measuredIn returns the ids of the package's sites and loops that a profile tells of.
func (u *unit) measuredIn(prof *profile.Profile) map[string]bool {
	ids := map[string]bool{}
	for _, name := range measured(prof) {
		ids[name.id] = ids[name.id] || name.pkg == u.PkgPath
	}
	return ids
}

// Adopt records a schedule that was chosen from a profile, in place of the present
// one. It returns a note for each entry that overrode a directive and no longer does.
func (p *Project) Adopt(prof *profile.Profile, chosen tune.Schedule) (notes []string) {
	instrumented := slices.ContainsFunc(p.units, func(u *unit) bool { return u.in(prof) && len(u.copies) > 0 })
	// The program must be built as it was profiled, but an exit hook is no reason to edit another package.
	p.selectUnits(func(u *unit) bool { return u.in(prof) && (u.checkpoints() || !instrumented) })
	for _, u := range p.units {
		if !u.in(prof) {
			continue
		}
		overriding := slices.DeleteFunc(slices.Clone(u.sites), func(s *site) bool { return !s.overridesDirective() })
		u.activateAll()
		if u.settings.ProcessBudget = 0; u.checkpoints() {
			u.settings.ProcessBudget = chosen.ProcessBudget
		}
		known := u.measuredIn(prof)
		for _, s := range u.sites {
			switch pinned := s.Directive().State == schedule.Inhibited; {
			case pinned && known[s.ID]:
				s.set(schedule.Active)
			case pinned || chosen.Inhibited[s.ID] || s.staysInhibited(prof):
				s.set(schedule.Inhibited)
			case s.offByDefault() && known[s.ID]:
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
			if shape, ok := chosen.Shapes[l.ID]; ok && known[l.ID] {
				u.settings.SetShape(l.Label, shape)
			}
		}
		u.settings.Tuned = len(u.settings.Schedule)+len(u.settings.Shaped()) > 0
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

// staysInhibited reports whether the site was inhibited in a profile, and no search may change that.
func (s *site) staysInhibited(prof *profile.Profile) bool {
	for i := 0; prof.Outline != nil && i < len(prof.Outline.Sites); i++ {
		if t := prof.Outline.Sites[i]; t.ID == s.ID && t.Package == s.unit.PkgPath {
			return t.Pinned && t.Inhibited()
		}
	}
	return false
}

// Predict returns what some profiles say of the present schedule, or nil if they cannot tell.
func (p *Project) Predict(profiles report.Files) *report.Prediction {
	if now, ok := p.changeFrom(profiles.Merged()); ok {
		return profiles.Predict(now)
	}
	return nil
}

// changeFrom returns the present schedule. It reports false if a profile cannot tell what that does.
func (p *Project) changeFrom(prof *profile.Profile) (tune.Schedule, bool) {
	now := tune.Schedule{Inhibited: map[string]bool{}, Shapes: tune.Shapes{}}
	fits := len(p.settle()) == 0 && p.misfit(prof) == "" && p.Caveat(prof) == "" && slices.ContainsFunc(p.named(), func(u *unit) bool { return u.in(prof) })
	for _, u := range p.units {
		if !u.in(prof) {
			continue
		}
		fits = fits && (u.selected || len(u.copies) > 0 || !u.checkpoints())
		known, leftOut := u.measuredIn(prof), map[string]bool{}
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
			unmeasured := s.offByDefault() && !known[s.ID] || leftOut[s.ID] && prof.Outline == nil
			fits = fits && (!s.Active || !unmeasured)
		}
		for _, l := range u.loops {
			// A number that the program computes is taken to be as it was profiled.
			shape := l.Shape
			if l.Kind() != directives.Binomial {
				continue
			} else if d, err := strconv.Atoi(l.SnapshotCount()); err == nil {
				shape.Snapshots = d
			}
			now.Shapes[l.ID] = shape
			fits = fits && (prof.Outline != nil || l.Shape == binomial.Shape{Snapshots: l.Shape.Snapshots} && (!l.Unmarked() || !l.Active))
		}
	}
	return now, fits
}

// ToProduction returns the command that makes the selected packages stop profiling, or "" if none does.
func (p *Project) ToProduction() string {
	profiling := slices.DeleteFunc(slices.Clone(p.units), func(u *unit) bool { return !u.selected || !u.settings.Profiling() || !u.checkpoints() })
	if len(profiling) == 0 {
		return ""
	}
	return "adprof " + commandFor(!slices.ContainsFunc(profiling, func(u *unit) bool { return u.Sweeps == nil })) + " --profile=false"
}
