package desugar

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// The body of a loop over an iterator becomes the function that the iterator is called with.
//
//	for v := range seq {        { way := 0; (seq)(func(v T) bool {
//		continue outer              way = 1; return false
//	}                           return true }); if way == 1 { continue outer } }

// plainRanges has the library's iterators that go as a range clause does. The value is what comes before their first variable.
var plainRanges = map[string]string{"slices.All": "", "slices.Values": "_, ", "maps.All": "", "maps.Keys": "", "maps.Values": "_, "}

func (e *editor) iteratorLoops(root ast.Node) []*ast.RangeStmt {
	return slices.DeleteFunc(find[*ast.RangeStmt](root), func(s *ast.RangeStmt) bool {
		_, plain := e.plainRange(s)
		return plain || !kind.Is[*types.Signature](e.TypeOf(s.X))
	})
}

func (e *editor) plainRange(s *ast.RangeStmt) (prefix string, ok bool) {
	if call, isCall := ast.Unparen(s.X).(*ast.CallExpr); isCall && typeutil.StaticCallee(e.Info, call) != nil {
		prefix, ok = plainRanges[typeutil.StaticCallee(e.Info, call).FullName()]
	}
	return prefix, ok
}

// iterators rewrites a function's loops over iterators, but for those that have another inside them.
func (e *editor) iterators(f function, w *work) {
	if !w.iterators {
		return
	}
	for _, s := range find[*ast.RangeStmt](f.body) {
		if prefix, ok := e.plainRange(s); ok {
			call := ast.Unparen(s.X).(*ast.CallExpr)
			if e.replace(call.Pos(), call.Lparen, ""); s.Key != nil {
				e.insert(s.Key.Pos(), "%s", prefix)
			}
		}
	}
	for _, s := range e.iteratorLoops(f.body) {
		// A defer statement that is left would belong to the literal.
		if len(e.iteratorLoops(s.Body)) == 0 && len(find[*ast.DeferStmt](s)) == 0 {
			e.iterator(f, s)
		}
	}
}

func (e *editor) iterator(f function, s *ast.RangeStmt) {
	own := func(j *ast.BranchStmt) bool { return j.Label == nil }
	for _, labeled := range find[*ast.LabeledStmt](f.body) {
		if labeled.Stmt == s {
			own = func(j *ast.BranchStmt) bool { return j.Label == nil || j.Label.Name == labeled.Label.Name }
			e.dropLabel(f, labeled, own)
		}
	}
	way, after, ways := e.names.Fresh("way"), "", 0
	for _, j := range find[*ast.BranchStmt](s.Body) {
		switch {
		case j.Label == nil && !slices.Contains(outerJumps(s.Body), j), j.Label != nil && syntax.Within(e.Uses[j.Label].Pos(), s.Body):
		case own(j):
			e.replace(j.Pos(), j.End(), "return %t", j.Tok == token.CONTINUE)
		default:
			ways++
			after += fmt.Sprintf("; if %s == %d { %s %s }", way, ways, j.Tok, j.Label.Name)
			e.replace(j.Pos(), j.End(), "%s = %d; return false", way, ways)
		}
	}
	opening := "{ ("
	if ways > 0 {
		opening = "{ " + way + " := 0; ("
	}
	params, assignment := e.yielded(s)
	e.replace(s.Pos(), s.X.Pos(), "%s", opening)
	e.replace(s.X.End(), s.Body.Lbrace, ")(func(%s) bool { %s", params, assignment)
	e.insert(s.End(), "; return true })%s }", after)
}

// yielded returns the parameters of a loop's body, and the statement that gives their values to any variables from outside.
func (e *editor) yielded(s *ast.RangeStmt) (params, assignment string) {
	yield := effects.Core(effects.Core(e.TypeOf(s.X)).(*types.Signature).Params().At(0).Type()).(*types.Signature)
	var list, targets, values []string
	for i, t := range kind.Of(yield.Params()) {
		name := "_"
		if v := []ast.Expr{s.Key, s.Value}[i]; v != nil && s.Tok == token.DEFINE {
			name = e.line(v)
		} else if v != nil {
			name = e.names.Fresh("next")
			targets, values = append(targets, e.line(v)), append(values, name)
		}
		list = append(list, name+" "+e.spell(t))
	}
	if targets != nil {
		assignment = strings.Join(targets, ", ") + " = " + strings.Join(values, ", ") + "; "
	}
	return strings.Join(list, ", "), assignment
}
