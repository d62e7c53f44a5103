package gonum

import (
	"fmt"
	"math"
	"math/rand"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

const order = 300

// randomMatrix returns a matrix with as many rows as the order.
func randomMatrix(cols int) blas64.General {
	a, random := matrixOf(order, cols), rand.New(rand.NewSource(1))
	for i := range a.Data {
		a.Data[i] = random.NormFloat64()
	}
	return a
}

// reportRatio times the two functions in turn, each after a reset, and reports
// the ratio of their best times.
func reportRatio(b *testing.B, reset, primal, sweeps func()) {
	timed := func(f func()) float64 {
		reset()
		start := time.Now()
		f()
		return time.Since(start).Seconds()
	}
	bestPrimal, bestSweeps := math.Inf(1), math.Inf(1)
	for range b.N {
		bestPrimal = min(bestPrimal, timed(primal))
		bestSweeps = min(bestSweeps, timed(sweeps))
	}
	b.ReportMetric(bestSweeps/bestPrimal, "x-primal")
	b.ReportMetric(bestPrimal*1e3, "ms-primal")
	b.ReportMetric(0, "ns/op")
}

// The target is a ratio of at most 3.1.
func BenchmarkGemm(b *testing.B) {
	x, y, z := randomMatrix(order), randomMatrix(order), matrixOf(order, order)
	xb, yb, zb := slices.Clone(z.Data), slices.Clone(z.Data), slices.Clone(z.Data)
	tape := ad.NewTape()
	for _, tA := range []blas.Transpose{blas.NoTrans, blas.Trans} {
		for _, tB := range []blas.Transpose{blas.NoTrans, blas.Trans} {
			b.Run(fmt.Sprintf("%c%c", tA, tB), func(b *testing.B) {
				reportRatio(b, func() { copy(zb, x.Data) }, func() {
					blas64.Gemm(tA, tB, 1, x, y, 0, z)
				}, func() {
					GemmFwd(tape, tA, tB, 1, x, y, 0, z)
					GemmBwd(tape, tA, tB, 1, nil, x, xb, y, yb, 0, nil, z, zb)
				})
			})
		}
	}
}

// The target is a ratio of at most 1.3.
func BenchmarkSolve(b *testing.B) {
	for _, columns := range []int{1, 4} {
		matrix, rhs := randomMatrix(order), randomMatrix(columns)
		a, x, ipiv := matrixOf(order, order), matrixOf(order, columns), make([]int, order)
		ab, xb, tape := slices.Clone(a.Data), slices.Clone(x.Data), ad.NewTape()
		reset := func() {
			copy(a.Data, matrix.Data)
			copy(x.Data, rhs.Data)
			copy(xb, rhs.Data)
			clear(ab)
		}
		b.Run(fmt.Sprint(columns), func(b *testing.B) {
			reportRatio(b, reset, func() {
				lapack64.Getrf(a, ipiv)
				lapack64.Getrs(blas.NoTrans, a, x, ipiv)
			}, func() {
				GetrfFwd(tape, a, ipiv)
				GetrsFwd(tape, blas.NoTrans, a, x, ipiv)
				GetrsBwd(tape, blas.NoTrans, a, ab, x, xb, ipiv)
				GetrfBwd(tape, a, ab, ipiv)
			})
		})
	}
}
