package libraries

import (
	"go/ast"
	"go/types"
	"strings"
)

// A ShortCut is a place where a function takes another way at a point where it is smooth, so that the
// derivative of what it runs there is wrong. If it is about an active value, the sweeps have other code,
// which gives the same values but for rounding.
type ShortCut struct {
	// Code is an expression as package types prints it, most often the test for that point.
	Code string
	// Instead is an expression to replace it, or empty.
	Instead string
	// Before has statements, on one line, to run before the first statement that has Code.
	Before string
}

// ShortCuts returns those of a function. Not every version of gonum has them all.
func ShortCuts(importPath, function string) []ShortCut {
	path, ok := strings.CutPrefix(importPath, Gonum+"/")
	if !ok {
		return nil
	}
	return shortCuts[path+"."+function]
}

// In returns the expressions of a function that are the short cut's code.
func (c ShortCut) In(fn *ast.FuncDecl) (found []ast.Expr) {
	for n := range ast.Preorder(fn.Body) {
		if x, ok := n.(ast.Expr); ok && types.ExprString(x) == c.Code {
			found = append(found, x)
		}
	}
	return found
}

// never takes out the branches that the tests lead to.
func never(tests ...string) (cuts []ShortCut) {
	for _, test := range tests {
		cuts = append(cuts, ShortCut{Code: test, Instead: "false"})
	}
	return cuts
}

// onlyIf narrows a test to the points where the usual way fails.
func onlyIf(test, condition string) ShortCut {
	return ShortCut{Code: test, Instead: test + " && (" + condition + ")"}
}

// alsoIf widens a test to the points where the usual way works.
func alsoIf(test, condition string) ShortCut {
	return ShortCut{Code: test, Instead: test + " || " + condition}
}

// expand returns a function's expansion to first order where a test holds, since the usual way fails there.
func expand(test, expansion string) ShortCut {
	return ShortCut{Code: test, Before: "if " + test + " { return " + expansion + " }"}
}

// stop panics where a condition holds, at which adprof has no way to the derivative.
func stop(code, condition, what string) ShortCut {
	return ShortCut{Code: code, Before: "if " + condition + ` { panic("adprof: cannot differentiate ` + what + `, where gonum takes a short cut") }`}
}
