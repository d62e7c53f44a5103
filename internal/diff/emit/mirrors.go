package emit

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// This file has what it takes to use the types and the fields that a dependency does not export. See spell.Speller.Mirrored.

// address spells the address of a value, or of a copy if it is not a variable.
func (w *writer) address(e *ir.Expr) string {
	if e.IsPlace() || e.Whole().Op == ir.OpLocated {
		return w.print(e).address().text
	}
	return w.Address(w.text(e), false)
}

// opened spells an operand that is to be called or indexed.
func (w *writer) opened(e *ir.Expr) string {
	if w.Closed(e.Type) {
		return w.As(e.Type.Underlying(), w.text(e))
	}
	return w.operand(e)
}

// recast spells an interface that is to be tested for some types. Their mirrors may lack its unexported methods.
func (w *writer) recast(iface *ir.Expr, tested ...types.Type) string {
	if !slices.ContainsFunc(tested, func(t types.Type) bool { return t != nil && w.Mirrored(t) }) {
		return w.operand(iface)
	} else if types.Identical(iface.Type, kind.Any) {
		return w.Recast(w.operand(iface), w.f.Body.Pos, tested...)
	}
	return w.Recast("any("+w.text(iface)+")", w.f.Body.Pos, tested...)
}

// linkPrimal keeps the head in a program that has code from dependencies. The linker drops a method that no
// call through its interface can reach, and does not know that a call through a mirror is one.
func (w *writer) linkPrimal(head *types.Func) {
	if len(w.f.Generics) > 0 {
		return
	} else if recv := head.Signature().Recv(); recv != nil {
		w.File.Init("Link((%s).%s)", w.Type(recv.Type()), head.Name())
	} else {
		w.File.Init("Link(%s)", head.Name())
	}
}
