package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

func vector(s []float64) blas64.Vector {
	return blas64.Vector{N: len(s), Data: s, Inc: 1}
}

// vectorIn returns the vector that has the layout of x in other memory.
func vectorIn(x blas64.Vector, data []float64) blas64.Vector {
	x.Data = data
	return x
}

// matrixIn returns the matrix that has the layout of a in other memory.
func matrixIn(a blas64.General, data []float64) blas64.General {
	a.Data = data
	return a
}

// index returns where element i of x is. A negative increment runs from the end.
func index(x blas64.Vector, i int) int {
	if x.Inc < 0 {
		i -= x.N - 1
	}
	return i * x.Inc
}

// part returns n elements of x, starting with the given one.
func part(x blas64.Vector, first, n int) blas64.Vector {
	if n == 0 {
		return vector(nil)
	}
	start := min(index(x, first), index(x, first+n-1))
	return blas64.Vector{N: n, Data: x.Data[start:], Inc: x.Inc}
}

func rowOf(a blas64.General, i int) blas64.Vector {
	return vector(a.Data[i*a.Stride:][:a.Cols])
}

func columnOf(a blas64.General, j int) blas64.Vector {
	return blas64.Vector{N: a.Rows, Data: a.Data[j:], Inc: a.Stride}
}

// block returns the part of A that starts at (i, j) and has the given shape.
func block(a blas64.General, i, j, rows, cols int) blas64.General {
	a.Rows, a.Cols = rows, cols
	if rows > 0 && cols > 0 {
		a.Data = a.Data[i*a.Stride+j:]
	}
	return a
}

// triangleOf returns a triangle of the largest square in the top left of A.
func triangleOf(a blas64.General, uplo blas.Uplo, diag blas.Diag) blas64.Triangular {
	return blas64.Triangular{Uplo: uplo, Diag: diag, N: min(a.Rows, a.Cols), Data: a.Data, Stride: a.Stride}
}

// flip returns the flag for the transpose of op(A).
func flip(trans blas.Transpose) blas.Transpose {
	if trans == blas.NoTrans {
		return blas.Trans
	}
	return blas.NoTrans
}

// swapIf exchanges a and b if trans asks for a transpose.
func swapIf[T any](trans blas.Transpose, a, b T) (T, T) {
	if trans == blas.NoTrans {
		return a, b
	}
	return b, a
}

// accumulate adds v to the adjoint of a scalar, unless that is passive.
func accumulate(adjoint *float64, v float64) {
	if adjoint != nil {
		*adjoint += v
	}
}
