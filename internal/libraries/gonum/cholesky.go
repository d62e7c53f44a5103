package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

// PotrfFwd is the forward rule for the factorization A = U'U or A = L L'.
//
//adprof:rule lapack64.Potrf writes(a) needs(a)
func PotrfFwd(t *ad.Tape, a blas64.Symmetric) (root blas64.Triangular, ok bool) {
	symmetric(a).push(t)
	root, ok = lapack64.Potrf(a)
	t.PushBool(ok)
	return root, ok
}

// PotrfBwd turns the adjoint of the factor into that of A.
func PotrfBwd(t *ad.Tape, a blas64.Symmetric, ab []float64) {
	if seed := symmetric(a).in(ab); !settled(seed, t.PopBool()) {
		w, trans := newWorkspace(t), toUpper(a.Uplo)
		g := w.oriented(trans, seed)
		reverseCholesky(w.oriented(trans, symmetric(a)), g)
		seed.assign(w, blas.NoTrans, g)
	}
	symmetric(a).pop(t)
}

// toUpper returns the flag that makes op(A) upper triangular.
func toUpper(uplo blas.Uplo) blas.Transpose {
	if uplo == blas.Upper {
		return blas.NoTrans
	}
	return blas.Trans
}

// reverseCholesky replaces Ub by an adjoint of U'U, namely U^-1 M U^-T, where M
// is the upper triangle of Ub U' with its diagonal halved.
func reverseCholesky(factor, ub blas64.General) {
	u := triangleOf(factor, blas.Upper, blas.NonUnit)
	blas64.Trmm(blas.Right, blas.Trans, 1, u, ub)
	general(ub).triangle(blas.Lower, blas.Unit).fill(0)
	blas64.Scal(0.5, blas64.Vector{N: u.N, Data: ub.Data, Inc: ub.Stride + 1})
	blas64.Trsm(blas.Left, blas.NoTrans, 1, u, ub)
	blas64.Trsm(blas.Right, blas.Trans, 1, u, ub)
}

// PstrfFwd is the forward rule for the pivoted factorization P'A P = U'U or L L'.
// The tolerance decides only the rank.
//
//adprof:rule lapack64.Pstrf writes(a) sets(piv) scratch(work) needs(a, piv)
func PstrfFwd(t *ad.Tape, a blas64.Symmetric, piv []int, tol float64, work []float64) (root blas64.Triangular, rank int, ok bool) {
	symmetric(a).push(t)
	gen.PushSlice(t, piv)
	leading(work, 2*a.N).push(t)
	root, rank, ok = lapack64.Pstrf(a, piv, tol, work)
	t.PushInt(rank)
	return root, rank, ok
}

// PstrfBwd treats the rows of U up to the rank as [U1 U2], where U1 is a
// Cholesky factor and U2 = U1^-T A12. The other rows mean nothing.
func PstrfBwd(t *ad.Tape, a blas64.Symmetric, ab []float64, piv []int, _ float64, _ *float64, work, workb []float64) {
	rank := t.PopInt()
	discard(t, leading(work, 2*a.N), workb)
	if seed := symmetric(a).in(ab); !seed.isZero() {
		w, trans, rest := newWorkspace(t), toUpper(a.Uplo), a.N-rank
		u, g := w.oriented(trans, symmetric(a)), w.oriented(trans, seed)
		if !settled(seed, general(block(g, rank, rank, rest, rest)).isZero()) {
			u1 := block(u, 0, 0, rank, rank)
			reverseTriangularSolve(w, blas.Left, blas.Trans, triangleOf(u1, blas.Upper, blas.NonUnit), g.Data, block(u, 0, rank, rank, rest), block(g, 0, rank, rank, rest))
			reverseCholesky(u1, block(g, 0, 0, rank, rank))
			permute(w, false, g, piv, rowOf)
			permute(w, false, g, piv, columnOf)
			seed.assign(w, blas.NoTrans, g)
		}
	}
	gen.PopSlice(t, piv)
	symmetric(a).pop(t)
}

// PotrsFwd is the forward rule for B = (U'U)^-1 B or B = (L L')^-1 B.
//
//adprof:rule lapack64.Potrs writes(b) needs(a: a, b; b: a)
func PotrsFwd(t *ad.Tape, a blas64.Triangular, b blas64.General) {
	b.Rows = a.N
	general(b).push(t)
	lapack64.Potrs(a, b)
}

// PotrsBwd reverses the two triangular solves.
func PotrsBwd(t *ad.Tape, a blas64.Triangular, ab []float64, b blas64.General, bb []float64) {
	a.Diag, b.Rows = blas.NonUnit, a.N
	if seed := matrixIn(b, bb); !general(seed).isZero() {
		w, trans, x := newWorkspace(t), toUpper(a.Uplo), b
		reverseTriangularSolve(w, blas.Left, trans, a, ab, x, seed)
		if ab != nil {
			x = timesTriangle(w, trans, a, x)
		}
		reverseTriangularSolve(w, blas.Left, flip(trans), a, ab, x, seed)
	}
	general(b).pop(t)
}
