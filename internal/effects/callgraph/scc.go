package callgraph

import (
	"slices"
)

// StronglyConnected is Tarjan's algorithm. Each component comes before those that lead to it.
func StronglyConnected[N comparable](start []N, next func(N) []N) (components [][]N) {
	low, done := map[N]int{}, map[N]bool{}
	var stack []N
	var visit func(n N)
	visit = func(n N) {
		index := len(stack)
		low[n], stack = index, append(stack, n)
		for _, m := range next(n) {
			if _, met := low[m]; !met {
				visit(m)
			}
			if !done[m] {
				low[n] = min(low[n], low[m])
			}
		}
		if low[n] == index {
			for _, m := range stack[index:] {
				done[m] = true
			}
			components, stack = append(components, slices.Clone(stack[index:])), stack[:index]
		}
	}
	for _, n := range start {
		if !done[n] {
			visit(n)
		}
	}
	return components
}
