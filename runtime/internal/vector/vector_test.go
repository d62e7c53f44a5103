package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every sum exact, whatever its order.
func TestAgainstPlainLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 40 {
		x, y := make([]float64, n+1), make([]float64, n+1)
		for i := range x {
			x[i], y[i] = float64(rng.IntN(9)-4), float64(rng.IntN(9)-4)
		}
		sum, want := 0.0, slices.Clone(y)
		for i := range n {
			sum, want[i] = sum+x[i]*y[i], y[i]+3*x[i]
		}
		if got := Dot(x[:n], y[:n]); got != sum {
			t.Errorf("Dot(%v, %v) = %v, want %v", x[:n], y[:n], got, sum)
		}
		if Axpy(y[:n], 3, x[:n]); !slices.Equal(y, want) {
			t.Errorf("Axpy of %d elements gives %v, want %v", n, y, want)
		}
	}
}

func TestZeroTimesInfinityIsZero(t *testing.T) {
	zeros, infinities, y := make([]float64, 19), make([]float64, 19), make([]float64, 19)
	for i := range zeros {
		zeros[i], infinities[i] = math.Copysign(0, float64(i%2-1)), math.Inf(1)
	}
	Axpy(y, math.Inf(1), zeros)
	Axpy(y, 0, infinities)
	if a, b := Dot(zeros, infinities), Dot(infinities, zeros); a != 0 || b != 0 || !slices.Equal(y, zeros) {
		t.Errorf("the dot products are %v and %v, and y is %v", a, b, y)
	}
	if y[3], zeros[3] = 1, math.NaN(); !math.IsNaN(Dot(y, zeros)) {
		t.Error("a NaN was lost")
	}
}

func TestKernelsGiveTheBitsOfTheFallback(t *testing.T) {
	if !accelerated {
		t.Skip("this processor has no kernels")
	}
	defer func() { accelerated = true }()
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 70 {
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = rng.NormFloat64(), rng.NormFloat64()
		}
		results := func(kernels bool) []float64 {
			accelerated = kernels
			sums := slices.Clone(y)
			Axpy(sums, math.Pi, x)
			return append(sums, Dot(x, y))
		}
		if got, want := results(true), results(false); !slices.Equal(got, want) {
			t.Errorf("%d elements give %v, and without the kernels %v", n, got, want)
		}
	}
}
