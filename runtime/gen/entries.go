package gen

import (
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
)

// Entry returns the variable whose shadow has the adjoint of a map's entry.
func Entry[M ~map[K]V, K comparable, V any](t *ad.Tape, m M, key K) *V {
	return adjoint.Entry(core(t), m, key)
}

// UsesEntry does nothing. It tells adprof's analysis of a forward sweep that the backward sweep calls Entry.
func UsesEntry[M ~map[K]V, K comparable, V any](M, K) {}

// ClearEntries is the adjoint of making a map, or of clearing one.
func ClearEntries[M ~map[K]V, K comparable, V any](t *ad.Tape, m M) { adjoint.ClearEntries(core(t), m) }
