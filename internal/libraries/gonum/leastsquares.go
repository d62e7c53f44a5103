package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// GelsFwd is the forward rule for the least-squares or minimum-norm solution of
// op(A) X = B, which leaves a QR or LQ factorization in A.
//
//adprof:rule lapack64.Gels writes(a, b) scratch(work)
func GelsFwd(t *ad.Tape, trans blas.Transpose, a, b blas64.General, work []float64, lwork int) bool {
	b.Rows = max(a.Rows, a.Cols)
	// If A is empty, even a query clears B.
	if lwork != query || a.Rows == 0 || a.Cols == 0 {
		general(a).push(t)
		general(b).push(t)
	}
	scratch(work, lwork).push(t)
	return lapack64.Gels(trans, a, b, work, lwork)
}

// GelsBwd factors A again, since Gels does not return tau, and reverses its steps.
func GelsBwd(t *ad.Tape, trans blas.Transpose, a blas64.General, ab []float64, b blas64.General, bb, work, workb []float64, lwork int) {
	discard(t, scratch(work, lwork), workb)
	b.Rows = max(a.Rows, a.Cols)
	if a.Rows == 0 || a.Cols == 0 {
		discard(t, general(b), bb)
		return
	}
	if lwork == query {
		return
	}
	general(b).pop(t)
	general(a).pop(t)
	aSeed, bSeed := general(a).in(ab), general(b).in(bb)
	if b.Cols == 0 || aSeed.isZero() && bSeed.isZero() {
		return
	}

	// Gels factors whichever of A and A' is tall.
	layout := blas.NoTrans
	if a.Rows < a.Cols {
		layout, trans = blas.Trans, flip(trans)
	}
	w := newWorkspace(t)
	f, fb := w.oriented(layout, general(a)), w.oriented(layout, aSeed)
	tau, room := w.floats(f.Cols), w.floats(32*f.Cols)
	lapack64.Geqrf(f, tau, room, len(room))
	q, r := newHouseholder(w, blas.NoTrans, f, f.Rows, tau), triangleOf(f, blas.Upper, blas.NonUnit)

	reverse := reverseLeastSquares
	if trans != blas.NoTrans {
		reverse = reverseMinimumNorm
	}
	xb := w.dense(bSeed)
	if !reverse(w, q, r, fb.Data, w.dense(general(b)), xb) {
		undefined(aSeed, bSeed)
		return
	}
	bSeed.assign(w, blas.NoTrans, xb)
	if ab != nil {
		q.reverseFactorization(w, f, fb)
		aSeed.assign(w, layout, fb)
	}
}

// reverseLeastSquares repeats and reverses B = Q'B, followed by a solve with R
// for the top of B. It reports whether R is regular.
func reverseLeastSquares(w *workspace, q householder, r blas64.Triangular, rb []float64, b, bb blas64.General) bool {
	ys := q.apply(w, blas.Trans, b)
	x := w.dense(general(block(b, 0, 0, r.N, b.Cols)))
	if !lapack64.Trtrs(blas.NoTrans, r, x) {
		return false
	}
	reverseTriangularSolve(w, blas.Left, blas.NoTrans, r, rb, x, block(bb, 0, 0, r.N, b.Cols))
	q.reverse(w, blas.Trans, b, bb, ys)
	return true
}

// reverseMinimumNorm repeats and reverses a solve with R' for the top of B, which
// clears the rest, followed by B = Q B. It reports whether R is regular.
func reverseMinimumNorm(w *workspace, q householder, r blas64.Triangular, rb []float64, b, bb blas64.General) bool {
	top := block(b, 0, 0, r.N, b.Cols)
	if !lapack64.Trtrs(blas.Trans, r, top) {
		return false
	}
	general(rowsFrom(b, r.N)).fill(0)
	q.reverse(w, blas.NoTrans, b, bb, q.apply(w, blas.NoTrans, b))
	general(rowsFrom(bb, r.N)).fill(0)
	reverseTriangularSolve(w, blas.Left, blas.Trans, r, rb, top, block(bb, 0, 0, r.N, b.Cols))
	return true
}
