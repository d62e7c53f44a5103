package spell

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// This file respells the expressions of copied text that use what the output cannot name.

// operand spells an expression to select from.
func (s *Speller) operand(e ast.Expr, root ast.Node) operand {
	return operand{s.spellWithin(e, root), s.Info.TypeOf(e), s.Info.Types[e].Addressable()}
}

// plainPath reports whether the output can leave it to Go to follow the embedded fields on the way to what is selected.
func (s *Speller) plainPath(sel *types.Selection) bool {
	t := sel.Recv()
	for _, i := range sel.Index()[:len(sel.Index())-1] {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if s.Mirrored(t) {
			return false
		}
		t = kind.FieldOf(t, i).Type()
	}
	return len(sel.Index()) == 1 || !s.Mirrored(t)
}

func (s *Speller) selector(e *ast.SelectorExpr, root ast.Node) (string, bool) {
	sel := s.Info.Selections[e]
	if sel == nil {
		return s.Object(s.Info.Uses[e.Sel]), true
	}
	switch obj := sel.Obj().(type) {
	case *types.Var:
		if s.Visible(obj) && s.plainPath(sel) {
			return "", false
		}
		o := s.operand(e.X, root)
		for _, i := range sel.Index() {
			o = s.field(o, i)
		}
		return o.text, true
	case *types.Func:
		if !s.Callable(obj) && sel.Kind() == types.MethodExpr {
			return s.Copy(obj.Origin()), true
		} else if !s.Callable(obj) {
			return s.Bound(s.operand(e.X, root).text, s.Info.TypeOf(e.X), sel.Index(), obj), true
		}
	}
	return "", false
}

// Bound spells the value of a method that the output cannot name, at the end of a path from an operand of type t.
func (s *Speller) Bound(text string, t types.Type, path []int, f *types.Func) string {
	o := operand{text, t, true}
	for _, i := range path[:len(path)-1] {
		o = s.field(o, i)
	}
	if wants, has := kind.WantsPointer(f), kind.Is[*types.Pointer](o.typ); wants && !has {
		o.text, o.typ = "&"+o.text, types.NewPointer(o.typ)
	} else if has && !wants {
		o.text, o.typ = "*"+o.text, effects.Core(o.typ).(*types.Pointer).Elem()
	}
	signature, body := s.passingOn(operand{"receiver", o.typ, true}, []int{0}, f)
	return fmt.Sprintf("func(receiver %s) func%s { return func%[2]s { %s } }(%s)", s.Type(o.typ), signature, body, o.text)
}

func (s *Speller) call(call *ast.CallExpr, root ast.Node) (string, bool) {
	arguments := func() (args []string) {
		for _, arg := range call.Args {
			args = append(args, s.spellWithin(arg, root))
		}
		if call.Ellipsis.IsValid() {
			args[len(args)-1] += "..."
		}
		return args
	}
	fun, _ := call.Fun.(*ast.SelectorExpr)
	switch sel, tv := s.Info.Selections[fun], s.Info.Types[call.Fun]; {
	case sel != nil && len(call.Args) == 1 && kind.Is[*types.Tuple](s.Info.TypeOf(call.Args[0])) && sel.Kind() == types.MethodVal && !s.Callable(sel.Obj().(*types.Func)):
		// No receiver can go before the results of a call, so the method is spelt as a value.
	case sel != nil && sel.Kind() == types.MethodVal && (!s.Callable(sel.Obj().(*types.Func)) || !s.plainPath(sel) || s.Sealed(sel.Obj().(*types.Func).Signature().Recv().Type())):
		return s.methodCall(s.operand(fun.X, root), sel.Index(), sel.Obj().(*types.Func), arguments()), true
	case syntax.CallsPoolsNew(s.Info, call):
		return s.NewOrNil(s.spellWithin(call.Fun, root)), true
	case s.Closed(tv.Type) && tv.IsType():
		return s.As(tv.Type, arguments()[0]), true
	case s.Closed(tv.Type):
		return s.As(tv.Type.Underlying(), s.spellWithin(call.Fun, root)) + "(" + strings.Join(arguments(), ", ") + ")", true
	}
	return "", false
}

// WantsKey reports whether a literal that is moved to the output should name a field, as vet asks of another package's.
func (s *Speller) WantsKey(f *types.Var) bool {
	return f.Exported() && f.Pkg() != nil && !s.Program.Own(f.Pkg())
}

func (s *Speller) literal(lit *ast.CompositeLit, root ast.Node) (string, bool) {
	t := s.Info.TypeOf(lit)
	pointer, elided := t.Underlying().(*types.Pointer)
	if elided {
		t = pointer.Elem()
	}
	structure, ok := t.Underlying().(*types.Struct)
	if !ok {
		return "", false
	}
	var fields []int
	var values []ast.Expr
	for i, element := range lit.Elts {
		key, value := syntax.KeyAndValue(element)
		fields, values = append(fields, syntax.FieldIndex(structure, i, key)), append(values, value)
	}
	visible := !slices.ContainsFunc(fields, func(i int) bool { return !s.Visible(structure.Field(i)) })
	if visible && (len(fields) == 0 || values[0] != lit.Elts[0] || !s.WantsKey(structure.Field(0))) {
		return "", false
	}
	var texts []string
	for _, value := range values {
		texts = append(texts, s.spellWithin(value, root))
	}
	if visible {
		for i := range texts {
			texts[i] = structure.Field(i).Name() + ": " + texts[i]
		}
		if lit.Type == nil {
			return "{" + strings.Join(texts, ", ") + "}", true
		}
		return s.spellWithin(lit.Type, root) + "{" + strings.Join(texts, ", ") + "}", true
	} else if elided {
		return s.Address(s.Literal(t, fields, texts), false), true
	}
	return s.Literal(t, fields, texts), true
}

func (s *Speller) assertion(e *ast.TypeAssertExpr, root ast.Node) (string, bool) {
	var tested []types.Type
	if e.Type != nil {
		tested = append(tested, s.Info.TypeOf(e.Type))
	}
	for n := range ast.Preorder(root) {
		if sw, ok := n.(*ast.TypeSwitchStmt); ok && e.Type == nil && sw.Assign.End() == e.End() {
			for _, clause := range sw.Body.List {
				for _, t := range clause.(*ast.CaseClause).List {
					tested = append(tested, s.Info.TypeOf(t))
				}
			}
		}
	}
	if !slices.ContainsFunc(tested, s.Mirrored) {
		return "", false
	}
	iface := s.Recast("any("+s.spellWithin(e.X, root)+")", e.Pos(), tested...)
	if e.Type == nil {
		return iface + ".(type)", true
	}
	return iface + ".(" + s.spellWithin(e.Type, root) + ")", true
}
