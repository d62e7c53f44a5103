package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// A householder is a working copy of Q = H(0) H(1) … H(k-1), with its adjoint.
// Row i of v holds the vector of H(i), from column i on.
type householder struct {
	v, vb     blas64.General
	tau, taub []float64
}

// newHouseholder copies the reflectors from below the diagonal of op(A), which
// has n rows. The adjoint starts at zero.
func newHouseholder(w *workspace, layout blas.Transpose, a blas64.General, n int, tau []float64) householder {
	k := len(tau)
	v := w.oriented(flip(layout), reflectorsIn(layout, a, n, k))
	for i := range k {
		v.Data[i*v.Stride+i] = 1
	}
	return householder{v, w.matrix(k, n), tau, w.floats(k)}
}

// reflectorsIn returns where A keeps k reflectors of order n. The layout is
// NoTrans for the columns of a QR factorization, and Trans for the rows of an LQ.
func reflectorsIn(layout blas.Transpose, a blas64.General, n, k int) region {
	a.Rows, a.Cols = swapIf(layout, n, k)
	uplo, _ := swapIf(layout, blas.Lower, blas.Upper)
	return general(a).triangle(uplo, blas.Unit)
}

// addAdjoint adds the adjoint of Q to those of what newHouseholder copied.
func (q householder) addAdjoint(w *workspace, layout blas.Transpose, ab blas64.General, taub []float64) {
	reflectorsIn(layout, ab, q.v.Cols, q.v.Rows).addOriented(w, flip(layout), q.vb)
	if taub != nil {
		blas64.Axpy(1, vector(q.taub), vector(taub[:len(q.taub)]))
	}
}

func (q householder) reflector(i int) reflector {
	return reflector{vector(rowOf(q.v, i).Data[i:]), q.tau[i]}
}

// inTurn returns which reflector op(Q) applies at the given step.
func (q householder) inTurn(trans blas.Transpose, step int) int {
	if trans == blas.NoTrans {
		return len(q.tau) - 1 - step
	}
	return step
}

// apply multiplies C by op(Q). Row i of the result is the y of reflector i.
func (q householder) apply(w *workspace, trans blas.Transpose, c blas64.General) blas64.General {
	ys := w.matrix(len(q.tau), c.Cols)
	for step := range q.tau {
		i := q.inTurn(trans, step)
		q.reflector(i).apply(rowsFrom(c, i), rowOf(ys, i))
	}
	return ys
}

// reverse undoes apply, given its result, and propagates Cb to the old C and to Q.
func (q householder) reverse(w *workspace, trans blas.Transpose, c, cb, ys blas64.General) {
	z := vector(w.floats(c.Cols))
	for step := len(q.tau) - 1; step >= 0; step-- {
		i := q.inTurn(trans, step)
		h, y := q.reflector(i), rowOf(ys, i)
		blas64.Ger(h.tau, h.v, y, rowsFrom(c, i))
		q.taub[i] += h.reverse(trans, rowsFrom(c, i), rowsFrom(cb, i), y, z, vector(rowOf(q.vb, i).Data[i:]))
	}
}

// reverseFactorization turns a QR factorization f, whose reflectors q holds, back
// into A. It turns fb, together with the adjoint of q, into Ab. Each reflector is
// its own inverse, so that applying it again recovers the columns it acted on.
func (q householder) reverseFactorization(w *workspace, f, fb blas64.General) {
	ys, zs := w.floats(f.Cols), w.floats(f.Cols)
	for i := len(q.tau) - 1; i >= 0; i-- {
		h, vb := q.reflector(i), vector(rowOf(q.vb, i).Data[i:])
		m, n := f.Rows-i, f.Cols-i-1
		c, cb, y := block(f, i, i+1, m, n), block(fb, i, i+1, m, n), vector(ys[:n])
		h.apply(c, y)
		blas64.Scal(1-h.tau*blas64.Dot(h.v, h.v), y) // Now y is C'v for the recovered C.
		taub := q.taub[i] + h.reverse(blas.Trans, c, cb, y, vector(zs[:n]), vb)

		col, colb := part(columnOf(f, i), i, m), part(columnOf(fb, i), i, m)
		blas64.Axpy(1, part(vb, 1, m-1), part(colb, 1, m-1))
		h.reverseChoice(col, colb, taub)
	}
}

func rowsFrom(a blas64.General, i int) blas64.General {
	return block(a, i, 0, a.Rows-i, a.Cols)
}
