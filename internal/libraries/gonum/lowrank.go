package gonum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// A lastSolve lets GetrsBwd spare GetrfBwd its O(n³) work. If a solve is the only
// use of some factors, the adjoint of A is -left·right', where one of the two is
// the solution and the other is the adjoint of the right-hand sides.
//
// That is a fact about the values of the factors, pivots and adjoint, wherever
// they are kept and whatever has happened since. So it is the values that are
// remembered and compared.
type lastSolve struct {
	valid       bool
	lu, lub     matrixCopy
	ipiv        []int
	left, right matrixCopy
}

func (s *lastSolve) remember(lu, lub blas64.General, ipiv []int, left, right blas64.General) {
	s.valid = true
	s.lu.set(lu)
	s.lub.set(lub)
	s.ipiv = append(s.ipiv[:0], ipiv...)
	s.left.set(left)
	s.right.set(right)
}

// redeem reports whether s remembers these factors and their adjoint. If so, it
// replaces that adjoint by the adjoint of A, and forgets them.
func (s *lastSolve) redeem(w *workspace, lu, lub blas64.General, ipiv []int) bool {
	if !s.valid || !slices.Equal(s.ipiv, ipiv) || !s.lub.equals(lub) || !s.lu.equals(lu) {
		return false
	}
	s.valid = false
	general(lub).fill(0)
	general(lub).addProduct(w, blas.Left, -1, s.left.m, s.right.m)
	return true
}

// A matrixCopy is a matrix that owns its memory.
type matrixCopy struct{ m blas64.General }

func (c *matrixCopy) set(a blas64.General) {
	data := slices.Grow(c.m.Data[:0], a.Rows*a.Cols)
	for i := range a.Rows {
		data = append(data, rowOf(a, i).Data...)
	}
	c.m = blas64.General{Rows: a.Rows, Cols: a.Cols, Data: data, Stride: a.Cols}
}

// equals reports whether c and A are the same, bit for bit.
func (c *matrixCopy) equals(a blas64.General) bool {
	if c.m.Rows != a.Rows || c.m.Cols != a.Cols {
		return false
	}
	for i := range a.Rows {
		ours, theirs := rowOf(c.m, i).Data, rowOf(a, i).Data
		for j, v := range ours {
			if math.Float64bits(v) != math.Float64bits(theirs[j]) {
				return false
			}
		}
	}
	return true
}
