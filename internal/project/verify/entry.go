package verify

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
)

func keyOf(f *code.File, decl *ast.FuncDecl) string {
	var receiver types.Type
	if decl.Recv != nil {
		receiver = f.TypesInfo.TypeOf(decl.Recv.List[0].Type)
	}
	return diff.Key(f.Types, receiver, decl.Name.Name)
}

func (w *writer) checker() string { return w.Imports.Name(checkPath, "check") }

// lineOf returns where a node is, for a message of the running program.
func (w *writer) lineOf(n ast.Node) string {
	path, line := w.Position(n.Pos())
	return fmt.Sprintf("%s:%d", w.Relative(path), line)
}

// checkGradient adds the comparison with finite differences to an entry point.
func (w *writer) checkGradient(decl *ast.FuncDecl, e *diff.EntryCheck) {
	entry, checked := w.Names.Fresh("entry"+e.Name), w.Names.Fresh("checked")
	w.Printf("var %s = &%s.Entry{Name: %q, Where: %q, Single: %t, Captures: %t, Obstacle: %s}\n", entry, w.checker(), e.Name, w.lineOf(decl), computesInSingle(w.File, decl), e.Captures, w.obstacle(e))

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
	start := fmt.Sprintf("\n%s := %s.Check(%s, %s)\ndefer %[1]s.Close()\nif %[1]s.Due() {\n%[5]s := %[5]s\n", checked, w.Gen(), e.Run, entry, variables)
	start += fmt.Sprintf("%s.Start([]%s.Root{\n%s}, []interface{}{%s}, func() {\n%s\n}, func() {\n%s\n})\n}\n",
		checked, w.checker(), roots, listed("&", e.Seeds), primal, e.Adjoint(fmt.Sprintf("%s.Again(%s, %s)", w.Gen(), e.Run, checked)))
	for _, stmt := range decl.Body.List {
		switch s := stmt.(type) {
		case *ast.DeferStmt:
			if types.ExprString(s.Call) == e.Run+".Close()" {
				w.Editor.Insert(w.Offset(s.End()), start)
			}
		case *ast.ExprStmt:
			if types.ExprString(s.X) == e.Run+".Finish()" {
				w.Replace(s.Pos(), s.End(), fmt.Sprintf("%s.Read(%s)\n%s.Finish()\n%[1]s.Compare(%[4]s)", checked, listed("", e.Returned), e.Run, listed("&", e.Results)))
			}
		}
	}
}

// obstacle spells the reason why a head cannot be run again, which is "" if it can.
//
// Each rank of a job would choose its extra runs by itself, so those that send messages would wait for ever.
// A spec does not say whether its external communicates, and only the running program knows that it is a rank.
func (w *writer) obstacle(e *diff.EntryCheck) string {
	if e.Obstacle != "" || !w.externals {
		return strconv.Quote(e.Obstacle)
	}
	return fmt.Sprintf("func() string {\nif _, ok := %[1]s.Rank(); ok && %[1]s.JobSize() != 1 {\nreturn %q\n}\nreturn \"\"\n}()",
		w.Imports.Name(profilePath, "profile"), "an external may wait for the job's other ranks; check it on one rank")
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

func (w *writer) rootFields(r diff.Root) string {
	var text string
	switch v := r.Global; {
	case v == nil:
		text = fmt.Sprintf("Value: &%s, Adjoint: %s, Input: %t, Output: %t", r.Name, listed("&", []string{r.Adjoint}), r.Input, r.Output)
	case nameable(w.Package, v):
		text = fmt.Sprintf("Value: &%s, Global: true, Active: %t", w.Imports.Object(lookUp(w.Package, v)), r.Place.Needs(effects.Floats))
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
func computesInSingle(f *code.File, decl *ast.FuncDecl) bool {
	return leadsTo(f, decl, func(g *code.File, n ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok || g.TypesInfo.TypeOf(e) == nil {
			return false
		}
		basic, ok := g.TypesInfo.TypeOf(e).Underlying().(*types.Basic)
		return ok && basic.Kind() == types.Float32
	})
}

// leadsTo reports whether a node passes a test, in a function or in those of the user's that it names, directly or not.
func leadsTo(f *code.File, root ast.Node, test func(*code.File, ast.Node) bool) bool {
	seen := map[*types.Func]bool{}
	var visit func(f *code.File, root ast.Node) bool
	visit = func(f *code.File, root ast.Node) bool {
		return code.Contains(root, func(n ast.Node) bool {
			id, _ := n.(*ast.Ident)
			if fn, ok := f.TypesInfo.Uses[id].(*types.Func); ok && !seen[fn.Origin()] {
				seen[fn.Origin()] = true
				if home, decl := declarationOf(f.Program, fn.Origin()); decl != nil && visit(home, decl) {
					return true
				}
			}
			return test(f, n)
		})
	}
	return visit(f, root)
}

// declarationOf returns nil for a function that is not the user's.
func declarationOf(p *code.Program, fn *types.Func) (*code.File, *ast.FuncDecl) {
	u := p.PackageOf(fn.Pkg())
	if u == nil {
		return nil, nil
	}
	for _, f := range u.Files {
		for _, d := range f.AST.Decls {
			if decl, ok := d.(*ast.FuncDecl); ok && decl.Name.Pos() == fn.Pos() {
				return f, decl
			}
		}
	}
	return nil, nil
}

// checkGradients makes the edits that the comparison needs in a file of generated sweeps.
func (w *writer) checkGradients() {
	var pairs []*probedPair
	byCheck := map[*diff.SweepsCheck]*probedPair{}
	for _, d := range w.AST.Decls {
		decl, ok := d.(*ast.FuncDecl)
		if !ok {
			continue
		}
		if e := w.checks.Entries[keyOf(w.File, decl)]; e != nil {
			w.checkGradient(decl, e)
		} else if s := w.checks.Sweeps[keyOf(w.File, decl)]; s == nil {
			continue
		} else if byCheck[s] == nil { // The forward sweep comes first.
			byCheck[s] = &probedPair{writer: w, SweepsCheck: s, forward: decl}
			pairs = append(pairs, byCheck[s])
		} else {
			byCheck[s].backward = decl
		}
	}
	probe := w.Names.Fresh("probe")
	for _, pair := range pairs {
		pair.probe = probe
		pair.addProbes()
	}
}
