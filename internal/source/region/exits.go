package region

import (
	"go/ast"
	"go/token"
	"slices"
)

// leaves reports whether a jump ends the loop.
func (r *Region) leaves(j Jump) bool {
	return j.Target == nil || j.Target == r.Loop && j.Stmt.(*ast.BranchStmt).Tok == token.BREAK
}

// Partial reports whether a step of the loop can leave it with work undone: from anywhere but a plain if at its end.
func (r *Region) Partial() bool {
	return !r.whole && slices.ContainsFunc(r.Jumps(), func(j Jump) bool {
		last, ok := r.Body().List[len(r.Body().List)-1].(*ast.IfStmt)
		return r.leaves(j) && (!ok || last.Else != nil || !slices.Contains(last.Body.List, j.Stmt))
	})
}

// A Condition decides whether a loop goes on.
type Condition struct {
	Expr  ast.Expr
	Stays bool // the value with which it does
}

// Exits returns the conditions of each jump out of a loop. They are none if those cannot be told.
func (r *Region) Exits() (exits [][]Condition) {
	for _, j := range r.Jumps() {
		if !r.leaves(j) {
			continue
		}
		ast.PreorderStack(r.Body(), nil, func(n ast.Node, stack []ast.Node) bool {
			if n == j.Stmt {
				exits = append(exits, r.conditions(append(slices.Clip(stack), n)))
			}
			return true
		})
	}
	return exits
}

// conditions returns those of the choice on the path to a jump after which the loop is sure to end.
func (r *Region) conditions(path []ast.Node) []Condition {
	for i := len(path) - 2; i >= 0; i-- {
		switch n := path[i].(type) {
		case *ast.IfStmt:
			if !r.ends(n) {
				return []Condition{{n.Cond, path[i+1] == n.Else}}
			}
		case *ast.CaseClause:
			return caseConditions(path[i-2], n)
		case *ast.BlockStmt:
			// The step may be in an if that ends with continue.
			for _, s := range slices.Backward(n.List) {
				if branch, ok := s.(*ast.IfStmt); ok && s.End() <= path[i+1].Pos() && r.continues(branch.Body) {
					return []Condition{{branch.Cond, true}}
				}
			}
		}
	}
	return nil
}

// ends reports whether a statement, which may be nil, ends the loop on every path.
func (r *Region) ends(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.BlockStmt:
		return slices.ContainsFunc(s.List, r.ends)
	case *ast.IfStmt:
		return r.ends(s.Body) && r.ends(s.Else)
	}
	return slices.ContainsFunc(r.Jumps(), func(j Jump) bool { return j.Stmt == s && r.leaves(j) })
}

func (r *Region) continues(b *ast.BlockStmt) bool {
	return slices.ContainsFunc(r.Jumps(), func(j Jump) bool { return j.Target == r.Loop && !r.leaves(j) && slices.Contains(b.List, j.Stmt) })
}

// caseConditions returns what leads to a clause of a switch that has no tag.
func caseConditions(statement ast.Node, clause *ast.CaseClause) (conditions []Condition) {
	s, ok := statement.(*ast.SwitchStmt)
	if !ok || s.Tag != nil {
		return nil
	}
	for _, other := range s.Body.List {
		for _, e := range other.(*ast.CaseClause).List {
			if other == clause || clause.List == nil {
				conditions = append(conditions, Condition{e, other != clause})
			}
		}
	}
	return conditions
}
