package verify

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A guard edits the code that a head can reach, so that the extra runs of
// --verify end, and neither print nor take anything from the world outside.
type guard struct {
	*code.File
	checks  *diff.Checks
	editor  *gosource.Editor
	checker func() string // names the runtime's package check
}

// Guarded returns the text of a file that has no copy, with its guards and on the same lines; or nil if it needs none.
func Guarded(f *code.File, checks *diff.Checks) []byte {
	needed := false
	g := guard{f, checks, gosource.NewEditor(f.Src), func() string { needed = true; return checkAlias }}
	if g.addGuards(); !needed {
		return nil
	}
	g.editor.Insert(f.Offset(f.AST.Name.End()), fmt.Sprintf("; import %s %q", checkAlias, checkPath))
	return code.Constrained(g.editor.Bytes(), false)
}

func (g guard) addGuards() {
	if g.Cgo {
		return
	}
	ast.Inspect(g.AST, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if g.Generated() || g.checks.Reached[g.Fset.PositionFor(n.Pos(), false)] {
				ast.Inspect(n, g.visit)
				return false
			}
		}
		return true
	})
}

func (g guard) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.FuncDecl:
		return sweep.RoleOf(g.TypesInfo.Defs[n.Name].(*types.Func)) != sweep.Backward
	case *ast.ForStmt:
		if cond, _ := code.CountingHeader(n); cond == nil {
			g.editor.Insert(g.Offset(n.Body.Lbrace)+1, g.checker()+".Looping();")
		}
	case *ast.CallExpr:
		g.guardCall(n)
	}
	return true
}

func (g guard) wrap(n ast.Node, opening, closing string) {
	g.editor.Insert(g.Offset(n.Pos()), opening)
	g.editor.Insert(g.Offset(n.End()), closing)
}

func (g guard) outside(effect library.Outside, name string) string {
	return fmt.Sprintf("%s.Outside(%[1]s.%s, %q, ", g.checker(), effect, name)
}

func (g guard) guardCall(call *ast.CallExpr) {
	if id, ok := call.Fun.(*ast.Ident); ok && g.TypesInfo.Types[id].IsBuiltin() && strings.HasPrefix(id.Name, "print") {
		g.wrap(call, g.outside(library.Prints, id.Name)+"func() { ", " })()")
	}
	fn := g.CalleeOf(call)
	if fn == nil || fn.Pkg() == nil || g.Program.PackageOf(fn.Pkg()) != nil {
		return
	}
	if effect := library.OutsideOf(fn); effect != "" {
		instance := ""
		if sel, ok := call.Fun.(*ast.SelectorExpr); ok && fn.Signature().TypeParams().Len() > 0 {
			// Only rand.N is generic, and its argument has the type of its result.
			t := g.TypesInfo.Instances[sel.Sel].TypeArgs.At(0)
			if _, basic := t.(*types.Basic); !basic {
				return
			}
			instance = "[" + t.String() + "]"
		}
		g.wrap(call.Fun, g.outside(effect, fn.Pkg().Name()+"."+sweep.Name(fn)), instance+")")
		return
	}
	// What is written through an interface may be kept in memory and read again, so the writer decides.
	sig, _ := g.TypesInfo.TypeOf(call.Fun).(*types.Signature)
	if sel, ok := call.Fun.(*ast.SelectorExpr); ok && isWriter(g.TypesInfo.TypeOf(sel.X)) && g.TypesInfo.Types[sel.X].IsValue() {
		g.wrap(sel.X, g.checker()+".Writer(", ")")
	}
	for i := 0; sig != nil && len(call.Args) >= sig.Params().Len()-1 && i < min(len(call.Args), sig.Params().Len()); i++ {
		if _, several := g.TypesInfo.TypeOf(call.Args[i]).(*types.Tuple); !several && isWriter(sig.Params().At(i).Type()) {
			g.wrap(call.Args[i], g.checker()+".Writer(", ")")
		}
	}
}

func isWriter(t types.Type) bool { return t != nil && t.String() == "io.Writer" }
