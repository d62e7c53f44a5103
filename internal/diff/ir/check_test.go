package ir

import (
	"go/token"
	"go/types"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	float := types.Typ[types.Float64]
	x, y := &Var{Name: "x", Type: float, Param: true, Active: true}, &Var{Name: "y", Type: float}
	define, use := Definition(y, x.Expr(), 0, 0), &Jump{Tok: token.RETURN, Values: []*Expr{y.Expr()}}
	activeLen := Len(x.Expr())
	activeLen.Active = true
	for _, c := range []struct {
		want           string // "" if the trees are well formed
		body, backward []Stmt
	}{
		{"", []Stmt{define, use}, []Stmt{&Declare{Vars: []*Var{y}}, Set(x.Adjoint().Expr(), token.ADD_ASSIGN, y.Adjoint().Expr())}},
		{"y is not in scope", []Stmt{use, define}, nil},
		{"y is not in scope", []Stmt{&Block{Stmts: []Stmt{define}}, use}, nil},
		{"yb is not in scope", nil, []Stmt{Set(x.Adjoint().Expr(), token.ADD_ASSIGN, y.Adjoint().Expr())}},
		{"a break is outside its target", []Stmt{&Jump{Tok: token.BREAK, Target: &Loop{}}}, nil},
		{"a *ir.Declare does not belong here", []Stmt{&Declare{}}, nil},
		{"a *ir.Assign does not belong here", nil, []Stmt{define}},
		{"pop() belongs in a sweep", []Stmt{Run(Pop(float))}, nil},
		{"len(x) is active, but has no derivative", []Stmt{Run(activeLen)}, nil},
		{"adjoint(1) is not the adjoint of a place", nil, []Stmt{Run(New(OpAdjoint, float, Located(Int(1))))}},
		{"of kind push has 0 arguments", nil, []Stmt{Run(New(OpPush, float))}},
	} {
		f := &Func{Program: &Program{}, Params: []*Var{x}, Body: &Block{Stmts: c.body}, Backward: &Block{Stmts: c.backward}}
		if err := f.Check(); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
