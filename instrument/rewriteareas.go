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
	"github.com/adprof/adprof/internal/gosource"
	"github.com/adprof/adprof/internal/hold"
	"github.com/adprof/adprof/internal/region"
	"github.com/adprof/adprof/internal/sweep"
)

// An area is handed to the runtime as closures: its own code, which is taped, an
// untaped copy, and the lists of what it reads and writes.

// An areaWriter rewrites one area.
type areaWriter struct {
	*twin
	*area
	names gosource.Names
	outer *areaWriter // the marked loop around it, if any
	loop
}

// rewriteAreas rewrites the areas from the first of the list that lie in a stretch of code, and returns the rest.
func (w *twin) rewriteAreas(areas []*area, within *area, outer *areaWriter, names gosource.Names) []*area {
	for len(areas) > 0 && (within == nil || within.Contains(areas[0].Pos())) {
		a := &areaWriter{twin: w, area: areas[0], names: names, outer: outer}
		inner := outer
		if a.isLoop() && a.site != nil {
			inner = a
		}
		// What opens an area goes before the areas inside it, and what closes it after them.
		finish := a.open()
		areas = w.rewriteAreas(areas[1:], a.area, inner, names)
		finish()
	}
	return areas
}

func (a *areaWriter) open() (finish func()) {
	switch {
	case a.site == nil:
		return a.repeat()
	case a.isLoop():
		return a.openLoop()
	case a.site.active:
		return a.openFragment()
	case a.generated():
		// The backward sweep calls Reach whatever the schedule.
		return func() { a.editor.Insert(a.offset(a.End()), "\n"+a.tape+".Inhibited()") }
	}
	return func() {}
}

// siteVariable returns the name of the description of a forward area.
func (w *twin) siteVariable(a *area) string {
	if a.variable == "" {
		a.variable = w.names.Fresh("site" + a.site.title())
	}
	return a.variable
}

func (a *areaWriter) describe() string {
	name := a.siteVariable(a.area)
	a.describeSite(name, a.site)
	return name
}

func (a *areaWriter) openFragment() (finish func()) {
	start, end := a.offset(a.Pos()), a.offset(a.End())
	var declare, keep, restore string
	for _, v := range a.exported() {
		kept := a.names.Fresh(v.Name())
		declare += fmt.Sprintf("var %s %s\n", kept, a.imports.Type(v.Type()))
		keep += fmt.Sprintf("\n%s = %s", kept, v.Name())
		restore += fmt.Sprintf("\n%s := %s", v.Name(), kept)
	}
	before, taping, after := a.carry()
	a.editor.Insert(start, fmt.Sprintf("%s%s%s.Fragment(%s, %s.Region{\n%sAdvance: func() bool {\n", declare, before, a.tape, a.describe(), a.runtime(), a.lists()))
	untaped := a.editor.Excerpt(start, end)
	a.untape(untaped, a.Stmts)
	a.editor.InsertExcerpt(start, untaped)
	a.editor.Insert(start, keep+"\nreturn true\n},\nForward: func() bool {\n"+taping)
	return func() { a.editor.Insert(end, keep+"\nreturn true\n},\n})"+after+restore) }
}

// lists returns the fields of an ad.Region that list memory.
func (a *areaWriter) lists() string {
	memory := a.names.Fresh("memory")
	field := func(name, body string) string {
		if body == "" && name != "Reads" {
			return ""
		}
		return fmt.Sprintf("%s: func(%s *%s.Memory) {\n%s},\n", name, memory, a.runtime(), body)
	}
	reads := a.snapshot(memory).String()
	for _, v := range a.hidden {
		reads += fmt.Sprintf("%s.Hold(%s, &%s)\n", a.runtime(), memory, v)
	}
	text := ""
	if a.site.saving() == nil {
		if wary := a.holding(memory, effects.Wary).String(); wary != "" {
			reads += fmt.Sprintf("if %s.Wary() {\n%s}\n", a.tape, wary)
		}
		text = field("Writes", a.holding(memory, effects.Aside).String())
	}
	if a.generated() {
		text += "Direct: true,\n"
	} else if a.Kind == directives.FixedPoint {
		text += field("Iterated", a.iterated(memory, effects.Iterated)) + field("Lasting", a.iterated(memory, effects.Lasting))
	}
	if a.Kind == directives.FixedPoint && a.Partial() {
		text += "Partial: true,\n"
	}
	return field("Reads", reads) + text
}

