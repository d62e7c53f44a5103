// Package sweep knows the naming rule of adjoint source: f is a primal, fFwd and
// fBwd are its sweeps, and fAdj does both.
package sweep

import (
	"go/types"
	"slices"
	"strings"
)

// Runtime is the import path of the package that has the tape.
const Runtime = "github.com/adprof/adprof/runtime"

// Gen is the import path of the package that has what only generated code calls.
const Gen = Runtime + "/gen"

// A Role is the part that a function plays in an adjoint.
type Role int

// The roles. Any function that is not one of the others is a Primal.
const (
	Primal Role = iota
	Forward
	Backward
	Joint
)

var suffixes = [...][]string{Primal: {""}, Forward: {"Fwd", "_fwd"}, Backward: {"Bwd", "_bwd"}, Joint: {"Adj", "_b"}}

// Suffix returns the usual ending of names in the role.
func (r Role) Suffix() string { return suffixes[r][0] }

// IsTape reports whether t is *ad.Tape.
func IsTape(t types.Type) bool {
	p, ok := types.Unalias(t).(*types.Pointer)
	if !ok {
		return false
	}
	n, ok := types.Unalias(p.Elem()).(*types.Named)
	return ok && n.Obj().Name() == "Tape" && InRuntime(n.Obj())
}

// InRuntime reports whether the runtime, or its package for generated code, declares obj.
func InRuntime(obj types.Object) bool {
	return obj.Pkg() != nil && (obj.Pkg().Path() == Runtime || obj.Pkg().Path() == Gen)
}

// NewOrNil starts the name of the generated function that takes the place of a sync.Pool's Get.
const NewOrNil = "newOrNil"

// Split returns the role that a name suggests, and the name of the primal.
func Split(name string) (Role, string) {
	for r := Forward; r <= Joint; r++ {
		for _, suffix := range suffixes[r] {
			if base, ok := strings.CutSuffix(name, suffix); ok && base != "" {
				return r, base
			}
		}
	}
	return Primal, name
}

// Of returns the role of f and the name of its primal. A sweep has the tape as its first parameter.
func Of(f *types.Func) (Role, string) {
	if params := f.Signature().Params(); params.Len() == 0 || !IsTape(params.At(0).Type()) {
		return Primal, f.Name()
	}
	return Split(f.Name())
}

// Sibling returns the function in the given role that belongs with f, or nil.
func Sibling(f *types.Func, role Role) *types.Func {
	_, base := Of(f)
	for _, suffix := range suffixes[role] {
		if g := Beside(f, base+suffix); g != nil {
			if r, _ := Of(g); r == role {
				return g
			}
		}
	}
	return nil
}

// Beside returns the function of the given name with f's package and receiver, or nil.
func Beside(f *types.Func, name string) *types.Func {
	var obj types.Object
	if recv := f.Signature().Recv(); recv != nil {
		obj, _, _ = types.LookupFieldOrMethod(recv.Type(), true, f.Pkg(), name)
	} else if f.Pkg() != nil {
		obj = f.Pkg().Scope().Lookup(name)
	}
	g, _ := obj.(*types.Func)
	return g
}

// Name returns the name by which users know f's primal: flux, or Grid.flux for a method.
func Name(f *types.Func) string {
	_, base := Of(f)
	if recv := f.Signature().Recv(); recv != nil {
		t := types.Unalias(recv.Type())
		if p, ok := t.(*types.Pointer); ok {
			t = types.Unalias(p.Elem())
		}
		if n, ok := t.(*types.Named); ok {
			return n.Obj().Name() + "." + base
		}
	}
	return base
}

// Key identifies f's primal among all packages.
func Key(f *types.Func) string {
	if f.Pkg() == nil {
		return Name(f)
	}
	return f.Pkg().Path() + "." + Name(f)
}

// TapeOp returns Forward if f is one of the runtime's pushes, Backward if it is a pop, and otherwise Primal.
func TapeOp(f *types.Func) Role {
	switch {
	case !InRuntime(f):
		return Primal
	case strings.HasPrefix(f.Name(), "Push"):
		return Forward
	case strings.HasPrefix(f.Name(), "Pop"):
		return Backward
	}
	return Primal
}

// Inputs returns the receiver, if any, and the parameters.
func Inputs(sig *types.Signature) []*types.Var {
	inputs := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		inputs = slices.Insert(inputs, 0, sig.Recv())
	}
	return inputs
}

// Functions returns the functions and methods that a package declares, by their names: flux, Grid.flux.
func Functions(p *types.Package) map[string]*types.Func {
	found := map[string]*types.Func{}
	for _, name := range p.Scope().Names() {
		switch obj := p.Scope().Lookup(name).(type) {
		case *types.Func:
			found[name] = obj
		case *types.TypeName:
			if named, ok := obj.Type().(*types.Named); ok && !obj.IsAlias() {
				for m := range named.Methods() {
					found[name+"."+m.Name()] = m
				}
			}
		}
	}
	return found
}

// RoleOf returns the role that Of does.
func RoleOf(f *types.Func) Role {
	role, _ := Of(f)
	return role
}
