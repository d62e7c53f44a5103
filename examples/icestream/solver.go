package main

import (
	"math"
	"slices"

	ad "github.com/adprof/adprof/runtime"
)

// entry returns the place of row i and column j ≤ i in a symmetric band matrix,
// of which each row stores the band entries that end on the diagonal.
func entry(band, i, j int) int { return (i+1)*(band-1) + j }

// solve solves a·x = b for a positive definite band matrix, and leaves its
// Cholesky factor in factor. It is an external: see adprof.toml.
func solve(band int, a, factor, b, x []float64) {
	copy(factor, a)
	factorise(band, factor)
	copy(x, b)
	substitute(band, factor, x)
}

// factorise overwrites a matrix with its Cholesky factor, a column at a time.
func factorise(band int, a []float64) {
	n, column := len(a)/band, make([]float64, 0, band)
	for j := range n {
		pivot := math.Sqrt(a[entry(band, j, j)])
		if !(pivot > 0) {
			panic("the momentum balance is not positive definite")
		}
		a[entry(band, j, j)], column = pivot, column[:0]
		for i := j + 1; i < min(n, j+band); i++ {
			l := a[entry(band, i, j)] / pivot
			a[entry(band, i, j)], column = l, append(column, l)
			subtract(a[entry(band, i, j+1):], l, column)
		}
	}
}

// substitute overwrites a right-hand side with its solution.
func substitute(band int, factor, x []float64) {
	for i := range x {
		first := max(0, i-band+1)
		x[i] = (x[i] - dot(x[first:i], factor[entry(band, i, first):])) / factor[entry(band, i, i)]
	}
	for i := len(x) - 1; i >= 0; i-- {
		first := max(0, i-band+1)
		x[i] /= factor[entry(band, i, i)]
		subtract(x[first:], x[i], factor[entry(band, i, first):entry(band, i, i)])
	}
}

// subtract takes a multiple of x from the start of y.
func subtract(y []float64, multiple float64, x []float64) {
	y = y[:len(x)]
	for k, v := range x {
		y[k] -= multiple * v
	}
}

func dot(x, y []float64) (sum float64) {
	for k, v := range x {
		sum += v * y[k]
	}
	return sum
}

func solveFwd(_ *ad.Tape, band int, a, factor, b, x []float64) { solve(band, a, factor, b, x) }

// solveBwd needs no derivative of the factorisation. With a·y = xb, the adjoint
// of b gains y and that of a loses y·xᵀ; and as a is symmetric, the same factor gives y.
func solveBwd(_ *ad.Tape, band int, ab, factor, bb, x, xb []float64) {
	y := slices.Clone(xb)
	clear(xb)
	substitute(band, factor, y)
	for i := range y {
		bb[i] += y[i]
		ab[entry(band, i, i)] -= y[i] * x[i]
		for j := max(0, i-band+1); j < i; j++ {
			ab[entry(band, i, j)] -= y[i]*x[j] + y[j]*x[i]
		}
	}
}
