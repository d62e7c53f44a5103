package ad

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A fixed-point iteration may allocate work arrays, and its backward sweep may
// pop into them. Each repeat must find them as the iteration left them, yet no
// list of the loop's places can name them. Generated code keeps what it allocates,
// and the rest is found through the references that the iteration has pushed.

func noteFresh[T any](t *Tape, s []T) {
	if c := &t.checkpoints; c.iterations > 0 && cap(s) > 0 {
		c.fresh = append(c.fresh, place{unsafe.Pointer(unsafe.SliceData(s)), cap(s), reflect.TypeFor[T]()})
	}
}

// A stray is such memory, found that way. It may also turn out to be an adjoint.
type stray struct {
	place
	taped, reversed []byte // what it held after the iteration, and after the first repeat
}

// straysOf returns the numbers that the top values of the lanes lead to, but for those in some known places.
func (t *Tape) straysOf(top storeSection, known ...[]place) (strays []stray) {
	skip := unionOf(slices.Concat(known...))
	w := walker{fields: []string{"*"}, table: func(reflect.Value) {}, place: func(p unsafe.Pointer, n int, elem reflect.Type) {
		// A lone integer is more likely a part of a lock than of a work array.
		found := place{p, n, elem}
		if shadow.Flat(elem) && (n > 1 || shadow.LayoutOf(elem).HasFloats()) && !skip.Overlaps(found.extent()) {
			strays = append(strays, stray{place: found, taped: bytes.Clone(found.bytes())})
		}
	}}
	for i, n := range top.lanes {
		t.lanes[i].walk(n, &w)
	}
	return strays
}

// walk visits what the top n values refer to.
func (l *lane[T]) walk(n uint, w *walker) {
	switch any(l).(type) {
	case *lane[kept], *lane[stashed], *lane[*iteration]:
		return
	}
	for i := l.n - n; i < l.n; i++ {
		w.references(reflect.ValueOf(l.at(i)).Elem())
	}
}

// rewindStrays follows a repeat. Pops write the same values each time, so memory
// that ends otherwise than after the first repeat gathers derivatives, and
// nothing tells whether they should carry over to the next.
func (r *Repetition) rewindStrays() {
	if r.progress.repeats == 0 {
		r.strays = slices.DeleteFunc(r.strays, func(s stray) bool { return bytes.Equal(s.bytes(), s.taped) })
		for i, s := range r.strays {
			r.strays[i].reversed = bytes.Clone(s.bytes())
		}
	}
	for _, s := range r.strays {
		if !bytes.Equal(s.bytes(), s.reversed) {
			fail(r.iteration.site, "an iteration of this loop pushes a reference to memory in which its backward sweep leaves derivatives\n"+
				"    allocate work arrays and their adjoints before the loop, and pass them as arguments")
		}
	}
	for _, s := range r.strays {
		copy(s.bytes(), s.taped)
	}
}
