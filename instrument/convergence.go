package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
)

// A fixed-point loop that starts converged must be made to take a step, and one
// that a count or a guard keeps from running must not. So the conditions that end
// the loop are taken apart, and the runtime may overrule those that test for convergence.

// A test is one such condition.
type test struct {
	expr      ast.Expr
	stays     bool // the value with which the loop goes on
	tolerance bool // it compares floats by size
}

// declareTests finds the tests, and returns the declaration of their variable and its field in a gen.FixedLoop.
func (a *regionWriter) declareTests() (declaration, field string) {
	if s, ok := a.Loop.(*ast.ForStmt); ok && s.Cond != nil {
		a.findTests(s.Cond, true)
	}
	unseen := ""
	for _, exit := range a.Exits() {
		if len(exit) == 0 {
			unseen = "Unseen: true"
		}
		for _, c := range exit {
			a.findTests(c.Expr, c.Stays)
		}
	}
	if len(a.tests) == 0 && unseen == "" {
		return "", ""
	}
	a.tester = a.names.Fresh("tests")
	return fmt.Sprintf("%s := &%s.Tests{%s}\n", a.tester, a.Gen(), unseen), fmt.Sprintf("Tests: %s,\n", a.tester)
}

func (a *regionWriter) findTests(e ast.Expr, stays bool) {
	t := test{expr: e, stays: stays}
	if slices.ContainsFunc(a.tests, func(other test) bool { return other.expr == e }) || !types.AssignableTo(a.TypesInfo.TypeOf(e), types.Typ[types.Bool]) {
		return
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			a.findTests(e.X, !stays)
			return
		}
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			a.findTests(e.X, stays)
			a.findTests(e.Y, stays)
			return
		}
		floats := effects.HasFloats(a.TypesInfo.TypeOf(e.X))
		if !floats && (a.counts(e.X) || a.counts(e.Y)) {
			return
		}
		t.tolerance = floats && e.Op != token.EQL && e.Op != token.NEQ
	case *ast.Ident:
		// A variable of the body's stands for the conditions that it is given.
		if values := a.valuesOf(e); len(values) > 0 && !slices.ContainsFunc(values, a.notCondition) {
			for _, value := range values {
				a.findTests(value, stays)
			}
			return
		}
	}
	if !a.guards(e) {
		a.tests = append(a.tests, t)
	}
}

// guards reports whether no step can change an expression's value, which therefore says nothing of convergence.
func (a *regionWriter) guards(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return a.guards(e.X) && a.guards(e.Y)
	case *ast.Ident:
		if v, ok := a.TypesInfo.Uses[e].(*types.Var); ok && v.Kind() == types.PackageVar {
			return !slices.ContainsFunc(a.rerun.Globals, func(g effects.Global) bool { return g.Var == v && g.Place.WrittenAlong(nil) })
		}
	}
	return a.fixed(e)
}

// notCondition reports whether an expression is missing, or is a constant or a variable, which tell nothing of what is tested.
func (a *regionWriter) notCondition(e ast.Expr) bool {
	if e == nil || a.TypesInfo.Types[e].Value != nil {
		return true
	}
	return code.Contains(e, func(id *ast.Ident) bool {
		return types.Identical(a.TypesInfo.TypeOf(id), types.Typ[types.Bool]) && a.valuesOf(id) != nil
	})
}

// valuesOf returns all that is assigned to a variable that the body declares. One that is not spelt on its own is nil.
func (a *regionWriter) valuesOf(id *ast.Ident) (values []ast.Expr) {
	v := a.TypesInfo.Uses[id]
	if v == nil || v.Pos() < a.Body().Pos() || a.End() < v.Pos() {
		return nil
	}
	for n := range ast.Preorder(a.Body()) {
		s, _ := n.(*ast.AssignStmt)
		for i := 0; s != nil && i < len(s.Lhs); i++ {
			if lhs, ok := s.Lhs[i].(*ast.Ident); !ok || a.TypesInfo.ObjectOf(lhs) != v {
				continue
			} else if len(s.Rhs) == len(s.Lhs) {
				values = append(values, s.Rhs[i])
			} else {
				values = append(values, nil)
			}
		}
	}
	return values
}

// counts reports whether an expression has an integer that the loop steps, and that outlives a step.
func (a *regionWriter) counts(e ast.Expr) bool {
	counters := map[string]bool{}
	note := func(counter ast.Expr) {
		if id, ok := counter.(*ast.Ident); counter != nil && (!ok || a.TypesInfo.ObjectOf(id) != nil && a.TypesInfo.ObjectOf(id).Pos() < a.Body().Pos()) {
			counters[types.ExprString(counter)] = true
		}
	}
	steps := a.Body().List
	switch s := a.Loop.(type) {
	case *ast.RangeStmt:
		note(s.Key)
	case *ast.ForStmt:
		steps = append(slices.Clip(steps), s.Post)
	}
	// A step that is taken only now and then may count the entries that have yet to converge.
	for _, s := range steps {
		if step, ok := s.(*ast.IncDecStmt); ok {
			note(step.X)
		} else if step, ok := s.(*ast.AssignStmt); ok && (step.Tok == token.ADD_ASSIGN || step.Tok == token.SUB_ASSIGN) {
			note(step.Lhs[0])
		}
	}
	return code.Contains(e, func(part ast.Expr) bool { return counters[types.ExprString(part)] })
}

// wrapTests lets the runtime overrule the tests in a copy of some of the loop's code.
func (a *regionWriter) wrapTests(e *gosource.Editor, code ast.Node) {
	for _, t := range a.tests {
		if t.expr.Pos() < code.Pos() || code.End() < t.expr.End() {
			continue
		}
		join, method := "&& !", "Flag"
		if t.stays {
			join = "|| "
		}
		if t.tolerance {
			method = "Tolerance"
		}
		e.Insert(a.Offset(t.expr.Pos()), "(")
		e.Insert(a.Offset(t.expr.End()), fmt.Sprintf(" %s%s.%s())", join, a.tester, method))
	}
}
