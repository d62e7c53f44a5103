package spell

import (
	"fmt"
	"go/types"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/gosource"
)

// HiddenField spells the address of the i'th field of a struct of type t, which cannot be named, given the address of the struct.
func (s *Speller) HiddenField(address string, t types.Type, i int) string {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || s.nameFor(named.Obj()) == nil {
		return fmt.Sprintf("%s.Field[%s](%s, %d)", s.File.Gen, s.Type(kind.FieldOf(t, i).Type()), address, i)
	}
	key := fmt.Sprint(named.Obj().Pkg().Name(), named.Obj().Name(), gosource.Title(kind.FieldOf(t, i).Name()), " ", named.Obj().Pkg().Path(), named.Obj().Name(), i)
	return s.File.once(key, func(name string) string { return s.accessor(name, named.Origin(), i) }) + "(" + address + ")"
}

// Literal spells a struct of type t that has values for some fields, not all of which the output can name.
func (s *Speller) Literal(t types.Type, fields []int, values []string) string {
	var params []string
	body := ""
	for k, i := range fields {
		params = append(params, fmt.Sprintf("value%d %s", k, s.Type(kind.FieldOf(t, i).Type())))
		body += fmt.Sprintf("%s = value%d\n", s.field(operand{"made", t, true}, i).text, k)
	}
	function := fmt.Sprintf("(%s) (made %s) {\n%sreturn made\n}", strings.Join(params, ", "), s.Type(t), body)
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || kind.Generic(t) {
		return "func" + function + "(" + strings.Join(values, ", ") + ")"
	}
	name := s.File.once("make"+gosource.Title(named.Obj().Name())+" "+function, func(name string) string {
		return fmt.Sprintf("// %s stands for a literal with fields that cannot be named here.\nfunc %[1]s%s\n", name, function)
	})
	return name + "(" + strings.Join(values, ", ") + ")"
}

// accessor declares a function that returns the address of a field.
// The compiler finds the offset from a struct of the same layout, so the function costs nothing.
func (s *Speller) accessor(name string, t *types.Named, i int) string {
	var params []*types.TypeParam
	for p := range t.TypeParams().TypeParams() {
		params = append(params, p)
	}
	field, whole := kind.FieldOf(t, i), s.Object(t.Obj())+s.Instance(kind.Arguments(params))
	s.Program.borrow(s.File, s.Program.Package(t.Obj().Pkg()), t.Obj().Pos())
	var before strings.Builder
	for k := range i {
		before.WriteString("_ " + s.layout(kind.FieldOf(t, k).Type()) + "\n")
	}
	return fmt.Sprintf(
		"// %s returns the address of a field that cannot be named here.\nfunc %[1]s%s(s *%s) *%s {\ntype layout struct {\n%sfield %[4]s\n}\n"+
			"return %[6]s.FieldAt[%[4]s](s, %[7]d, %s.Offsetof((*layout)(nil).field))\n}\n",
		name, s.TypeParams(params), whole, s.Type(field.Type()), &before, s.File.Gen, i, s.File.Imports.Name("unsafe", "unsafe"))
}

// layout spells a type that has the size and the alignment of t.
func (s *Speller) layout(t types.Type) string {
	if gosource.Hidden(s.File.Package.Types, t) == nil {
		return s.Type(t)
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return s.Type(u)
	case *types.Array:
		return fmt.Sprintf("[%d]%s", u.Len(), s.layout(u.Elem()))
	case *types.Struct:
		var fields strings.Builder
		for f := range u.Fields() {
			fields.WriteString("_ " + s.layout(f.Type()) + "\n")
		}
		return "struct {\n" + fields.String() + "}"
	case *types.Slice:
		return "[]byte"
	case *types.Interface:
		return "any"
	}
	return "*byte"
}
