package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// GemmFwd is the forward rule for C = alpha op(A) op(B) + beta C.
//
//adprof:rule blas64.Gemm writes(c) needs(a: b, alpha; b: a, alpha)
func GemmFwd(t *ad.Tape, tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General) {
	c.Rows, _ = swapIf(tA, a.Rows, a.Cols)
	_, c.Cols = swapIf(tB, b.Rows, b.Cols)
	general(c).push(t)
	blas64.Gemm(tA, tB, alpha, a, b, beta, c)
}

// GemmBwd adds alpha·Cb op(B)' to the adjoint of op(A), and alpha·op(A)' Cb to
// that of op(B).
func GemmBwd(t *ad.Tape, tA, tB blas.Transpose, alpha float64, alphab *float64, a blas64.General, ab []float64, b blas64.General, bb []float64, beta float64, betab *float64, c blas64.General, cb []float64) {
	var k int
	c.Rows, k = swapIf(tA, a.Rows, a.Cols)
	_, c.Cols = swapIf(tB, b.Rows, b.Cols)
	b.Rows, b.Cols = swapIf(tB, k, c.Cols)
	general(c).pop(t)
	if general(c).in(cb).isZero() {
		return
	}
	w, seed := newWorkspace(t), factor{blas.NoTrans, matrixIn(c, cb)}
	reverseFactor(w, alpha, alphab, factor{tA, a}, ab, seed, factor{flip(tB), b})
	reverseFactor(w, alpha, nil, factor{tB, b}, bb, factor{flip(tA), a}, seed)
	reverseScaling(beta, betab, general(c), cb)
}

// A factor is op(M).
type factor struct {
	trans blas.Transpose
	m     blas64.General
}

// reverseFactor adds alpha·X Y to the adjoint of the factor F, whose matrix has
// the adjoint fb. It adds <F, X Y> to alphab, which needs no division by alpha.
func reverseFactor(w *workspace, alpha float64, alphab *float64, f factor, fb []float64, x, y factor) {
	if f.m.Rows == 0 || f.m.Cols == 0 {
		return
	}
	if f.trans != blas.NoTrans {
		x, y = factor{flip(y.trans), y.m}, factor{flip(x.trans), x.m}
	}
	switch {
	case alphab != nil:
		p := w.matrix(f.m.Rows, f.m.Cols)
		multiply(w, x.trans, y.trans, 1, x.m, y.m, p)
		*alphab += general(p).dot(general(f.m))
		general(f.m).in(fb).add(alpha, p)
	case fb != nil:
		multiply(w, x.trans, y.trans, alpha, x.m, y.m, matrixIn(f.m, fb))
	}
}

// SymmFwd is the forward rule for C = alpha A B + beta C with a symmetric A,
// which may be on the right of B instead.
//
//adprof:rule blas64.Symm writes(c) needs(a: b, alpha; b: a, alpha)
func SymmFwd(t *ad.Tape, side blas.Side, alpha float64, a blas64.Symmetric, b blas64.General, beta float64, c blas64.General) {
	c.Rows, c.Cols = shapeBeside(side, a.N, b)
	general(c).push(t)
	blas64.Symm(side, alpha, a, b, beta, c)
}

// SymmBwd adds alpha·A Cb to Bb and alpha·Cb B' to Ab, or their mirror images.
func SymmBwd(t *ad.Tape, side blas.Side, alpha float64, alphab *float64, a blas64.Symmetric, ab []float64, b blas64.General, bb []float64, beta float64, betab *float64, c blas64.General, cb []float64) {
	c.Rows, c.Cols = shapeBeside(side, a.N, b)
	b.Rows, b.Cols = c.Rows, c.Cols
	general(c).pop(t)
	if general(c).in(cb).isZero() {
		return
	}
	w, seed := newWorkspace(t), matrixIn(c, cb)
	if bb != nil || alphab != nil {
		p := w.matrix(b.Rows, b.Cols)
		blas64.Symm(side, 1, a, seed, 0, p)
		if alphab != nil {
			*alphab += general(p).dot(general(b))
		}
		general(b).in(bb).add(alpha, p)
	}
	symmetric(a).in(ab).addProduct(w, side, alpha, seed, b)
	reverseScaling(beta, betab, general(c), cb)
}

// shapeBeside returns the shape of B's product with an n×n matrix on the given side.
func shapeBeside(side blas.Side, n int, b blas64.General) (rows, cols int) {
	if side == blas.Left {
		return n, b.Cols
	}
	return b.Rows, n
}

// SyrkFwd is the forward rule for C = alpha op(A) op(A)' + beta C.
//
//adprof:rule blas64.Syrk writes(c) needs(a: a, alpha)
func SyrkFwd(t *ad.Tape, trans blas.Transpose, alpha float64, a blas64.General, beta float64, c blas64.Symmetric) {
	c.N, _ = swapIf(trans, a.Rows, a.Cols)
	symmetric(c).push(t)
	blas64.Syrk(trans, alpha, a, beta, c)
}

// SyrkBwd adds alpha (Cb + Cb') op(A) to the adjoint of op(A).
func SyrkBwd(t *ad.Tape, trans blas.Transpose, alpha float64, alphab *float64, a blas64.General, ab []float64, beta float64, betab *float64, c blas64.Symmetric, cb []float64) {
	c.N, _ = swapIf(trans, a.Rows, a.Cols)
	symmetric(c).pop(t)
	if symmetric(c).in(cb).isZero() {
		return
	}
	w := newWorkspace(t)
	seed := factor{blas.NoTrans, w.plusTranspose(symmetric(c).in(cb))}
	if alphab == nil {
		reverseFactor(w, alpha, nil, factor{trans, a}, ab, seed, factor{trans, a})
	} else {
		// A occurs twice in the product, and alpha only once.
		var twice float64
		reverseFactor(w, alpha, &twice, factor{trans, a}, ab, seed, factor{trans, a})
		*alphab += twice / 2
	}
	reverseScaling(beta, betab, symmetric(c), cb)
}

// Syr2kFwd is the forward rule for C = alpha (op(A) op(B)' + op(B) op(A)') + beta C.
//
//adprof:rule blas64.Syr2k writes(c) needs(a: b, alpha; b: a, alpha)
func Syr2kFwd(t *ad.Tape, trans blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.Symmetric) {
	c.N, _ = swapIf(trans, a.Rows, a.Cols)
	symmetric(c).push(t)
	blas64.Syr2k(trans, alpha, a, b, beta, c)
}

// Syr2kBwd adds alpha (Cb + Cb') op(B) to the adjoint of op(A), and likewise for B.
func Syr2kBwd(t *ad.Tape, trans blas.Transpose, alpha float64, alphab *float64, a blas64.General, ab []float64, b blas64.General, bb []float64, beta float64, betab *float64, c blas64.Symmetric, cb []float64) {
	c.N, _ = swapIf(trans, a.Rows, a.Cols)
	b.Rows, b.Cols = a.Rows, a.Cols
	symmetric(c).pop(t)
	if symmetric(c).in(cb).isZero() {
		return
	}
	w := newWorkspace(t)
	seed := factor{blas.NoTrans, w.plusTranspose(symmetric(c).in(cb))}
	reverseFactor(w, alpha, alphab, factor{trans, a}, ab, seed, factor{trans, b})
	reverseFactor(w, alpha, nil, factor{trans, b}, bb, seed, factor{trans, a})
	reverseScaling(beta, betab, symmetric(c), cb)
}
