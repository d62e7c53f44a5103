package lp

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A point that satisfies every row, with an objective that equals the bound, shows both to be optimal.
// A grid over the ranges shows, without the package's own arithmetic, that no bound is too high.
func TestBoundMeetsAFeasiblePoint(t *testing.T) {
	feasibles := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := New([]float64{0, 1, 3, -10}, []float64{4, 5, 3, 10})
		var rows []*Row
		for range 1 + rng.IntN(8) {
			row := &Row{Constant: 4*rng.NormFloat64() - 2, Terms: []Term{{3, -float64(rng.IntN(2))}}}
			for i := range 3 {
				row.Terms = append(row.Terms, Term{i, rng.NormFloat64()})
			}
			rows = append(rows, row)
			p.Add(row)
			p.Solve()
			p.Trim()
		}
		for _, row := range rows { // Trim may have dropped a row that matters again.
			p.Add(row)
		}
		p.Solve()
		violation := func(point []float64) (most float64) {
			for _, row := range rows {
				most = max(most, row.At(point))
			}
			return most
		}
		bound, _ := p.Bound()
		if point := p.Point(); !math.IsInf(bound, 1) {
			if feasibles++; violation(point) > 1e-6 || math.Abs(point[3]-bound) > 1e-6 {
				t.Fatalf("seed %d: bound %v at %v, which is off by %v", seed, bound, point, violation(point))
			}
		}
		for i := range 5 * 5 * 21 {
			if point := []float64{float64(i % 5), float64(1 + i/5%5), 3, float64(i/25 - 10)}; point[3] < bound && violation(point) == 0 {
				t.Fatalf("seed %d: %v is below the bound of %v", seed, point, bound)
			}
		}
	}
	if feasibles < 50 || feasibles > 280 {
		t.Errorf("%d of 300 programs are feasible, so one case is hardly tested", feasibles)
	}
}
