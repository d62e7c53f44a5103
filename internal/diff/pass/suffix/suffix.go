// Package suffix finds the slices that are consumed from the front, as by s = s[n:]. Such a
// variable is always the end of its first value, so its length is all that has to be pushed,
// and its shadow is the end of that value's.
//
// It gives the first value a variable of its own, and sets Var.Whole to that.
package suffix

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
)

// Run changes a function that has just been lowered.
func Run(f *ir.Func) {
	consumed, marked := map[*ir.Var]bool{}, false
	ir.Each(f.Body, func(s ir.Stmt) {
		_, refreshes := s.(*ir.Refresh)
		marked = marked || refreshes
		for _, v := range s.Common().Assigns {
			a, _ := s.(*ir.Assign)
			if soFar, seen := consumed[v]; !seen || soFar {
				consumed[v] = a != nil && a.RHS.Suffix() != nil && a.RHS.Suffix().Var == v && !v.Quoted
			}
		}
	})
	if marked || f.Library != nil { // A directive may have spelt the variable's name, and the library is given the parameters.
		return
	}
	body := f.Body
	for i, v := range f.Params {
		if consumed[v] {
			v.Whole = &ir.Var{Name: v.Name, Type: v.Type, Cells: v.Cells, Param: true}
			v.Temp, v.Param, f.Params[i], body.Vars[slices.Index(body.Vars, v)] = true, false, v.Whole, v.Whole
			body.Stmts = slices.Insert(body.Stmts, 0, ir.Stmt(ir.Definition(v, v.Whole.Expr(), body.Pos, body.Pos+1)))
		}
	}
	ir.Each(body, func(s ir.Stmt) {
		for _, b := range ir.Blocks(s) {
			for i := 0; i < len(b.Stmts); i++ {
				if a, ok := b.Stmts[i].(*ir.Assign); ok && a.Tok == token.DEFINE && consumed[a.LHS.Var] && a.LHS.Var.Whole == nil {
					v := a.LHS.Var
					v.Whole = &ir.Var{Name: "whole", Temp: true, Type: v.Type, Cells: v.Cells, Loop: v.Loop}
					b.Stmts[i] = ir.Definition(v, v.Whole.Expr(), a.Pos, a.End)
					b.Stmts = slices.Insert(b.Stmts, i, ir.Stmt(ir.Definition(v.Whole, a.RHS, a.Pos, a.End)))
				}
			}
		}
	})
}
