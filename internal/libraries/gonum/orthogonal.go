package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// OrmqrFwd is the forward rule for C = op(Q) C or C op(Q), with Q from a QR factorization.
//
//adprof:rule lapack64.Ormqr writes(c) scratch(work) needs(a, tau)
func OrmqrFwd(t *ad.Tape, side blas.Side, trans blas.Transpose, a blas64.General, tau []float64, c blas64.General, work []float64, lwork int) {
	pushOperand(t, c, work, lwork)
	lapack64.Ormqr(side, trans, a, tau, c, work, lwork)
}

// OrmqrBwd reverses the reflectors one by one.
func OrmqrBwd(t *ad.Tape, side blas.Side, trans blas.Transpose, a blas64.General, ab, tau, taub []float64, c blas64.General, cb, work, workb []float64, lwork int) {
	if popOperand(t, c, cb, work, workb, lwork) {
		reverseMultiplyByQ(newWorkspace(t), blas.NoTrans, side, trans, a, ab, tau, taub, c, cb)
	}
}

// OrmlqFwd is the forward rule for C = op(Q) C or C op(Q), with Q from an LQ factorization.
//
//adprof:rule lapack64.Ormlq writes(c) scratch(work) needs(a, tau)
func OrmlqFwd(t *ad.Tape, side blas.Side, trans blas.Transpose, a blas64.General, tau []float64, c blas64.General, work []float64, lwork int) {
	pushOperand(t, c, work, lwork)
	lapack64.Ormlq(side, trans, a, tau, c, work, lwork)
}

// OrmlqBwd is OrmqrBwd with Q', which is the Q of the QR factorization of A'.
func OrmlqBwd(t *ad.Tape, side blas.Side, trans blas.Transpose, a blas64.General, ab, tau, taub []float64, c blas64.General, cb, work, workb []float64, lwork int) {
	if popOperand(t, c, cb, work, workb, lwork) {
		reverseMultiplyByQ(newWorkspace(t), blas.Trans, side, flip(trans), a, ab, tau[:a.Rows], taub, c, cb)
	}
}

// reverseMultiplyByQ reverses C = op(Q) C, given the old C. On the right side it
// works with the transposes.
func reverseMultiplyByQ(w *workspace, layout blas.Transpose, side blas.Side, trans blas.Transpose, a blas64.General, ab, tau, taub []float64, c blas64.General, cb []float64) {
	orientation := blas.NoTrans
	if side == blas.Right {
		orientation, trans = blas.Trans, flip(trans)
	}
	seed := w.oriented(orientation, general(c).in(cb))
	q := newHouseholder(w, layout, a, seed.Rows, tau)
	if ab == nil && taub == nil {
		q.apply(w, flip(trans), seed)
	} else {
		x := w.oriented(orientation, general(c))
		q.reverse(w, trans, x, seed, q.apply(w, trans, x))
		q.addAdjoint(w, layout, matrixIn(a, ab), taub)
	}
	general(c).in(cb).assign(w, orientation, seed)
}

// OrgqrFwd is the forward rule for the leading columns of the Q of a QR factorization.
//
//adprof:rule lapack64.Orgqr writes(a) scratch(work) needs(tau)
func OrgqrFwd(t *ad.Tape, a blas64.General, tau, work []float64, lwork int) {
	pushOperand(t, a, work, lwork)
	lapack64.Orgqr(a, tau, work, lwork)
}

// OrgqrBwd treats them as the product of Q and the identity.
func OrgqrBwd(t *ad.Tape, a blas64.General, ab, tau, taub, work, workb []float64, lwork int) {
	if popOperand(t, a, ab, work, workb, lwork) {
		reverseFormQ(newWorkspace(t), blas.NoTrans, a, ab, tau, taub)
	}
}

// OrglqFwd is the forward rule for the leading rows of the Q of an LQ factorization.
//
//adprof:rule lapack64.Orglq writes(a) scratch(work) needs(tau)
func OrglqFwd(t *ad.Tape, a blas64.General, tau, work []float64, lwork int) {
	pushOperand(t, a, work, lwork)
	lapack64.Orglq(a, tau, work, lwork)
}

// OrglqBwd is OrgqrBwd for A'.
func OrglqBwd(t *ad.Tape, a blas64.General, ab, tau, taub, work, workb []float64, lwork int) {
	if popOperand(t, a, ab, work, workb, lwork) {
		reverseFormQ(newWorkspace(t), blas.Trans, a, ab, tau, taub)
	}
}

// reverseFormQ reverses op(A) = Q I, given the old A with the reflectors.
func reverseFormQ(w *workspace, layout blas.Transpose, a blas64.General, ab, tau, taub []float64) {
	seed := w.oriented(layout, general(a).in(ab))
	x := w.matrix(seed.Rows, seed.Cols)
	for i := range x.Cols {
		x.Data[i*x.Stride+i] = 1
	}
	q := newHouseholder(w, layout, a, x.Rows, tau)
	q.reverse(w, blas.NoTrans, x, seed, q.apply(w, blas.NoTrans, x))
	general(a).in(ab).fill(0)
	q.addAdjoint(w, layout, matrixIn(a, ab), taub)
}

// pushOperand pushes for a routine that overwrites C and work.
func pushOperand(t *ad.Tape, c blas64.General, work []float64, lwork int) {
	if lwork != query {
		general(c).push(t)
	}
	scratch(work, lwork).push(t)
}

// popOperand undoes pushOperand, and reports whether there is an adjoint to propagate.
func popOperand(t *ad.Tape, c blas64.General, cb, work, workb []float64, lwork int) bool {
	discard(t, scratch(work, lwork), workb)
	if lwork == query {
		return false
	}
	general(c).pop(t)
	return !general(c).in(cb).isZero()
}
