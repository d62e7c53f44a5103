package gonum

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

func TestLAPACK(t *testing.T) { checkRules(t, lapackRules) }

var lapackRules = []rule{
	{lapack64.Getrf, GetrfFwd, GetrfBwd, func(m *memory) []any {
		a := m.general(m.size(), m.size())
		return []any{a, make([]int, min(a.Rows, a.Cols))}
	}},
	{lapack64.Getrs, GetrsFwd, GetrsBwd, func(m *memory) []any {
		n := m.size()
		a, ipiv := m.lu(n)
		return []any{m.trans(), a, m.op(blas.NoTrans, n, m.size()), ipiv}
	}},
	{lapack64.Getri, GetriFwd, GetriBwd, func(m *memory) []any {
		a, ipiv := m.lu(m.size())
		work, lwork := m.work()
		return []any{a, ipiv, work, lwork}
	}},
	{lapack64.Potrf, PotrfFwd, PotrfBwd, func(m *memory) []any {
		a := m.symmetric(m.size())
		m.thin(symmetric(a))
		return []any{a}
	}},
	{lapack64.Potrs, PotrsFwd, PotrsBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.triangular(n, blas.NonUnit), m.op(blas.NoTrans, n, m.size())}
	}},
	{lapack64.Potri, PotriFwd, PotriBwd, func(m *memory) []any {
		return []any{m.triangular(m.size(), blas.NonUnit)}
	}},
	{lapack64.Pstrf, PstrfFwd, PstrfBwd, pivotedCholesky},
	{lapack64.Pbtrf, PbtrfFwd, PbtrfBwd, func(m *memory) []any {
		return []any{m.symmetricBand(m.size())}
	}},
	{lapack64.Pbtrs, PbtrsFwd, PbtrsBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.triangularBand(n, blas.NonUnit), m.op(blas.NoTrans, n, m.size())}
	}},
	{lapack64.Trtri, TrtriFwd, TrtriBwd, func(m *memory) []any {
		return []any{m.triangular(m.size(), m.diag())}
	}},
	{lapack64.Trtrs, TrtrsFwd, TrtrsBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangular(n, m.diag()), m.op(blas.NoTrans, n, m.size())}
	}},
	{lapack64.Tbtrs, TbtrsFwd, TbtrsBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangularBand(n, m.diag()), m.op(blas.NoTrans, n, m.size())}
	}},
	{lapack64.Gtsv, GtsvFwd, GtsvBwd, func(m *memory) []any {
		n := m.size()
		a := m.tridiagonal(n)
		for _, d := range diagonals(a) {
			m.destroyed(d)
		}
		return []any{m.trans(), a, m.op(blas.NoTrans, n, m.size())}
	}},
	{lapack64.Lagtm, LagtmFwd, LagtmBwd, func(m *memory) []any {
		n, k := m.size(), m.size()
		return []any{m.trans(), m.scalar(), m.tridiagonal(n), m.general(n, k), m.scalar(), m.general(n, k)}
	}},
	{lapack64.Geqrf, GeqrfFwd, GeqrfBwd, factorization},
	{lapack64.Gelqf, GelqfFwd, GelqfBwd, factorization},
	{lapack64.Geqp3, Geqp3Fwd, Geqp3Bwd, func(m *memory) []any {
		a := m.general(m.size(), m.size())
		jpvt := make([]int, a.Cols)
		for j := range jpvt {
			jpvt[j] = pick(m, -1, -1, 0)
		}
		work, lwork := m.work()
		return []any{a, jpvt, m.slice(min(a.Rows, a.Cols)), work, lwork}
	}},
	{lapack64.Ormqr, OrmqrFwd, OrmqrBwd, multiplyByQ(blas.NoTrans)},
	{lapack64.Ormlq, OrmlqFwd, OrmlqBwd, multiplyByQ(blas.Trans)},
	{lapack64.Orgqr, OrgqrFwd, OrgqrBwd, formQ(blas.NoTrans)},
	{lapack64.Orglq, OrglqFwd, OrglqBwd, formQ(blas.Trans)},
	{lapack64.Gels, GelsFwd, GelsBwd, func(m *memory) []any {
		a := m.general(m.size(), m.size())
		work, lwork := m.work()
		return []any{m.trans(), a, m.general(max(a.Rows, a.Cols), m.size()), work, lwork}
	}},
	{lapack64.Syev, SyevFwd, SyevBwd, func(m *memory) []any {
		jobz, g := pick(m, lapack.EVNone, lapack.EVCompute), m.square(m.size())
		a := blas64.Symmetric{Uplo: m.uplo(), N: g.Rows, Data: g.Data, Stride: g.Stride}
		if jobz == lapack.EVNone {
			m.destroyed(symmetric(a))
		}
		work, lwork := m.work()
		return []any{jobz, a, m.slice(a.N), work, lwork}
	}},
	{lapack64.Gesvd, GesvdFwd, GesvdBwd, singularValues},
	{lapack64.Lapmr, LapmrFwd, LapmrBwd, func(m *memory) []any {
		x := m.general(m.size(), m.size())
		return []any{pick(m, true, false), x, m.Perm(x.Rows)}
	}},
	{lapack64.Lapmt, LapmtFwd, LapmtBwd, func(m *memory) []any {
		x := m.general(m.size(), m.size())
		return []any{pick(m, true, false), x, m.Perm(x.Cols)}
	}},
	{lapack64.Lange, LangeFwd, LangeBwd, func(m *memory) []any {
		return []any{m.norm(), m.general(m.size(), m.size()), m.slice(70)}
	}},
	{lapack64.Langb, LangbFwd, LangbBwd, func(m *memory) []any {
		return []any{m.norm(), m.band(m.size(), m.size())}
	}},
	{lapack64.Langt, LangtFwd, LangtBwd, func(m *memory) []any {
		return []any{m.norm(), m.tridiagonal(m.size())}
	}},
	{lapack64.Lansy, LansyFwd, LansyBwd, func(m *memory) []any {
		return []any{m.norm(), m.symmetric(m.size()), m.slice(70)}
	}},
	{lapack64.Lansb, LansbFwd, LansbBwd, func(m *memory) []any {
		return []any{m.norm(), m.symmetricBand(m.size()), m.slice(70)}
	}},
	{lapack64.Lantr, LantrFwd, LantrBwd, func(m *memory) []any {
		return []any{m.norm(), m.triangular(m.size(), m.diag()), m.slice(70)}
	}},
	{lapack64.Lantb, LantbFwd, LantbBwd, func(m *memory) []any {
		return []any{m.norm(), m.triangularBand(m.size(), m.diag()), m.slice(70)}
	}},
}

