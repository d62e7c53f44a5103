package callgraph

import (
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/ssaform"
)

// Generated code has names of its own for what a dependency does not export, and
// converts between its mirrors and the dependency's types. The analysis sees neither.

// seeThrough changes a function to use what its operands are linked to, or converted from.
func (cg *Graph) seeThrough(fn *ssa.Function) {
	var operands []*ssa.Value
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			operands = instr.Operands(operands[:0])
			for _, op := range operands {
				*op = cg.original(*op)
			}
		}
	}
}

func (cg *Graph) original(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.Function:
		if f, ok := cg.links[ssaform.ObjectOf(v)].(*types.Func); ok {
			return cg.Prog.FuncValue(f)
		}
	case *ssa.Global:
		if target, ok := cg.links[v.Object()].(*types.Var); ok {
			return cg.Prog.Package(target.Pkg()).Var(target.Name())
		}
	case *ssa.Call:
		if name := RuntimeFunction(v.Common()); name == "As" || name == "Recast" {
			return cg.original(v.Call.Args[0])
		}
	}
	return v
}

// TypeName returns a name for a type, which is the same for its mirrors.
func (cg *Graph) TypeName(t types.Type) string {
	name := t.String()
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := t.(*types.Named); ok && cg.links[named.Obj()] != nil {
		qualified := func(obj types.Object) string { return obj.Pkg().Path() + "." + obj.Name() }
		return strings.Replace(name, qualified(named.Obj()), qualified(cg.links[named.Obj()]), 1)
	}
	return name
}

// hasMethodsLike reports whether a type of a dependency may implement an interface, or what that is the mirror of.
func (cg *Graph) hasMethodsLike(t types.Type, iface *types.Interface) bool {
	for want := range iface.Methods() {
		m := cg.methodNamed(t, want.Name())
		if m == nil || cg.OwnPackages[m.Obj().Pkg()] || cg.Library[m.Obj().Pkg()] {
			return false
		}
		have := m.Type().(*types.Signature)
		if have.Params().Len() != want.Signature().Params().Len() || have.Results().Len() != want.Signature().Results().Len() {
			return false
		}
	}
	return true
}

// methodNamed returns a type's method, whichever package its name belongs to; or nil.
func (cg *Graph) methodNamed(t types.Type, name string) *types.Selection {
	for m := range cg.Prog.MethodSets.MethodSet(t).Methods() {
		if m.Obj().Name() == name {
			return m
		}
	}
	return nil
}
