// Package maps stands in for a part of the standard package of that name.
package maps

// Clone is the runtime's work in the library.
func Clone[M ~map[K]V, K comparable, V any](m M) M {
	if m == nil {
		return nil
	}
	copied := make(M, len(m))
	for k, v := range m {
		copied[k] = v
	}
	return copied
}
