package code

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// CalleeOf returns the function or method that a call names, or nil.
func (f *File) CalleeOf(expr *ast.CallExpr) *types.Func {
	fn, _ := typeutil.Callee(f.TypesInfo, expr).(*types.Func)
	return fn
}

// FunctionOf returns the function that a declaration declares, or nil.
func (f *File) FunctionOf(decl ast.Decl) *types.Func {
	if d, ok := decl.(*ast.FuncDecl); ok {
		fn, _ := f.TypesInfo.Defs[d.Name].(*types.Func)
		return fn
	}
	return nil
}

// A Receiver is how the operand of a method call becomes the method's receiver.
type Receiver struct {
	Operator string       // & or *, or nothing
	Path     []*types.Var // the embedded fields on the way
	Type     types.Type
}

// ReceiverOf returns nil unless a call has the form x.m(…).
func (f *File) ReceiverOf(call *ast.CallExpr) *Receiver {
	sel, _ := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	selection := f.TypesInfo.Selections[sel]
	if selection == nil || selection.Kind() != types.MethodVal {
		return nil
	}
	r := &Receiver{Type: selection.Recv()}
	for _, i := range selection.Index()[:len(selection.Index())-1] {
		if p, ok := r.Type.Underlying().(*types.Pointer); ok {
			r.Type = p.Elem()
		}
		field := r.Type.Underlying().(*types.Struct).Field(i)
		r.Path, r.Type = append(r.Path, field), field.Type()
	}
	switch wants := IsPointer(f.CalleeOf(call).Signature().Recv().Type()); {
	case wants && !IsPointer(r.Type):
		r.Operator, r.Type = "&", types.NewPointer(r.Type)
	case !wants && IsPointer(r.Type):
		r.Operator, r.Type = "*", r.Type.Underlying().(*types.Pointer).Elem()
	}
	return r
}

// IsPointer reports whether the underlying type is a pointer.
func IsPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

// Contains reports whether some node under root is an N that passes the test.
func Contains[N ast.Node](root ast.Node, test func(N) bool) bool {
	for n := range ast.Preorder(root) {
		if n, ok := n.(N); ok && test(n) {
			return true
		}
	}
	return false
}

// Returns reports whether a statement has a return in it, outside any function literal.
func Returns(stmt ast.Stmt) bool {
	found := false
	ast.Inspect(stmt, func(n ast.Node) bool {
		_, isReturn := n.(*ast.ReturnStmt)
		_, isLit := n.(*ast.FuncLit)
		found = found || isReturn
		return !isLit
	})
	return found
}

// CountingHeader returns the test and the step of a loop that compares the variable that it steps, or else nil twice.
func CountingHeader(s *ast.ForStmt) (*ast.BinaryExpr, *ast.IncDecStmt) {
	cond, _ := s.Cond.(*ast.BinaryExpr)
	post, _ := s.Post.(*ast.IncDecStmt)
	if cond == nil || post == nil || types.ExprString(cond.X) != types.ExprString(post.X) {
		return nil, nil
	}
	return cond, post
}
