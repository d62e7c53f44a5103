// Package p uses much of gonum. Each exported function is checked at the origin, where
// it comes to the points at which gonum takes short cuts, and at an ordinary point nearby.
package p

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// near returns the values, each moved by an element of x.
func near(x []float64, values ...float64) []float64 {
	for i := range values {
		values[i] += x[i%len(x)]
	}
	return values
}

func eye(x []float64) *mat.Dense { return mat.NewDense(3, 3, near(x, 1, 0, 0, 0, 1, 0, 0, 0, 1)) }
func sparse(x []float64) *mat.Dense {
	return mat.NewDense(3, 3, near(x[1:], 0, 2, -1, 0, 3, 0, 0.5, 0, 4))
}
func tall(x []float64) *mat.Dense      { return mat.NewDense(3, 2, near(x, 2, 0, 0, 1, 1, 3)) }
func sym(x []float64) *mat.SymDense    { return mat.NewSymDense(3, near(x, 4, 0, 1, 0, 3, 0, 1, 0, 2)) }
func vector(x []float64) *mat.VecDense { return mat.NewVecDense(3, near(x[2:], 1, 0, -2)) }

// weigh returns a number that depends on each element in its own way.
func weigh(ms ...mat.Matrix) (sum float64) {
	for _, m := range ms {
		r, c := m.Dims()
		for i := range r {
			for j := range c {
				sum += math.Sin(m.At(i, j) + float64(1+i+3*j))
			}
		}
	}
	return sum
}

// blend does the same for numbers.
func blend(values ...float64) (sum float64) {
	for i, v := range values {
		sum += math.Sin(v + float64(i+1))
	}
	return sum
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
