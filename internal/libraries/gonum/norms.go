package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// LangeFwd is the forward rule for a norm of a matrix.
//
//adprof:rule lapack64.Lange scratch(work) needs(a)
func LangeFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.General, work []float64) float64 {
	columnWork(norm, work, a.Cols).push(t)
	return pushed(t, lapack64.Lange(norm, a, work))
}

// LangeBwd adds the gradient of the norm, times the seed, to Ab.
func LangeBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.General, ab, work, workb []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), general(a), blas.NonUnit, ab, seed)
	discard(t, columnWork(norm, work, a.Cols), workb)
}

// LangbFwd is the forward rule for a norm of a banded matrix.
//
//adprof:rule lapack64.Langb needs(a)
func LangbFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Band) float64 {
	return pushed(t, lapack64.Langb(norm, a))
}

// LangbBwd adds the gradient of the norm, times the seed, to Ab.
func LangbBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Band, ab []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), band(a), blas.NonUnit, ab, seed)
}

// LansyFwd is the forward rule for a norm of a symmetric matrix.
//
//adprof:rule lapack64.Lansy scratch(work) needs(a)
func LansyFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Symmetric, work []float64) float64 {
	sumWork(norm, work, a.N).push(t)
	return pushed(t, lapack64.Lansy(norm, a, work))
}

// LansyBwd adds the gradient of the norm, times the seed, to Ab.
func LansyBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Symmetric, ab, work, workb []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), symmetric(a), blas.NonUnit, ab, seed)
	discard(t, sumWork(norm, work, a.N), workb)
}

// LansbFwd is the forward rule for a norm of a symmetric, banded matrix.
//
//adprof:rule lapack64.Lansb scratch(work) needs(a)
func LansbFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.SymmetricBand, work []float64) float64 {
	sumWork(norm, work, a.N).push(t)
	return pushed(t, lapack64.Lansb(norm, a, work))
}

// LansbBwd adds the gradient of the norm, times the seed, to Ab.
func LansbBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.SymmetricBand, ab, work, workb []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), symmetricBand(a), blas.NonUnit, ab, seed)
	discard(t, sumWork(norm, work, a.N), workb)
}

// LantrFwd is the forward rule for a norm of a triangular matrix.
//
//adprof:rule lapack64.Lantr scratch(work) needs(a)
func LantrFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Triangular, work []float64) float64 {
	columnWork(norm, work, a.N).push(t)
	return pushed(t, lapack64.Lantr(norm, a, work))
}

// LantrBwd adds the gradient of the norm, times the seed, to Ab.
func LantrBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.Triangular, ab, work, workb []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), triangular(a), a.Diag, ab, seed)
	discard(t, columnWork(norm, work, a.N), workb)
}

// LantbFwd is the forward rule for a norm of a triangular, banded matrix.
//
//adprof:rule lapack64.Lantb scratch(work) needs(a)
func LantbFwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.TriangularBand, work []float64) float64 {
	columnWork(norm, work, a.N).push(t)
	return pushed(t, lapack64.Lantb(norm, a, work))
}

// LantbBwd adds the gradient of the norm, times the seed, to Ab.
func LantbBwd(t *ad.Tape, norm lapack.MatrixNorm, a blas64.TriangularBand, ab, work, workb []float64, seed float64) {
	reverseNorm(newWorkspace(t), norm, t.PopFloat64(), triangularBand(a), a.Diag, ab, seed)
	discard(t, columnWork(norm, work, a.N), workb)
}

// LangtFwd is the forward rule for a norm of a tridiagonal matrix.
//
//adprof:rule lapack64.Langt needs(a)
func LangtFwd(t *ad.Tape, norm lapack.MatrixNorm, a lapack64.Tridiagonal) float64 {
	return pushed(t, lapack64.Langt(norm, a))
}

// LangtBwd adds the gradient of the norm, times the seed, to Ab.
func LangtBwd(t *ad.Tape, norm lapack.MatrixNorm, a lapack64.Tridiagonal, dlb, db, dub []float64, seed float64) {
	value := t.PopFloat64()
	if seed == 0 || a.N == 0 {
		return
	}
	w := newWorkspace(t)
	g := newThreeBands(w, a.N)
	reverseNorm(w, norm, value, band(toThreeBands(w, a)), blas.NonUnit, g.Data, seed)
	addThreeBands(lapack64.Tridiagonal{N: a.N, DL: dlb, D: db, DU: dub}, g)
}

// pushed pushes v and returns it.
func pushed(t *ad.Tape, v float64) float64 {
	t.PushFloat64(v)
	return v
}

// columnWork returns the elements of work in which gonum sums n columns.
func columnWork(norm lapack.MatrixNorm, work []float64, n int) region {
	if norm != lapack.MaxColumnSum {
		n = 0
	}
	return leading(work, n)
}

// sumWork is columnWork for a symmetric matrix, whose rows are its columns.
func sumWork(norm lapack.MatrixNorm, work []float64, n int) region {
	if norm == lapack.MaxRowSum {
		norm = lapack.MaxColumnSum
	}
	return columnWork(norm, work, n)
}
