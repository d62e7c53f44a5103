package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

// GetrfFwd is the forward rule for the factorization P A = L U.
//
//adprof:rule lapack64.Getrf writes(a) sets(ipiv) needs(a, ipiv)
func GetrfFwd(t *ad.Tape, a blas64.General, ipiv []int) bool {
	general(a).push(t)
	gen.PushSlice(t, ipiv)
	return lapack64.Getrf(a, ipiv)
}

// GetrfBwd turns the adjoint of the factors into that of A. It takes O(n²) time
// if the adjoint comes from one solve with few right-hand sides.
func GetrfBwd(t *ad.Tape, a blas64.General, ab []float64, ipiv []int) {
	if seed := matrixIn(a, ab); !general(seed).isZero() {
		w := newWorkspace(t)
		if !gen.Memo[lastSolve](t).redeem(w, a, seed, ipiv) {
			reverseLU(w, a, seed)
			undoInterchanges(seed, ipiv)
		}
	}
	gen.PopSlice(t, ipiv)
	general(a).pop(t)
}

// reverseLU replaces the adjoint of the factors by that of their product,
//
//	L^-T (Ub + S U^-T),
//
// where S is the part of L' Lb - Ub U' below the diagonal. The last column of S
// is zero, so that the last pivot may be zero too.
func reverseLU(w *workspace, lu, lub blas64.General) {
	k, n := min(lu.Rows, lu.Cols), lu.Cols
	l, u := triangleOf(lu, blas.Lower, blas.Unit), triangleOf(lu, blas.Upper, blas.NonUnit)

	// In a tall matrix, the rows of L below the square are those of A times U^-1.
	if below := block(lub, k, 0, lu.Rows-k, n); !general(below).isZero() {
		reverseTriangularSolve(w, blas.Right, blas.NoTrans, u, lub.Data, block(lu, k, 0, lu.Rows-k, n), below)
	}

	top, square := block(lub, 0, 0, k, n), general(block(lub, 0, 0, k, k))
	lb := square.triangle(blas.Lower, blas.Unit)
	s := w.dense(lb)
	blas64.Trmm(blas.Left, blas.Trans, 1, l, s)
	p := w.dense(square.triangle(blas.Upper, blas.NonUnit))
	blas64.Trmm(blas.Right, blas.Trans, 1, u, p)
	if n > k {
		blas64.Gemm(blas.NoTrans, blas.Trans, 1, block(lub, 0, k, k, n-k), block(lu, 0, k, k, n-k), 1, p)
	}
	general(s).add(-1, p)
	general(s).triangle(blas.Upper, blas.NonUnit).fill(0)
	if !general(s).isZero() {
		blas64.Trsm(blas.Right, blas.Trans, 1, u, block(s, 0, 0, k, k-1))
	}
	lb.fill(0)
	square.add(1, s)
	blas64.Trsm(blas.Left, blas.Trans, 1, l, top)
}

// interchange multiplies B by P.
func interchange(b blas64.General, ipiv []int) {
	for i, p := range ipiv {
		blas64.Swap(rowOf(b, i), rowOf(b, p))
	}
}

// undoInterchanges multiplies B by P'.
func undoInterchanges(b blas64.General, ipiv []int) {
	for i := len(ipiv) - 1; i >= 0; i-- {
		blas64.Swap(rowOf(b, i), rowOf(b, ipiv[i]))
	}
}

// GetrsFwd is the forward rule for B = op(A)^-1 B, given the factors of A.
//
//adprof:rule lapack64.Getrs writes(b) needs(a: a, b; ipiv: a, b; b: a)
func GetrsFwd(t *ad.Tape, trans blas.Transpose, a, b blas64.General, ipiv []int) {
	b.Rows = a.Cols
	general(b).push(t)
	lapack64.Getrs(trans, a, b, ipiv)
}

// GetrsBwd reverses the interchanges and the two triangular solves.
func GetrsBwd(t *ad.Tape, trans blas.Transpose, a blas64.General, ab []float64, b blas64.General, bb []float64, ipiv []int) {
	a.Rows, b.Rows = a.Cols, a.Cols
	if seed := matrixIn(b, bb); !general(seed).isZero() {
		lowRank := ab != nil && b.Cols <= max(fewColumns, 2*b.Rows) && general(a).in(ab).isZero()
		reverseLUSolve(newWorkspace(t), trans, a, ab, ipiv, b, seed)
		if lowRank {
			left, right := swapIf(trans, seed, b)
			gen.Memo[lastSolve](t).remember(a, matrixIn(a, ab), ipiv, left, right)
		}
	}
	general(b).pop(t)
}

// reverseLUSolve reverses X = U^-1 L^-1 P X or X = P' L^-T U^-T X, given the new X.
func reverseLUSolve(w *workspace, trans blas.Transpose, lu blas64.General, lub []float64, ipiv []int, x, xb blas64.General) {
	first, second := swapIf(trans, triangleOf(lu, blas.Lower, blas.Unit), triangleOf(lu, blas.Upper, blas.NonUnit))
	if trans != blas.NoTrans {
		x = w.dense(general(x))
		interchange(x, ipiv)
		interchange(xb, ipiv)
	}
	reverseTriangularSolve(w, blas.Left, trans, second, lub, x, xb)
	if lub != nil {
		x = timesTriangle(w, trans, second, x)
	}
	reverseTriangularSolve(w, blas.Left, trans, first, lub, x, xb)
	if trans == blas.NoTrans {
		undoInterchanges(xb, ipiv)
	}
}
