package spell

import (
	"fmt"
	"go/types"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// links reports whether the output is to get at a function or a variable through the linker, so that it
// uses the dependency's very code and state. The linker does not allow that for the standard library.
func (s *Speller) links(obj types.Object) bool {
	p, prog := s.Program.Package(obj.Pkg()), s.Program
	f, isFunction := obj.(*types.Func)
	switch {
	case p.Module == nil || load.Own(p) || load.ByCgo(obj):
		return false
	case !isFunction:
		return true
	case kind.Parameters(f.Signature()) != nil || s.Callable(f):
		return false
	case prog.IsStandIn(f.Pos()):
		return libraries.Kernels(p.PkgPath)
	}
	// The compiler can inline a copy, and knows that it keeps no references.
	return !prog.Quick(f) || s.Mirrored(signatureOf(f)) || !s.reaches(f, nil)
}

// link declares a name for a function or a variable.
func (s *Speller) link(obj types.Object, name string) string {
	s.File.Links = true
	declaration := "var " + name + " " + s.Type(obj.Type())
	if f, ok := obj.(*types.Func); ok {
		declaration = "func " + name + s.Type(signatureOf(f))[len("func"):]
	}
	return fmt.Sprintf("//\n//go:linkname %s %s\n%s", name, load.Symbol(obj), declaration)
}

// signatureOf returns the type of a function, or of a method as a function of its receiver.
func signatureOf(f *types.Func) *types.Signature {
	var params []types.Type
	for _, v := range sweep.Inputs(f.Signature()) {
		params = append(params, v.Type())
	}
	return kind.Signature(params, kind.Of(f.Signature().Results()), f.Signature().Variadic())
}
