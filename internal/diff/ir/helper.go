package ir

import (
	"go/types"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// A Helper is a function of the runtime that the sweeps call. The emitter knows which take the tape.
type Helper string

// The helpers, with each of the forward sweep's beside the one that undoes it.
const (
	KeepSlice, KeepVar, Release Helper = "Keep", "KeepVar", "Release"
	WorkArray, WorkVar, Free    Helper = "WorkArray", "WorkVar", "Free"
	PushFloats, PopFloats       Helper = "PushFloat64s", "PopFloat64s"
	PushSlice, PopSlice         Helper = "PushSlice", "PopSlice"
	Appended, Unappend          Helper = "Appended", "Unappend"
	Closure, Captures, Forget   Helper = "Closure", "Captures", "Forget"
	Save, SaveLater, Restore    Helper = "SavePlaces", "SavePlacesLater", "RestorePlaces"
	LinkShadows, UnlinkShadows  Helper = "LinkShadows", "UnlinkShadows"
	SetAside, PutBack           Helper = "SetAside", "PutBack"
	BoxValue, Unbox             Helper = "Box", "Unbox"

	ForwardOfValue, BackwardOfValue   Helper = "Forward", "Backward"
	ForwardOfMethod, BackwardOfMethod Helper = "ForwardMethod", "BackwardMethod"
	ShadowOfSlice, ShadowOfPointer    Helper = "Shadow", "ShadowOf"

	Copied, Spare, Uncopy, Unclear Helper = "Copied", "Spare", "Uncopy", "Unclear"
	SafeDeref, SafeIndex           Helper = "Safe", "At"
	Track, Exposed, HoldDeep       Helper = "Track", "Exposed", "HoldDeep"
	CheckOverlap, NoSweeps         Helper = "CheckOverlap", "NoSweeps"
)

// Call returns a call of the helper.
func (h Helper) Call(args ...*Expr) *Expr { return &Expr{Op: OpHelper, Helper: h, Args: args} }

// Yields returns a call of the helper whose result has the type t.
func (h Helper) Yields(t types.Type, args ...*Expr) *Expr {
	return &Expr{Op: OpHelper, Helper: h, Type: t, Args: args}
}

// Of returns a call of the helper's instance for a type.
func (h Helper) Of(t types.Type, args ...*Expr) *Expr {
	return &Expr{Op: OpHelper, Helper: h, TypeArgs: []types.Type{t}, Args: args}
}

// LookUp returns the expression that finds the shadow of a slice or a pointer.
func LookUp(reference *Expr) *Expr {
	if v := reference.Var; v != nil && v.Whole != nil {
		return Tail(v.Whole.Shadow().Expr(), v.Whole.Expr(), Len(reference))
	} else if kind.Is[*types.Slice](reference.Type) {
		return ShadowOfSlice.Yields(reference.Type, reference)
	}
	return ShadowOfPointer.Yields(reference.Type, reference)
}

// ExposedName returns the name under which a variable's package gives its address to the runtime.
func ExposedName(v *types.Var) string { return v.Pkg().Path() + "." + v.Name() }

// HoldExposed returns the statement that adds what is selected of such a variable to a list of memory.
func HoldExposed(list *Var, v effects.Global) *Exec {
	args := []*Expr{list.Expr(), Exposed.Call(String(ExposedName(v.Var)))}
	for _, name := range v.Place.Names(effects.Snapshot) {
		args = append(args, String(name))
	}
	return Run(HoldDeep.Call(args...))
}

// TrackFloats returns the statement that tells the runtime of the active floats of a place, which a root leads to.
func TrackFloats(root *Expr, place *effects.Place) *Exec {
	args := []*Expr{root}
	for _, name := range place.Names(effects.Floats) {
		if name != "[:cap]" {
			args = append(args, String(name))
		}
	}
	return Run(Track.Call(args...))
}
