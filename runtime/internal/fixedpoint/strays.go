package fixedpoint

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A fixed-point iteration may allocate work arrays, and its backward sweep may
// pop into them. Each repeat must find them as the iteration left them, yet no
// list of the loop's places can name them. Generated code keeps what it allocates,
// and the rest is found through the references that the iteration has pushed.

// A stray is such memory, found that way. It may also turn out to be an adjoint.
type stray struct {
	mem.Place
	taped, reversed []byte // what it held after the iteration, and after the first repeat
}

// straysOf returns the numbers that the top values of the lanes lead to, but for those in some known places.
func straysOf(t *adjoint.Tape, top store.Section, known ...[]mem.Place) (strays []stray) {
	skip := mem.UnionOf(slices.Concat(known...))
	w := mem.Walker{Fields: []string{"*"}, Table: func(reflect.Value) {}, Visit: func(p unsafe.Pointer, n int, elem reflect.Type) {
		// A lone integer is more likely a part of a lock than of a work array.
		found := mem.Place{P: p, N: n, Elem: elem}
		if shadow.Flat(elem) && (n > 1 || shadow.LayoutOf(elem).HasFloats()) && !skip.Overlaps(found.Extent()) {
			strays = append(strays, stray{Place: found, taped: bytes.Clone(found.Bytes())})
		}
	}}
	for i, n := range top.Lanes {
		switch l := t.Lanes[i]; l.(type) {
		case *store.Lane[adjoint.Kept], *store.Lane[adjoint.SavedPlace], *store.Lane[*iteration]:
		default:
			for j := l.Length() - n; j < l.Length(); j++ {
				w.References(l.Value(j))
			}
		}
	}
	return strays
}

// rewindStrays follows a repeat. Pops write the same values each time, so memory
// that ends otherwise than after the first repeat gathers derivatives, and
// nothing tells whether they should carry over to the next.
func (r *Repetition) rewindStrays() {
	if r.progress.repeats == 0 {
		r.strays = slices.DeleteFunc(r.strays, func(s stray) bool { return bytes.Equal(s.Bytes(), s.taped) })
		for i, s := range r.strays {
			r.strays[i].reversed = bytes.Clone(s.Bytes())
		}
	}
	for _, s := range r.strays {
		if !bytes.Equal(s.Bytes(), s.reversed) {
			process.Fail(r.iteration.site, "an iteration of this loop pushes a reference to memory in which its backward sweep leaves derivatives\n"+
				"    allocate work arrays and their adjoints before the loop, and pass them as arguments")
		}
	}
	for _, s := range r.strays {
		copy(s.Bytes(), s.taped)
	}
}
