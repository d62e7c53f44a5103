// Package p has goroutines whose parts of an array interleave, so that none may save or restore it in one piece.
package p

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

var X = []float64{0.3, 1.7, 0.9, -0.4, 0.5, 1.1}

func both(work func(half int)) {
	var wg sync.WaitGroup
	for half := range 2 {
		wg.Go(func() { work(half) })
	}
	wg.Wait()
}

func squares(u []float64) (s float64) {
	for i, v := range u {
		s += v * v / float64(i+1)
	}
	return s
}

func alternate(u []float64, rate float64) {
	both(func(half int) {
		for i := half; i < len(u); i += 2 {
			u[i] = math.Sin(u[i] * rate)
		}
		for i := range len(u) / 2 {
			u[2*i+half] = rate * float64(i)
		}
	})
}

func columns(c, a *mat.Dense, rate float64) {
	both(func(half int) {
		block := c.Slice(0, 4, 2*half, 2*half+2).(*mat.Dense)
		block.Scale(rate, block)
		block.Mul(a, mat.DenseCopyOf(block))
		column := c.ColView(2 * half).(*mat.VecDense)
		column.ScaleVec(rate, column)
		column.MulVec(a, mat.VecDenseCopyOf(column))
		column.AddScaledVec(column, rate, a.RowView(half))
	})
}

// Both goroutines read a passive matrix, which a library then overwrites unrecorded.
func stale(u []float64) {
	fixed := []float64{0.5, 0.2, -0.3, 0.8}
	a := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: fixed}
	both(func(half int) {
		blas64.Gemv(blas.NoTrans, 1, a, blas64.Vector{N: 2, Inc: 1, Data: u[4:6]}, 1, blas64.Vector{N: 2, Inc: 2, Data: u[half:]})
	})
	if _, err := fmt.Sscan("7", &fixed[1]); err != nil {
		panic(err)
	}
}

type particle struct{ x, v float64 }

func fields(ps []particle, rate float64) {
	both(func(half int) {
		for i := range ps {
			if half == 0 {
				ps[i].x *= ps[i].x + rate
			} else {
				ps[i].v = rate
			}
		}
	})
}

func F(x []float64) float64 {
	u, w := make([]float64, 16), make([]float64, 16)
	for i := range u {
		u[i], w[i] = math.Sin(x[i%6]+float64(i)), x[i%5]/3
	}
	s := squares(u)
	columns(mat.NewDense(4, 4, u), mat.NewDense(4, 4, w), x[2])
	stale(u)
	s += squares(u)
	alternate(u, x[1])
	ps := []particle{{u[3], x[0]}, {x[1], u[4]}}
	s *= ps[0].x*ps[0].v + ps[1].v
	fields(ps, x[3])
	return s + squares(u) + ps[0].x*ps[1].v + ps[1].x
}
