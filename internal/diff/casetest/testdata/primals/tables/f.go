// Package p keeps active values in maps.
package p

import (
	"maps"
	"math"
	"slices"
)

var X = []float64{0.3, 1.7, 0.9, -0.4}

type species struct{ mass, charge float64 }

type cell struct{ i, j int }

type node struct{ load float64 }

func react(amounts map[string]float64, rates map[string]float64) {
	for _, name := range []string{"a", "b", "missing"} {
		flow := rates[name] * amounts[name]
		amounts[name] -= flow
		amounts["waste"] += math.Sin(flow)
	}
}

func doubled(m map[string]float64) map[string]float64 {
	out := make(map[string]float64, len(m))
	for _, k := range slices.Sorted(maps.Keys(m)) {
		out[k] = 2 * m[k] * m["a"]
	}
	return out
}

func sparse(x []float64) float64 {
	m := map[cell]float64{}
	for n := range 12 {
		m[cell{n % 3, n % 2}] += x[n%4] * m[cell{0, 0}]
		m[cell{0, 0}]++
		if n == 7 {
			delete(m, cell{1, 1})
		}
	}
	if v, ok := m[cell{2, 1}]; ok {
		return v * m[cell{1, 1}]
	}
	return 0
}

func F(x []float64) float64 {
	amounts, rates := map[string]float64{"a": x[0], "b": x[1]}, map[string]float64{"a": x[2], "b": x[2] * x[3]}
	for range 3 {
		react(amounts, rates)
	}
	before := maps.Clone(amounts)
	s := doubled(amounts)["waste"]
	clear(amounts)
	s += amounts["a"] + before["b"]*before["a"]
	maps.Copy(amounts, rates)
	maps.DeleteFunc(amounts, func(_ string, v float64) bool { return v < 0 })
	for _, v := range amounts {
		s *= v
	}
	kinds := map[any]species{1: {x[0], x[1]}, "two": {x[2], 1}}
	k := kinds[1]
	k.mass *= kinds["two"].mass
	kinds[1], kinds[3] = kinds["two"], k
	nodes := []*node{{x[0]}, {x[1]}}
	byNode := map[*node]float64{nodes[0]: x[3]}
	byNode[nodes[1]] = byNode[nodes[0]] * nodes[1].load
	nested := map[int]map[int]float64{0: {1: x[1] * x[1]}}
	nested[0][1] *= x[0]
	return s + sparse(x) + kinds[3].mass*kinds[3].charge*kinds[1].mass + byNode[nodes[1]] + nested[0][1] + nested[5][1]
}
