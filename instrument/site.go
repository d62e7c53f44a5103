package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A site is a forward call that can be checkpointed or inhibited.
type site struct {
	*call
	schedule.Label

	// incomplete is set if the callee lacks what checkpointing takes, which a directive has excused.
	incomplete bool
	replay     effects.Replay
	obstacle   *effects.Obstacle
	// unspellable says why no code can be generated for the site. Nothing can vouch for that.
	unspellable string

	active bool
	why    string
}

func (u *unit) findSites(fl *flow) {
	undone := map[string]bool{}
	for c := range u.allCalls() {
		undone[c.key()] = undone[c.key()] || c.backward()
	}
	count := map[string]int{}
	for c := range u.allCalls() {
		if !c.isSite() {
			continue
		}
		s := &site{call: c, Label: u.labelOf(c, count)}
		if !c.joint && !c.file.generated() {
			faults := len(u.faults)
			s.incomplete = !c.checkSweeps() || !c.checkUndone(fl, undone[c.key()])
			if s.incomplete && s.directive().state() != schedule.Inhibited {
				continue
			}
			u.faults = u.faults[:faults]
		}
		c.site, u.sites, u.callees[c.key()] = s, append(u.sites, s), true
	}
	for _, f := range u.files {
		for _, a := range f.areas {
			if a.site == nil {
				continue
			}
			if a.site.Label = u.labelOf(a.site.call, count); a.isLoop() {
				u.loops = append(u.loops, a.site)
			} else {
				u.sites = append(u.sites, a.site)
			}
		}
	}
}

func (c *call) isSite() bool {
	if c.file.generated() && c.role == sweep.Forward {
		// The sweeps of literals and of glue have no primal, and an entry point makes its round trip's only call.
		return sweep.Sibling(c.callee, sweep.Primal) != nil && (c.caller() == nil || roleOf(c.caller()) != sweep.Joint)
	}
	return c.forward() && (c.crowded || c.joint || c.marking.state() == schedule.Active)
}

func (u *unit) labelOf(c *call, count map[string]int) schedule.Label {
	caller, callee, from := "init", c.name(), u.Types
	if c.callee != nil {
		from = c.callee.Pkg()
	}
	home := from.Name()
	if c.caller() != nil {
		caller = sweep.Name(c.caller())
	}
	if v := u.project.unitOf[from]; v != nil {
		home = v.label
	}
	function := home + "." + callee
	if from != u.Types {
		callee = function
	}
	id := fmt.Sprintf("%s.%s/%s", u.label, caller, callee)
	count[id]++
	pos := u.Fset.Position(c.pos())
	return schedule.Label{ID: fmt.Sprintf("%s#%d", id, count[id]), Function: function, Path: pos.Filename, Line: pos.Line}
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

// directive returns the more specific of the site's directives, or nil.
func (s *site) directive() *marking {
	if s.marking != nil {
		return s.marking
	}
	return s.file.project.functions[s.key()]
}

// saving returns the directive whose save(…) applies, or nil.
func (s *site) saving() *marking {
	for _, m := range []*marking{s.marking, s.file.project.functions[s.key()]} {
		if m != nil && m.Save != nil {
			return m
		}
	}
	return nil
}

// title returns the site's callee and caller, as the end of an identifier.
func (s *site) title() string {
	_, local, _ := strings.Cut(s.ID, ".")
	caller, _, _ := strings.Cut(local, "/")
	return gosource.Title(s.name()) + "In" + gosource.Title(caller)
}

// snapshots returns a binomial loop's number of snapshots, as an expression.
func (s *site) snapshots() string {
	for _, name := range slices.Sorted(maps.Keys(s.file.settings.Snapshots)) {
		if s.Match(name) != schedule.NoMatch && (name == s.ID || s.file.settings.Snapshots[s.ID] == 0) {
			return strconv.Itoa(s.file.settings.Snapshots[name])
		}
	}
	return s.area.Snapshots.Text
}

func (p *Project) analyze() error {
	var calls []*ast.CallExpr
	var trips []effects.RoundTrip
	var regions []ast.Node
	for f := range p.files() {
		for _, c := range f.calls {
			if c.site != nil {
				calls = append(calls, c.expr)
			}
		}
		for _, a := range f.areas {
			regions = append(regions, a.Region)
		}
		for _, t := range f.trips {
			trips = append(trips, t.stmts)
		}
	}
	if len(calls)+len(regions) == 0 {
		return nil
	}
	var err error
	if p.analysis, err = effects.Analyze(p.prog, effects.Query{Sites: calls, Trips: trips, Regions: regions, Generated: p.generated, Externals: p.externals}); err != nil {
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
func (s *site) analyze(unspellable map[string]string) {
	u := s.file.unit
	if s.area != nil {
		s.analyzeArea()
	} else {
		s.replay = u.project.analysis.Replay(s.expr, s.joint)
	}
	s.obstacle = s.replay.Obstacle
	refuse := func(pos token.Pos, what string) {
		if s.obstacle == nil && !s.joint {
			s.obstacle = &effects.Obstacle{What: what, Pos: pos}
		}
	}
	needed := effects.Snapshot | effects.Aside
	if s.file.generated() {
		needed |= effects.Output
	}
	places := slices.Clone(s.replay.Args)
	for _, g := range s.replay.Globals {
		places = append(places, g.Place)
		// A replay of generated sweeps is not undone, so the entry point must be able to put the variable back.
		beyondEntry := s.file.generated() && len(u.settings.Heads) == 0 && !g.Var.Exported() && g.Place.Needs(effects.Snapshot|effects.Output)
		if g.Place.Needs(needed) && !u.canName(g.Var) || beyondEntry {
			refuse(g.Var.Pos(), fmt.Sprintf("it uses %s.%s, which changes and is out of reach here", g.Var.Pkg().Name(), g.Var.Name()))
		}
	}
	for _, p := range places {
		if name := p.Captured(needed); name != "" {
			refuse(s.pos(), "it runs a closure whose variable "+name+" changes and cannot be saved")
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

func (u *unit) canName(obj types.Object) bool { return load.CanName(u.Package, obj) }
