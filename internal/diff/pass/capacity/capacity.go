// Package capacity warns of code whose result depends on a capacity that append has chosen. It changes nothing.
//
// The compiler gives a slice that grows from nothing a few spare elements
// on the stack if it can. It cannot in a sweep, whose memory outlives the call, so
// an append that copies in the sweep may not in the primal. That shows if the
// slices from before and after the append are both still in use, one is written,
// and the other is then read.
//
// Only local variables and their parts are followed, since a slice that is stored
// anywhere else is on the heap in the primal too.
package capacity

import (
	"go/token"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/diag"
)

const (
	deepestCall = 3
	// mostStatements bounds the work for one function, with the callees that are followed.
	mostStatements = 50_000
)

// A checker runs through a function in the abstract.
type checker struct {
	source     *syntax.Program
	now        sharings
	jumped     map[*ir.Jump]sharings
	stack      []*ir.Func
	arrays     int
	statements int
	found      map[token.Pos]string // what is wrong with each line
	pos        token.Pos
}

// Warnings returns the lines whose results may differ between the primal and the sweeps.
func Warnings(source *syntax.Program, p *ir.Program) (lines []string) {
	found := map[token.Pos]string{}
	for _, f := range p.Funcs {
		if !f.Standard { // The standard library is written to work with any capacity.
			c := &checker{source: source, now: sharings{}, jumped: map[*ir.Jump]sharings{}, stack: []*ir.Func{f}, found: found}
			c.statement(f.Body)
		}
	}
	for pos, cause := range found {
		warning := diag.Error{Pos: source.Fset.Position(pos), Cause: "warning: " + cause + ", and the sweeps may get another capacity than the primal",
			Remedy: "make the slice with the capacity that it needs, or append to a slices.Clone of it"}
		lines = append(lines, warning.Error())
	}
	slices.Sort(lines)
	return lines
}

func (c *checker) statement(s ir.Stmt) {
	if c.statements++; c.now == nil || c.statements > mostStatements {
		return
	}
	c.pos = s.Common().Pos
	switch s := s.(type) {
	case *ir.Assign:
		c.assign(s)
	case *ir.Exec:
		c.exec(s)
	case *ir.Fill:
		if s.Src != nil {
			c.read(c.value(s.Src)[""])
		}
		if !s.Implied {
			c.write(c.value(s.Dst)[""], false)
		}
	case *ir.Grow:
		c.grow(s)
	case *ir.Call:
		c.call(s)
	case *ir.Jump:
		c.jump(s)
	case *ir.Block:
		c.block(s)
	case *ir.Branch:
		c.branch(s)
	case *ir.Loop:
		c.loop(s)
	}
}

func (c *checker) exec(s *ir.Exec) {
	c.evaluate(s.Value)
	if c.lose(s.Value.Args...); s.Tok != token.DEFINE {
		c.evaluate(s.Targets[0])
		c.lose(s.Value)
	}
	for _, v := range s.Defines {
		c.set(c.name(v.Expr()), c.value(s.Value))
	}
}

func (c *checker) assign(a *ir.Assign) {
	if a.Implied {
		return
	}
	c.compute(a.RHS)
	if c.write(c.container(a.LHS), false); c.name(a.LHS) == "" {
		c.lose(a.RHS)
	}
	value := c.value(a.RHS)
	// What is appended to a first part under another name, as a filter does, fits in the slice.
	if v := value[""]; v.chosen && isPrefix(a.RHS) && !ir.Same(a.LHS, a.RHS.Args[0]) {
		v.chosen = false
		value[""] = v
	}
	c.set(c.name(a.LHS), value)
}

func (c *checker) grow(a *ir.Grow) {
	c.evaluate(a.Value)
	c.lose(a.Value.Args[1:]...)
	old := c.value(a.Old)[""]
	now := old
	if now.empty, now.chosen = false, old.empty || old.chosen; now.chosen && (old.empty || !isPrefix(a.Old)) {
		c.arrays++
		now.array = c.arrays
	}
	if old.chosen && !isPrefix(a.Old) {
		c.write(old, true)
		now.earlier = map[int]token.Pos{old.array: a.Pos}
		for _, other := range c.now {
			if at, ok := old.earlier[other.array]; ok {
				now.earlier[other.array] = at
			}
		}
	}
	c.set(c.name(a.Defines[0].Expr()), sharings{"": now})
}

