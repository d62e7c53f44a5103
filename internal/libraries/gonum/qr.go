package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

// GeqrfFwd is the forward rule for the factorization A = Q R.
//
//adprof:rule lapack64.Geqrf writes(a) sets(tau) scratch(work) needs(a, tau)
func GeqrfFwd(t *ad.Tape, a blas64.General, tau, work []float64, lwork int) {
	pushFactorization(t, a, tau, work, lwork)
	lapack64.Geqrf(a, tau, work, lwork)
}

// GeqrfBwd reverses the reflectors one by one.
func GeqrfBwd(t *ad.Tape, a blas64.General, ab, tau, taub, work, workb []float64, lwork int) {
	discard(t, scratch(work, lwork), workb)
	if lwork != query {
		reverseQR(t, blas.NoTrans, a, ab, tau, taub)
	}
}

// GelqfFwd is the forward rule for the factorization A = L Q.
//
//adprof:rule lapack64.Gelqf writes(a) sets(tau) scratch(work) needs(a, tau)
func GelqfFwd(t *ad.Tape, a blas64.General, tau, work []float64, lwork int) {
	pushFactorization(t, a, tau, work, lwork)
	lapack64.Gelqf(a, tau, work, lwork)
}

// GelqfBwd is GeqrfBwd for A'.
func GelqfBwd(t *ad.Tape, a blas64.General, ab, tau, taub, work, workb []float64, lwork int) {
	discard(t, scratch(work, lwork), workb)
	if lwork != query {
		reverseQR(t, blas.Trans, a, ab, tau, taub)
	}
}

// Geqp3Fwd is the forward rule for the pivoted factorization A P = Q R.
//
//adprof:rule lapack64.Geqp3 writes(a, jpvt) sets(tau) scratch(work) needs(a, jpvt, tau)
func Geqp3Fwd(t *ad.Tape, a blas64.General, jpvt []int, tau, work []float64, lwork int) {
	if lwork != query {
		gen.PushSlice(t, jpvt)
	}
	pushFactorization(t, a, tau, work, lwork)
	lapack64.Geqp3(a, jpvt, tau, work, lwork)
}

// Geqp3Bwd is GeqrfBwd for A P.
func Geqp3Bwd(t *ad.Tape, a blas64.General, ab []float64, jpvt []int, tau, taub, work, workb []float64, lwork int) {
	discard(t, scratch(work, lwork), workb)
	if lwork != query {
		reverseQR(t, blas.NoTrans, a, ab, tau, taub)
		permute(newWorkspace(t), false, matrixIn(a, ab), jpvt, columnOf)
		gen.PopSlice(t, jpvt)
	}
}

func pushFactorization(t *ad.Tape, a blas64.General, tau, work []float64, lwork int) {
	if lwork != query {
		general(a).push(t)
		leading(tau, min(a.Rows, a.Cols)).push(t)
	}
	scratch(work, lwork).push(t)
}

// reverseQR reverses the QR factorization of op(A), and pops tau and A.
func reverseQR(t *ad.Tape, layout blas.Transpose, a blas64.General, ab, tau, taub []float64) {
	k := min(a.Rows, a.Cols)
	if seed := general(a).in(ab); ab != nil && (!seed.isZero() || !leading(taub, k).isZero()) {
		w := newWorkspace(t)
		f, fb := w.oriented(layout, general(a)), w.oriented(layout, seed)
		q := newHouseholder(w, blas.NoTrans, f, f.Rows, tau[:k])
		copy(q.taub, taub)
		q.reverseFactorization(w, f, fb)
		seed.assign(w, layout, fb)
	}
	discard(t, leading(tau, k), taub)
	general(a).pop(t)
}
