package rules

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/types"
	"strings"
	"sync"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Adjoint applies the rule of an intrinsic e to its adjoint b. It returns what goes to the i'th argument, which
// is to be subtracted if negative is set; or nil if nothing does. If b may be infinite, a slope of zero still passes nothing on.
func Adjoint(e *ir.Expr, i int, b *ir.Expr, mayBeInfinite bool) (adjoint *ir.Expr, negative bool) {
	template, negative := strings.CutPrefix(ruleOf(e)[i], "-")
	if template == "" {
		return nil, false
	}
	if factor, ok := strings.CutPrefix(template, "$b * "); ok && mayBeInfinite {
		template = "slope.Times($b, " + factor + ")"
	}
	if adjoint = (expansion{e, b}).of(parse(template)); adjoint != b {
		adjoint.Type = e.Args[i].Type
	}
	return adjoint, negative
}

var parsed sync.Map // of templates, by their text

// parse returns the syntax of a template, in which an underscore stands for each dollar.
func parse(template string) ast.Expr {
	if syntax, ok := parsed.Load(template); ok {
		return syntax.(ast.Expr)
	}
	syntax, err := parser.ParseExpr(strings.ReplaceAll(template, "$", "_"))
	if err != nil {
		panic(fmt.Sprintf("rules: %s: %v", template, err))
	}
	parsed.Store(template, syntax)
	return syntax
}

// An expansion fills in a template for an intrinsic and its adjoint.
type expansion struct{ e, b *ir.Expr }

func (x expansion) of(template ast.Expr) *ir.Expr {
	switch n := ast.Unparen(template).(type) {
	case *ast.BasicLit:
		return ir.Const(n.Value, x.e.Type)
	case *ast.UnaryExpr:
		return ir.Unary(n.Op, x.e.Type, x.of(n.X))
	case *ast.BinaryExpr:
		return ir.Binary(n.Op, x.e.Type, x.of(n.X), x.of(n.Y))
	case *ast.SelectorExpr:
		if n.X.(*ast.Ident).Name == "cmplx" {
			return &ir.Expr{Op: ir.OpMath, Name: "cmplx." + n.Sel.Name, Type: x.e.Type}
		}
		return &ir.Expr{Op: ir.Op(n.X.(*ast.Ident).Name), Name: n.Sel.Name, Type: x.e.Type}
	case *ast.CallExpr:
		call := x.of(n.Fun)
		for _, arg := range n.Args {
			call.Args = append(call.Args, x.of(arg))
		}
		return call
	default:
		name := n.(*ast.Ident).Name
		if name[0] != '_' {
			return &ir.Expr{Op: ir.OpMath, Name: name, Type: x.e.Type}
		}
		return x.placeholder(name[1])
	}
}

func (x expansion) placeholder(letter byte) *ir.Expr {
	switch {
	case letter == 'b':
		return x.b
	case letter == 'f':
		return x.e
	case letter == 'g' && x.e.Companion != nil:
		return x.e.Companion.Expr()
	case letter == 'g':
		return &ir.Expr{Op: ir.OpMath, Name: Companion(x.e), Type: x.e.Type, Args: x.e.Args[:1]}
	}
	return x.e.Args[letter-'0']
}

// Times returns the product of an adjoint that may be infinite and a factor, which is zero if the factor is.
func Times(b, factor *ir.Expr) *ir.Expr {
	return expansion{&ir.Expr{Type: b.Type, Args: []*ir.Expr{factor}}, b}.of(parse("slope.Times($b, $0)"))
}

// Conjugate returns what an adjoint of type t is multiplied or divided by, where the primal has an operand. That matters only if t is complex.
func Conjugate(operand *ir.Expr, t types.Type) *ir.Expr {
	name := "Conj"
	if !kind.MayBeComplex(t) || operand.Value != nil && constant.Sign(constant.Imag(operand.Value)) == 0 {
		return operand
	} else if kind.Parameter(t) {
		name = "ConjIfComplex"
	}
	conjugate := &ir.Expr{Op: ir.OpSlope, Name: name, Type: t, Args: []*ir.Expr{operand}}
	if operand.Untyped() {
		conjugate.TypeArgs = []types.Type{t}
	}
	return conjugate
}
