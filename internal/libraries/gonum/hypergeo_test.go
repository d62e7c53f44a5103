package gonum

import (
	"testing"

	"gonum.org/v1/gonum/mathext"
)

// Hypergeo came with gonum v0.17.0, so its tests are kept apart.
func init() {
	mathextRules = append(mathextRules, rule{mathext.Hypergeo, HypergeoFwd, HypergeoBwd, func(m *memory) []any {
		return []any{pick(m, -2, 0, 1, 0.3), pick(m, -1, 2, 0.7), pick(m, 2, 3.5), pick(m, 0, -0.4, 0.6)}
	}})
}

// The gradients are central differences of mpmath's hyp2f1 at 50 digits.
func TestHypergeoAgainstMpmath(t *testing.T) {
	type v = []float64
	checkReferences(t, []reference{
		{HypergeoBwd, v{1, 1, 2, 0.5}, v{0.480453013918, 0.480453013918, -0.258639705728, 1.22741127776}},
		{HypergeoBwd, v{-2, 3, 1.5, 0.25}, v{0.22609320618, -0.216666666667, 0.453333333333, -2.4}},
		{HypergeoBwd, v{0, 2, 3, 0.5}, v{0.42055845832, 0, 0, 0}},
		{HypergeoBwd, v{2, 3, 3, -0.5}, v{-0.180206714715, -0.113901837838, 0.113901837838, 0.592592592593}},
		{HypergeoBwd, v{1, 2, 3, -1}, v{-0.292135708322, -0.133252624962, 0.0850395112502, 0.22741127776}},
		{HypergeoBwd, v{0.5, 1.25, 2, -50}, v{-0.615460068773, -0.136397417572, 0.0682246184341, 0.0018697382403}},
		{HypergeoBwd, v{-3, 2, 4, -7}, v{-215.101057053, 116.316666667, -64.7733333333, -43.5}},
		{HypergeoBwd, v{1, 1, 2, 0.999}, v{23.8824239211, 23.8824239211, -18.6064152387, 994.079409461}},
		{HypergeoBwd, v{1.5, 2, -2.5, 0.3}, v{-28.4166565339, -23.6846395538, -3.48841703237, -304.982253507}},
		{HypergeoBwd, v{10, 12, 5, 0.6}, v{98466451.632, 88426627.7524, -142265627.646, 3365501761.44}},
	})
}
