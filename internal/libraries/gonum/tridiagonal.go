package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// GtsvFwd is the forward rule for B = op(A)^-1 B with a tridiagonal A, which it destroys.
//
//adprof:rule lapack64.Gtsv writes(a, b) needs(b: a)
func GtsvFwd(t *ad.Tape, trans blas.Transpose, a lapack64.Tridiagonal, b blas64.General) (ok bool) {
	b.Rows = a.N
	general(b).push(t)
	for _, d := range diagonals(a) {
		d.push(t)
	}
	ok = lapack64.Gtsv(trans, a, b)
	t.PushBool(ok)
	return ok
}

// GtsvBwd solves with op(A)' for Bb, and then the adjoint of op(A) is -Bb X'.
func GtsvBwd(t *ad.Tape, trans blas.Transpose, a lapack64.Tridiagonal, dlb, db, dub []float64, b blas64.General, bb []float64) {
	ok := t.PopBool()
	for i := 2; i >= 0; i-- {
		diagonals(a)[i].pop(t)
	}
	b.Rows = a.N
	ab := lapack64.Tridiagonal{N: a.N, DL: dlb, D: db, DU: dub}
	seed, rest := matrixIn(b, bb), diagonals(ab)
	restUsed := !rest[0].isZero() || !rest[1].isZero() || !rest[2].isZero()
	switch {
	case b.Cols == 0, !restUsed && general(seed).isZero():
	case restUsed || !ok:
		undefined(rest[0], rest[1], rest[2], general(seed))
	default:
		w := newWorkspace(t)
		lapack64.Gtsv(flip(trans), copyTridiagonal(w, a), seed)
		addTridiagonalFactor(w, trans, -1, ab, seed, b)
	}
	general(b).pop(t)
}

// LagtmFwd is the forward rule for C = alpha op(A) B + beta C with a tridiagonal A.
//
//adprof:rule lapack64.Lagtm writes(c) needs(a: b, alpha; b: a, alpha)
func LagtmFwd(t *ad.Tape, trans blas.Transpose, alpha float64, a lapack64.Tridiagonal, b blas64.General, beta float64, c blas64.General) {
	general(c).push(t)
	lapack64.Lagtm(trans, alpha, a, b, beta, c)
}

// LagtmBwd adds alpha·op(A)' Cb to Bb, and alpha·Cb B' to the adjoint of op(A).
func LagtmBwd(t *ad.Tape, trans blas.Transpose, alpha float64, alphab *float64, a lapack64.Tridiagonal, dlb, db, dub []float64, b blas64.General, bb []float64, beta float64, betab *float64, c blas64.General, cb []float64) {
	general(c).pop(t)
	if general(c).in(cb).isZero() {
		return
	}
	b.Rows, b.Cols = c.Rows, c.Cols
	w, seed := newWorkspace(t), matrixIn(c, cb)
	if bb != nil || alphab != nil {
		p := w.matrix(b.Rows, b.Cols)
		lapack64.Lagtm(flip(trans), 1, a, seed, 0, p)
		if alphab != nil {
			*alphab += general(p).dot(general(b))
		}
		general(b).in(bb).add(alpha, p)
	}
	addTridiagonalFactor(w, trans, alpha, lapack64.Tridiagonal{N: c.Rows, DL: dlb, D: db, DU: dub}, seed, b)
	reverseScaling(beta, betab, general(c), cb)
}

// addTridiagonalFactor adds alpha·Yb X' to the adjoint of op(A).
func addTridiagonalFactor(w *workspace, trans blas.Transpose, alpha float64, ab lapack64.Tridiagonal, yb, x blas64.General) {
	if ab.DL == nil && ab.D == nil && ab.DU == nil {
		return
	}
	g := newThreeBands(w, ab.N)
	addTriangularFactor(w, blas.Left, trans, alpha, band(g), yb, x)
	addThreeBands(ab, g)
}

// diagonals returns the three diagonals of A, from the lowest.
func diagonals(a lapack64.Tridiagonal) [3]region {
	return [3]region{leading(a.DL, a.N-1), leading(a.D, a.N), leading(a.DU, a.N-1)}
}

func copyTridiagonal(w *workspace, a lapack64.Tridiagonal) lapack64.Tridiagonal {
	d := diagonals(a)
	return lapack64.Tridiagonal{N: a.N, DL: w.dense(d[0]).Data, D: w.dense(d[1]).Data, DU: w.dense(d[2]).Data}
}

// newThreeBands returns a tridiagonal matrix of zeros in band storage.
func newThreeBands(w *workspace, n int) blas64.Band {
	return blas64.Band{Rows: n, Cols: n, KL: 1, KU: 1, Data: w.floats(3 * n), Stride: 3}
}

// bandDiagonals returns the three diagonals of such a matrix as columns, from the lowest.
func bandDiagonals(g blas64.Band) [3]blas64.General {
	column := func(start, n int) blas64.General {
		return blas64.General{Rows: n, Cols: 1, Data: g.Data[start:], Stride: 3}
	}
	return [3]blas64.General{column(3, g.Rows-1), column(1, g.Rows), column(2, g.Rows-1)}
}

// addThreeBands adds G to those diagonals of the adjoint that are not nil.
func addThreeBands(ab lapack64.Tridiagonal, g blas64.Band) {
	from := bandDiagonals(g)
	for i, d := range diagonals(ab) {
		d.add(1, from[i])
	}
}

// toThreeBands returns a copy of A in band storage.
func toThreeBands(w *workspace, a lapack64.Tridiagonal) blas64.Band {
	g := newThreeBands(w, a.N)
	to := bandDiagonals(g)
	for i, d := range diagonals(a) {
		general(to[i]).add(1, w.dense(d))
	}
	return g
}
