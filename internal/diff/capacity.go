package diff

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

// The pass that warns of code whose result depends on a capacity that append has
// chosen. The compiler gives a slice that grows from nothing a few spare elements
// on the stack if it can. It cannot in a sweep, whose memory outlives the call, so
// an append that copies in the sweep may not in the primal. That shows if the
// slices from before and after the append are both still in use, one is written,
// and the other is then read.
//
// Only local variables and their parts are followed, since a slice that is stored
// anywhere else is on the heap in the primal too.

const (
	deepestCall = 3
	// mostStatements bounds the work for one function, with the callees that are followed.
	mostStatements = 50_000
)

// A capacityChecker runs through a function in the abstract.
type capacityChecker struct {
	g          *generator
	now        sharings
	jumped     map[*jump]sharings
	stack      []*function
	arrays     int
	statements int
	found      map[token.Pos]string // what is wrong with each line
	pos        token.Pos
}

// warnings returns the lines whose results may differ between the primal and the sweeps.
func (g *generator) warnings() (lines []string) {
	found := map[token.Pos]string{}
	for _, f := range g.functions {
		if f.standard() {
			continue
		}
		c := &capacityChecker{g: g, now: sharings{}, jumped: map[*jump]sharings{}, stack: []*function{f}, found: found}
		c.statement(f.body)
	}
	for pos, cause := range found {
		warning := diag.Error{Pos: g.prog.Fset.Position(pos), Cause: "warning: " + cause + ", and the sweeps may get another capacity than the primal",
			Remedy: "make the slice with the capacity that it needs, or append to a slices.Clone of it"}
		lines = append(lines, warning.Error())
	}
	slices.Sort(lines)
	return lines
}

// standard reports whether a function is of the standard library, which is written to work with any capacity.
func (f *function) standard() bool { return f.syntax != nil && f.pkg.Module == nil }

func (c *capacityChecker) statement(s stmt) {
	if c.statements++; c.now == nil || c.statements > mostStatements {
		return
	}
	c.pos = s.common().pos
	switch s := s.(type) {
	case *assign:
		c.assign(s)
	case *eval:
		c.evaluate(s.value)
		c.lose(s.value.args...)
		for _, v := range s.defines {
			c.set(c.name(v.expr()), c.value(s.value))
		}
	case *fill:
		if s.src != nil {
			c.read(c.value(s.src)[""])
		}
		if !s.ghost {
			c.write(c.value(s.dst)[""], false)
		}
	case *grow:
		c.grow(s)
	case *call:
		c.call(s)
	case *jump:
		c.jump(s)
	case *block:
		c.block(s)
	case *branch:
		c.branch(s)
	case *loop:
		c.loop(s)
	}
}

func (c *capacityChecker) assign(a *assign) {
	if a.ghost {
		return
	}
	c.compute(a.rhs)
	if c.write(c.container(a.lhs), false); c.name(a.lhs) == "" {
		c.lose(a.rhs)
	}
	value := c.value(a.rhs)
	// What is appended to a first part under another name, as a filter does, fits in the slice.
	if v := value[""]; v.chosen && isPrefix(a.rhs) && !same(a.lhs, a.rhs.args[0]) {
		v.chosen = false
		value[""] = v
	}
	c.set(c.name(a.lhs), value)
}

func (c *capacityChecker) grow(a *grow) {
	c.evaluate(a.value)
	c.lose(a.value.args[1:]...)
	old := c.value(a.old)[""]
	now := old
	if now.empty, now.chosen = false, old.empty || old.chosen; now.chosen && (old.empty || !isPrefix(a.old)) {
		c.arrays++
		now.array = c.arrays
	}
	if old.chosen && !isPrefix(a.old) {
		c.write(old, true)
		now.earlier = map[int]token.Pos{old.array: a.pos}
		for _, other := range c.now {
			if at, ok := old.earlier[other.array]; ok {
				now.earlier[other.array] = at
			}
		}
	}
	c.set(c.name(a.defines[0].expr()), sharings{"": now})
}

// call follows a callee that has sweeps, if it is handed a slice of interest or may return one.
func (c *capacityChecker) call(s *call) {
	var args []sharings
	matters := slices.ContainsFunc(s.defines, func(v *variable) bool { return !flat(v.typ) })
	for _, arg := range s.args {
		c.evaluate(arg)
		args = append(args, c.value(arg))
		for _, v := range c.value(arg) {
			matters = matters || v.array != 0
		}
	}
	if t := s.target; t != nil && !t.standard() && matters && len(c.stack) <= deepestCall && !slices.Contains(c.stack, t) {
		c.enter(t, args)
	} else if t == nil || t.standard() {
		for i, arg := range s.args {
			if c.read(args[i][""]); s.callee != nil && !c.g.own(s.callee.Pkg()) && s.info.Overwrites().Overlap(arg.cells.Target()) {
				c.write(args[i][""], false)
			}
		}
	}
	for i, v := range s.defines {
		result := c.frame(1) + itoa(i)
		c.set(c.name(v.expr()), c.parts(result))
	}
	maps.DeleteFunc(c.now, func(name string, _ sharing) bool { return strings.HasPrefix(name, c.frame(1)) })
}

func (c *capacityChecker) enter(f *function, args []sharings) {
	before := maps.Clone(c.now)
	c.stack = append(c.stack, f)
	for i, p := range f.params {
		c.set(c.name(p.expr()), args[i])
	}
	c.statement(f.body)
	c.arrive(f.body, func(j *jump) bool { return j.tok == token.RETURN })
	if c.stack = c.stack[:len(c.stack)-1]; c.now == nil {
		c.now = before
	}
}

func (c *capacityChecker) jump(j *jump) {
	for i, e := range j.operands {
		c.compute(e)
		if c.set(c.frame(0)+itoa(i), c.value(e)); len(c.stack) == 1 {
			c.lose(e)
		}
	}
	c.jumped[j], c.now = c.jumped[j].join(c.now), nil
}

// arrive adds the ways by which some of the jumps in a statement have come.
func (c *capacityChecker) arrive(s stmt, chosen func(*jump) bool) {
	for _, j := range jumpsIn(s) {
		if chosen(j) {
			c.now = c.now.join(c.jumped[j])
			delete(c.jumped, j)
		}
	}
}

func (c *capacityChecker) block(b *block) {
	for _, v := range b.vars {
		if !v.param { // It is a named result.
			c.set(c.name(v.expr()), sharings{"": {empty: true}})
		}
	}
	for _, s := range b.stmts {
		c.statement(s)
	}
}

func (c *capacityChecker) branch(b *branch) {
	if b.cond != nil {
		c.evaluate(b.cond)
	}
	var after sharings
	before := c.now
	for _, arm := range b.arms {
		c.now = maps.Clone(before)
		c.statement(arm)
		after = after.join(c.now)
	}
	c.now = after
	c.arrive(b, func(j *jump) bool { return j.target == b })
}

// loop takes three steps: one to start a slice, one to make two of it, and one to see a difference.
func (c *capacityChecker) loop(l *loop) {
	after := maps.Clone(c.now)
	for range 3 {
		c.statement(l.body)
		c.arrive(l, func(j *jump) bool { return j.target == l && j.tok == token.CONTINUE })
		if c.now == nil || maps.EqualFunc(c.now, after, func(a, b sharing) bool { return a.array == b.array && a.stale == b.stale }) {
			break
		}
		after = maps.Clone(c.now).join(after)
	}
	c.now = after
	c.arrive(l, func(j *jump) bool { return j.target == l })
}
