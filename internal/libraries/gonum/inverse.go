package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// GetriFwd is the forward rule for the inverse X of A, given its factors.
//
//adprof:rule lapack64.Getri writes(a) scratch(work) needs(a, ipiv)
func GetriFwd(t *ad.Tape, a blas64.General, ipiv []int, work []float64, lwork int) (ok bool) {
	if a.Rows = a.Cols; lwork != query {
		general(a).push(t)
	}
	scratch(work, lwork).push(t)
	ok = lapack64.Getri(a, ipiv, work, lwork)
	t.PushBool(ok)
	return ok
}

// GetriBwd forms the adjoint G = -P X' Xb X' of L U. Then Lb is part of G U',
// and Ub is part of L' G.
func GetriBwd(t *ad.Tape, a blas64.General, ab []float64, ipiv []int, work, workb []float64, lwork int) {
	ok := t.PopBool()
	discard(t, scratch(work, lwork), workb)
	if a.Rows = a.Cols; lwork == query {
		return
	}
	seed := general(a).in(ab)
	if settled(seed, ok) {
		general(a).pop(t)
		return
	}
	w := newWorkspace(t)
	p, g := w.matrix(a.Rows, a.Cols), w.matrix(a.Rows, a.Cols)
	multiply(w, blas.Trans, blas.NoTrans, 1, a, matrixIn(a, ab), p)
	multiply(w, blas.NoTrans, blas.Trans, -1, p, a, g)
	interchange(g, ipiv)
	general(a).pop(t)

	copy(p.Data, g.Data)
	blas64.Trmm(blas.Right, blas.Trans, 1, triangleOf(a, blas.Upper, blas.NonUnit), p)
	blas64.Trmm(blas.Left, blas.Trans, 1, triangleOf(a, blas.Lower, blas.Unit), g)
	seed.triangle(blas.Lower, blas.Unit).assign(w, blas.NoTrans, p)
	seed.triangle(blas.Upper, blas.NonUnit).assign(w, blas.NoTrans, g)
}

// PotriFwd is the forward rule for the inverse X of U'U or L L'.
//
//adprof:rule lapack64.Potri writes(a) needs(a)
func PotriFwd(t *ad.Tape, a blas64.Triangular) (inverse blas64.Symmetric, ok bool) {
	a.Diag = blas.NonUnit
	triangular(a).push(t)
	inverse, ok = lapack64.Potri(a)
	t.PushBool(ok)
	return inverse, ok
}

// PotriBwd forms G = -X (Xb + Xb') X. Then Ub is part of U G, or Lb of G L.
func PotriBwd(t *ad.Tape, a blas64.Triangular, ab []float64) {
	a.Diag = blas.NonUnit
	seed := triangular(a).in(ab)
	if settled(seed, t.PopBool()) {
		triangular(a).pop(t)
		return
	}
	w := newWorkspace(t)
	x := blas64.Symmetric{Uplo: a.Uplo, N: a.N, Data: a.Data, Stride: a.Stride}
	g, p := w.plusTranspose(seed), w.matrix(a.N, a.N)
	blas64.Symm(blas.Left, 1, x, g, 0, p)
	blas64.Symm(blas.Right, -1, x, p, 0, g)
	triangular(a).pop(t)

	side := blas.Left
	if a.Uplo == blas.Lower {
		side = blas.Right
	}
	blas64.Trmm(side, blas.NoTrans, 1, a, g)
	seed.assign(w, blas.NoTrans, g)
}

// TrtriFwd is the forward rule for the inverse X of a triangular A.
//
//adprof:rule lapack64.Trtri writes(a) needs(a)
func TrtriFwd(t *ad.Tape, a blas64.Triangular) (ok bool) {
	triangular(a).push(t)
	ok = lapack64.Trtri(a)
	t.PushBool(ok)
	return ok
}

// TrtriBwd takes Ab from -X' Xb X'.
func TrtriBwd(t *ad.Tape, a blas64.Triangular, ab []float64) {
	if seed := triangular(a).in(ab); !settled(seed, t.PopBool()) {
		w := newWorkspace(t)
		g := w.dense(seed)
		blas64.Trmm(blas.Left, blas.Trans, -1, a, g)
		blas64.Trmm(blas.Right, blas.Trans, 1, a, g)
		seed.assign(w, blas.NoTrans, g)
	}
	triangular(a).pop(t)
}
