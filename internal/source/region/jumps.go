package region

import (
	"go/ast"
	"go/token"
	"slices"
)

// A Jump is a return, break, continue or goto in a region, and the statement that it goes to.
type Jump struct {
	Stmt   ast.Stmt
	Target ast.Stmt // nil if that is not in the region
}

// Jumps returns the jumps in the region's code, outside its function literals.
func (r *Region) Jumps() []Jump {
	var jumps []Jump
	for _, root := range r.Stmts {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncLit:
				return false
			case *ast.ReturnStmt:
				jumps = append(jumps, Jump{n, nil})
			case *ast.BranchStmt:
				if n.Tok != token.FALLTHROUGH || len(stack) == 0 {
					jumps = append(jumps, Jump{n, r.target(n, stack)})
				}
			}
			return true
		})
	}
	return jumps
}

func (r *Region) target(b *ast.BranchStmt, stack []ast.Node) ast.Stmt {
	if b.Label != nil {
		for _, root := range r.Stmts {
			for n := range ast.Preorder(root) {
				if l, ok := n.(*ast.LabeledStmt); ok && l.Label.Name == b.Label.Name {
					return l.Stmt
				}
			}
		}
		return nil
	}
	for _, n := range slices.Backward(stack) {
		switch n := n.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			return n.(ast.Stmt)
		case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			if b.Tok == token.BREAK {
				return n.(ast.Stmt)
			}
		}
	}
	return nil
}

// checkIn reports the ways into and out of a region that it cannot have, given its declaration.
func (f *finder) checkIn(decl ast.Node, r *Region) {
	what := "a marked loop"
	if r.Loop == nil {
		what = "a fragment"
	}
	for _, j := range r.Jumps() {
		b, _ := j.Stmt.(*ast.BranchStmt)
		if j.Target == nil && r.Loop == nil || b != nil && b.Tok == token.GOTO && (j.Target == nil || j.Target == r.Loop) {
			f.fault(j.Stmt.Pos(), "this jumps out of "+what, "set a variable, and jump after the end")
		}
	}
	labels := map[string]bool{}
	for _, root := range r.Stmts {
		ast.Inspect(root, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.LabeledStmt:
				labels[n.Label.Name] = true
			case *ast.DeferStmt:
				f.fault(n.Pos(), "this defer is in "+what+", which may run more than once", "move it out")
			}
			_, literal := n.(*ast.FuncLit)
			return !literal
		})
	}
	for n := range ast.Preorder(decl) {
		if b, ok := n.(*ast.BranchStmt); ok && b.Tok == token.GOTO && labels[b.Label.Name] && !r.Contains(b.Pos()) {
			f.fault(b.Pos(), "this jumps into "+what, "move the label out of it")
		}
	}
}
