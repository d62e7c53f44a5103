package project

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/code"
)

// Sites describes the sites of the named packages.
func (p *Project) Sites() ([]report.Site, error) {
	if err := p.settle().Err(); err != nil {
		return nil, err
	}
	list := []report.Site{}
	for _, u := range p.named() {
		names, byFile := u.TakenNames(), map[*code.File][]*site{}
		for _, s := range slices.SortedStableFunc(slices.Values(slices.Concat(u.sites, u.loops)), func(a, b *site) int { return int(a.Pos() - b.Pos()) }) {
			byFile[s.File()] = append(byFile[s.File()], s)
		}
		for _, f := range u.Files {
			if len(byFile[f]) == 0 {
				continue
			}
			w := f.NewCopy(names)
			for _, s := range byFile[f] {
				list = append(list, s.describe(w))
			}
		}
		list = append(list, u.describeInlined()...)
	}
	return list, nil
}

func (s *site) describe(w *code.Copy) report.Site {
	d := report.Site{
		ID: s.ID, Callee: s.Name(), File: s.unit.Relative(s.Path), Path: s.Path, Line: s.Line,
		State: stateName(s.Active), Why: s.why, Joint: s.Joint(), Obstacle: s.Hindrance(),
		Arguments: []string{}, Memory: []string{},
	}
	switch shape := s.Shape; {
	case s.Kind() == directives.FixedPoint:
		d.State, d.Why = "fixed-point", "the directive"
	case shape.Tail > 0:
		d.State, d.Why = "taped", fmt.Sprintf("its sites are inhibited in the last %d steps", shape.Tail)
	case s.Unmarked() && shape.Snapshots == 0:
		d.State, d.Why, d.Idle = "taped", "the default", true
	case s.Kind() == directives.Binomial && shape.Block > 1:
		d.State, d.Why = "binomial", fmt.Sprintf("d = %s, in blocks of %d steps", s.SnapshotCount(), shape.Block)
	case s.Kind() == directives.Binomial:
		d.State, d.Why = "binomial", "d = "+s.SnapshotCount()
	}
	if d.Obstacle != "" {
		return d
	}
	arguments, memory := s.unit.project.instrumenter.Snapshot(w, s.Site)
	d.Arguments, d.Memory = append(d.Arguments, arguments...), append(d.Memory, memory...)
	return d
}

// Summary returns a line for each package that was generated.
func (p *Project) Summary() []string {
	var lines []string
	for _, u := range p.units {
		active := len(slices.DeleteFunc(slices.Clone(u.sites), func(s *site) bool { return !s.Active }))
		if !u.selected || len(u.sites)+len(u.loops)+len(u.settings.Heads) == 0 {
			continue
		}
		line := u.PkgPath + ": "
		for _, head := range u.settings.Heads {
			name, _, _ := strings.Cut(head, "(")
			line += "wrote " + name + "Adj; "
		}
		line += fmt.Sprintf("%d of %d sites active", active, len(u.sites))
		if len(u.inlined) > 0 {
			line += fmt.Sprintf(", and %d inlined", len(u.inlined))
		}
		if slices.ContainsFunc(u.sites, func(s *site) bool { return s.Hindrance() != "" }) {
			line += "; some cannot be replayed, and adprof sites says why"
		}
		lines = append(lines, line)
		for _, loop := range u.loops {
			if warning := loop.Warning(); warning != "" && loop.Active {
				lines = append(lines, warning)
			}
		}
	}
	if len(lines) == 0 {
		return append([]string{report.NoSites}, p.outsiders()...)
	}
	return slices.Concat(lines, p.notes, p.outsiders())
}
