package adjoint

import "unsafe"

// Spare returns the elements that appending n to s overwrites.
func Spare[S ~[]T, T any](s S, n int) S {
	if len(s)+n > cap(s) {
		return nil
	}
	return s[len(s) : len(s)+n]
}

// Unappend undoes Appended.
func Unappend[S ~[]T, T any](t *Tape, old, now S) {
	if len(now) > cap(old) {
		Uncopy(t, now, old)
		t.Release()
	}
}

// Copied returns the elements that copy(dst, src) overwrites.
func Copied[D ~[]T, S ~[]T, T any](dst D, src S) D { return dst[:min(len(dst), len(src))] }

// Uncopy is the adjoint of copy(dst, src).
func Uncopy[D ~[]T, S ~[]T, T any](t *Tape, dst D, src S) {
	if l, n := layoutOf[T](), min(len(dst), len(src)); n > 0 && l.HasFloats() {
		l.Move(unsafe.Pointer(&Shadow(t, src[:n])[0]), unsafe.Pointer(&Shadow(t, dst[:n])[0]), n)
	}
}
