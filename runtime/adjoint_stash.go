package ad

import (
	"bytes"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A stashed is one place that Stash has copied.
type stashed struct {
	bytes []byte   // where the values go back to, if they are in the stream
	copy  restorer // and otherwise, the values
}

// eachStashed returns a function for Memory.observe, that gives visit each place and the values that go in the stream.
func eachStashed(visit func(s stashed, values []byte)) func(unsafe.Pointer, int, reflect.Type) {
	return func(p unsafe.Pointer, n int, elem reflect.Type) {
		if shadow.Flat(elem) {
			b := place{p, n, elem}.bytes()
			visit(stashed{bytes: b}, b)
			return
		}
		for i := range uintptr(n) {
			v := reflect.NewAt(elem, unsafe.Add(p, i*elem.Size())).Elem()
			// A map is shown as a variable that refers to it.
			if visit(stashed{copy: valueCopy{place: v}.current()}, nil); elem.Kind() == reflect.Map && !v.IsNil() {
				visit(stashed{copy: entriesCopy{place: addressable(v)}.current()}, nil)
			}
		}
	}
}

func (t *Tape) pushStashed(s stashed, values []byte) {
	t.beforePush()
	t.push(values)
	t.setPushLimit()
	if Push(t, s); s.copy != nil {
		t.laneBytes += s.copy.size()
	}
}

// Stash pushes the places that list adds, for Unstash to restore. Generated
// code uses it around the sweeps that it did not write.
func (t *Tape) Stash(list func(*Memory)) {
	if t.Discarding() {
		return
	}
	if t.adjoints.stasher == nil {
		t.adjoints.stasher = &Memory{observe: eachStashed(t.pushStashed)}
	}
	places := laneOf[stashed](&t.store)
	before := places.n
	list(t.adjoints.stasher)
	t.PushInt(int(places.n - before))
}

// StashLater copies the places now, and pushes them when its result is called. It is for generated code.
func (t *Tape) StashLater(list func(*Memory)) func() {
	if t.Discarding() {
		return func() {}
	}
	var places []stashed
	var copies [][]byte
	list(&Memory{observe: eachStashed(func(s stashed, values []byte) {
		places, copies = append(places, s), append(copies, bytes.Clone(values))
	})})
	return func() {
		for i, s := range places {
			t.pushStashed(s, copies[i])
		}
		t.PushInt(len(places))
	}
}

// Unstash undoes the last Stash. It is for generated code.
func (t *Tape) Unstash() {
	for range t.PopInt() {
		if s := Pop[stashed](t); s.copy != nil {
			t.laneBytes -= s.copy.size()
			s.copy.restore()
		} else {
			t.popChanged(s.bytes)
		}
	}
}