func (m *memory) square(n int) blas64.General { return m.general(n, n) }

func (m *memory) norm() lapack.MatrixNorm {
	return pick(m, lapack.MaxAbs, lapack.MaxRowSum, lapack.MaxColumnSum, lapack.Frobenius)
}

// work returns a work array, with a length that sometimes makes a query.
func (m *memory) work() (work []float64, lwork int) {
	if m.large {
		return m.slice(8000), pick(m, 400, 8000)
	}
	return m.slice(200), pick(m, query, 70, 70, 200, 200, 200)
}

func (m *memory) lu(n int) (a blas64.General, ipiv []int) {
	a, ipiv = m.square(n), make([]int, n)
	a.Data = m.dominant(general(a), len(a.Data))
	m.thin(general(a))
	for i := range ipiv {
		ipiv[i] = i + m.Intn(n-i)
	}
	return a, ipiv
}

// pivotedCholesky sometimes chooses a tolerance that stops the factorization early.
func pivotedCholesky(m *memory) []any {
	a, tol := m.symmetric(m.size()), pick(m, -1, 2.9)
	trial := a
	trial.Data = slices.Clone(a.Data)
	_, rank, _ := lapack64.Pstrf(trial, make([]int, a.N), tol, make([]float64, 2*a.N))
	if rank < a.N {
		rest := a
		rest.N, rest.Data = a.N-rank, a.Data[rank*(a.Stride+1):]
		m.destroyed(symmetric(rest))
	}
	return []any{a, make([]int, a.N), tol, m.slice(2 * a.N)}
}

func factorization(m *memory) []any {
	a := m.general(m.size(), m.size())
	work, lwork := m.work()
	return []any{a, m.slice(min(a.Rows, a.Cols)), work, lwork}
}

func multiplyByQ(layout blas.Transpose) func(*memory) []any {
	return func(m *memory) []any {
		side, c := m.side(), m.general(m.size(), m.size())
		n := orderBeside(side, c)
		k := min(n, m.size())
		work, lwork := m.work()
		return []any{side, m.plain(), m.general(swapIf(layout, n, k)), m.slice(k), c, work, lwork}
	}
}

func formQ(layout blas.Transpose) func(*memory) []any {
	return func(m *memory) []any {
		n := m.size()
		vectors := min(n, m.size())
		work, lwork := m.work()
		return []any{m.general(swapIf(layout, n, vectors)), m.slice(min(vectors, m.size())), work, lwork}
	}
}

// singularValues leaves out of the objective the extra vectors of a full U or V,
// unless there is just one, which is then unique.
func singularValues(m *memory) []any {
	job := func() lapack.SVDJob { return pick(m, lapack.SVDNone, lapack.SVDStore, lapack.SVDAll) }
	rows, cols := m.size(), m.size()
	a, u, vt, k := m.general(rows, cols), m.square(rows), m.square(cols), min(rows, cols)
	m.destroyed(general(a))
	if rows > k+1 {
		m.destroyed(general(block(u, 0, k, rows, rows-k)))
	}
	if cols > k+1 {
		m.destroyed(general(rowsFrom(vt, k)))
	}
	work, lwork := m.work()
	return []any{job(), job(), a, u, vt, m.slice(k), work, lwork}
}
