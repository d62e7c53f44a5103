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
	if !ok || !s.File.CanName(named.Obj()) {
		return fmt.Sprintf("%s.Field[%s](%s, %d)", s.File.Gen, s.Type(kind.FieldOf(t, i).Type()), address, i)
	}
	key := fieldKey{named.Obj(), i}
	if s.File.accessors[key] == "" {
		s.File.accessors[key] = s.accessor(named.Origin(), i)
	}
	return s.File.accessors[key] + "(" + address + ")"
}

type fieldKey struct {
	of    *types.TypeName
	index int
}

// accessor declares a function that returns the address of a field, and returns its name.
// The compiler finds the offset from a struct of the same layout, so the function costs nothing.
func (s *Speller) accessor(t *types.Named, i int) string {
	var params []*types.TypeParam
	for p := range t.TypeParams().TypeParams() {
		params = append(params, p)
	}
	field, whole := kind.FieldOf(t, i), s.Object(t.Obj())+s.Instance(kind.Arguments(params))
	name := s.File.Declare(t.Obj().Pkg().Name() + t.Obj().Name() + gosource.Title(field.Name()))
	var before strings.Builder
	for k := range i {
		before.WriteString("_ " + s.layout(kind.FieldOf(t, k).Type()) + "\n")
	}
	s.File.Extras = append(s.File.Extras, fmt.Sprintf(
		"// %s returns the address of a field that cannot be named here.\nfunc %[1]s%s(s *%s) *%s {\ntype layout struct {\n%sfield %[4]s\n}\n"+
			"return %[6]s.FieldAt[%[4]s](s, %[7]d, %s.Offsetof((*layout)(nil).field))\n}\n",
		name, s.TypeParams(params), whole, s.Type(field.Type()), &before, s.File.Gen, i, s.File.Imports.Name("unsafe", "unsafe")))
	return name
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