// call follows a callee that has sweeps, if it is handed a slice of interest or may return one.
func (c *checker) call(s *ir.Call) {
	var args []sharings
	matters := slices.ContainsFunc(s.Defines, func(v *ir.Var) bool { return !kind.Flat(v.Type) })
	for _, arg := range s.Args {
		c.evaluate(arg)
		args = append(args, c.value(arg))
		for _, v := range c.value(arg) {
			matters = matters || v.array != 0
		}
	}
	if t := s.Target; t != nil && !t.Standard && matters && len(c.stack) <= deepestCall && !slices.Contains(c.stack, t) {
		c.enter(t, args)
	} else if t == nil || t.Standard {
		for i, arg := range s.Args {
			if c.read(args[i][""]); s.Callee != nil && !c.source.Own(s.Callee.Pkg()) && s.Info.Overwrites().Overlap(arg.Cells.Target()) {
				c.write(args[i][""], false)
			}
		}
	}
	for i, v := range s.Defines {
		result := c.frame(1) + strconv.Itoa(i)
		c.set(c.name(v.Expr()), c.parts(result))
	}
	maps.DeleteFunc(c.now, func(name string, _ sharing) bool { return strings.HasPrefix(name, c.frame(1)) })
}

func (c *checker) enter(f *ir.Func, args []sharings) {
	before := maps.Clone(c.now)
	c.stack = append(c.stack, f)
	for i, p := range f.Params {
		c.set(c.name(p.Expr()), args[i])
	}
	c.statement(f.Body)
	c.arrive(f.Body, func(j *ir.Jump) bool { return j.Tok == token.RETURN })
	if c.stack = c.stack[:len(c.stack)-1]; c.now == nil {
		c.now = before
	}
}

func (c *checker) jump(j *ir.Jump) {
	for i, e := range j.Values {
		c.compute(e)
		if c.set(c.frame(0)+strconv.Itoa(i), c.value(e)); len(c.stack) == 1 {
			c.lose(e)
		}
	}
	c.jumped[j], c.now = c.jumped[j].join(c.now), nil
}

// arrive adds the ways by which some of the jumps in a statement have come.
func (c *checker) arrive(s ir.Stmt, chosen func(*ir.Jump) bool) {
	for _, j := range ir.JumpsIn(s) {
		if chosen(j) {
			c.now = c.now.join(c.jumped[j])
			delete(c.jumped, j)
		}
	}
}

func (c *checker) block(b *ir.Block) {
	for _, v := range b.Vars {
		if !v.Param { // It is a named result.
			c.set(c.name(v.Expr()), sharings{"": {empty: true}})
		}
	}
	for _, s := range b.Stmts {
		c.statement(s)
	}
}

func (c *checker) branch(b *ir.Branch) {
	if b.Cond != nil {
		c.evaluate(b.Cond)
	}
	var after sharings
	before := c.now
	for _, arm := range b.Arms {
		c.now = maps.Clone(before)
		c.statement(arm)
		after = after.join(c.now)
	}
	c.now = after
	c.arrive(b, func(j *ir.Jump) bool { return j.Target == b })
}

// loop takes three steps: one to start a slice, one to make two of it, and one to see a difference.
func (c *checker) loop(l *ir.Loop) {
	after := maps.Clone(c.now)
	for range 3 {
		c.statement(l.Body)
		c.arrive(l, func(j *ir.Jump) bool { return j.Target == l && j.Tok == token.CONTINUE })
		if c.now == nil || maps.EqualFunc(c.now, after, func(a, b sharing) bool { return a.array == b.array && a.stale == b.stale }) {
			break
		}
		after = maps.Clone(c.now).join(after)
	}
	c.now = after
	c.arrive(l, func(j *ir.Jump) bool { return j.Target == l })
}
