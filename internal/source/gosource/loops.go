package gosource

import (
	"go/ast"
	"go/types"
	"go/version"
)

// PerStepVersion is the first version of Go in which each step of a loop has its own copy of the header's variables.
const PerStepVersion = "go1.22"

// StepsShareVariables reports whether a version of Go is older than that. The newest is "".
func StepsShareVariables(language string) bool {
	return language != "" && version.Compare(language, PerStepVersion) < 0
}

// HeaderVariables returns the variables that a loop's header declares.
func HeaderVariables(info *types.Info, loop ast.Node) (vars []*types.Var) {
	var names []ast.Expr
	switch loop := loop.(type) {
	case *ast.ForStmt:
		if init, ok := loop.Init.(*ast.AssignStmt); ok {
			names = init.Lhs
		}
	case *ast.RangeStmt:
		names = []ast.Expr{loop.Key, loop.Value}
	}
	for _, name := range names {
		id, _ := name.(*ast.Ident)
		if v, ok := info.Defs[id].(*types.Var); ok && v.Name() != "_" {
			vars = append(vars, v)
		}
	}
	return vars
}
