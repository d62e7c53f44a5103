package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// Since Go 1.22 each step of a loop has its own copy of the variables that the
// header declares. In an older file all steps share them. The sweeps are always
// of the newer kind, so they declare an older loop's variables ahead of it.

// languageAt returns the version of Go that a package's code at pos is written in, or "" for the newest.
func languageAt(p *packages.Package, pos token.Pos) string {
	for _, file := range p.Syntax {
		if file.FileStart <= pos && pos <= file.FileEnd {
			return version.Lang(p.TypesInfo.FileVersions[file])
		}
	}
	return ""
}

// shares reports whether a node is a loop whose steps share its variables, in a way that can be told.
func (s *source) shares(n ast.Node) bool {
	return gosource.StepsShareVariables(s.language) &&
		slices.ContainsFunc(gosource.HeaderVariables(s.info, n), func(v *types.Var) bool { return s.addressed[v] || s.captured[v] })
}

// noteShared counts each step of a range that shares its variables as an assignment to them.
func (s *source) noteShared(n ast.Node) {
	if r, ok := n.(*ast.RangeStmt); ok && s.shares(r) {
		s.assign(r.Key, true)
		s.assign(r.Value, true)
	}
}

// withShared declares the variables of a range ahead of it, if its steps share them.
func (l *lowerer) withShared(s *ast.RangeStmt, lower func()) {
	if !l.f.shares(s) {
		lower()
		return
	}
	l.scoped(s, func() {
		l.at(s, nil)
		for _, obj := range gosource.HeaderVariables(l.f.info, s) {
			v := l.f.declare(obj)
			l.declared = append(l.declared, obj)
			l.define(v, constantExpr(l.f.zero(v.typ), v.typ))
		}
		lower()
	})
}

// copiedEachStep returns the variables of a for clause for which it shows that each step has its own.
func (l *lowerer) copiedEachStep(s *ast.ForStmt) []*types.Var {
	if l.f.shares(s) {
		return nil
	}
	return slices.DeleteFunc(gosource.HeaderVariables(l.f.info, s), func(v *types.Var) bool {
		changes := l.f.addressed[v] || len(l.f.assigned[v]) > 0
		return !changes || !l.f.variables[v].memory || !l.f.mayOutlive(v)
	})
}

// copying precedes a loop whose steps each copy some variables from the step before. Its result starts a step.
func (l *lowerer) copying(s *ast.ForStmt, vars []*types.Var) func() {
	var latest []*variable
	for _, obj := range vars {
		address := l.f.variables[obj].kept()
		pointer := l.temporary("latest", address)
		pointer.assigned, latest = true, append(latest, pointer)
		l.define(pointer, address)
	}
	return func() {
		for i, obj := range vars {
			l.pos, l.end = s.Body.Lbrace, s.Body.Lbrace+1
			v := l.f.declare(obj)
			v.name = l.f.fresh(v.name)
			l.define(v, derefExpr(latest[i].expr()))
			l.store(latest[i].expr(), v.kept(), token.ASSIGN)
		}
	}
}

// sharedLoop respells a loop in copied text, which may have a label, so that its steps still share its variables.
func (s *speller) sharedLoop(n ast.Stmt, root ast.Node) (string, bool) {
	label, before, header := "", "", ""
	if labeled, ok := n.(*ast.LabeledStmt); ok {
		label, n = labelled(labeled.Label.Name), labeled.Stmt
	}
	if !s.shares(n) {
		return "", false
	}
	part := func(n ast.Node) string {
		if n == nil {
			return ""
		}
		return s.spellWithin(n, root)
	}
	switch n := n.(type) {
	case *ast.ForStmt:
		before, header = part(n.Init)+"\n", "; "+part(n.Cond)+"; "+part(n.Post)+" "+part(n.Body)
	case *ast.RangeStmt:
		for _, v := range gosource.HeaderVariables(s.info, n) {
			before += "var " + s.name(v) + " " + s.typeWithin(v.Type(), root) + "\n"
		}
		if header = part(n.Key); n.Value != nil {
			header += ", " + part(n.Value)
		}
		header += " = range " + part(n.X) + " " + part(n.Body)
	}
	return "{\n" + before + label + "for " + header + "\n}", true
}

// language returns the build tag that an output needs besides a constraint, or "". The
// constraint or the module may make the file older than the code that is written in it.
func (g *generator) language(o *output, constraint string) string {
	needed := gosource.PerStepVersion
	newest := func(v string) {
		if version.Compare(v, needed) > 0 {
			needed = v
		}
	}
	for _, f := range g.functions {
		if f.out == o && f.source != nil {
			newest(f.language)
		}
	}
	for obj := range o.copies {
		newest(languageAt(g.packages[obj.Pkg()], obj.Pos()))
	}
	if version.Compare(load.Language(o.pkg, constraint), needed) >= 0 {
		return ""
	}
	return needed
}
