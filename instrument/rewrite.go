package instrument

import (
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
)

// A Mode says what rewritten code is to do besides checkpointing.
type Mode struct {
	Profile bool // it times the sites
	Verify  bool // it compares each replay with its first run
}

// A rewriter edits the copy of one file.
type rewriter struct {
	*file
	*code.Copy
	Mode
	helpers map[string]string // those that several calls share
}

func (p *Program) newRewriter(c *code.Copy, mode Mode) *rewriter {
	return &rewriter{file: p.fileOf[c.Source], Copy: c, Mode: mode, helpers: map[string]string{}}
}

// Rewrites reports whether a file is to be replaced by a copy. That does not depend on the
// schedule, so that choosing another never moves the user's lines.
func (p *Program) Rewrites(source *code.File) bool {
	f := p.fileOf[source]
	tagged := func(c *call) bool { return (c.forward() || c.backward()) && f.unit.callees[c.key()] }
	return f.Generated() || len(f.roundTrips)+len(f.regions) > 0 || slices.ContainsFunc(f.calls, tagged)
}

// Rewrite makes the edits that the sites' present states call for.
func (p *Program) Rewrite(c *code.Copy, mode Mode) {
	w := p.newRewriter(c, mode)
	w.markRoundTrips()
	w.rewriteRegions(w.regions, nil, nil, maps.Clone(w.Names))
	w.placeReaches()
	w.rewriteCalls()
}

// Snapshot returns what the snapshot of a site holds when it is active, as a copy of its file would spell that.
func (p *Program) Snapshot(c *code.Copy, s *Site) (arguments, memory []string) {
	w := p.newRewriter(c, Mode{})
	if s.region != nil {
		return nil, (&regionWriter{rewriter: w, markedRegion: s.region, names: maps.Clone(w.Names)}).snapshot("").Held
	}
	shape := w.shapeOf(s.call)
	for _, p := range (checkpointer{shape: shape, site: s}).arguments() {
		arguments = append(arguments, p.name)
	}
	switch m := s.saving(); {
	case m == nil:
		return arguments, shape.inputs("", effects.Snapshot, s).Held
	case m.decl != nil:
		return arguments, shape.calleeSaves(m, "").Held
	default:
		return arguments, w.callerSaves(m).held
	}
}
