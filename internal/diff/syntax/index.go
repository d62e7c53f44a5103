package syntax

import (
	"go/ast"
	"go/types"
)

// An Index has the parents of a declaration's nodes, and the uses of its variables.
type Index struct {
	*types.Info
	Parent   map[ast.Node]ast.Node
	Mentions map[*types.Var][]*ast.Ident
}

// Index returns the index of a declaration in a package.
func (p *Program) Index(pkg *types.Package, decl ast.Node) *Index {
	if p.indexes[decl] == nil {
		x := &Index{p.packages[pkg].TypesInfo, map[ast.Node]ast.Node{}, map[*types.Var][]*ast.Ident{}}
		ast.PreorderStack(decl, nil, func(n ast.Node, stack []ast.Node) bool {
			if len(stack) > 0 {
				x.Parent[n] = stack[len(stack)-1]
			}
			if id, ok := n.(*ast.Ident); ok {
				if v, ok := x.Uses[id].(*types.Var); ok {
					x.Mentions[v] = append(x.Mentions[v], id)
				}
			}
			return true
		})
		p.indexes[decl] = x
	}
	return p.indexes[decl]
}

// Captures reports whether a use of v is in a function literal that does not declare it.
func (x *Index) Captures(use ast.Node, v *types.Var) bool {
	for n := use; n != nil; n = x.Parent[n] {
		if _, ok := n.(*ast.FuncLit); ok {
			return !Within(v.Pos(), n)
		}
	}
	return false
}
