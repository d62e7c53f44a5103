package gonum

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// An svd is a working copy of A = U diag(s) V', with its adjoint.
type svd struct {
	u, v  basis
	s, sb []float64
}

// prepare leaves U and V with one column for each singular value, and reports
// whether there is a derivative to go on with.
func (d *svd) prepare(w *workspace, a blas64.General) bool {
	k := len(d.s)
	if !d.u.dropComplement(w, k) || !d.v.dropComplement(w, k) {
		return false
	}
	if d.u.v.Cols == k && d.v.v.Cols == k {
		return true
	}

	// The caller did not ask for all the vectors, so they are computed now.
	u, vt := w.matrix(a.Rows, k), w.matrix(k, a.Cols)
	work := w.floats(k*k + 67*k + max(a.Rows, a.Cols))
	ok := lapack64.Gesvd(lapack.SVDStore, lapack.SVDStore, w.dense(general(a)), u, vt, w.floats(k), work, len(work))
	d.u.replace(w, u)
	d.v.replace(w, w.transpose(vt))
	return ok
}

// dropComplement removes the columns of V = [V1 V2] that come after the first k.
// V2 is any basis of what V1 leaves, so that only a function of its span has a
// derivative. The result says whether the adjoint is that of such a function.
// Since V1'V2 stays zero, V1b then loses V2 V2b' V1.
func (b *basis) dropComplement(w *workspace, k int) bool {
	n, rest := b.v.Rows, b.v.Cols-k
	if rest <= 0 {
		return true
	}
	complement := basis{block(b.v, 0, k, n, rest), w.dense(general(block(b.vb, 0, k, n, rest)))}
	b.v.Cols, b.vb.Cols = k, k
	if general(complement.vb).isZero() {
		return true
	}
	p := w.matrix(rest, k)
	multiply(w, blas.Trans, blas.NoTrans, 1, complement.vb, b.v, p)
	multiply(w, blas.NoTrans, blas.NoTrans, -1, complement.v, p, b.vb)
	return largestMagnitude(complement.torque(w).Data) <= adjointNoise*largestMagnitude(complement.vb.Data)
}

// replace exchanges the vectors for ones that may have other signs. Each adjoint
// changes sign with its vector.
func (b *basis) replace(w *workspace, v blas64.General) {
	if b.v.Cols == 0 {
		b.vb = w.matrix(v.Rows, v.Cols)
	}
	for j := range b.v.Cols {
		if blas64.Dot(columnOf(b.v, j), columnOf(v, j)) < 0 {
			blas64.Scal(-1, columnOf(b.vb, j))
		}
	}
	b.v = v
}

// reverse adds U M V' to Ab, where M has sb on its diagonal. If p and q are the
// torques of U and V, its other elements are
//
//	((p+q)/(s[j]-s[i]) + (p-q)/(s[j]+s[i])) / 2.
//
// It also adds the terms for the longer vectors' turning out of their span.
func (d *svd) reverse(w *workspace, ab blas64.General) {
	k := len(d.s)
	m, left, right := diagonalAdjoint(w, d.s, d.sb), d.u.torque(w), d.v.torque(w)
	if last := &m.Data[k*k-1]; d.s[k-1] == 0 && *last != 0 {
		*last = math.NaN() // A singular value has a kink at zero.
	}
	used := func(j int) bool { return d.u.used(j) || d.v.used(j) }
	eachPair(d.s, used, func(i, j int, gap float64) {
		p, q := left.Data[i*k+j], right.Data[i*k+j]
		m.Data[i*k+j] = ((p+q)/gap + (p-q)/(d.s[j]+d.s[i])) / 2
	})

	p := d.v.outOfSpan(w, d.s)
	multiply(w, blas.NoTrans, blas.Trans, 1, d.v.v, m, p)
	multiply(w, blas.NoTrans, blas.Trans, 1, d.u.v, p, ab)
	if ab.Rows > k {
		multiply(w, blas.NoTrans, blas.Trans, 1, d.u.outOfSpan(w, d.s), d.v.v, ab)
	}
}

// outOfSpan returns (I - V V') Vb diag(s)^-1, which is zero if V is square. In
// any other V, the vector of a singular value of zero has no derivative.
func (b basis) outOfSpan(w *workspace, s []float64) blas64.General {
	k := len(s)
	if b.v.Rows == k || general(b.vb).isZero() {
		return w.matrix(b.v.Rows, k)
	}
	g, p := w.dense(general(b.vb)), w.matrix(k, k)
	multiply(w, blas.Trans, blas.NoTrans, 1, b.v, b.vb, p)
	multiply(w, blas.NoTrans, blas.NoTrans, -1, b.v, p, g)
	for j, value := range s {
		if value <= smallestGap*s[0] {
			value = math.NaN()
		}
		if b.used(j) {
			blas64.Scal(1/value, columnOf(g, j))
		}
	}
	return g
}
