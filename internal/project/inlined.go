package project

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/schedule"
)

// The differentiator inlines small calls, which are then no sites, though users can still name them.

// keep reports whether a small call is to stay one: because adprof.toml or the command checkpoints it, or noinline lists it.
func (d *differentiation) keep(pkg string, site schedule.Label) bool {
	return keeps(d.settings[pkg], site) || site.MatchesAny(d.options.Checkpoint)
}

func keeps(s *schedule.Settings, site schedule.Label) bool {
	return s.Lookup(site, schedule.SiteLevel) == schedule.Active || s.Lookup(site, schedule.FunctionLevel) == schedule.Active ||
		site.MatchesAny(s.NoInline) || slices.Contains(s.NoInline, schedule.Every)
}

// addCalls gives a unit those of the differentiator's calls that are in its sweeps.
func (u *unit) addCalls(calls []*diff.Call) {
	byID := map[string]*site{}
	for _, s := range u.sites {
		byID[s.ID] = s
	}
	for _, c := range calls {
		if c.Package != u.PkgPath {
			continue
		} else if c.Inlined {
			u.inlined = append(u.inlined, c)
		} else if s := byID[c.ID]; s != nil {
			s.fine, s.kept = c.Fine, c.Kept
		}
	}
}

// pinCalls lists under noinline the small calls that have just lost their checkpoints. Inlining
// them would change the sweeps, so that a peak which a profile predicts would not be exact.
func (u *unit) pinCalls() (notes []string) {
	for _, s := range u.sites {
		if s.kept && !keeps(u.settings, s.Label) {
			name, _, _ := strings.Cut(s.ID, "#")
			u.settings.NoInline = append(u.settings.NoInline, name)
			notes = append(notes, fmt.Sprintf("%s stays a call, so that profiles of it still hold; delete it from noinline in %s to have it inlined", name, schedule.FileName))
		}
	}
	return notes
}

// labels returns those of the sites and of the inlined calls.
func (u *unit) labels() (labels []schedule.Label) {
	for _, s := range u.sites {
		labels = append(labels, s.Label)
	}
	for _, c := range u.inlined {
		labels = append(labels, c.Label)
	}
	return labels
}

func (u *unit) describeInlined() (list []report.Site) {
	for _, c := range u.inlined {
		list = append(list, report.Site{
			ID: c.ID, Callee: c.Callee, File: u.Relative(c.Path), Path: c.Path, Line: c.Line,
			State: report.Inlined, Why: c.Fine, Arguments: []string{}, Memory: []string{},
		})
	}
	return list
}
