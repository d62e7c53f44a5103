package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

// An area is handed to the runtime as closures: its own code, which is taped, an
// untaped copy, and the lists of what it reads and writes.

// An areaWriter rewrites one area.
type areaWriter struct {
	*twin
	*area
	names gosource.Names
	outer *areaWriter // the marked loop around it, if any
	kept  []string    // the variables that hand a fragment's own to the code after it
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
	case a.site.active, a.generated() && a.site.hindrance() == "":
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
		a.kept = append(a.kept, kept)
		declare += fmt.Sprintf("var %s %s\n", kept, a.imports.Type(v.Type()))
		keep += fmt.Sprintf("\n%s = %s", kept, v.Name())
		restore += fmt.Sprintf("\n%s := %s", v.Name(), kept)
	}
	call := ".InhibitedFragment("
	if a.site.active {
		call = ".Fragment(" + a.describe() + ", "
	}
	a.editor.Insert(start, fmt.Sprintf("%s%s%s%s.Region{\n%s", declare, a.tape, call, a.runtime(), a.lists()))
	if !a.site.handsOut() {
		untaped := a.editor.Excerpt(start, end)
		a.untape(untaped, a.Stmts)
		a.editor.Insert(start, "Advance: func() bool {\n")
		a.editor.InsertExcerpt(start, untaped)
		a.editor.Insert(start, keep+"\nreturn true\n},\n")
	}
	a.editor.Insert(start, "Forward: func() bool {\n")
	return func() { a.editor.Insert(end, keep+"\nreturn true\n},\n})"+restore) }
}

// lists returns the fields of an ad.Region that list memory.
func (a *areaWriter) lists() string {
	memory := a.names.Fresh("memory")
	reads := a.snapshot(memory).String()
	for _, v := range a.hidden {
		reads += fmt.Sprintf("%s.Hold(%s, &%s)\n", a.runtime(), memory, v)
	}
	text := ""
	if a.site.saving() == nil {
		if wary := a.holding(memory, effects.Wary).String(); wary != "" {
			reads += fmt.Sprintf("if %s.Wary() {\n%s}\n", a.tape, wary)
		}
		text = a.listField("Writes", memory, a.holding(memory, effects.Aside).String())
	}
	if a.generated() {
		text += "Direct: true,\n"
	}
	if a.Kind == directives.FixedPoint {
		text += a.fixedPointFields(memory)
	}
	if a.generated() {
		text += a.untapedFields(memory)
	}
	return a.listField("Reads", memory, reads) + text + a.watchField()
}

// listField returns the field of an ad.Region that lists memory. Only Reads must be there when it is empty.
func (a *areaWriter) listField(name, memory, body string) string {
	if body == "" && name != "Reads" {
		return ""
	}
	return fmt.Sprintf("%s: func(%s *%s.Memory) {\n%s},\n", name, memory, a.runtime(), body)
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
