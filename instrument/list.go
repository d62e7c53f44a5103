package instrument

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/report"
)

// Sites describes the sites of the named packages.
func (p *Project) Sites() ([]report.Site, error) {
	if err := p.faults().Err(); err != nil {
		return nil, err
	}
	list := []report.Site{}
	for _, u := range p.named() {
		names, byFile := u.names(), map[*file][]*site{}
		for _, s := range slices.SortedStableFunc(slices.Values(slices.Concat(u.sites, u.loops)), func(a, b *site) int { return int(a.pos() - b.pos()) }) {
			byFile[s.file] = append(byFile[s.file], s)
		}
		for _, f := range u.files {
			if len(byFile[f]) == 0 {
				continue
			}
			w := f.newTwin(mode{}, names)
			for _, s := range byFile[f] {
				list = append(list, w.describe(s))
			}
		}
	}
	return list, nil
}

func (w *twin) describe(s *site) report.Site {
	d := report.Site{
		ID: s.ID, Callee: s.name(), File: w.relative(s.Path), Path: s.Path, Line: s.Line,
		State: stateName(s.active), Why: s.why, Joint: s.joint, Obstacle: s.hindrance(),
		Arguments: []string{}, Memory: []string{},
	}
	if d.Obstacle != "" {
		return d
	}
	if a := s.area; a != nil {
		switch a.Kind {
		case directives.Binomial:
			d.State, d.Why = "binomial", "d = "+s.snapshots()
		case directives.FixedPoint:
			d.State, d.Why = "fixed-point", "the directive"
		}
		d.Memory = append(d.Memory, (&areaWriter{twin: w, area: a, names: maps.Clone(w.names)}).snapshot("").Held...)
		return d
	}
	shape := w.shapeOf(s.call)
	for _, p := range (checkpointer{shape: shape, site: s}).arguments() {
		d.Arguments = append(d.Arguments, p.name)
	}
	switch m := s.saving(); {
	case m == nil:
		d.Memory = append(d.Memory, shape.inputs("", effects.Snapshot, s).Held...)
	case m.decl != nil:
		d.Memory = append(d.Memory, shape.calleeSaves(m, "").Held...)
	default:
		d.Memory = append(d.Memory, w.callerSaves(m).held...)
	}
	return d
}

// Summary returns a line for each package that was generated.
func (p *Project) Summary() []string {
	var lines []string
	for _, u := range p.units {
		active := len(slices.DeleteFunc(slices.Clone(u.sites), func(s *site) bool { return !s.active }))
		if !u.selected || len(u.sites)+len(u.loops)+len(u.settings.Heads) == 0 {
			continue
		}
		line := u.PkgPath + ": "
		for _, head := range u.settings.Heads {
			name, _, _ := strings.Cut(head, "(")
			line += "wrote " + name + "Adj; "
		}
		line += fmt.Sprintf("%d of %d sites active", active, len(u.sites))
		if slices.ContainsFunc(u.sites, func(s *site) bool { return s.hindrance() != "" }) {
			line += "; some cannot be replayed, and adprof sites says why"
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 {
		return append([]string{report.NoSites}, p.outsiders()...)
	}
	return slices.Concat(lines, p.notes, p.outsiders())
}
