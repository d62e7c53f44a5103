package project

import (
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/schedule"
)

// settle gives every site its state, and returns what is wrong in the selected packages and those they import.
func (p *Project) settle() diag.List {
	var faults diag.List
	for _, u := range p.units {
		own := slices.Clone(u.faults)
		labels := u.labels()
		for _, s := range u.sites {
			s.decide(&own)
		}
		u.settleLoops(&own)
		known := map[string]bool{schedule.Every: slices.Contains(u.settings.NoInline, schedule.Every)}
		for _, l := range labels {
			known[l.ID], known[l.Function] = true, true
		}
		for _, name := range slices.AppendSeq(slices.Clone(u.settings.NoInline), maps.Keys(u.settings.Schedule)) {
			if len(u.faults) == 0 && !known[name] && !slices.ContainsFunc(labels, func(l schedule.Label) bool { return l.Match(name) != schedule.NoMatch }) {
				cause, remedy := schedule.Unknown(name, labels)
				u.dead(&own, name, u.settings.PositionOfName(name), cause, remedy)
			}
		}
		if u.within(func(v *unit) bool { return v.selected }) {
			faults = append(faults, own...)
		}
	}
	return faults
}

// decide settles the site's state.
func (s *site) decide(faults *diag.List) {
	state, why := s.choice()
	name, hindrance, pos := s.Name(), s.Hindrance(), s.unit.Fset.Position(s.Pos())
	switch {
	case state == schedule.Inhibited && s.Joint():
		faults.Add(pos, fmt.Sprintf("cannot inhibit %s, as %s asks: it has only a joint routine", name, why),
			"provide these two, and call them in place of the present pair:\n    "+s.SplitSignatures())
	case state == schedule.Active && hindrance != "" && s.Excusable():
		faults.Add(pos, fmt.Sprintf("cannot checkpoint %s: %s", name, hindrance),
			fmt.Sprintf("remove %s, or list what a replay needs: // $AD CHECKPOINT save(…)", why))
	case state == schedule.Active && hindrance != "":
		faults.Add(pos, fmt.Sprintf("cannot checkpoint %s: %s", name, hindrance), "change that, or remove "+why)
	case state == schedule.Unset && hindrance != "":
		state, why = schedule.Inhibited, "it cannot be replayed: "+hindrance
	case state == schedule.Unset && s.unit.fallback() == schedule.Inhibited:
		state = schedule.Inhibited
	case state == schedule.Unset && s.unit.fallback() == schedule.Unset && s.fine != "":
		state, why = schedule.Inhibited, "the default, since "+s.fine
	}
	s.Active, s.why = state != schedule.Inhibited, why
	s.Measured = !s.Active && hindrance == "" && !s.offByDefault()
}

// offByDefault reports whether the site is inhibited where adprof.toml and flags say nothing.
func (s *site) offByDefault() bool {
	directive := s.Directive().State
	return directive == schedule.Inhibited || directive == schedule.Unset && s.fine != "" && s.unit.settings.Default != schedule.Active
}

// choice returns the most specific choice made for the site, and what made it.
func (s *site) choice() (schedule.State, string) {
	u := s.unit
	recorded := func(level schedule.Level) (schedule.State, string) {
		if slices.Contains(u.flags.NoCheckpoint, s.Key(level)) {
			return schedule.Inhibited, "--nocheckpoint"
		}
		return u.settings.Lookup(s.Label, level), fmt.Sprintf("the entry for %s in %s", s.Key(level), schedule.FileName)
	}
	if state, why := recorded(schedule.SiteLevel); state != schedule.Unset {
		return state, why
	}
	d := s.Directive()
	if d.OnCall && d.State != schedule.Unset {
		return d.State, "the directive on the call at " + u.Where(d.Pos)
	}
	if state, why := recorded(schedule.FunctionLevel); state != schedule.Unset {
		return state, why
	}
	if d.State != schedule.Unset {
		return d.State, "the directive on the function at " + u.Where(d.Pos)
	}
	return schedule.Unset, "the default"
}

func (u *unit) fallback() schedule.State {
	if u.flags.DefaultNoCheckpoint {
		return schedule.Inhibited
	}
	return u.settings.Default
}

// settleLoops gives the loops their shapes. It reports the loops that cannot be replayed, and the shapes that are for no loop.
func (u *unit) settleLoops(faults *diag.List) {
	var shapeable []schedule.Label
	for _, s := range u.loops {
		remedy := "move that out of the loop"
		if s.Kind() == directives.Binomial {
			s.Shape, shapeable = u.settings.Shape(s.Label), append(shapeable, s.Label)
			remedy += ", or if it may happen again, list what a step needs: // $AD BINOMIAL-CKP n d save(…)"
		}
		s.Active, s.Measured = !s.Unmarked() || s.Shape != binomial.Shape{}, s.Hindrance() == ""
		if why := s.Hindrance(); why != "" && (!s.Unmarked() || s.Shape.Snapshots > 0) {
			faults.Add(u.Fset.Position(s.Pos()), "cannot run the steps of this loop again: "+why, remedy)
		} else if s.Unmarked() && s.Shape.Block > 0 && s.Shape.Snapshots == 0 {
			faults.Add(u.settings.Position(s.ID), s.ID+" has blocks, but neither a directive nor a number of snapshots", "give it one under [snapshots]")
		}
	}
	for _, name := range u.settings.Shaped() {
		if len(u.faults) == 0 && !slices.ContainsFunc(shapeable, func(l schedule.Label) bool { return l.Match(name) != schedule.NoMatch }) {
			_, remedy := schedule.Unknown(name, shapeable)
			u.dead(faults, name, u.settings.Position(name), fmt.Sprintf("no binomial loop is named %q", name), remedy)
		}
	}
}

// dead deals with an entry of the settings that names nothing. One that tune chose lapses, and so does any under --prune.
func (u *unit) dead(faults *diag.List, name string, pos token.Position, cause, remedy string) {
	p, s := u.project, u.settings
	if !p.prune && (!s.Tuned || !strings.Contains(name, "#")) {
		faults.Add(pos, cause, fmt.Sprintf("%s; or delete the entry, with adprof %s --prune", remedy, commandFor(u.Sweeps != nil)))
		return
	}
	delete(s.Schedule, name)
	s.ForgetShape(name)
	s.NoInline = slices.DeleteFunc(s.NoInline, func(other string) bool { return other == name })
	note := fmt.Sprintf("%s no longer exists, so its entry in %s has lapsed", name, diag.Relative(s.Path))
	if s.Tuned {
		note += "; the peak may have changed, so profile and tune again"
	}
	p.notes = append(p.notes, note)
}
