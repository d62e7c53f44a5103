package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// Checkpoint tags a checkpointed call, and returns its snapshot to be filled.
func Checkpoint(t *ad.Tape, site *Site, replay func(*ad.Tape)) *Memory {
	return core(t).Checkpoint(site, *(*func(*tape.Tape))(unsafe.Pointer(&replay)))
}

// SavesAll reports whether the latest snapshot must hold all that its callee reads.
func SavesAll(t *ad.Tape) bool { return core(t).SavesAll() }

// PushArg adds an argument to the latest snapshot.
func PushArg[T any](t *ad.Tape, v T) { tape.PushArg(&core(t).Tape, v) }

// PopArg pops what PushArg pushed, after Restore.
func PopArg[T any](t *ad.Tape) T { return tape.PopArg[T](&core(t).Tape) }

// Hold adds the variable *p to m.
func Hold[T any](m *Memory, p *T) { mem.Hold(m, p) }

// HoldSlice adds the elements of s to m.
func HoldSlice[S ~[]T, T any](m *Memory, s S) { mem.HoldSlice(m, s) }

// HoldMap adds the entries of a map to m.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) { mem.HoldMap(m, entries) }

// HoldDeep adds the memory that root leads to through the struct fields of the given names.
func HoldDeep(m *Memory, root any, fields ...string) { mem.HoldDeep(m, root, fields...) }

// HoldDeepChecked is HoldDeep that stops the gradient at a closure whose variables it cannot reach.
func HoldDeepChecked(m *Memory, root any, fields ...string) { mem.HoldDeepChecked(m, root, fields...) }

// Inhibited tags a forward sweep that was not checkpointed.
func Inhibited(t *ad.Tape) { core(t).Inhibited() }

// Replay precedes a backward call, and tapes the call that it undoes if that was checkpointed.
func Replay(t *ad.Tape, callee string) Reversal { return core(t).Replay(callee) }

// Restore pops the latest snapshot. With undo, it first sets the present values aside.
func Restore(t *ad.Tape, undo bool) *Memory { return core(t).Restore(undo) }

// SetAside starts a list of places for PutBack.
func SetAside(t *ad.Tape) *Memory { return core(t).SetAside() }

// PutBack restores what was last set aside.
func PutBack(t *ad.Tape) { core(t).PutBack() }

// Discarding reports whether the running forward sweep will never be reversed.
func Discarding(t *ad.Tape) bool { return core(t).Discarding() }

// FirstRun discards the pushes of the call that follows, and notes the memory that it hands out.
func FirstRun(t *ad.Tape, stores func(*Memory), fields ...string) adjoint.FirstRun {
	return core(t).FirstRun(stores, fields...)
}

// Rerun precedes the replay of a call that may hand out memory. Its result follows the replay.
func Rerun(t *ad.Tape) (end func()) { return core(t).Rerun() }

// SavePlaces pushes the places that list adds.
func SavePlaces(t *ad.Tape, list func(*Memory)) { core(t).SavePlaces(list) }

// SavePlacesLater copies the places now, and pushes them when its result is called.
func SavePlacesLater(t *ad.Tape, list func(*Memory)) func() { return core(t).SavePlacesLater(list) }

// RestorePlaces undoes the last SavePlaces.
func RestorePlaces(t *ad.Tape) { core(t).RestorePlaces() }

// PushSlice pushes the elements of s.
func PushSlice[S ~[]T, T any](t *ad.Tape, s S) { tape.PushSlice(&core(t).Tape, s) }

// PopSlice pops what PushSlice pushed.
func PopSlice[S ~[]T, T any](t *ad.Tape, s S) { tape.PopSlice(&core(t).Tape, s) }

// Begin marks the start of a round trip at a file and line.
func Begin(t *ad.Tape, where string) tape.RoundTrip { return core(t).Begin(where) }

// exposed is filled by init functions, and only read after.
var exposed = map[string]any{}

// Expose gives the address of an unexported variable to the sweeps of other packages.
func Expose(name string, address any) { exposed[name] = address }

// Exposed returns what Expose was given.
func Exposed(name string) any { return exposed[name] }

// Clip returns those of the elements from low up to high that s has.
func Clip[S ~[]T, T any](s S, low, high int) S {
	high = max(0, min(high, len(s)))
	return s[max(0, min(low, high)):high]
}
