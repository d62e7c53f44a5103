package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Under --verify each entry point has its gradient compared with finite
// differences, by the package at checkPath. This file writes that into the entry
// points; probes.go has the sweeps report to it, and guards.go hides its extra runs.

const checkPath = sweep.Runtime + "/check"

// checkAlias is that package's name in the files that have no twin.
const checkAlias = "adprofCheck"

// OpenVerifying is Open for a project of which VerifyingOverlay will be asked.
func OpenVerifying(req load.Request) (*Project, error) { return Additions{verify: true}.Open(req) }

// VerifyingOverlay is Overlay with replays and gradients checked.
func (p *Project) VerifyingOverlay(tests bool) (change.Set, error) {
	files, err := p.Overlay(true, tests)
	if err != nil || p.checks == nil {
		return files, err
	}
	named := p.named()
	for _, u := range p.units {
		for _, f := range u.files {
			twinned := slices.Contains(u.twins, twinPath(f.path))
			if slices.Contains(named, u) {
				twinned = f.needsTwin(true)
			}
			if text := f.guarded(); !twinned && text != nil {
				files = append(slices.DeleteFunc(files, func(g change.File) bool { return g.Path == f.path }), change.File{Path: f.path, Content: text})
			}
		}
		if text := u.exposures(); text != nil {
			files = append(files, change.File{Path: freePath(u.Dir, "exposed_adprof", func(string) bool { return false }), Content: text})
		}
	}
	return files, nil
}

