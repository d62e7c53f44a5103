package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// SyevFwd is the forward rule for A = V diag(w) V'. It leaves V in A, or else
// destroys the stored triangle.
//
//adprof:rule lapack64.Syev writes(a) sets(w) scratch(work) needs(a, w)
func SyevFwd(t *ad.Tape, jobz lapack.EVJob, a blas64.Symmetric, w, work []float64, lwork int) (ok bool) {
	if lwork != query {
		leading(w, a.N).push(t)
		eigenOutput(jobz, a).push(t)
	}
	scratch(work, lwork).push(t)
	ok = lapack64.Syev(jobz, a, w, work, lwork)
	t.PushBool(ok)
	return ok
}

// SyevBwd forms Ab = V M V', where M has wb on its diagonal, and elsewhere half
// the torque of V divided by the gap between the eigenvalues.
func SyevBwd(t *ad.Tape, jobz lapack.EVJob, a blas64.Symmetric, ab, w, wb, work, workb []float64, lwork int) {
	ok := t.PopBool()
	discard(t, scratch(work, lwork), workb)
	if lwork == query {
		return
	}
	out := eigenOutput(jobz, a)
	if ab == nil || out.in(ab).isZero() && leading(wb, a.N).isZero() {
		out.pop(t)
		discard(t, leading(w, a.N), wb)
		return
	}

	ws := newWorkspace(t)
	vectors := basis{ws.dense(out), ws.dense(out.in(ab))}
	out.pop(t)
	if jobz == lapack.EVNone {
		ok = ok && out.in(ab).isZero() && findEigenvectors(ws, a, vectors.v)
	}
	out.in(ab).fill(0)
	if ok {
		symmetric(a).in(ab).add(1, reverseEigen(ws, vectors, w[:a.N], wb))
	} else {
		undefined(symmetric(a).in(ab))
	}
	discard(t, leading(w, a.N), wb)
}

// eigenOutput returns the elements of A that Syev overwrites.
func eigenOutput(jobz lapack.EVJob, a blas64.Symmetric) region {
	if jobz == lapack.EVNone {
		return symmetric(a)
	}
	return general(blas64.General{Rows: a.N, Cols: a.N, Data: a.Data, Stride: a.Stride})
}

// findEigenvectors stores the eigenvectors of A in V, and reports whether it could.
func findEigenvectors(w *workspace, a blas64.Symmetric, v blas64.General) bool {
	copy(v.Data, w.dense(symmetric(a)).Data)
	a.Data, a.Stride = v.Data, v.Stride
	work := w.floats(34 * a.N)
	return lapack64.Syev(lapack.EVCompute, a, w.floats(a.N), work, len(work))
}

// reverseEigen returns V M V'.
func reverseEigen(w *workspace, vectors basis, values, valuesb []float64) blas64.General {
	m, torque := diagonalAdjoint(w, values, valuesb), vectors.torque(w)
	eachPair(values, vectors.used, func(i, j int, gap float64) {
		m.Data[i*m.Stride+j] = torque.Data[i*m.Stride+j] / (2 * gap)
	})
	p, g := w.matrix(m.Rows, m.Cols), w.matrix(m.Rows, m.Cols)
	multiply(w, blas.NoTrans, blas.Trans, 1, m, vectors.v, p)
	multiply(w, blas.NoTrans, blas.NoTrans, 1, vectors.v, p, g)
	return g
}
