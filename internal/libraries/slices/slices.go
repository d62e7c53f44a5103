// Package slices stands in for parts of the standard package of that name.
package slices

import "cmp"

// Sort is a Shell sort, with NaNs first.
func Sort[S ~[]E, E cmp.Ordered](x S) {
	for gap := len(x); gap > 1; {
		gap = max(1, gap*5/11)
		for i := gap; i < len(x); i++ {
			for j := i; j >= gap && cmp.Less(x[j], x[j-gap]); j -= gap {
				x[j], x[j-gap] = x[j-gap], x[j]
			}
		}
	}
}

// overlaps is for Insert and Replace. It tells what the library finds out with package unsafe.
func overlaps[E any](a, b []E) bool {
	for i := 0; i < len(a) && len(b) > 0; i++ {
		if &a[i] == &b[0] {
			return true
		}
	}
	for i := 0; i < len(b) && len(a) > 0; i++ {
		if &b[i] == &a[0] {
			return true
		}
	}
	return false
}
