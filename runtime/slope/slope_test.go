package slope

import (
	"math"
	"testing"
)

func TestOrdinary(t *testing.T) {
	t.Parallel()
	for _, size := range []float64{0, math.SmallestNonzeroFloat64, 1, math.MaxFloat64, math.Inf(1), math.NaN()} {
		for _, v := range []float64{size, -size} {
			if want := v != 0 && !math.IsInf(v, 0) && !math.IsNaN(v); Ordinary(v) != want {
				t.Errorf("Ordinary(%v) is not %v", v, want)
			}
		}
	}
}
