// Package slices stands in for parts of the standard package of that name.
package slices

import "cmp"

// Sort moves each element once. So its tape does not depend on the order that it finds, which may be that of a map's keys.
func Sort[S ~[]E, E cmp.Ordered](x S) {
	order, unsorted := ranking(x), make(S, len(x))
	copy(unsorted, x)
	for i, from := range order {
		x[i] = unsorted[from]
	}
}

// ranking returns the indices of the elements in their order, with NaNs first. It is a Shell sort, and passive.
func ranking[S ~[]E, E cmp.Ordered](x S) []int {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	for gap := len(x); gap > 1; {
		gap = max(1, gap*5/11)
		for i := gap; i < len(x); i++ {
			for j := i; j >= gap && cmp.Less(x[order[j]], x[order[j-gap]]); j -= gap {
				order[j], order[j-gap] = order[j-gap], order[j]
			}
		}
	}
	return order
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
