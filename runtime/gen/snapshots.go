package gen

import (
	ad "github.com/adprof/adprof/runtime"
)

// Checkpoint tags a checkpointed call, and returns its snapshot to be filled.
func Checkpoint(t *ad.Tape, site *Site, replay func(*ad.Tape)) *Memory {
	return t.Checkpoint(site, replay)
}

// SavesAll reports whether the latest snapshot must hold all that its callee reads.
func SavesAll(t *ad.Tape) bool { return t.Wary() }

// PushArg adds an argument to the latest snapshot.
func PushArg[T any](t *ad.Tape, v T) { ad.PushArg(t, v) }

// PopArg pops what PushArg pushed, after Restore.
func PopArg[T any](t *ad.Tape) T { return ad.PopArg[T](t) }

// Hold adds the variable *p to m.
func Hold[T any](m *Memory, p *T) { ad.Hold(m, p) }

// HoldSlice adds the elements of s to m.
func HoldSlice[S ~[]T, T any](m *Memory, s S) { ad.HoldSlice(m, s) }

// HoldMap adds the entries of a map to m.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) { ad.HoldMap(m, entries) }

// HoldDeep adds the memory that root leads to through the struct fields of the given names.
func HoldDeep(m *Memory, root any, fields ...string) { ad.HoldDeep(m, root, fields...) }

// Inhibited tags a forward sweep that was not checkpointed.
func Inhibited(t *ad.Tape) { t.Inhibited() }

// Replay precedes a backward call, and tapes the call that it undoes if that was checkpointed.
func Replay(t *ad.Tape, callee string) Reversal { return t.Replay(callee) }

// Restore pops the latest snapshot. With undo, it first sets the present values aside.
func Restore(t *ad.Tape, undo bool) *Memory { return t.Restore(undo) }

// SetAside starts a list of places for PutBack.
func SetAside(t *ad.Tape) *Memory { return t.SetAside() }

// PutBack restores what was last set aside.
func PutBack(t *ad.Tape) { t.PutBack() }

// Discarding reports whether the running forward sweep will never be reversed.
func Discarding(t *ad.Tape) bool { return t.Discarding() }

// FirstRun discards the pushes of the call that follows, and notes the memory that it hands out.
func FirstRun(t *ad.Tape, stores func(*Memory), fields ...string) ad.FirstRun {
	return t.FirstRun(stores, fields...)
}

// Rerun precedes the replay of a call that may hand out memory. Its result follows the replay.
func Rerun(t *ad.Tape) (end func()) { return t.Rerun() }

// SavePlaces pushes the places that list adds.
func SavePlaces(t *ad.Tape, list func(*Memory)) { t.Stash(list) }

// SavePlacesLater copies the places now, and pushes them when its result is called.
func SavePlacesLater(t *ad.Tape, list func(*Memory)) func() { return t.StashLater(list) }

// RestorePlaces undoes the last SavePlaces.
func RestorePlaces(t *ad.Tape) { t.Unstash() }

// PushSlice pushes the elements of s.
func PushSlice[S ~[]T, T any](t *ad.Tape, s S) { ad.PushSlice(t, s) }

// PopSlice pops what PushSlice pushed.
func PopSlice[S ~[]T, T any](t *ad.Tape, s S) { ad.PopSlice(t, s) }

// Begin marks the start of a round trip at a file and line.
func Begin(t *ad.Tape, where string) ad.RoundTrip { return t.Begin(where) }

// exposed is filled by init functions, and only read after.
var exposed = map[string]any{}

// Expose gives the address of an unexported variable to the sweeps of other packages.
func Expose(name string, address any) { exposed[name] = address }

// Exposed returns what Expose was given.
func Exposed(name string) any { return exposed[name] }

// Stash is SavePlaces.
func Stash(t *ad.Tape, list func(*Memory)) { t.Stash(list) }

// StashLater is SavePlacesLater.
func StashLater(t *ad.Tape, list func(*Memory)) func() { return t.StashLater(list) }
