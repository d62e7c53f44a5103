package ad

import (
	"reflect"
	"unsafe"
)

// PushSlice pushes the elements of s. It is for generated code.
func PushSlice[S ~[]T, T any](t *Tape, s S) {
	if u, ok := any([]T(s)).([]float64); ok {
		t.PushFloat64s(u)
		return
	}
	for _, v := range s {
		Push(t, v)
	}
}

// PopSlice pops what PushSlice pushed. It is for generated code.
func PopSlice[S ~[]T, T any](t *Tape, s S) {
	if u, ok := any([]T(s)).([]float64); ok {
		t.PopFloat64s(u)
		return
	}
	for i := len(s) - 1; i >= 0; i-- {
		s[i] = Pop[T](t)
	}
}

// Spare returns the elements that appending n to s overwrites. It is for generated code.
func Spare[S ~[]T, T any](s S, n int) S {
	if len(s)+n > cap(s) {
		return nil
	}
	return s[len(s) : len(s)+n]
}

// Appended follows an append to old, and is Keep if that had to allocate. It is for generated code.
func Appended[S ~[]T, T any](t *Tape, old, now S) {
	if len(now) > cap(old) {
		Keep(t, now)
	}
}

// Unappend undoes Appended. It is for generated code.
func Unappend[S ~[]T, T any](t *Tape, old, now S) {
	if len(now) > cap(old) {
		Uncopy(t, now, old)
		t.Release()
	}
}

// Copied returns the elements that copy(dst, src) overwrites. It is for generated code.
func Copied[D ~[]T, S ~[]T, T any](dst D, src S) D { return dst[:min(len(dst), len(src))] }

// Uncopy is the adjoint of copy(dst, src). It is for generated code.
func Uncopy[D ~[]T, S ~[]T, T any](t *Tape, dst D, src S) {
	if l, n := layoutOf[T](), min(len(dst), len(src)); n > 0 && l.HasFloats() {
		l.Move(unsafe.Pointer(&Shadow(t, src[:n])[0]), unsafe.Pointer(&Shadow(t, dst[:n])[0]), n)
	}
}

// Unclear is the adjoint of overwriting s with constants. It is for generated code.
func Unclear[S ~[]T, T any](t *Tape, s S) { clear(Shadow(t, s)) }

// Stash pushes the places that list adds, for Unstash to restore. Generated
// code uses it around the sweeps that it did not write.
func (t *Tape) Stash(list func(*Memory)) { t.StashLater(list)() }

// StashLater copies the places now, and pushes them when its result is called. It is for generated code.
func (t *Tape) StashLater(list func(*Memory)) func() {
	var places []stashed
	var values []byte
	list(&Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
		if isFlat(elem) {
			b := unsafe.Slice((*byte)(p), uintptr(n)*elem.Size())
			places, values = append(places, stashed{bytes: b}), append(values, b...)
			return
		}
		for i := range uintptr(n) {
			places = append(places, stashed{copy: valueCopy{place: reflect.NewAt(elem, unsafe.Add(p, i*elem.Size())).Elem()}.current()})
		}
	}})
	return func() {
		for _, s := range places {
			t.beforePush()
			t.push(values[:len(s.bytes)])
			values = values[len(s.bytes):]
			if Push(t, s); s.copy != nil {
				t.laneBytes += s.copy.size()
			}
		}
		t.PushInt(len(places))
	}
}

// A stashed is one place that Stash has copied.
type stashed struct {
	bytes []byte   // where the values go back to, if they are in the stream
	copy  restorer // and otherwise, the values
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
