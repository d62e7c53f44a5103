package spell

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
)

// An interface of a dependency is sealed if it has a method that is not exported, or that takes or returns a type which is not.
// To Go, a mirror then does not implement it, and the dependency's own types do not implement its mirror.
// Their tables of methods are alike though, so a call works on either once the value is in an interface.

// Sealed reports whether a type is a sealed interface.
func (s *Speller) Sealed(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && !kind.Parameter(t) && slices.ContainsFunc(slices.Collect(iface.Methods()), s.seals)
}

func (s *Speller) seals(m *types.Func) bool {
	return m.Pkg() != nil && !s.Program.Own(m.Pkg()) && (!m.Exported() || s.Mirrored(m.Signature()))
}

// Receiver spells an operand of type t so that a method can be selected from it.
func (s *Speller) Receiver(text string, t types.Type, m *types.Func) string {
	if !s.Sealed(t) || !s.seals(m) || s.Mirrored(m.Signature().Recv().Type()) {
		return text
	}
	return fmt.Sprintf("%s.As[%s](%s)", s.File.Gen, s.methodTable(t), text)
}

// methodTable spells an interface with the methods of another, in the output's own terms.
func (s *Speller) methodTable(t types.Type) string {
	var methods []string
	for m := range t.Underlying().(*types.Interface).Methods() {
		methods = append(methods, m.Name()+strings.TrimPrefix(s.Type(m.Signature()), "func"))
	}
	literal := "interface{ " + strings.Join(methods, "; ") + " }"
	if kind.Generic(t) {
		return literal
	}
	return s.File.once("methodTable "+literal, func(name string) string { return "type " + name + " " + literal + "\n" })
}

// keepMethods stops the linker from dropping the methods of mirrors that only the dependency calls, through its own interface.
func (s *Speller) keepMethods(t types.Type) {
	if kind.Generic(t) || !s.Sealed(t) {
		return
	}
	for m := range t.Underlying().(*types.Interface).Methods() {
		if s.seals(m) {
			s.File.Init("Link(%s.%s)", s.methodTable(t), m.Name())
		}
	}
}

// recastTo returns the types that an interface is to be recast to, before it is tested for t.
func (s *Speller) recastTo(t types.Type, at token.Pos) []types.Type {
	switch {
	case t == nil || !s.Mirrored(t):
		return nil
	case !kind.Interface(t):
		return []types.Type{t}
	case !s.Sealed(t):
		return nil
	}
	held := s.Program.Flow.Implementers(t)
	if slices.ContainsFunc(held, func(t types.Type) bool { return !s.Mirrored(t) }) {
		s.Refuse(at, refuse.SealedTest, types.TypeString(t, (*types.Package).Name))
	}
	return held
}

// Recast spells an interface that is about to be tested for some types, of which it may hold the originals.
func (s *Speller) Recast(iface string, at token.Pos, tested ...types.Type) string {
	for _, t := range tested {
		for _, mirror := range s.recastTo(t, at) {
			iface = fmt.Sprintf("%s.Recast[%s](%s)", s.File.Gen, s.Type(mirror), iface)
		}
	}
	return iface
}
