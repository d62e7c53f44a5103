package spell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Two sweeps cannot share what a function declares inside itself, nor name what
// a dependency keeps to itself. The output gets its own copy of such things.

// Copy returns the name of the output's copy of obj.
func (s *Speller) Copy(obj types.Object) string {
	if !syntax.IsLocal(obj) {
		if s.File.routes[obj] == nil {
			s.File.routes[obj] = NewRoute("")
		}
		s.File.routes[obj].Add(s.Route, cmp.Or(s.At, obj.Pos()))
		copier := *s
		s, copier.Route = &copier, s.File.routes[obj]
	}
	if name := s.File.copies[obj]; name != "" {
		return name
	}
	want := obj.Name()
	if f, ok := obj.(*types.Func); ok {
		role, _ := sweep.Of(f)
		want = f.Pkg().Name() + gosource.Title(sweep.Name(f)) + role.Suffix()
	} else if !syntax.IsLocal(obj) {
		want = obj.Pkg().Name() + gosource.Title(want)
	}
	name := s.File.Declare(want)
	s.File.copies[obj] = name
	s.Program.borrow(s.File, s.Program.Package(obj.Pkg()), obj.Pos())
	what, text := "is a copy of", ""
	switch obj := obj.(type) {
	case *types.Const:
		text = s.copyConstant(obj, name)
	case *types.TypeName:
		text = s.copyType(obj, name)
	default:
		if f, isFunction := obj.(*types.Func); s.links(obj) {
			what, text = "is", s.link(obj, name)
		} else if isFunction {
			text = s.copyFunction(f, name)
		} else {
			text = s.copyVariable(obj.(*types.Var), name)
		}
	}
	s.File.Extras = append(s.File.Extras, fmt.Sprintf("// %s %s the %s at %s.\n%s\n", name, what, obj.Name(), s.Program.Where(obj.Pos()), text))
	return name
}

func (s *Speller) copyConstant(c *types.Const, name string) string {
	b, ok := c.Type().(*types.Basic)
	switch {
	case !ok || b.Info()&types.IsUntyped == 0:
		return fmt.Sprintf("const %s %s = %s", name, s.Type(c.Type()), Exact(c.Val()))
	case b.Kind() == types.UntypedRune:
		return fmt.Sprintf(`const %s = '\x00' + %s`, name, Exact(c.Val()))
	case b.Kind() == types.UntypedFloat:
		return fmt.Sprintf("const %s = %s", name, Exact(constant.ToFloat(c.Val())))
	case b.Kind() == types.UntypedComplex:
		return fmt.Sprintf("const %s = %s", name, Exact(constant.ToComplex(c.Val())))
	}
	return fmt.Sprintf("const %s = %s", name, Exact(c.Val()))
}

// Exact spells a constant's value with nothing lost.
func Exact(v constant.Value) string {
	text := v.ExactString()
	if v.Kind() == constant.Complex {
		return fmt.Sprintf("complex(%s, %s)", Exact(constant.Real(v)), Exact(constant.Imag(v)))
	} else if v.Kind() != constant.Float {
		return text
	}
	if short := constant.MakeFromLiteral(v.String(), token.FLOAT, 0); short.Kind() != constant.Unknown && constant.Compare(short, token.EQL, v) {
		text = v.String()
	}
	// Each number is written as a float, since the compiler allows an integer only 512 bits.
	if !strings.ContainsAny(text, ".ep") {
		return strings.Replace(text, "/", ".0 / ", 1) + ".0"
	}
	return text
}

func (s *Speller) copyType(t *types.TypeName, name string) string {
	switch {
	case !syntax.IsLocal(t) && !t.IsAlias():
		return s.mirror(t, name)
	case kind.Generic(t.Type().Underlying()):
		s.Refuse(t.Pos(), refuse.LocalGenericType, t.Name())
	case t.IsAlias():
		return fmt.Sprintf("type %s = %s", name, s.Type(types.Unalias(t.Type())))
	default:
		return fmt.Sprintf("type %s %s", name, s.Type(t.Type().Underlying()))
	}
	return ""
}

