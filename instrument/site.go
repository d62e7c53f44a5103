package instrument

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Site is a forward call or a fragment that can be checkpointed or inhibited, or a marked loop.
type Site struct {
	*call
	schedule.Label

	// These are for the caller to set before a rewrite. A site with a hindrance can be neither active nor measured.
	Active bool
	// Measured has a profiling build tell what checkpointing the site would do, though it is inhibited.
	Measured bool
	// Shape is a loop's.
	Shape binomial.Shape

	// incomplete is set if the callee lacks what checkpointing takes, which a directive has excused.
	incomplete bool
	replay     effects.Replay
	obstacle   *effects.Obstacle
	// unspellable says why no code can be generated for the site. No save(…) can excuse that.
	unspellable string
}

// A Directive is what the source asks for a site.
type Directive struct {
	State  schedule.State
	Pos    token.Pos
	OnCall bool // and not on the callee
}

// Directive returns the more specific of the site's directives. If there is none, its state is unset.
func (s *Site) Directive() Directive {
	m := cmp.Or(s.marking, s.file.program.functions[s.key()])
	if m == nil {
		return Directive{}
	}
	return Directive{State: m.state(), Pos: m.Pos, OnCall: m == s.marking}
}

// File returns the file that the site is in.
func (s *Site) File() *code.File { return s.file.File }

// Joint reports whether the callee has only a joint routine, so that the site cannot be inhibited.
func (s *Site) Joint() bool { return s.joint }

// Kind returns the directive that marks a fragment or a loop, and "" for a call.
func (s *Site) Kind() directives.Kind {
	if s.region == nil {
		return ""
	}
	return s.region.Kind
}

// Unmarked reports whether it is a loop that has no directive.
func (s *Site) Unmarked() bool { return s.region != nil && s.region.Unmarked }

// Pinned reports whether a directive keeps it from adprof tune, as an active site or as a loop.
func (s *Site) Pinned() bool {
	return s.Directive().State == schedule.Active || s.region != nil && s.region.Pinned
}

// yields reports whether it is inhibited in a loop's tail.
func (s *Site) yields() bool {
	return !s.joint && s.Directive().State == schedule.Unset && (s.region == nil || !s.region.isLoop())
}

// Hindrance returns why the site cannot be checkpointed, or "".
func (s *Site) Hindrance() string {
	if s.Excusable() && s.obstacle != nil && s.saving() == nil {
		return fmt.Sprintf("%s (%s)", s.obstacle.What, s.file.Where(s.obstacle.Pos))
	}
	return s.unspellable
}

// Warning returns one for a marked loop whose steps are run again rightly only if the order of a map does not matter; or "".
func (s *Site) Warning() string {
	if s.region == nil || s.region.Loop == nil || s.Unmarked() || s.region.rerun.MapRange == nil || s.saving() != nil {
		return ""
	}
	return fmt.Sprintf("warning: %s: the steps of this loop are run again, and range over a map (%s), so the gradient is wrong if its order matters\n"+
		"    range over sorted keys, which you can collect before the loop", s.file.Where(s.region.Pos()), s.file.Where(s.region.rerun.MapRange.Pos))
}

// Excusable reports whether save(…) would remove any hindrance.
func (s *Site) Excusable() bool { return s.unspellable == "" }

// SnapshotCount returns a binomial loop's number of snapshots, as an expression.
func (s *Site) SnapshotCount() string {
	if s.Shape.Snapshots != 0 {
		return strconv.Itoa(s.Shape.Snapshots)
	}
	return s.region.Snapshots.Text
}

func (u *unit) findSites(fl *flow, labeler *schedule.Labeler) {
	undone := map[string]bool{}
	for c := range u.allCalls() {
		undone[c.key()] = undone[c.key()] || c.backward()
	}
	for c := range u.allCalls() {
		if !c.isSite() {
			continue
		}
		s := &Site{call: c, Label: c.label(labeler)}
		if !c.joint && !c.file.Generated() {
			faults := len(u.faults)
			s.incomplete = !c.checkSweeps() || !c.checkUndone(fl, undone[c.key()])
			if s.incomplete && s.Directive().State != schedule.Inhibited {
				continue
			}
			u.faults = u.faults[:faults]
		}
		c.site, u.sites, u.callees[c.key()] = s, append(u.sites, s), true
	}
	for _, f := range u.files {
		for _, a := range f.regions {
			if a.site == nil {
				continue
			}
			if a.site.Label = a.site.label(labeler); a.isLoop() {
				u.loops = append(u.loops, a.site)
			} else {
				u.sites = append(u.sites, a.site)
			}
		}
	}
}

func (c *call) isSite() bool {
	if c.file.Generated() && c.role == sweep.Forward {
		// The sweeps of literals and of glue have no primal, and an entry point makes its round trip's only call.
		return sweep.Sibling(c.callee, sweep.Primal) != nil && (c.caller() == nil || sweep.RoleOf(c.caller()) != sweep.Joint)
	}
	return c.forward() && (c.crowded || c.joint || c.marking.state() == schedule.Active)
}

func (c *call) label(labeler *schedule.Labeler) schedule.Label {
	caller, from := "init", c.file.Types
	if c.callee != nil {
		from = c.callee.Pkg()
	}
	if c.caller() != nil {
		caller = sweep.Name(c.caller())
	}
	return labeler.Next(caller, from, c.Name(), c.file.Fset.Position(c.Pos()))
}

