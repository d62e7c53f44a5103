// Package desugar rewrites the constructs that package lower does not take in terms of those that it does.
//
// It works on text, and keeps each line where it is. The rewritten program is analysed and differentiated in
// place of the user's, and is never written out: sweeps refer to the rest of a program only by names.
//
//	defer     becomes a call at the function's end, to which each return breaks
//	goto      becomes a break or a continue
//	iterator  becomes a call, with the loop's body as a function literal
//	go        gets the form go func() { … }()
//	sort.Slice sorts the indices, and then moves the elements
//	sync.Pool makes a new value for each Get, and keeps none
//
// It also takes out the short cuts of gonum's that would hide a derivative.
package desugar

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/load"
)

// A Result is a program that is ready to be lowered.
type Result struct {
	Program *load.Program
	// HasShortCuts is set if some of gonum's could not be taken out, so that the gradient is wrong at the points where they are taken.
	HasShortCuts bool
	unfit        bool // a round that took some out has failed
	plan
}

// Run rewrites the declarations that need it, given a program's flow. The result has the same program if none does.
func Run(p *syntax.Program, heads []*types.Func) Result {
	// The mends for gonum's short cuts may not fit another version of it. Those that add statements are the likeliest not to.
	r := run(p, heads, func(libraries.ShortCut) bool { return false })
	for _, unfit := range []func(libraries.ShortCut) bool{func(c libraries.ShortCut) bool { return c.Before != "" }, func(libraries.ShortCut) bool { return true }} {
		if !r.unfit {
			break
		}
		r = run(p, heads, unfit)
		r.HasShortCuts = true
	}
	return r
}

func run(p *syntax.Program, heads []*types.Func, unfit func(libraries.ShortCut) bool) Result {
	r := Result{Program: p.Program, plan: choose(p, heads)}
	for _, w := range r.plan {
		w.shortCuts = slices.DeleteFunc(w.shortCuts, unfit)
	}
	for {
		texts, cutting := map[*ast.File][]byte{}, len(r.those(func(w *work) bool { return len(w.shortCuts) > 0 })) > 0
		for _, pkg := range r.Program.All {
			for _, file := range pkg.Syntax {
				if text := r.rewrite(pkg, file); text != nil {
					texts[file] = text
				}
			}
		}
		if len(texts) == 0 {
			return r
		}
		next, ok := r.Program.Rewritten(texts)
		if !ok { // It takes a type that cannot be spelt there, or the like. Package lower refuses what is left.
			r.unfit = cutting
			return r
		}
		r.Program = next
	}
}

// rewrite returns the text of a file after one round, or nil if nothing is left to do.
func (r Result) rewrite(pkg *packages.Package, file *ast.File) []byte {
	var e *editor
	for key, decl := range declarations(r.Program, file) {
		w := r.plan[key]
		if w == nil {
			continue
		} else if e == nil {
			e = newEditor(r.Program, pkg, file)
		}
		e.names.Collect(decl)
		e.declaration(decl, w)
	}
	return e.result()
}

// declaration makes the first of the rewritings that has anything to do, since each may leave work for those after it.
func (e *editor) declaration(decl ast.Decl, w *work) {
	before := e.edits
	for _, step := range []func(){
		func() { e.shortCuts(decl, w) },
		func() { e.calls(decl, w) },
		func() { eachFunction(decl, e.gotos) },
		func() { eachFunction(decl, func(f function) { e.exits(f, w) }) },
		func() { eachFunction(decl, func(f function) { e.iterators(f, w) }) },
	} {
		if step(); e.edits > before {
			return
		}
	}
}

// A function is a declaration or a literal.
type function struct {
	typ  *ast.FuncType
	body *ast.BlockStmt
}

func eachFunction(root ast.Node, visit func(function)) {
	for n := range ast.Preorder(root) {
		if decl, ok := n.(*ast.FuncDecl); ok && decl.Body != nil {
			visit(function{decl.Type, decl.Body})
		} else if lit, ok := n.(*ast.FuncLit); ok {
			visit(function{lit.Type, lit.Body})
		}
	}
}

// find returns the nodes of a type under root, but not those in function literals.
func find[N ast.Node](root ast.Node) (found []N) {
	ast.Inspect(root, func(n ast.Node) bool {
		if n, ok := n.(N); ok {
			found = append(found, n)
		}
		_, isLiteral := n.(*ast.FuncLit)
		return !isLiteral
	})
	return found
}
