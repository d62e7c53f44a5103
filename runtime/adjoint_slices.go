package ad

import "unsafe"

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
