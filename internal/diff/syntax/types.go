package syntax

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/source/load"
)

// Aliases returns the package-level aliases of a type.
func (p *Program) Aliases(name types.Object) []types.Object {
	p.indexTypes()
	return p.aliases[name]
}

// Owners returns the package-level types that have a field. A struct that is spelt out where it is used has none.
func (p *Program) Owners(field *types.Var) []types.Object {
	p.indexTypes()
	return p.owners[field.Origin()]
}

func (p *Program) indexTypes() {
	if p.owners != nil {
		return
	}
	p.aliases, p.owners = map[types.Object][]types.Object{}, map[*types.Var][]types.Object{}
	for _, pkg := range p.All {
		for _, name := range pkg.Types.Scope().Names() {
			obj, ok := pkg.Types.Scope().Lookup(name).(*types.TypeName)
			if !ok {
				continue
			}
			if named, ok := types.Unalias(obj.Type()).(*types.Named); ok && obj.IsAlias() && named.TypeArgs() == nil && !load.Own(pkg) {
				p.aliases[named.Obj()] = append(p.aliases[named.Obj()], obj)
			} else if fields, ok := obj.Type().Underlying().(*types.Struct); ok && !obj.IsAlias() {
				for f := range fields.Fields() {
					p.owners[f.Origin()] = append(p.owners[f.Origin()], obj)
				}
			}
		}
	}
}

// KeyAndValue returns the parts of a literal's element. The key may be nil.
func KeyAndValue(element ast.Expr) (key, value ast.Expr) {
	if pair, ok := element.(*ast.KeyValueExpr); ok {
		return pair.Key, pair.Value
	}
	return nil, element
}

// FieldIndex returns the field that a literal's i'th element is for.
func FieldIndex(s *types.Struct, i int, key ast.Expr) int {
	if key == nil {
		return i
	}
	return slices.IndexFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return f.Name() == key.(*ast.Ident).Name })
}
