package instrument

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/hold"
	"github.com/adprof/adprof/internal/sweep"
)

// pairFixedPoints finds the backward loop of each fixed point. The two sweeps have them in opposite
// orders, but for those in the arms of one if or switch.
func (u *unit) pairFixedPoints() {
	groups := map[string][2][]*area{}
	for _, f := range u.files {
		for _, a := range f.areas {
			if a.Kind != directives.FixedPoint {
				continue
			}
			key, fn := "", f.TypesInfo.Defs[a.decl.Name].(*types.Func)
			if f.generated() {
				key = u.where(a.Pos())
			} else if roleOf(fn) != sweep.Primal {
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
		slices.SortFunc(backward, func(a, b *area) int {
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

// excludes reports whether two areas lie in different arms of an if or a switch.
func (a *area) excludes(b *area) (apart bool) {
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

// fixedPointFields returns the fields of an ad.Region that only a fixed-point loop has.
func (a *areaWriter) fixedPointFields(memory string) (text string) {
	if !a.generated() {
		text = a.listField("Iterated", memory, a.iterated(memory, effects.Iterated)) + a.listField("Lasting", memory, a.iterated(memory, effects.Lasting))
	}
	if a.Partial() {
		text += "Partial: true,\n"
	}
	return text
}

// iterated holds what a fixed-point loop writes, or just the part that its backward loop does not pop into.
func (a *areaWriter) iterated(memory string, need effects.Need) string {
	h := a.holding(memory, need)
	for _, v := range a.locals {
		if _, inValues := a.rerun.Values[v]; inValues && a.assigns(a.Loop, v) && (need != effects.Lasting || !a.assigns(a.partner.Loop, v)) {
			h.Self(v.Name())
		}
	}
	return h.String()
}

// repeat rewrites the backward loop of a fixed point. What its header computes is computed once.
func (a *areaWriter) repeat() (finish func()) {
	memory, repetition := a.names.Fresh("memory"), a.names.Fresh("repetition")
	h, calls := hold.Into(memory, effects.Snapshot, a.imports, a.names.Fresh), ""
	for _, item := range a.adjoints {
		if _, lists := item.typ().(*types.Signature); lists {
			calls += item.text + "(" + memory + ")\n"
		} else {
			item.hold(h, item.text)
		}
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

	start := a.offset(a.Pos())
	a.editor.Insert(start, "{\n")
	a.enter(start)
	a.editor.Replace(start, a.offset(a.Body().Lbrace), fmt.Sprintf("%[1]s := %[2]s.Repeat(%[3]s, %[4]s.Convergence{%[5]s}, func(%[6]s *%[4]s.Memory) {\n%[7]s%[8]s})\n%[9]sfor %[1]s.Again() ",
		repetition, a.tape, a.siteVariable(a.partner), a.runtime(), strings.Join(limits, ", "), memory, h, calls, a.label()))
	return func() { a.editor.Replace(a.offset(a.End())-1, a.offset(a.End()), "}\n}") }
}

// enter evaluates what a backward loop's header does before its first step.
func (a *areaWriter) enter(at int) {
	uses := map[string]bool{}
	switch s := a.Loop.(type) {
	case *ast.ForStmt:
		if s.Init != nil {
			a.editor.InsertExcerpt(at, a.excerpt(s.Init))
		}
	case *ast.RangeStmt:
		a.editor.Insert(at, "_ = ")
		a.editor.InsertExcerpt(at, a.excerpt(s.X))
		if key, ok := s.Key.(*ast.Ident); ok && a.TypesInfo.Defs[key] != nil && key.Name != "_" {
			a.editor.Insert(at, fmt.Sprintf("\nvar %s %s", key.Name, a.imports.Type(a.TypesInfo.TypeOf(key))))
		}
	}
	ast.Inspect(a.Loop, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if v, ok := a.TypesInfo.ObjectOf(id).(*types.Var); ok && v.Kind() == types.LocalVar && v.Name() != "_" {
			uses["\n_ = "+v.Name()] = true
		}
		return n != a.Body()
	})
	a.editor.Insert(at, strings.Join(slices.Sorted(maps.Keys(uses)), "")+"\n")
}

// checkRepeatable reports what a backward loop's header does that cannot be left out.
func (a *area) checkRepeatable() {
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
		if n != nil && containsNode(n, func(c *ast.CallExpr) bool {
			fn := f.calleeOf(c)
			return fn != nil && sweep.TapeOp(fn) == sweep.Backward
		}) {
			f.fault(n.Pos(), "the backward loop of a fixed point cannot pop in its condition, since adprof decides how often it runs",
				"push the number of iterations after the forward loop, and write for range t.PopInt()")
		}
	}
}
