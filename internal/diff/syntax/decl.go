package syntax

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A Decl is a top-level declaration, and what its function and the literals in it share.
type Decl struct {
	Package  *packages.Package
	Info     *types.Info
	Node     ast.Node
	Language string // the version of Go that it is written in, or "" for the newest

	Addressed map[*types.Var]bool
	Assigned  map[*types.Var][]token.Pos // after the declaration
	Captured  map[*types.Var]bool
}

// Read finds what a declaration in a package does with its variables.
func (p *Program) Read(pkg *packages.Package, node ast.Node) *Decl {
	d := &Decl{
		Package: pkg, Info: pkg.TypesInfo, Node: node, Language: LanguageAt(pkg, node.Pos()),
		Addressed: map[*types.Var]bool{}, Assigned: map[*types.Var][]token.Pos{}, Captured: map[*types.Var]bool{},
	}
	for n := range ast.Preorder(node) {
		d.note(n)
	}
	for n := range ast.Preorder(node) {
		p.dropUnusedAddresses(d, n)
		// Each step of a range that shares its variables is an assignment to them.
		if r, ok := n.(*ast.RangeStmt); ok && d.Shares(r) {
			d.assign(r.Key, true)
			d.assign(r.Value, true)
		}
	}
	return d
}

// LanguageAt returns the version of Go that a package's code at pos is written in, or "" for the newest.
func LanguageAt(pkg *packages.Package, pos token.Pos) string {
	if load.Opaque(pkg) {
		return ""
	}
	return version.Lang(pkg.TypesInfo.FileVersions[FileAt(pkg, pos)])
}

// Shares reports whether a node is a loop whose steps share its variables, as before Go 1.22, in a way that can be told.
func (d *Decl) Shares(n ast.Node) bool {
	return gosource.StepsShareVariables(d.Language) &&
		slices.ContainsFunc(gosource.HeaderVariables(d.Info, n), func(v *types.Var) bool { return d.Addressed[v] || d.Captured[v] })
}

// dropUnusedAddresses finds the variables of a function whose address is followed at once, as in *&v, or never
// used. The analysis gives those no memory, so the sweeps must treat them as variables with no address.
func (p *Program) dropUnusedAddresses(d *Decl, function ast.Node) {
	switch function.(type) {
	case *ast.FuncDecl, *ast.FuncLit:
	default:
		return
	}
	scope := p.Flow.In(function)
	ast.Inspect(function, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if v, ok := d.Info.Defs[id].(*types.Var); ok && d.Addressed[v] && !d.Captured[v] && scope.Reached() && len(scope.Memory(v)) == 0 {
			delete(d.Addressed, v)
		}
		_, isLit := n.(*ast.FuncLit)
		return !isLit || n == function
	})
}

func (d *Decl) note(n ast.Node) {
	switch n := n.(type) {
	case *ast.FuncLit:
		for _, v := range d.FreeIn(n) {
			d.Captured[v] = true
		}
	case *ast.FuncType:
		if n.Results != nil {
			for id := range ast.Preorder(n.Results) {
				if id, ok := id.(*ast.Ident); ok && d.Info.Defs[id] != nil {
					d.assign(id, true)
				}
			}
		}
	case *ast.AssignStmt:
		for _, lhs := range n.Lhs {
			d.assign(lhs, false)
		}
	case *ast.IncDecStmt:
		d.assign(n.X, false)
	case *ast.RangeStmt:
		d.assign(n.Key, false)
		d.assign(n.Value, false)
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			d.Addressed[d.Root(n.X)] = true
		}
	case *ast.SliceExpr:
		if kind.Is[*types.Array](d.Info.TypeOf(n.X)) {
			d.Addressed[d.Root(n.X)] = true
		}
	case *ast.SelectorExpr:
		if sel := d.Info.Selections[n]; sel != nil && sel.Kind() == types.MethodVal && kind.WantsPointer(sel.Obj().(*types.Func)) && !throughPointer(sel) {
			d.Addressed[d.Root(n.X)] = true
		}
	}
}

func (d *Decl) assign(e ast.Expr, evenIfNew bool) {
	if id, ok := e.(*ast.Ident); e == nil || ok && d.Info.Defs[id] != nil && !evenIfNew {
		return
	}
	if v := d.Root(e); v != nil {
		d.Assigned[v] = append(d.Assigned[v], e.Pos())
	}
}

// throughPointer reports whether a selection follows a pointer before its last step.
func throughPointer(sel *types.Selection) bool {
	t := sel.Recv()
	for _, i := range sel.Index()[:len(sel.Index())-1] {
		if kind.Is[*types.Pointer](t) {
			return true
		}
		t = t.Underlying().(*types.Struct).Field(i).Type()
	}
	return kind.Is[*types.Pointer](t)
}

// Root returns the local variable that e is, or is a field or element of; or nil.
func (d *Decl) Root(e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := d.Info.ObjectOf(e).(*types.Var); ok && IsLocal(v) {
			return v
		}
	case *ast.StarExpr:
		if address, ok := ast.Unparen(e.X).(*ast.UnaryExpr); ok && address.Op == token.AND {
			return d.Root(address.X)
		}
	case *ast.SelectorExpr:
		if sel := d.Info.Selections[e]; sel != nil && !throughPointer(sel) {
			return d.Root(e.X)
		}
	case *ast.IndexExpr:
		if kind.Is[*types.Array](d.Info.TypeOf(e.X)) {
			return d.Root(e.X)
		}
	}
	return nil
}

// IsLocal reports whether obj is declared in a function, and is not a field or a label.
func IsLocal(obj types.Object) bool {
	switch obj := obj.(type) {
	case *types.Var:
		return !obj.IsField() && obj.Kind() != types.PackageVar
	case *types.Const, *types.TypeName:
		return obj.Pkg() != nil && obj.Parent() != obj.Pkg().Scope()
	}
	return false
}

// FreeIn returns the local variables that a node uses and that are declared outside it.
func (d *Decl) FreeIn(node ast.Node) []*types.Var {
	var free []*types.Var
	seen := map[*types.Var]bool{}
	for n := range ast.Preorder(node) {
		id, _ := n.(*ast.Ident)
		if v, ok := d.Info.Uses[id].(*types.Var); ok && IsLocal(v) && !seen[v] && !Within(v.Pos(), node) {
			seen[v], free = true, append(free, v)
		}
	}
	return free
}

// AssignedIn reports whether a node assigns to any of a variable.
func (d *Decl) AssignedIn(v *types.Var, n ast.Node) bool {
	for _, pos := range d.Assigned[v] {
		if Within(pos, n) {
			return true
		}
	}
	return false
}

// FunctionsIn returns the declarations and literals of functions under a node.
func FunctionsIn(root ast.Node) (found []ast.Node) {
	for n := range ast.Preorder(root) {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			found = append(found, n)
		}
	}
	return found
}
