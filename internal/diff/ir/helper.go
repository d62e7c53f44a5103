package ir

import (
	"go/types"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// A Helper is a function of the runtime that the sweeps call. The emitter knows which take the tape.
type Helper string

// The helpers, in groups that work together.
const (
	KeepSlice  Helper = "Keep"
	KeepVar    Helper = "KeepVar"
	Release    Helper = "Release"
	KeepAll    Helper = "KeepAll"
	ReleaseAll Helper = "ReleaseAll"

	WorkArray Helper = "WorkArray"
	WorkVar   Helper = "WorkVar"
	Free      Helper = "Free"

	PushFloats Helper = "PushFloat64s"
	PopFloats  Helper = "PopFloat64s"

	PushSlice Helper = "PushSlice"
	PopSlice  Helper = "PopSlice"

	Appended Helper = "Appended"
	Unappend Helper = "Unappend"

	Closure  Helper = "Closure"
	Captures Helper = "Captures"
	Forget   Helper = "Forget"

	Save      Helper = "SavePlaces"
	SaveLater Helper = "SavePlacesLater"
	Restore   Helper = "RestorePlaces"

	LinkShadows   Helper = "LinkShadows"
	UnlinkShadows Helper = "UnlinkShadows"

	SetAside Helper = "SetAside"
	PutBack  Helper = "PutBack"

	Entry        Helper = "Entry"
	UsesEntry    Helper = "UsesEntry"
	ClearEntries Helper = "ClearEntries"

	Go        Helper = "Go"
	Wait      Helper = "Wait"
	TakeTurn  Helper = "TakeTurn"
	EndTurn   Helper = "EndTurn"
	Send      Helper = "Send"
	Receive   Helper = "Receive"
	Close     Helper = "Close"
	Select    Helper = "Select"
	Sending   Helper = "Sending"
	Receiving Helper = "Receiving"
	Received  Helper = "Received"
	Unsync    Helper = "Unsync"

	Isolate    Helper = "Isolate"
	Rejoin     Helper = "Rejoin"
	EndSegment Helper = "EndSegment"

	Raise     Helper = "Raise"
	Panicking Helper = "Panicking"
	Rethrow   Helper = "Rethrow"
	Suspend   Helper = "Suspend"
	Recover   Helper = "Recover"
	Calm      Helper = "Calm"

	BoxValue Helper = "Box"
	Unbox    Helper = "Unbox"

	ForwardOfValue  Helper = "Forward"
	BackwardOfValue Helper = "Backward"

	ForwardOfMethod  Helper = "ForwardMethod"
	BackwardOfMethod Helper = "BackwardMethod"

	ShadowOfSlice    Helper = "Shadow"
	ShadowToCapacity Helper = "WholeShadow"
	ShadowOfPointer  Helper = "ShadowOf"
	Shadowed         Helper = "Shadowed"

	Copied  Helper = "Copied"
	Spare   Helper = "Spare"
	Uncopy  Helper = "Uncopy"
	Unclear Helper = "Unclear"

	SafeDeref Helper = "Safe"
	SafeIndex Helper = "At"

	Window Helper = "Window"

	PushRoom Helper = "PushRoom"
	PopRoom  Helper = "PopRoom"
	PutFloat Helper = "Put"
	GetFloat Helper = "Get"

	Axpy     Helper = "Axpy"
	Dot      Helper = "Dot"
	Disjoint Helper = "Disjoint"

	Reached Helper = "Reached"
	Sincos  Helper = "Sincos"

	DeadCode Helper = "DeadCode"
	RunsDead Helper = "RunsDead"
	RanDead  Helper = "RanDead"

	Track    Helper = "Track"
	Exposed  Helper = "Exposed"
	HoldDeep Helper = "HoldDeep"

	CheckOverlap Helper = "CheckOverlap"
	NoSweeps     Helper = "NoSweeps"
	Unforeseen   Helper = "Unforeseen"
)

// LooksUp reports whether all that the helper does is to find a shadow, or to help with that.
func (h Helper) LooksUp() bool {
	return h == ShadowOfSlice || h == ShadowToCapacity || h == ShadowOfPointer || h == SafeDeref || h == SafeIndex
}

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

// LookUpWhole is LookUp for a slice whose shadow is to have its capacity too.
func LookUpWhole(slice *Expr) *Expr {
	if v := slice.Var; v != nil && v.Whole != nil {
		v.Whole.Cut = true
		return LookUp(slice)
	}
	return ShadowToCapacity.Yields(slice.Type, slice)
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
