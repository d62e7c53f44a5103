package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
)

const lwork = 200

func work() []float64 { return make([]float64, lwork) }

func solveByQR(p *program, a blas64.General) []float64 {
	tau, b := make([]float64, a.Cols), wavy(a.Rows, 2)
	p.do(GeqrfFwd, GeqrfBwd, a, tau, work(), lwork)
	p.do(OrmqrFwd, OrmqrBwd, blas.Left, blas.Trans, a, tau, b, work(), lwork)
	p.do(TrtrsFwd, TrtrsBwd, blas.NoTrans, triangleOf(a, blas.Upper, blas.NonUnit), b)
	return b.Data[:2*a.Cols]
}

func solveByLQ(p *program, a blas64.General) []float64 {
	tau, b := make([]float64, a.Rows), matrixOf(a.Cols, 1, wavy(a.Rows, 1).Data...)
	p.do(GelqfFwd, GelqfBwd, a, tau, work(), lwork)
	p.do(TrtrsFwd, TrtrsBwd, blas.NoTrans, triangleOf(a, blas.Lower, blas.NonUnit), b)
	p.do(OrmlqFwd, OrmlqBwd, blas.Left, blas.Trans, a, tau, b, work(), lwork)
	return b.Data
}

func solveByGels(trans blas.Transpose) function {
	return func(p *program, a blas64.General) []float64 {
		b := wavy(max(a.Rows, a.Cols), 1)
		p.do(GelsFwd, GelsBwd, trans, a, b, work(), lwork)
		_, n := swapIf(trans, a.Rows, a.Cols)
		return b.Data[:n]
	}
}

// projectByQR returns Q Q', which does not depend on the signs of the columns.
func projectByQR(p *program, a blas64.General) []float64 {
	tau := make([]float64, a.Cols)
	p.do(GeqrfFwd, GeqrfBwd, a, tau, work(), lwork)
	p.do(OrgqrFwd, OrgqrBwd, a, tau, work(), lwork)
	return p.product(blas.Trans, a, a).Data
}

// solveByLU solves for the sum of the solutions of several systems.
func solveByLU(trans blas.Transpose, systems, columns int) function {
	return func(p *program, a blas64.General) []float64 {
		ipiv, sum := make([]int, a.Rows), make([]float64, a.Rows*columns)
		p.do(GetrfFwd, GetrfBwd, a, ipiv)
		for range systems {
			b := wavy(a.Rows, columns)
			p.do(GetrsFwd, GetrsBwd, trans, a, b, ipiv)
			p.do(AxpyFwd, AxpyBwd, 1.0, vector(b.Data), vector(sum))
		}
		return sum
	}
}

// solveWithScaledFactors changes the factors between Getrf and Getrs.
func solveWithScaledFactors(p *program, a blas64.General) []float64 {
	ipiv, b := make([]int, a.Rows), wavy(a.Rows, 1)
	p.do(GetrfFwd, GetrfBwd, a, ipiv)
	p.do(ScalFwd, ScalBwd, 2.0, vector(a.Data))
	p.do(GetrsFwd, GetrsBwd, blas.NoTrans, a, b, ipiv)
	return b.Data
}

// solveWithOtherPivots ignores the interchanges of Getrf.
func solveWithOtherPivots(p *program, a blas64.General) []float64 {
	b := wavy(3, 1)
	p.do(GetrfFwd, GetrfBwd, a, make([]int, 3))
	p.do(GetrsFwd, GetrsBwd, blas.NoTrans, a, b, []int{2, 2, 2})
	return b.Data
}

func factorsOfLU(p *program, a blas64.General) []float64 {
	p.do(GetrfFwd, GetrfBwd, a, make([]int, min(a.Rows, a.Cols)))
	return a.Data
}

func upper(a blas64.General) blas64.Symmetric {
	return blas64.Symmetric{Uplo: blas.Upper, N: a.Rows, Data: a.Data, Stride: a.Stride}
}

func factorOfCholesky(p *program, a blas64.General) []float64 {
	p.do(PotrfFwd, PotrfBwd, upper(a))
	return a.Data
}

func inverseOfTriangle(p *program, a blas64.General) []float64 {
	p.do(TrtriFwd, TrtriBwd, triangleOf(a, blas.Upper, blas.NonUnit))
	return a.Data
}

func eigenvalues(jobz lapack.EVJob) function {
	return func(p *program, a blas64.General) []float64 {
		w := make([]float64, a.Rows)
		p.do(SyevFwd, SyevBwd, jobz, upper(a), w, work(), lwork)
		return w
	}
}

// eigenprojector returns v v' for eigenvector j.
func eigenprojector(j int) function {
	return func(p *program, a blas64.General) []float64 {
		eigenvalues(lapack.EVCompute)(p, a)
		return projector(p, a, j, 1)
	}
}

// projector returns W W', where W is n columns of V, starting with the given one.
func projector(p *program, v blas64.General, first, n int) []float64 {
	choice := matrixOf(v.Cols, n)
	for j := range n {
		choice.Data[(first+j)*n+j] = 1
	}
	w := p.product(blas.NoTrans, v, choice)
	return p.product(blas.Trans, w, w).Data
}

func decompose(p *program, jobU lapack.SVDJob, a blas64.General) (u blas64.General, s []float64) {
	u, s = matrixOf(a.Rows, a.Rows), make([]float64, min(a.Rows, a.Cols))
	p.do(GesvdFwd, GesvdBwd, jobU, lapack.SVDNone, a, u, blas64.General{}, s, work(), lwork)
	return u, s
}

func valuesOfSVD(p *program, a blas64.General) []float64 {
	_, s := decompose(p, lapack.SVDNone, a)
	return s
}

func fullU(p *program, a blas64.General) []float64 {
	u, _ := decompose(p, lapack.SVDAll, a)
	return u.Data
}

func leftProjector(first, n int) function {
	return func(p *program, a blas64.General) []float64 {
		u, _ := decompose(p, lapack.SVDAll, a)
		return projector(p, u, first, n)
	}
}

func sumOfSquares(f function) function {
	return func(p *program, a blas64.General) []float64 {
		out := f(p, a)
		v := blas64.General{Rows: 1, Cols: len(out), Data: out, Stride: len(out)}
		return p.product(blas.Trans, v, v).Data
	}
}

// timesZero makes the adjoints of the outputs of f zero.
func timesZero(f function) function {
	return func(p *program, a blas64.General) []float64 {
		out := f(p, a)
		p.do(ScalFwd, ScalBwd, 0.0, vector(out))
		return out
	}
}
