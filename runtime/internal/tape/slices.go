package tape

// PushSlice pushes the elements of s.
func PushSlice[S ~[]T, T any](t *Tape, s S) {
	if u, ok := any([]T(s)).([]float64); ok {
		t.PushFloat64s(u)
		return
	}
	for _, v := range s {
		Push(t, v)
	}
}

// PopSlice pops what PushSlice pushed.
func PopSlice[S ~[]T, T any](t *Tape, s S) {
	if u, ok := any([]T(s)).([]float64); ok {
		t.PopFloat64s(u)
		return
	}
	for i := len(s) - 1; i >= 0; i-- {
		s[i] = Pop[T](t)
	}
}
