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
	"github.com/adprof/adprof/internal/source/gosource"
)

// markTrips tells the runtime where each round trip begins and ends: for the
// profile, and to vouch for snapshots that leave out what nothing overwrites.
func (w *twin) markTrips() {
	vouch := slices.ContainsFunc(w.project.units, func(u *unit) bool { return slices.ContainsFunc(slices.Concat(u.sites, u.loops), (*site).wary) })
	// The end of a round trip also replays any area that nothing has popped from.
	areas := slices.ContainsFunc(slices.Collect(w.project.files()), func(f *file) bool { return len(f.areas) > 0 })
	if !vouch && !areas && !w.profile {
		return
	}
	locals := maps.Clone(w.names)
	for _, t := range w.trips {
		tape := t.tape(w.file)
		if tape == "" {
			continue
		}
		name, first, last := locals.Fresh("trip"), t.stmts[0], t.stmts[len(t.stmts)-1]
		path, line := w.position(first.Pos())
		begin := fmt.Sprintf("%s := %s.Begin(%q)\n", name, tape, fmt.Sprintf("%s:%d", w.relative(path), line))
		if vouch {
			begin += w.vouch(t, name)
		}
		ends := !terminates(last)
		if !ends || slices.ContainsFunc(t.stmts, returns) {
			begin += "defer " + name + ".Leave()\n"
		}
		w.editor.Insert(w.aboveComments(first), begin)
		if ends {
			w.editor.Insert(w.afterComments(w.offset(last.End())), "\n"+name+".End()")
		}
	}
}

// wary reports whether the site's snapshot is smaller when its round trip is vouched for.
func (s *site) wary() bool {
	return s.active && s.saving() == nil && (slices.ContainsFunc(s.replay.Args, func(p *effects.Place) bool { return p.Needs(effects.Wary) }) ||
		slices.ContainsFunc(s.replay.Globals, func(g effects.Global) bool { return g.Place.Needs(effects.Wary) }))
}

// aboveComments returns the offset of a statement, or of the comment lines that stand above it.
func (f *file) aboveComments(stmt ast.Stmt) int {
	for _, group := range f.syntax.Comments {
		if f.line(group.End())+1 == f.line(stmt.Pos()) && f.subjectLine(group.List[0], group) == f.line(stmt.Pos()) {
			return f.offset(group.Pos())
		}
	}
	return f.offset(stmt.Pos())
}

// afterComments returns the offset given, or that of the end of a comment that follows on its line.
func (f *file) afterComments(end int) int {
	rest, _, _ := strings.Cut(string(f.src[end:min(end+1000, len(f.src))]), "\n")
	if strings.HasPrefix(strings.TrimSpace(rest), "//") {
		end += len(strings.TrimRight(rest, "\r"))
	}
	return end
}

func returns(stmt ast.Stmt) bool {
	found := false
	ast.Inspect(stmt, func(n ast.Node) bool {
		_, isReturn := n.(*ast.ReturnStmt)
		_, isLit := n.(*ast.FuncLit)
		found = found || isReturn
		return !isLit
	})
	return found
}

// terminates reports whether control may never leave a statement by its end.
func terminates(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.BlockStmt:
		return len(s.List) > 0 && terminates(s.List[len(s.List)-1])
	case *ast.IfStmt:
		return s.Else != nil && terminates(s.Body) && terminates(s.Else)
	case *ast.ForStmt:
		return s.Cond == nil && returns(s)
	case *ast.RangeStmt:
		return false
	}
	return returns(stmt)
}

// vouch returns the statement that vouches for a round trip, with the check of its layout in a helper.
func (w *twin) vouch(t *trip, name string) string {
	scope := w.Types.Scope().Innermost(t.stmts[0].Pos())
	layout := w.project.analysis.Layout(t.stmts, scope)
	if layout.Open {
		return ""
	}
	s := &shape{twin: w, locals: gosource.Names{}}
	l := s.local("layout")
	h, matters := hold.Layout(l, w.imports, s.local)
	args := []string{name + ".Layout()"}
	for _, v := range slices.SortedFunc(maps.Keys(layout.Inputs), func(a, b *types.Var) int { return int(a.Pos() - b.Pos()) }) {
		if !layout.Inputs[v].Needs(h.Need) || !effects.HasReferences(v.Type()) {
			continue
		}
		p := param{name: s.local(v.Name()), typ: v.Type()}
		if gosource.Hidden(w.Types, p.typ) != nil {
			return ""
		}
		s.needTypeParams(p.typ, t.decl)
		s.params, args = append(s.params, p), append(args, v.Name())
		h.References(p.name, p.typ, layout.Inputs[v])
	}
	h.Globals(layout.Globals, w.canName)
	if !matters() {
		return fmt.Sprintf("%s.Vouch(%q, nil)\n", name, w.Module.Path)
	}

	helper, typ := "layout", "*"+w.runtime()+".Layout"
	if t.decl != nil {
		helper += "Of" + gosource.Title(t.decl.Name.Name)
	}
	helper = w.names.Fresh(helper)
	w.printf("// %s lists the memory that a round trip is given. If classes turn out to overlap, snapshots hold more.", helper)
	w.printf("func %s%s%s {\n%sreturn %s\n}\n", helper, s.signature(l+" "+typ), typ, h, l)
	return fmt.Sprintf("%s.Vouch(%q, %s%s(%s))\n", name, w.Module.Path, helper, s.instance(), strings.Join(args, ", "))
}
