package instrument

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/sweep"
)

// pairFixedPoints finds the backward loop of each fixed point. The two sweeps have them in opposite
// orders, but for those in the arms of one if or switch.
func (u *unit) pairFixedPoints() {
	groups := map[string][2][]*markedRegion{}
	for _, f := range u.files {
		for _, a := range f.regions {
			if a.Kind != directives.FixedPoint {
				continue
			}
			key, fn := "", f.TypesInfo.Defs[a.decl.Name].(*types.Func)
			if f.Generated() {
				key = u.Where(a.Pos())
			} else if sweep.RoleOf(fn) != sweep.Primal {
				key = sweep.Key(fn)
			}
			group := groups[key]
			if a.site != nil {
				group[0] = append(group[0], a)
			} else {
				group[1] = append(group[1], a)
			}
			groups[key] = group
		}
	}
	for _, group := range groups {
		forward, backward := group[0], group[1]
		if len(forward) != len(backward) {
			u.fault(slices.Concat(forward, backward)[0].Directive.Pos, fmt.Sprintf("FP-LOOP is on %d forward and %d backward loops here", len(forward), len(backward)),
				`mark both loops: the forward one with its state, FP-LOOP "u", and the backward one with that state's adjoint, FP-LOOP "ub"`)
			continue
		}
		slices.SortFunc(backward, func(a, b *markedRegion) int {
			if a.excludes(b) {
				return cmp.Compare(a.Pos(), b.Pos())
			}
			return cmp.Compare(b.End(), a.End())
		})
		for i, a := range forward {
			a.partner, backward[i].partner = backward[i], a
		}
	}
}

// excludes reports whether two regions lie in different arms of an if or a switch.
func (a *markedRegion) excludes(b *markedRegion) (apart bool) {
	ast.Inspect(a.decl, func(n ast.Node) bool {
		if n == nil || n.Pos() > min(a.Pos(), b.Pos()) || n.End() < max(a.End(), b.End()) {
			return false
		}
		switch n := n.(type) {
		case *ast.IfStmt:
			apart = true
		case *ast.BlockStmt:
			_, apart = n.List[0].(*ast.CaseClause)
		default:
			apart = false
		}
		return true
	})
	return apart
}

// fixedPointFields returns the fields of a gen.Region that only a fixed-point loop has.
func (a *regionWriter) fixedPointFields(memory string) (text string) {
	if !a.Generated() {
		text = a.listField("Iterated", memory, a.iterated(memory, effects.Iterated)) + a.listField("Lasting", memory, a.iterated(memory, effects.Lasting))
	}
	if a.Partial() {
		text += "Partial: true,\n"
	}
	return text
}

// stateFields returns the fields of a gen.FixedLoop that list its state. In generated sweeps the directive
// starts with the variables that have adjoints of their own, and the rest is what the user named.
func (a *regionWriter) stateFields() string {
	memory := a.names.Fresh("memory")
	if !a.Generated() {
		return a.listField("State", memory, a.holdAll(memory, inOrderOf(a.state, a.partner.state)))
	}
	variables := min(len(a.partner.state), len(a.state))
	text := a.listField("State", memory, a.holdVariables(memory, a.state[:variables])) + a.listField("Named", memory, a.holdAll(memory, a.state[variables:]))
	name := a.names.Fresh("roots")
	all, active := a.roots(name, nil), a.roots(name, a.Passive)
	if all != "" {
		text += fmt.Sprintf("Roots: func(%s *%s.Roots) {\n%s},\n", name, a.Gen(), all)
	}
	if active != all {
		text += fmt.Sprintf("Active: func(%s *%s.Roots) {\n%s},\n", name, a.Gen(), active)
	}
	return text
}

// roots adds to a list the memory that a loop may write, but for what some words of a region.PassiveMark name.
func (a *regionWriter) roots(list string, omitted []string) (text string) {
	add := func(word, root string, p *effects.Place) {
		if !p.Needs(effects.Output) || slices.Contains(omitted, word) {
			return
		}
		for _, field := range p.Names(effects.Output) {
			if field != "[:cap]" && !slices.Contains(omitted, word+":"+field) {
				root += ", " + strconv.Quote(field)
			}
		}
		text += fmt.Sprintf("%s.Add(%s)\n", list, root)
	}
	for _, v := range a.locals {
		if a.rerun.Variables[v] != nil && leadsToFloats(v.Type()) {
			add(v.Name(), "&"+v.Name(), a.rerun.Variables[v])
		} else if leadsToFloats(v.Type()) {
			add(v.Name(), v.Name(), a.rerun.Values[v])
		}
	}
	for _, g := range a.rerun.Globals {
		if a.CanName(g.Var) && leadsToFloats(g.Var.Type()) && g.Place.Needs(effects.Output) {
			add(g.Var.Pkg().Path()+"."+g.Var.Name(), "&"+a.Imports.Object(g.Var), g.Place)
		}
	}
	return text
}

func leadsToFloats(t types.Type) bool { return effects.HasFloats(t) || effects.HasReferences(t) }