// exposures returns a file that hands the checks those variables of the package which they cannot name, or nil if there are none.
func (u *unit) exposures() []byte {
	lines := map[string]bool{}
	for _, e := range u.project.checks.Entries {
		for _, r := range e.Roots {
			if v := r.Global; v != nil && v.Pkg().Path() == u.PkgPath && u.sweeps.lacks(e) && u.nameable(v) {
				lines[fmt.Sprintf("%s.Expose(%q, &%s)\n", checkAlias, qualified(v), v.Name())] = true
			}
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return fmt.Appendf(nil, "package %s\n\nimport %s %q\n\nfunc init() {\n%s}\n", u.Name, checkAlias, checkPath, strings.Join(slices.Sorted(maps.Keys(lines)), ""))
}

// lacks reports whether an entry point is declared elsewhere than in f, which may be nil.
func (f *file) lacks(e *diff.EntryCheck) bool {
	return f == nil || !slices.ContainsFunc(f.syntax.Decls, func(d ast.Decl) bool {
		decl, ok := d.(*ast.FuncDecl)
		return ok && f.project.checks.Entries[f.keyOf(decl)] == e
	})
}

func qualified(v *types.Var) string { return v.Pkg().Path() + "." + v.Name() }

// lookUp returns the unit's own object for a package-level variable of the primal, or nil if it does not depend on that.
func (u *unit) lookUp(v *types.Var) types.Object {
	for _, p := range u.project.prog.All {
		if p.PkgPath == v.Pkg().Path() {
			return p.Types.Scope().Lookup(v.Name())
		}
	}
	return nil
}

func (u *unit) nameable(v *types.Var) bool {
	obj := u.lookUp(v)
	return obj != nil && load.CanName(u.Package, obj)
}

func (f *file) keyOf(decl *ast.FuncDecl) string {
	var receiver types.Type
	if decl.Recv != nil {
		receiver = f.TypesInfo.TypeOf(decl.Recv.List[0].Type)
	}
	return diff.Key(f.Types, receiver, decl.Name.Name)
}

func (w *twin) checker() string { return w.imports.Name(checkPath, "check") }

// lineOf returns where a node is, for a message of the running program.
func (w *twin) lineOf(n ast.Node) string {
	path, line := w.position(n.Pos())
	return fmt.Sprintf("%s:%d", w.relative(path), line)
}

// checkGradient adds the comparison with finite differences to an entry point.
func (w *twin) checkGradient(decl *ast.FuncDecl, e *diff.EntryCheck) {
	entry, checked := w.names.Fresh("entry"+e.Name), w.names.Fresh("checked")
	w.printf("var %s = &%s.Entry{Name: %q, Where: %q, Single: %t, Captures: %t, Obstacle: %q}\n", entry, w.checker(), e.Name, w.lineOf(decl), w.computesInSingle(decl), e.Captures, e.Obstacle)

	var own []string
	roots := ""
	for _, r := range e.Roots {
		own, roots = append(own, r.Name, r.Adjoint), roots+"{"+w.rootFields(r)+"},\n"
	}
	variables := strings.Join(slices.DeleteFunc(append(own, e.Seeds...), func(name string) bool { return name == "" }), ", ")
	primal := e.Primal
	if len(e.Results) > 0 {
		primal = fmt.Sprintf("%s := %s\n%s.Results(%s)", strings.Join(e.Results, ", "), primal, checked, listed("&", e.Results))
	}
	start := fmt.Sprintf("\n%s := %s.Check(%s)\ndefer %[1]s.Close()\nif %[1]s.Due() {\n%[4]s := %[4]s\n", checked, e.Run, entry, variables)
	start += fmt.Sprintf("%s.Start([]%s.Root{\n%s}, []interface{}{%s}, func() {\n%s\n}, func() {\n%s\n})\n}\n",
		checked, w.checker(), roots, listed("&", e.Seeds), primal, e.Adjoint(fmt.Sprintf("%s.Again(%s)", e.Run, checked)))
	for _, stmt := range decl.Body.List {
		switch s := stmt.(type) {
		case *ast.DeferStmt:
			if types.ExprString(s.Call) == e.Run+".Close()" {
				w.editor.Insert(w.offset(s.End()), start)
			}
		case *ast.ExprStmt:
			if types.ExprString(s.X) == e.Run+".Finish()" {
				w.replace(s.Pos(), s.End(), fmt.Sprintf("%s.Read(%s)\n%s.Finish()\n%[1]s.Compare(%[4]s)", checked, listed("", e.Returned), e.Run, listed("&", e.Results)))
			}
		}
	}
}

// listed spells a list of operands that each have a prefix, with nil for those that are "".
func listed(prefix string, operands []string) string {
	return gosource.Joined(operands, func(operand string) string {
		if operand == "" {
			return "nil"
		}
		return prefix + operand
	})
}

func (w *twin) rootFields(r diff.Root) string {
	var text string
	switch v := r.Global; {
	case v == nil:
		text = fmt.Sprintf("Value: &%s, Adjoint: %s, Input: %t, Output: %t", r.Name, listed("&", []string{r.Adjoint}), r.Input, r.Output)
	case w.nameable(v):
		text = fmt.Sprintf("Value: &%s, Global: true, Active: %t", w.imports.Object(w.lookUp(v)), r.Place.Needs(effects.Floats))
	default:
		text = fmt.Sprintf("Value: %q, Global: true, Active: %t", qualified(v), r.Place.Needs(effects.Floats))
	}
	list := func(field string, need effects.Need) {
		if r.Place.Needs(need) {
			text += fmt.Sprintf(", %s: []string{%s}", field, gosource.Joined(r.Place.Names(need), strconv.Quote))
		}
	}
	list("Used", effects.Read|effects.Written|effects.Floats)
	list("Written", effects.Written)
	return text
}

// computesInSingle reports whether a function, or one that it may call, has a value of type float32.
func (f *file) computesInSingle(decl *ast.FuncDecl) bool {
	return f.leadsTo(decl, func(g *file, n ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok || g.TypesInfo.TypeOf(e) == nil {
			return false
		}
		basic, ok := g.TypesInfo.TypeOf(e).Underlying().(*types.Basic)
		return ok && basic.Kind() == types.Float32
	})
}

// leadsTo reports whether a node passes a test, in a function or in those of the user's that it names, directly or not.
func (f *file) leadsTo(root ast.Node, test func(*file, ast.Node) bool) bool {
	seen := map[*types.Func]bool{}
	var visit func(f *file, root ast.Node) bool
	visit = func(f *file, root ast.Node) bool {
		return containsNode(root, func(n ast.Node) bool {
			id, _ := n.(*ast.Ident)
			if fn, ok := f.TypesInfo.Uses[id].(*types.Func); ok && !seen[fn.Origin()] {
				seen[fn.Origin()] = true
				if home, decl := f.project.declarationOf(fn.Origin()); decl != nil && visit(home, decl) {
					return true
				}
			}
			return test(f, n)
		})
	}
	return visit(f, root)
}

// declarationOf returns nil for a function that is not the user's.
func (p *Project) declarationOf(fn *types.Func) (*file, *ast.FuncDecl) {
	u := p.unitOf[fn.Pkg()]
	if u == nil {
		return nil, nil
	}
	for _, f := range u.files {
		for _, d := range f.syntax.Decls {
			if decl, ok := d.(*ast.FuncDecl); ok && decl.Name.Pos() == fn.Pos() {
				return f, decl
			}
		}
	}
	return nil, nil
}

// checkGradients makes the edits that the comparison needs in a file of generated sweeps.
func (w *twin) checkGradients() {
	var pairs []*probedPair
	byCheck := map[*diff.SweepsCheck]*probedPair{}
	for _, d := range w.syntax.Decls {
		decl, ok := d.(*ast.FuncDecl)
		if !ok {
			continue
		}
		if e := w.project.checks.Entries[w.keyOf(decl)]; e != nil {
			w.checkGradient(decl, e)
		} else if s := w.project.checks.Sweeps[w.keyOf(decl)]; s == nil {
			continue
		} else if byCheck[s] == nil { // The forward sweep comes first.
			byCheck[s] = &probedPair{twin: w, SweepsCheck: s, forward: decl}
			pairs = append(pairs, byCheck[s])
		} else {
			byCheck[s].backward = decl
		}
	}
	probe := w.names.Fresh("probe")
	for _, pair := range pairs {
		pair.probe = probe
		pair.addProbes()
	}
}