// copyVariable copies a table that its package never changes.
func (s *Speller) copyVariable(v *types.Var, name string) string {
	p := s.Program.Package(v.Pkg())
	i := slices.IndexFunc(p.TypesInfo.InitOrder, func(init *types.Initializer) bool { return len(init.Lhs) == 1 && init.Lhs[0] == v })
	if i < 0 || !onlyRead(p.Syntax, p.TypesInfo, v) {
		s.Refuse(v.Pos(), refuse.HiddenVariable, v.Pkg().Name()+"."+v.Name())
		return ""
	}
	value := p.TypesInfo.InitOrder[i].Rhs
	return fmt.Sprintf("var %s %s = %s", name, s.Type(v.Type()), s.Program.Speller(v.Pkg(), value, s.File, s.Route).Text(value))
}

// onlyRead reports whether every use of v plainly reads a number out of it, or its length.
func onlyRead(files []*ast.File, info *types.Info, v *types.Var) bool {
	ok := true
	for _, file := range files {
		ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, isName := n.(*ast.Ident); isName && info.Uses[id] == v {
				ok = ok && plainRead(info, id, stack)
			}
			return ok
		})
	}
	return ok
}

func plainRead(info *types.Info, e ast.Expr, stack []ast.Node) bool {
	_, basic := info.TypeOf(e).Underlying().(*types.Basic)
	switch parent := stack[len(stack)-1].(type) {
	case *ast.IndexExpr:
		return parent.X != e || plainRead(info, parent, stack[:len(stack)-1])
	case *ast.SelectorExpr:
		return info.Selections[parent].Kind() == types.FieldVal && plainRead(info, parent, stack[:len(stack)-1])
	case *ast.RangeStmt:
		return parent.X == e
	case *ast.CallExpr:
		id, _ := parent.Fun.(*ast.Ident)
		return basic || info.Uses[id] == types.Universe.Lookup("len")
	case *ast.AssignStmt:
		return basic && !slices.Contains(parent.Lhs, e)
	case *ast.UnaryExpr:
		return parent.Op != token.AND
	case *ast.IncDecStmt:
		return false
	}
	return basic || types.Identical(info.TypeOf(e), types.Universe.Lookup("error").Type())
}

// copyFunction copies a function, or a method as a function of its receiver.
// One that can be named is just called, so that it stays the primal of its sweeps.
func (s *Speller) copyFunction(f *types.Func, name string) string {
	decl := s.Program.Decl(f)
	if decl == nil {
		s.Refuse(f.Pos(), refuse.NoBody, f.Pkg().Name()+"."+f.Name())
		return ""
	}
	c, sig := s.Program.Speller(f.Pkg(), decl, s.File, s.Route), f.Signature()
	var params, args []string
	for i, p := range sweep.Inputs(sig) {
		arg := "arg" + fmt.Sprint(i)
		if p.Name() != "" && p.Name() != "_" {
			arg = c.Name(p)
		}
		if sig.Variadic() && p == sig.Params().At(sig.Params().Len()-1) {
			params, args = append(params, arg+" ..."+c.Type(p.Type().(*types.Slice).Elem())), append(args, arg+"...")
		} else {
			params, args = append(params, arg+" "+c.Type(p.Type())), append(args, arg)
		}
	}
	results, body := "", ""
	if decl.Type.Results != nil {
		results = c.Text(decl.Type.Results)
		body = "return "
	}
	switch {
	case sig.Recv() != nil && s.Callable(f):
		body = fmt.Sprintf("{ %s%s.%s(%s) }", body, args[0], f.Name(), strings.Join(args[1:], ", "))
	case s.Callable(f):
		body = fmt.Sprintf("{ %s%s%s(%s) }", body, c.Object(f), c.Instance(kind.Arguments(kind.Parameters(sig))), strings.Join(args, ", "))
	default:
		body = c.Text(decl.Body)
	}
	return fmt.Sprintf("func %s%s(%s) %s %s", name, c.TypeParams(kind.Parameters(sig)), strings.Join(params, ", "), results, body)
}

// TypeParams declares type parameters. A constraint that cannot be named is written out.
func (s *Speller) TypeParams(params []*types.TypeParam) string {
	return gosource.Bracketed(params, func(p *types.TypeParam) string {
		constraint := p.Constraint()
		if named, ok := types.Unalias(constraint).(*types.Named); ok && s.nameFor(named.Obj()) == nil {
			constraint = named.Underlying()
		}
		return p.Obj().Name() + " " + s.Type(constraint)
	})
}
