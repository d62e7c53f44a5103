package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

// A region is handed to the runtime as closures: its own code, which is taped, an
// untaped copy, and the lists of what it reads and writes.

// A regionWriter rewrites one region.
type regionWriter struct {
	*rewriter
	*markedRegion
	names gosource.Names
	outer *regionWriter // the marked loop around it, if any
	kept  []string      // the variables that hand a fragment's own to the code after it
	loop
}

// rewriteRegions rewrites the regions from the first of the list that lie in a stretch of code, and returns the rest.
func (w *rewriter) rewriteRegions(regions []*markedRegion, within *markedRegion, outer *regionWriter, names gosource.Names) []*markedRegion {
	for len(regions) > 0 && (within == nil || within.Contains(regions[0].Pos())) {
		a := &regionWriter{rewriter: w, markedRegion: regions[0], names: names, outer: outer}
		inner := outer
		if a.isLoop() && a.site != nil && !a.leftAlone() {
			inner = a
		}
		// What opens a region goes before the regions inside it, and what closes it after them.
		finish := a.open()
		regions = w.rewriteRegions(regions[1:], a.markedRegion, inner, names)
		finish()
	}
	return regions
}

func (a *regionWriter) open() (finish func()) {
	switch {
	case a.site == nil:
		return a.repeat()
	case a.leftAlone():
	case a.isLoop():
		return a.openLoop()
	case a.site.Active, a.measures(a.site), a.Generated() && a.site.Hindrance() == "":
		return a.openFragment()
	case a.Generated():
		// The backward sweep calls Reach whatever the schedule.
		return func() { a.Editor.Insert(a.Offset(a.End()), "\n"+a.Gen()+".Inhibited("+a.tape+")") }
	}
	return func() {}
}

// measures reports whether the copy is to measure a site that is not active.
func (w *rewriter) measures(s *Site) bool { return w.Profile && s.Measured }

// leftAlone reports whether the region is a hand-written loop that has no directive, and that the runtime need not drive.
func (a *regionWriter) leftAlone() bool {
	return a.Unmarked && !a.Generated() && !a.site.Active && !a.Profile
}

// siteVariable returns the name of the description of a forward region.
func (w *rewriter) siteVariable(a *markedRegion) string {
	if a.variable == "" {
		a.variable = w.Names.Fresh("site" + a.site.title())
	}
	return a.variable
}

func (a *regionWriter) describe() string {
	name := a.siteVariable(a.markedRegion)
	a.describeSite(name, a.site)
	return name
}

func (a *regionWriter) openFragment() (finish func()) {
	start, end := a.Offset(a.Pos()), a.Offset(a.End())
	var declare, keep, restore string
	for _, v := range a.exported() {
		kept := a.names.Fresh(v.Name())
		a.kept = append(a.kept, kept)
		declare += fmt.Sprintf("var %s %s\n", kept, a.Imports.Type(v.Type()))
		keep += fmt.Sprintf("\n%s = %s", kept, v.Name())
		restore += fmt.Sprintf("\n%s := %s", v.Name(), kept)
	}
	call := ".InhibitedFragment(" + a.tape + ", "
	if a.site.Active {
		call = ".Fragment(" + a.tape + ", " + a.describe() + ", "
	} else if a.measures(a.site) {
		call = ".MeasuredFragment(" + a.tape + ", " + a.describe() + ", "
	}
	a.Editor.Insert(start, fmt.Sprintf("%s%s%s%s.Region{\n%s", declare, a.Gen(), call, a.Gen(), a.lists()))
	if !a.discards() {
		untaped := a.Editor.Excerpt(start, end)
		a.untape(untaped, a.Stmts)
		a.Editor.Insert(start, "Advance: func() bool {\n")
		a.Editor.InsertExcerpt(start, untaped)
		a.Editor.Insert(start, keep+"\nreturn true\n},\n")
	}
	a.Editor.Insert(start, "Forward: func() bool {\n")
	return func() { a.Editor.Insert(end, keep+"\nreturn true\n},\n})"+restore) }
}

// lists returns the fields of a gen.Region that list memory.
func (a *regionWriter) lists() string {
	memory := a.names.Fresh("memory")
	reads := a.snapshot(memory).String()
	for _, v := range a.hidden {
		reads += fmt.Sprintf("%s.Hold(%s, &%s)\n", a.Gen(), memory, v)
	}
	text := ""
	if a.site.saving() == nil {
		if readOnly := a.holding(memory, effects.ReadOnly).String(); readOnly != "" {
			reads += fmt.Sprintf("if %s.SavesAll(%s) {\n%s}\n", a.Gen(), a.tape, readOnly)
		}
		text = a.listField("Writes", memory, a.holding(memory, effects.Aside).String())
	}
	if a.Generated() {
		text += "Direct: true,\n"
	}
	if a.Kind == directives.FixedPoint {
		text += a.fixedPointFields(memory)
	}
	if a.Generated() {
		text += a.untapedFields(memory)
	}
	return a.listField("Reads", memory, reads) + text + a.watchField()
}

// listField returns the field of a gen.Region that lists memory. Only Reads must be there when it is empty.
func (a *regionWriter) listField(name, memory, body string) string {
	if body == "" && name != "Reads" {
		return ""
	}
	return fmt.Sprintf("%s: func(%s *%s.Memory) {\n%s},\n", name, memory, a.Gen(), body)
}

// snapshot holds the locals that may change, and the memory that is inferred or listed.
func (a *regionWriter) snapshot(memory string) *hold.Writer {
	h := hold.Into(memory, effects.Snapshot, a.Imports, a.names.Fresh)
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

func (a *regionWriter) holding(memory string, need effects.Need) *hold.Writer {
	return a.places(hold.Into(memory, need, a.Imports, a.names.Fresh))
}

func (a *regionWriter) places(h *hold.Writer) *hold.Writer {
	for _, v := range a.locals {
		h.Variable(v.Name(), v.Type(), a.rerun.Variables[v])
		h.References(v.Name(), v.Type(), a.rerun.Values[v])
	}
	if r, ok := a.Loop.(*ast.RangeStmt); ok && a.over != "" {
		h.References(a.over, a.TypesInfo.TypeOf(r.X), a.rerun.Ranged)
	}
	h.Globals(a.rerun.Globals, func(v types.Object) bool {
		return a.CanName(v) && (h.Need != effects.ReadOnly || a.program.unitOf[v.Pkg()] != nil)
	})
	return h
}

// mayChange reports whether a local may be given another value after its declaration.
func (a *regionWriter) mayChange(v *types.Var) bool {
	return v.Kind() == types.ResultVar || a.assigns(a.decl, v)
}

// assigns reports whether some code has a variable, or a part of it, on the left of an assignment.
func (f *file) assigns(root ast.Node, v *types.Var) bool {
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
	return code.Contains(root, func(s ast.Stmt) bool {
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

func (a *regionWriter) excerpt(n ast.Node) *gosource.Editor {
	return a.Editor.Excerpt(a.Offset(n.Pos()), a.Offset(n.End()))
}

// placeReaches tells the runtime where, in a generated backward sweep, a step or a fragment begins.
func (w *rewriter) placeReaches() {
	for _, group := range w.AST.Comments {
		for _, c := range group.List {
			if c.Text == region.ReachMark && w.Generated() {
				w.Replace(c.Pos(), c.End(), w.Gen()+".Reach("+w.tapeInScope(c.Pos())+")")
			}
		}
	}
}
