package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

const (
	// Up to this many columns, gonum is faster with one column at a time than
	// with its routines for whole matrices.
	fewColumns = 8

	// Up to this order, it does not pay to rearrange a matrix for a faster kernel.
	smallOrder = 32
)

// multiply adds alpha op(A) op(B) to C. Gemm is fastest for A B' and slowest for
// A' B', by enough to pay for transposed copies of large factors.
func multiply(w *workspace, tA, tB blas.Transpose, alpha float64, a, b, c blas64.General) {
	if min(a.Rows, a.Cols, b.Rows, b.Cols) > smallOrder {
		if tA != blas.NoTrans {
			a, tA = w.transpose(a), blas.NoTrans
		}
		if tB == blas.NoTrans {
			b, tB = w.transpose(b), blas.Trans
		}
	}
	blas64.Gemm(tA, tB, alpha, a, b, 1, c)
}

// solveTriangle replaces B by op(A)^-1 B.
func solveTriangle(w *workspace, trans blas.Transpose, a blas64.Triangular, b blas64.General) {
	if b.Cols > fewColumns {
		blas64.Trsm(blas.Left, trans, 1, a, b)
		return
	}
	for j := range b.Cols {
		x := w.gather(columnOf(b, j))
		system{a, x}.solve(trans)
		blas64.Copy(x, columnOf(b, j))
	}
}

// timesTriangle returns op(A) X.
func timesTriangle(w *workspace, trans blas.Transpose, a blas64.Triangular, x blas64.General) blas64.General {
	b := w.dense(general(x))
	if b.Cols > fewColumns {
		blas64.Trmm(blas.Left, trans, 1, a, b)
		return b
	}
	for j := range b.Cols {
		y := w.gather(columnOf(b, j))
		system{a, y}.multiply(trans)
		blas64.Copy(y, columnOf(b, j))
	}
	return b
}

// A system is a triangular matrix and a vector that it acts on. Splitting it in
// two leaves most of the work to Gemv, which is faster than Trsv and Trmv.
type system struct {
	a blas64.Triangular
	x blas64.Vector
}

// split returns the two systems on the diagonal, and the block M by which op(A)
// adds op(M) first.x to second.x.
func (s system) split(trans blas.Transpose) (first, second system, m blas64.General) {
	n, k := s.a.N, s.a.N/2
	a := blas64.General{Data: s.a.Data, Stride: s.a.Stride}
	first = system{triangleOf(block(a, 0, 0, k, k), s.a.Uplo, s.a.Diag), part(s.x, 0, k)}
	second = system{triangleOf(block(a, k, k, n-k, n-k), s.a.Uplo, s.a.Diag), part(s.x, k, n-k)}
	m = block(a, k, 0, n-k, k)
	if s.a.Uplo == blas.Upper {
		m, trans = block(a, 0, k, k, n-k), flip(trans)
	}
	first, second = swapIf(trans, first, second)
	return first, second, m
}

func (s system) solve(trans blas.Transpose) {
	if s.a.N <= smallOrder {
		blas64.Trsv(trans, s.a, s.x)
		return
	}
	first, second, m := s.split(trans)
	first.solve(trans)
	blas64.Gemv(trans, -1, m, first.x, 1, second.x)
	second.solve(trans)
}

func (s system) multiply(trans blas.Transpose) {
	if s.a.N <= smallOrder {
		blas64.Trmv(trans, s.a, s.x)
		return
	}
	first, second, m := s.split(trans)
	second.multiply(trans)
	blas64.Gemv(trans, 1, m, first.x, 1, second.x)
	first.multiply(trans)
}
