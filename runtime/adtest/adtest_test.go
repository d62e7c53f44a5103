package adtest_test

import (
	"math"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

type counter struct{ errors int }

func (*counter) Helper()        {}
func (c *counter) Error(...any) { c.errors++ }

// Where the value cancels, a fused product changes all its digits.
func TestCheckAllowsForFusedProducts(t *testing.T) {
	f := func(x []float64) float64 { return float64(x[0]*x[0]) - x[1] }
	for offset, want := range map[float64]int{0: 0, 1e-9: 1} {
		var c counter
		adtest.Check(&c, f, func(_ *ad.Tape, x, xb []float64, seed float64) float64 {
			xb[0], xb[1] = 2*x[0]*seed, -seed
			return math.FMA(x[0], x[0], -x[1]) + offset
		}, []float64{0.1, 0.01})
		if c.errors != want {
			t.Errorf("with the value off by %v: %d errors, want %d", offset, c.errors, want)
		}
	}
}
