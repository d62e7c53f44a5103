package gonum

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

const (
	// Values that differ by less than this share of the largest are too close
	// for rounding to leave their vectors a derivative.
	smallestGap = 1e-12

	// Adjoints that differ by less than this share of the largest count as equal.
	adjointNoise = 1e-8
)

// largestMagnitude returns the largest magnitude in s.
func largestMagnitude(s []float64) (v float64) {
	for _, x := range s {
		v = max(v, math.Abs(x))
	}
	return v
}

// diagonalAdjoint returns the matrix that has the adjoints of some sorted
// eigenvalues or singular values on its diagonal. Equal values have no
// derivatives of their own, but a symmetric function of them has one, and gives
// them equal adjoints. Unequal ones become NaN.
func diagonalAdjoint(w *workspace, values, adjoint []float64) blas64.General {
	n := len(values)
	m := w.matrix(n, n)
	if adjoint == nil {
		return m
	}
	noise := adjointNoise * largestMagnitude(adjoint[:n])
	for i, v := range adjoint[:n] {
		if i > 0 && values[i] == values[i-1] && math.Abs(v-adjoint[i-1]) > noise {
			v = math.NaN()
		}
		m.Data[i*m.Stride+i] = v
	}
	return m
}

// A basis is a matrix V with orthonormal columns, and its adjoint.
type basis struct {
	v, vb blas64.General
}

// used reports whether column j has an adjoint.
func (b basis) used(j int) bool {
	return !elements(columnOf(b.vb, j)).isZero()
}

// torque returns V'Vb - Vb'V, whose element (i, j) is the adjoint of a rotation
// of column j towards column i.
func (b basis) torque(w *workspace) blas64.General {
	m := w.matrix(b.v.Cols, b.v.Cols)
	if !general(b.vb).isZero() {
		multiply(w, blas.Trans, blas.NoTrans, 1, b.v, b.vb, m)
		general(m).add(-1, w.transpose(m))
	}
	return m
}

// eachPair calls f, once or twice, with each ordered pair of values of which at
// least one has a vector that is used.
//
// The gap is values[j] - values[i], or NaN if that is too small. Even a torque
// of zero says nothing there, since its ratio to the gap may have any limit.
func eachPair(values []float64, used func(int) bool, f func(i, j int, gap float64)) {
	tolerance := smallestGap * largestMagnitude(values)
	for j := range values {
		if !used(j) {
			continue
		}
		for i := range values {
			gap := values[j] - values[i]
			if math.Abs(gap) <= tolerance {
				gap = math.NaN()
			}
			if i != j {
				f(i, j, gap)
				f(j, i, -gap)
			}
		}
	}
}