// snapshot holds the locals that may change, and the memory that is inferred or listed.
func (a *areaWriter) snapshot(memory string) *hold.Writer {
	h := hold.Into(memory, effects.Snapshot, a.imports, a.names.Fresh)
	m := a.site.saving()
	for _, v := range a.locals {
		if _, inValues := a.rerun.Values[v]; (inValues || m != nil) && a.mayChange(v) {
			h.Self(v.Name())
		}
	}
	if m == nil {
		return a.places(h)
	}
	for _, item := range m.saves {
		item.hold(h, item.text)
	}
	return h
}

func (a *areaWriter) holding(memory string, need effects.Need) *hold.Writer {
	return a.places(hold.Into(memory, need, a.imports, a.names.Fresh))
}

func (a *areaWriter) places(h *hold.Writer) *hold.Writer {
	for _, v := range a.locals {
		h.Variable(v.Name(), v.Type(), a.rerun.Variables[v])
		h.References(v.Name(), v.Type(), a.rerun.Values[v])
	}
	if r, ok := a.Loop.(*ast.RangeStmt); ok && a.over != "" {
		h.References(a.over, a.TypesInfo.TypeOf(r.X), a.rerun.Ranged)
	}
	h.Globals(a.rerun.Globals, func(v types.Object) bool {
		return a.canName(v) && (h.Need != effects.Wary || a.project.unitOf[v.Pkg()] != nil)
	})
	return h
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

// mayChange reports whether a local may be given another value after its declaration.
func (a *areaWriter) mayChange(v *types.Var) bool {
	return v.Kind() == types.ResultVar || a.assigns(a.decl, v)
}

// assigns reports whether code has a variable, or a part of it, on the left of an assignment.
func (f *file) assigns(code ast.Node, v *types.Var) bool {
	var is func(e ast.Expr) bool
	is = func(e ast.Expr) bool {
		switch e := ast.Unparen(e).(type) {
		case *ast.Ident:
			return f.TypesInfo.Uses[e] == v
		case *ast.SelectorExpr:
			_, direct := effects.Core(v.Type()).(*types.Struct)
			return direct && is(e.X)
		case *ast.IndexExpr:
			_, direct := effects.Core(v.Type()).(*types.Array)
			return direct && is(e.X)
		}
		return false
	}
	return containsNode(code, func(s ast.Stmt) bool {
		switch s := s.(type) {
		case *ast.AssignStmt:
			return slices.ContainsFunc(s.Lhs, is)
		case *ast.IncDecStmt:
			return is(s.X)
		case *ast.RangeStmt:
			return is(s.Key) || is(s.Value)
		}
		return false
	})
}

// carry returns the statements that follow the memory which generated code allocates and passes on:
// before the area, at the start of a taped run, and after the area.
func (a *areaWriter) carry() (before, taping, after string) {
	if !a.site.handsOut() || a.Kind == directives.FixedPoint {
		return "", "", ""
	}
	carry, x := a.names.Fresh("carry"), a.newExtents(a.names.Fresh("extents"))
	for _, v := range a.locals {
		x.add("&"+v.Name(), a.rerun.Variables[v])
		x.add(v.Name(), a.rerun.Values[v])
	}
	x.addGlobals(a.rerun.Globals)
	return fmt.Sprintf("%s := %s.Carry(%t, %s)\n", carry, a.tape, a.isLoop(), x), fmt.Sprintf("defer %s.Taping()()\n", carry), "\n" + carry + ".Done()"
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

func (a *areaWriter) excerpt(n ast.Node) *gosource.Editor {
	return a.editor.Excerpt(a.offset(n.Pos()), a.offset(n.End()))
}

// placeReaches tells the runtime where, in a generated backward sweep, a step or a fragment begins.
func (w *twin) placeReaches() {
	for _, group := range w.syntax.Comments {
		for _, c := range group.List {
			if c.Text == region.ReachMark && w.generated() {
				w.replace(c.Pos(), c.End(), w.tapeInScope(c.Pos())+".Reach()")
			}
		}
	}
}
