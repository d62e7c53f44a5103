package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
)

// markRoundTrips tells the runtime where each round trip begins and ends: for the
// profile, and so that snapshots within it can leave out what nothing overwrites.
func (w *rewriter) markRoundTrips() {
	readOnly := slices.ContainsFunc(w.program.units, func(u *unit) bool {
		return slices.ContainsFunc(slices.Concat(u.sites, u.loops), w.hasReadOnlyInputs)
	})
	// The end of a round trip also replays any region that nothing has popped from.
	regions := slices.ContainsFunc(w.program.files, func(f *file) bool {
		return slices.ContainsFunc(f.regions, func(a *markedRegion) bool { return !a.Unmarked || a.site.Active })
	})
	if !readOnly && !regions && !w.Profile {
		return
	}
	locals := maps.Clone(w.Names)
	for _, t := range w.roundTrips {
		tape := t.tape(w.file)
		if tape == "" {
			continue
		}
		name, first, last := locals.Fresh("roundTrip"), t.Stmts[0], t.Stmts[len(t.Stmts)-1]
		path, line := w.Position(first.Pos())
		begin := fmt.Sprintf("%s := %s.Begin(%s, %q)\n", name, w.Gen(), tape, fmt.Sprintf("%s:%d", w.Relative(path), line))
		if readOnly {
			begin += w.markAnalysed(t, name)
		}
		ends := !terminates(last)
		if !ends || slices.ContainsFunc(t.Stmts, code.Returns) {
			begin += "defer " + name + ".Leave()\n"
		}
		w.Editor.Insert(w.AboveComments(first), begin)
		if ends {
			w.Editor.Insert(w.AfterComments(w.Offset(last.End())), "\n"+name+".End()")
		}
	}
}

// hasReadOnlyInputs reports whether a site's snapshot is smaller in a round trip that was analysed.
func (w *rewriter) hasReadOnlyInputs(s *Site) bool {
	return (s.Active || w.measures(s)) && s.saving() == nil && (slices.ContainsFunc(s.replay.Args, func(p *effects.Place) bool { return p.Needs(effects.ReadOnly) }) ||
		slices.ContainsFunc(s.replay.Globals, func(g effects.Global) bool { return g.Place.Needs(effects.ReadOnly) }))
}

// terminates reports whether control may never leave a statement by its end.
func terminates(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.BlockStmt:
		return len(s.List) > 0 && terminates(s.List[len(s.List)-1])
	case *ast.IfStmt:
		return s.Else != nil && terminates(s.Body) && terminates(s.Else)
	case *ast.ForStmt:
		return s.Cond == nil && code.Returns(s)
	case *ast.RangeStmt:
		return false
	}
	return code.Returns(stmt)
}

// markAnalysed returns the statement that says that a round trip was analysed, with the check of its layout in a helper.
func (w *rewriter) markAnalysed(t RoundTrip, name string) string {
	scope := w.Types.Scope().Innermost(t.Stmts[0].Pos())
	layout := w.program.analysis.Layout(t.Stmts, scope)
	if layout.Open {
		return ""
	}
	s := &shape{rewriter: w, locals: gosource.Names{}}
	l := s.local("layout")
	h, matters := hold.Layout(l, w.Imports, s.local)
	args := []string{name + ".Layout()"}
	for _, v := range slices.SortedFunc(maps.Keys(layout.Inputs), func(a, b *types.Var) int { return int(a.Pos() - b.Pos()) }) {
		if !layout.Inputs[v].Needs(h.Need) || !effects.HasReferences(v.Type()) {
			continue
		}
		p := param{name: s.local(v.Name()), typ: v.Type()}
		if gosource.Hidden(w.Types, p.typ) != nil {
			return ""
		}
		s.needTypeParams(p.typ, t.Decl)
		s.params, args = append(s.params, p), append(args, v.Name())
		h.References(p.name, p.typ, layout.Inputs[v])
	}
	h.Globals(layout.Globals, w.CanName)
	if !matters() {
		return fmt.Sprintf("%s.Analysed(%q, nil)\n", name, w.Module.Path)
	}

	helper, typ := "layout", "*"+w.Gen()+".Layout"
	if t.Decl != nil {
		helper += "Of" + gosource.Title(t.Decl.Name.Name)
	}
	helper = w.Names.Fresh(helper)
	w.Printf("// %s lists the memory that a round trip is given. If classes turn out to overlap, snapshots hold more.", helper)
	w.Printf("func %s%s%s {\n%sreturn %s\n}\n", helper, s.signature(l+" "+typ), typ, h, l)
	return fmt.Sprintf("%s.Analysed(%q, %s%s(%s))\n", name, w.Module.Path, helper, s.instance(), strings.Join(args, ", "))
}
