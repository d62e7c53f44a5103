package diff

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/gosource"
)

// A source is a top-level declaration, and what its function and the literals in it share.
type source struct {
	pkg      *packages.Package
	info     *types.Info
	decl     ast.Node
	language string               // the version of Go that it is written in, or "" for the newest
	taken    gosource.Names       // the identifiers in it, and those made for it
	names    map[token.Pos]string // of its locals in generated code

	addressed map[*types.Var]bool
	assigned  map[*types.Var][]token.Pos // after the declaration
	captured  map[*types.Var]bool
}

func (g *generator) sourceOf(pkg *packages.Package, decl ast.Node) *source {
	s := &source{
		pkg: pkg, info: pkg.TypesInfo, decl: decl, language: languageAt(pkg, decl.Pos()), taken: gosource.Names{}, names: map[token.Pos]string{},
		addressed: map[*types.Var]bool{}, assigned: map[*types.Var][]token.Pos{}, captured: map[*types.Var]bool{},
	}
	s.taken.Collect(decl)
	for n := range ast.Preorder(decl) {
		s.note(n)
	}
	for n := range ast.Preorder(decl) {
		g.dropUnusedAddresses(s, n)
		s.noteShared(n)
	}
	return s
}

// dropUnusedAddresses finds the variables of a function whose address is followed at once, as in *&v, or never
// used. The analysis gives those no memory, so the sweeps must treat them as variables with no address.
func (g *generator) dropUnusedAddresses(s *source, function ast.Node) {
	switch function.(type) {
	case *ast.FuncDecl, *ast.FuncLit:
	default:
		return
	}
	scope := g.flow.In(function)
	ast.Inspect(function, func(n ast.Node) bool {
		id, _ := n.(*ast.Ident)
		if v, ok := s.info.Defs[id].(*types.Var); ok && s.addressed[v] && !s.captured[v] && scope.Reached() && len(scope.Memory(v)) == 0 {
			delete(s.addressed, v)
		}
		_, isLit := n.(*ast.FuncLit)
		return !isLit || n == function
	})
}

func (s *source) note(n ast.Node) {
	switch n := n.(type) {
	case *ast.FuncLit:
		for _, v := range s.freeIn(n) {
			s.captured[v] = true
		}
	case *ast.FuncType:
		if n.Results != nil {
			for id := range ast.Preorder(n.Results) {
				if id, ok := id.(*ast.Ident); ok && s.info.Defs[id] != nil {
					s.assign(id, true)
				}
			}
		}
	case *ast.AssignStmt:
		for _, lhs := range n.Lhs {
			s.assign(lhs, false)
		}
	case *ast.IncDecStmt:
		s.assign(n.X, false)
	case *ast.RangeStmt:
		s.assign(n.Key, false)
		s.assign(n.Value, false)
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			s.addressed[s.root(n.X)] = true
		}
	case *ast.SliceExpr:
		if is[*types.Array](s.info.TypeOf(n.X)) {
			s.addressed[s.root(n.X)] = true
		}
	case *ast.SelectorExpr:
		if sel := s.info.Selections[n]; sel != nil && sel.Kind() == types.MethodVal && wantsPointer(sel.Obj().(*types.Func)) && !throughPointer(sel) {
			s.addressed[s.root(n.X)] = true
		}
	}
}

func (s *source) assign(e ast.Expr, evenIfNew bool) {
	if id, ok := e.(*ast.Ident); e == nil || ok && s.info.Defs[id] != nil && !evenIfNew {
		return
	}
	if v := s.root(e); v != nil {
		s.assigned[v] = append(s.assigned[v], e.Pos())
	}
}

func wantsPointer(method *types.Func) bool {
	return is[*types.Pointer](method.Signature().Recv().Type())
}

// throughPointer reports whether a selection follows a pointer before its last step.
func throughPointer(sel *types.Selection) bool {
	t := sel.Recv()
	for _, i := range sel.Index()[:len(sel.Index())-1] {
		if is[*types.Pointer](t) {
			return true
		}
		t = t.Underlying().(*types.Struct).Field(i).Type()
	}
	return is[*types.Pointer](t)
}

// root returns the local variable that e is, or is a field or element of; or nil.
func (s *source) root(e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := s.info.ObjectOf(e).(*types.Var); ok && isLocal(v) {
			return v
		}
	case *ast.StarExpr:
		if address, ok := ast.Unparen(e.X).(*ast.UnaryExpr); ok && address.Op == token.AND {
			return s.root(address.X)
		}
	case *ast.SelectorExpr:
		if sel := s.info.Selections[e]; sel != nil && !throughPointer(sel) {
			return s.root(e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](s.info.TypeOf(e.X)) {
			return s.root(e.X)
		}
	}
	return nil
}

// isLocal reports whether obj is declared in a function, and is not a field or a label.
func isLocal(obj types.Object) bool {
	switch obj := obj.(type) {
	case *types.Var:
		return !obj.IsField() && obj.Kind() != types.PackageVar
	case *types.Const, *types.TypeName:
		return obj.Pkg() != nil && obj.Parent() != obj.Pkg().Scope()
	}
	return false
}

// freeIn returns the local variables that a node uses and that are declared outside it.
func (s *source) freeIn(node ast.Node) []*types.Var {
	var free []*types.Var
	seen := map[*types.Var]bool{}
	for n := range ast.Preorder(node) {
		id, _ := n.(*ast.Ident)
		if v, ok := s.info.Uses[id].(*types.Var); ok && isLocal(v) && !seen[v] && !within(v.Pos(), node) {
			seen[v], free = true, append(free, v)
		}
	}
	return free
}

func within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

func (s *source) assignedIn(v *types.Var, n ast.Node) bool {
	for _, pos := range s.assigned[v] {
		if within(pos, n) {
			return true
		}
	}
	return false
}
