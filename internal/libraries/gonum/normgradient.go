package gonum

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
)

// reverseNorm adds the gradient of a norm of A, times the seed, to Ab. The norm
// has the given value, and diag says whether A has ones that it does not store.
func reverseNorm(w *workspace, norm lapack.MatrixNorm, value float64, a region, diag blas.Diag, ab []float64, seed float64) {
	if ab == nil || seed == 0 || value == 0 {
		return
	}
	switch {
	case math.IsNaN(value):
		undefined(a.in(ab))
	case norm == lapack.Frobenius:
		eachElement(a, func(_, _, at int) { ab[at] += seed * (a.data[at] / value) })
	case norm == lapack.MaxAbs:
		reverseLargestElement(value, a, diag, ab, seed)
	case norm == lapack.MaxRowSum:
		reverseLargestSum(w.floats(a.rows), func(i, _ int) int { return i }, a, diag, ab, seed)
	default:
		reverseLargestSum(w.floats(a.cols), func(_, j int) int { return j }, a, diag, ab, seed)
	}
}

// reverseLargestElement passes the seed to the element whose magnitude is the value.
func reverseLargestElement(value float64, a region, diag blas.Diag, ab []float64, seed float64) {
	a.symmetric = false // An element does not tie with its own mirror image.
	largest := 0
	if diag == blas.Unit && value == 1 {
		largest++
	}
	eachElement(a, func(_, _, at int) {
		if math.Abs(a.data[at]) == value {
			largest++
		}
	})
	eachElement(a, func(_, _, at int) {
		if math.Abs(a.data[at]) == value {
			ab[at] += seed * slopeOfMax(largest) * slopeOfAbs(a.data[at])
		}
	})
}

// reverseLargestSum passes the seed to the row or column with the largest sum
// of magnitudes. Element (i, j) counts towards sums[line(i, j)].
func reverseLargestSum(sums []float64, line func(i, j int) int, a region, diag blas.Diag, ab []float64, seed float64) {
	if diag == blas.Unit {
		leading(sums, len(sums)).fill(1)
	}
	eachElement(a, func(i, j, at int) { sums[line(i, j)] += math.Abs(a.data[at]) })
	value, largest := 0.0, 0
	for _, sum := range sums {
		if sum > value {
			value, largest = sum, 0
		}
		if sum == value {
			largest++
		}
	}
	eachElement(a, func(i, j, at int) {
		if sums[line(i, j)] == value {
			ab[at] += seed * slopeOfMax(largest) * slopeOfAbs(a.data[at])
		}
	})
}

// slopeOfMax returns the derivative of a maximum by one of the n terms that
// attain it. At a tie they share it equally.
func slopeOfMax(n int) float64 {
	return 1 / float64(n)
}

// eachElement calls f with each element that r stands for, and its place in r.data.
func eachElement(r region, f func(i, j, at int)) {
	for i := range r.rows {
		first, row := r.row(i)
		for j := first; j < first+len(row); j++ {
			f(i, j, r.at(i, j))
			if r.symmetric && i != j {
				f(j, i, r.at(i, j))
			}
		}
	}
}
