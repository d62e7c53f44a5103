package adjoint

import (
	"bytes"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// A SavedPlace is one place that SavePlaces has copied.
type SavedPlace struct {
	bytes []byte       // where the values go back to, if they are in the stream
	copy  mem.Restorer // and otherwise, the values
}

// eachSaved returns a function for Memory.Observe, that gives visit each place and the values that go in the stream.
func eachSaved(visit func(s SavedPlace, values []byte)) func(unsafe.Pointer, int, reflect.Type) {
	return func(p unsafe.Pointer, n int, elem reflect.Type) {
		if shadow.Flat(elem) {
			b := mem.Place{P: p, N: n, Elem: elem}.Bytes()
			visit(SavedPlace{bytes: b}, b)
			return
		}
		for i := range uintptr(n) {
			v := reflect.NewAt(elem, unsafe.Add(p, i*elem.Size())).Elem()
			// A map is shown as a variable that refers to it.
			if visit(SavedPlace{copy: mem.CopyValue(v)}, nil); elem.Kind() == reflect.Map && !v.IsNil() {
				visit(SavedPlace{copy: mem.CopyEntries(v)}, nil)
			}
		}
	}
}

func (t *Tape) pushSaved(s SavedPlace, values []byte) {
	t.PushRaw(values)
	if tape.Push(&t.Tape, s); s.copy != nil {
		t.LaneBytes += s.copy.Size()
	}
}

// SavePlaces pushes the places that list adds, for RestorePlaces to restore. Generated
// code uses it around the sweeps that it did not write.
func (t *Tape) SavePlaces(list func(*mem.Memory)) {
	if t.Discarding() {
		return
	}
	if t.saver == nil {
		t.saver = &mem.Memory{Observe: eachSaved(t.pushSaved)}
	}
	places := store.LaneOf[SavedPlace](&t.Store)
	before := places.N
	list(t.saver)
	t.PushInt(int(places.N - before))
}

// SavePlacesLater copies the places now, and pushes them when its result is called.
func (t *Tape) SavePlacesLater(list func(*mem.Memory)) func() {
	if t.Discarding() {
		return func() {}
	}
	var places []SavedPlace
	var copies [][]byte
	list(&mem.Memory{Observe: eachSaved(func(s SavedPlace, values []byte) {
		places, copies = append(places, s), append(copies, bytes.Clone(values))
	})})
	return func() {
		for i, s := range places {
			t.pushSaved(s, copies[i])
		}
		t.PushInt(len(places))
	}
}

// RestorePlaces undoes the last SavePlaces.
func (t *Tape) RestorePlaces() {
	for range t.PopInt() {
		if s := tape.Pop[SavedPlace](&t.Tape); s.copy != nil {
			t.LaneBytes -= s.copy.Size()
			s.copy.Restore()
		} else {
			t.PopChanged(s.bytes)
		}
	}
}