// inOrderOf sorts a state as its adjoint is, if their names differ only by the b that adjoints customarily have.
func inOrderOf(state, adjoints []saved) []saved {
	var sorted []saved
	for _, adjoint := range adjoints {
		i := slices.IndexFunc(state, func(s saved) bool {
			return strings.ReplaceAll(s.text, "b", "") == strings.ReplaceAll(adjoint.text, "b", "")
		})
		if i < 0 || slices.ContainsFunc(sorted, func(s saved) bool { return s.text == state[i].text }) {
			return state
		}
		sorted = append(sorted, state[i])
	}
	return sorted
}

// holdAll holds some items of a directive, and all that they refer to.
func (a *regionWriter) holdAll(memory string, items []saved) string {
	h := hold.Into(memory, effects.Snapshot, a.Imports, a.names.Fresh)
	for _, item := range items {
		item.hold(h, item.text)
	}
	return h.String()
}

// holdVariables holds just the items themselves.
func (a *regionWriter) holdVariables(memory string, items []saved) string {
	h := hold.Into(memory, effects.Snapshot, a.Imports, a.names.Fresh)
	for _, item := range items {
		h.Self(item.text)
	}
	return h.String()
}

// iterated holds what a fixed-point loop writes, or just the part that its backward loop does not pop into.
func (a *regionWriter) iterated(memory string, need effects.Need) string {
	h := a.holding(memory, need)
	for _, v := range a.locals {
		if _, inValues := a.rerun.Values[v]; inValues && a.assigns(a.Loop, v) && (need != effects.Lasting || !a.assigns(a.partner.Loop, v)) {
			h.Self(v.Name())
		}
	}
	return h.String()
}

// repeat rewrites the backward loop of a fixed point. What its header computes is computed once.
func (a *regionWriter) repeat() (finish func()) {
	memory, repetition := a.names.Fresh("memory"), a.names.Fresh("repetition")
	list := a.holdAll
	if a.Generated() {
		list = a.holdVariables
	}
	forward := a.partner.Directive
	var limits []string
	for name, value := range map[string]float64{
		"Reduction": cmp.Or(a.Reduction, forward.Reduction), "Residual": cmp.Or(a.Residual, forward.Residual), "MaxIter": float64(cmp.Or(a.MaxIter, forward.MaxIter)),
	} {
		if value != 0 {
			limits = append(limits, fmt.Sprintf("%s: %v", name, value))
		}
	}
	slices.Sort(limits)

	start := a.Offset(a.Pos())
	a.Editor.Insert(start, "{\n")
	a.enter(start)
	a.Editor.Replace(start, a.Offset(a.Body().Lbrace), fmt.Sprintf("%[1]s := %[4]s.Repeat(%[2]s, %[3]s, %[4]s.Convergence{%[5]s}, func(%[6]s *%[4]s.Memory) {\n%[7]s})\n%[8]sfor %[1]s.Again() ",
		repetition, a.tape, a.siteVariable(a.partner), a.Gen(), strings.Join(limits, ", "), memory, list(memory, a.state), a.label()))
	return func() { a.Editor.Replace(a.Offset(a.End())-1, a.Offset(a.End()), "}\n}") }
}

// enter evaluates what a backward loop's header does before its first step.
func (a *regionWriter) enter(at int) {
	uses := map[string]bool{}
	switch s := a.Loop.(type) {
	case *ast.ForStmt:
		if s.Init != nil {
			a.Editor.InsertExcerpt(at, a.excerpt(s.Init))
		}
	case *ast.RangeStmt:
		a.Editor.Insert(at, "_ = ")
		a.Editor.InsertExcerpt(at, a.excerpt(s.X))
		if key, ok := s.Key.(*ast.Ident); ok && a.TypesInfo.Defs[key] != nil && key.Name != "_" {
			a.Editor.Insert(at, fmt.Sprintf("\nvar %s %s", key.Name, a.Imports.Type(a.TypesInfo.TypeOf(key))))
		}
	}
	ast.Inspect(a.Loop, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if v, ok := a.TypesInfo.ObjectOf(id).(*types.Var); ok && v.Kind() == types.LocalVar && v.Name() != "_" {
			uses["\n_ = "+v.Name()] = true
		}
		return n != a.Body()
	})
	a.Editor.Insert(at, strings.Join(slices.Sorted(maps.Keys(uses)), "")+"\n")
}

// checkRepeatable reports what a backward loop's header does that cannot be left out.
func (a *markedRegion) checkRepeatable() {
	f := a.source
	var rest []ast.Node
	switch s := a.Loop.(type) {
	case *ast.ForStmt:
		rest = []ast.Node{s.Cond, s.Post}
	case *ast.RangeStmt:
		if s.Value != nil {
			f.fault(s.Value.Pos(), "the backward loop of a fixed point cannot take a value from what it ranges over", "write for range t.PopInt()")
		}
	}
	for _, n := range rest {
		if n != nil && code.Contains(n, func(c *ast.CallExpr) bool {
			fn := f.CalleeOf(c)
			return fn != nil && sweep.TapeOp(fn) == sweep.Backward
		}) {
			f.fault(n.Pos(), "the backward loop of a fixed point cannot pop in its condition, since adprof decides how often it runs",
				"push the number of iterations after the forward loop, and write for range t.PopInt()")
		}
	}
}
