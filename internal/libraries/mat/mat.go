// Package mat stands in for the pools of gonum's package of that name. Each work array is new, so that the
// backward sweep finds it as it was left, and so that its size does not depend on what ran before.
package mat

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	. "gonum.org/v1/gonum/mat"
)

func getDenseWorkspace(r, c int, _ bool) *Dense {
	w := new(Dense)
	w.SetRawMatrix(blas64.General{Rows: r, Cols: c, Stride: c, Data: make([]float64, r*c)})
	return w
}

func getSymDenseWorkspace(n int, _ bool) *SymDense {
	w := new(SymDense)
	w.SetRawSymmetric(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)})
	return w
}

func getTriDenseWorkspace(n int, kind TriKind, _ bool) *TriDense {
	w, uplo := new(TriDense), blas.Lower
	if kind == Upper {
		uplo = blas.Upper
	}
	w.SetRawTriangular(blas64.Triangular{N: n, Stride: n, Uplo: uplo, Diag: blas.NonUnit, Data: make([]float64, n*n)})
	return w
}

func getVecDenseWorkspace(n int, _ bool) *VecDense {
	w := new(VecDense)
	w.SetRawVector(blas64.Vector{N: n, Inc: 1, Data: make([]float64, n)})
	return w
}

func getFloat64s(n int, _ bool) []float64 { return make([]float64, n) }

func getInts(n int, _ bool) []int { return make([]int, n) }

func putDenseWorkspace(*Dense)       {}
func putSymDenseWorkspace(*SymDense) {}
func putTriWorkspace(*TriDense)      {}
func putVecDenseWorkspace(*VecDense) {}
func putFloat64s([]float64)          {}
func putInts([]int)                  {}
