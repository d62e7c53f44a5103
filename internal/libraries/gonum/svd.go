package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// GesvdFwd is the forward rule for A = U diag(s) V', which destroys A.
//
//adprof:rule lapack64.Gesvd writes(a) sets(u, vt, s) scratch(work) needs(u, vt, s)
func GesvdFwd(t *ad.Tape, jobU, jobVT lapack.SVDJob, a, u, vt blas64.General, s, work []float64, lwork int) (ok bool) {
	if lwork != query {
		left, right := singularOutputs(jobU, jobVT, a, u, vt)
		left.push(t)
		right.push(t)
		leading(s, min(a.Rows, a.Cols)).push(t)
		general(a).push(t)
	}
	scratch(work, lwork).push(t)
	ok = lapack64.Gesvd(jobU, jobVT, a, u, vt, s, work, lwork)
	t.PushBool(ok)
	return ok
}

// GesvdBwd turns the adjoints of the values and vectors into that of A.
func GesvdBwd(t *ad.Tape, jobU, jobVT lapack.SVDJob, a blas64.General, ab []float64, u blas64.General, ub []float64, vt blas64.General, vtb, s, sb, work, workb []float64, lwork int) {
	ok := t.PopBool()
	discard(t, scratch(work, lwork), workb)
	if lwork == query {
		return
	}
	general(a).pop(t)
	k, seed := min(a.Rows, a.Cols), general(a).in(ab)
	left, right := singularOutputs(jobU, jobVT, a, u, vt)
	used := !left.in(ub).isZero() || !right.in(vtb).isZero() || !leading(sb, k).isZero()
	switch {
	case !seed.isZero(), used && !ok:
		undefined(seed)
	case used && ab != nil:
		w := newWorkspace(t)
		d := svd{
			u: basis{w.dense(left), w.dense(left.in(ub))},
			v: basis{w.oriented(blas.Trans, right), w.oriented(blas.Trans, right.in(vtb))},
			s: s[:k], sb: sb,
		}
		if d.prepare(w, a) {
			d.reverse(w, matrixIn(a, ab))
		} else {
			undefined(seed)
		}
	}
	discard(t, leading(s, k), sb)
	discard(t, right, vtb)
	discard(t, left, ub)
}

// singularOutputs returns the elements of U and V' that Gesvd overwrites.
func singularOutputs(jobU, jobVT lapack.SVDJob, a, u, vt blas64.General) (left, right region) {
	k := min(a.Rows, a.Cols)
	vectors := func(job lapack.SVDJob, all int) int {
		switch {
		case job == lapack.SVDAll && k > 0:
			return all
		case job == lapack.SVDStore:
			return k
		}
		return 0
	}
	u.Rows, u.Cols = a.Rows, vectors(jobU, a.Rows)
	vt.Rows, vt.Cols = vectors(jobVT, a.Cols), a.Cols
	return general(u), general(vt)
}
