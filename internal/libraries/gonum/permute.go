package gonum

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// LapmrFwd is the forward rule for a permutation of the rows of X.
//
//adprof:rule lapack64.Lapmr writes(x) needs(k)
func LapmrFwd(t *ad.Tape, forward bool, x blas64.General, k []int) {
	general(x).push(t)
	lapack64.Lapmr(forward, x, k)
}

// LapmrBwd permutes the rows of Xb the other way.
func LapmrBwd(t *ad.Tape, forward bool, x blas64.General, xb []float64, k []int) {
	general(x).pop(t)
	permute(newWorkspace(t), !forward, matrixIn(x, xb), k, rowOf)
}

// LapmtFwd is the forward rule for a permutation of the columns of X.
//
//adprof:rule lapack64.Lapmt writes(x) needs(k)
func LapmtFwd(t *ad.Tape, forward bool, x blas64.General, k []int) {
	general(x).push(t)
	lapack64.Lapmt(forward, x, k)
}

// LapmtBwd permutes the columns of Xb the other way.
func LapmtBwd(t *ad.Tape, forward bool, x blas64.General, xb []float64, k []int) {
	general(x).pop(t)
	permute(newWorkspace(t), !forward, matrixIn(x, xb), k, columnOf)
}

// permute moves line k[i] of X to i if forward is set, and otherwise line i to
// k[i]. The lines are the rows or the columns. Unlike gonum, it never writes to k.
func permute(w *workspace, forward bool, x blas64.General, k []int, line func(blas64.General, int) blas64.Vector) {
	if general(x).isZero() {
		return
	}
	old := w.dense(general(x))
	for to, from := range k {
		if !forward {
			to, from = from, to
		}
		blas64.Copy(line(old, from), line(x, to))
	}
}
