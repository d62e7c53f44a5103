package adjoint

import "unsafe"

// An entry of a map has no address. In its place the backward sweeps use a variable, made when it is first asked for, whose shadow has its adjoint.

func mapAddress[M any](m M) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&m)) }

// Entry returns that variable.
func Entry[M ~map[K]V, K comparable, V any](t *Tape, m M, key K) *V {
	if m == nil {
		return new(V)
	}
	leader := t.shared()
	defer t.unlock()
	entries, ok := leader.entries[mapAddress(m)].(map[K]*V)
	if !ok {
		if leader.entries == nil {
			leader.entries = map[unsafe.Pointer]any{}
		}
		entries = map[K]*V{}
		leader.entries[mapAddress(m)] = entries
	}
	v := entries[key]
	if v == nil {
		v = new(V)
		entries[key] = v
	}
	return v
}

// ClearEntries drops the adjoints of all the entries of a map.
func ClearEntries[M ~map[K]V, K comparable, V any](t *Tape, m M) {
	leader := t.shared()
	entries, _ := leader.entries[mapAddress(m)].(map[K]*V)
	delete(leader.entries, mapAddress(m))
	t.unlock()
	for _, v := range entries {
		t.dropShadow(extentOf(unsafe.Slice(v, 1)))
	}
}