// checkUndone reports whether some backward call in the package undoes c.
func (c *call) checkUndone(fl *flow, inPackage bool) bool {
	undone, where := inPackage, "this package"
	if partner := c.partner(); partner != nil && undone && fl.bodies[partner.Origin()].code != nil {
		a := fl.bodies[partner.Origin()].whole()
		// The forward sweep may also hold a round trip of its own.
		own := slices.ContainsFunc(c.file.calls, func(d *call) bool { return d.decl == c.decl && d.backward() && d.key() == c.key() })
		undone, where = own || keysOf(a.backward)[c.key()], partner.Name()
	}
	if !undone {
		_, base := sweep.Of(c.callee)
		c.file.fault(c.expr.Pos(), fmt.Sprintf("nothing undoes this call: %s does not call %s", where, sweep.Sibling(c.callee, sweep.Backward).Name()),
			"add that call, or call the primal "+base+" here if no derivative flows through it")
	}
	return undone
}

// saving returns the directive whose save(…) applies, or nil.
func (s *Site) saving() *marking {
	for _, m := range []*marking{s.marking, s.file.program.functions[s.key()]} {
		if m != nil && m.Save != nil {
			return m
		}
	}
	return nil
}

// title returns the site's callee and caller, as the end of an identifier.
func (s *Site) title() string {
	_, local, _ := strings.Cut(s.ID, ".")
	caller, _, _ := strings.Cut(local, "/")
	return gosource.Title(s.Name()) + "In" + gosource.Title(caller)
}

func (p *Program) analyze() error {
	var calls []*ast.CallExpr
	var roundTrips []effects.RoundTrip
	var regions []ast.Node
	for _, f := range p.files {
		for _, c := range f.calls {
			if c.site != nil {
				calls = append(calls, c.expr)
			}
		}
		for _, a := range f.regions {
			regions = append(regions, a.Region)
		}
		for _, t := range f.roundTrips {
			roundTrips = append(roundTrips, t.Stmts)
		}
	}
	if len(calls)+len(regions) == 0 {
		return nil
	}
	var err error
	if p.analysis, err = effects.Analyze(p.source.Loaded, effects.Query{Sites: calls, RoundTrips: roundTrips, Regions: regions, Generated: p.source.InSweeps, Externals: p.Externals}); err != nil {
		return err
	}
	for _, u := range p.units {
		unspellable := u.unspellableCallees()
		for _, s := range slices.Concat(u.sites, u.loops) {
			s.analyze(unspellable)
		}
	}
	return nil
}

// unspellableCallees says, by key, why no helper can be written for some call of a
// callee. Every call goes through a helper once any of them is checkpointed.
func (u *unit) unspellableCallees() map[string]string {
	reasons := map[string]string{}
	for c := range u.allCalls() {
		if key := c.key(); (c.forward() || c.backward()) && reasons[key] == "" {
			reasons[key] = c.unspellable()
		}
	}
	return reasons
}

// analyze finds what a replay needs, and whether generated code can provide it.
func (s *Site) analyze(unspellable map[string]string) {
	u := s.file.unit
	if s.region != nil {
		s.analyzeRegion()
	} else {
		s.replay = u.program.analysis.Replay(s.expr, s.joint)
	}
	s.obstacle = s.replay.Obstacle
	refuse := func(pos token.Pos, what string) {
		if s.obstacle == nil && !s.joint {
			s.obstacle = &effects.Obstacle{What: what, Pos: pos}
		}
	}
	needed := effects.Snapshot | effects.Aside
	if s.file.Generated() {
		needed |= effects.Output
	}
	places := slices.Clone(s.replay.Args)
	for _, g := range s.replay.Globals {
		places = append(places, g.Place)
		// A replay of generated sweeps is not undone, so the entry point must be able to put the variable back.
		beyondEntry := s.file.Generated() && !g.Var.Exported() && g.Place.Needs(effects.Snapshot|effects.Output) && !u.hasEntryPoint()
		if g.Place.Needs(needed) && !u.CanName(g.Var) || beyondEntry {
			refuse(g.Var.Pos(), fmt.Sprintf("it uses %s.%s, which changes and is out of reach here", g.Var.Pkg().Name(), g.Var.Name()))
		}
	}
	for _, p := range places {
		if name := p.Captured(needed); name != "" {
			refuse(s.Pos(), "it runs a closure whose variable "+name+" changes and cannot be saved")
		}
	}

	if s.unspellable == "" {
		s.unspellable = unspellable[s.key()]
	}
	if m := s.saving(); m != nil && m.decl != nil && s.unspellable == "" {
		s.unspellable = m.outOfReach(u)
	}
	if s.incomplete {
		s.unspellable = "it lacks a primal or a backward call"
	}
}

// hasEntryPoint reports whether a gradient can start in the package's generated sweeps.
func (u *unit) hasEntryPoint() bool {
	return slices.ContainsFunc(u.Sweeps.AST.Decls, func(d ast.Decl) bool {
		fn := u.Sweeps.FunctionOf(d)
		return fn != nil && sweep.RoleOf(fn) == sweep.Joint
	})
}
