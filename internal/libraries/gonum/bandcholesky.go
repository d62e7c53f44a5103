package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// PbtrfFwd is the forward rule for the factorization of a banded A as U'U or L L'.
//
//adprof:rule lapack64.Pbtrf writes(a) needs(a)
func PbtrfFwd(t *ad.Tape, a blas64.SymmetricBand) (root blas64.TriangularBand, ok bool) {
	symmetricBand(a).push(t)
	root, ok = lapack64.Pbtrf(a)
	t.PushBool(ok)
	return root, ok
}

// PbtrfBwd turns the adjoint of the factor into that of A.
func PbtrfBwd(t *ad.Tape, a blas64.SymmetricBand, ab []float64) {
	if !settled(symmetricBand(a).in(ab), t.PopBool()) {
		reverseBandCholesky(a, ab)
	}
	symmetricBand(a).pop(t)
}

// reverseBandCholesky reverses the elimination, whose step i is
//
//	u[i,i] = sqrt(a[i,i]);  u[i,j] = a[i,j]/u[i,i];  a[j,k] -= u[i,j] u[i,k]
//
// for i < j <= k within the band.
func reverseBandCholesky(a blas64.SymmetricBand, ab []float64) {
	r, u := symmetricBand(a), a.Data
	at := func(i, j int) int { return r.at(swapIf(toUpper(a.Uplo), i, j)) }
	for i := a.N - 1; i >= 0; i-- {
		end, pivot := min(a.N, i+a.K+1), at(i, i)
		for j := i + 1; j < end; j++ {
			for k := j; k < end; k++ {
				ab[at(i, j)] -= ab[at(j, k)] * u[at(i, k)]
				ab[at(i, k)] -= ab[at(j, k)] * u[at(i, j)]
			}
			ab[at(i, j)] /= u[pivot]
			ab[pivot] -= ab[at(i, j)] * u[at(i, j)]
		}
		ab[pivot] /= 2 * u[pivot]
	}
}

// PbtrsFwd is the forward rule for B = (U'U)^-1 B or (L L')^-1 B with a banded factor.
//
//adprof:rule lapack64.Pbtrs writes(b) needs(a: a, b; b: a)
func PbtrsFwd(t *ad.Tape, a blas64.TriangularBand, b blas64.General) {
	b.Rows = a.N
	general(b).push(t)
	lapack64.Pbtrs(a, b)
}

// PbtrsBwd reverses the two triangular solves of each column.
func PbtrsBwd(t *ad.Tape, a blas64.TriangularBand, ab []float64, b blas64.General, bb []float64) {
	a.Diag, b.Rows = blas.NonUnit, a.N
	if seed := matrixIn(b, bb); !general(seed).isZero() {
		trans, x := toUpper(a.Uplo), vector(newWorkspace(t).floats(a.N))
		for j := range b.Cols {
			blas64.Copy(columnOf(b, j), x)
			reverseBandSolve(trans, a, ab, x, columnOf(seed, j))
			blas64.Tbmv(trans, a, x)
			reverseBandSolve(flip(trans), a, ab, x, columnOf(seed, j))
		}
	}
	general(b).pop(t)
}
