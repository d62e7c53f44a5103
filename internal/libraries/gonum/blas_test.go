package gonum

import (
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

func TestBLAS(t *testing.T) { checkRules(t, blasRules) }

var blasRules = []rule{
	{blas64.Dot, DotFwd, DotBwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		return []any{x, y}
	}},
	{blas64.Nrm2, Nrm2Fwd, Nrm2Bwd, func(m *memory) []any {
		return []any{m.forward(m.size())}
	}},
	{blas64.Asum, AsumFwd, AsumBwd, func(m *memory) []any {
		return []any{m.forward(m.size())}
	}},
	{blas64.Copy, CopyFwd, CopyBwd, overlapping},
	{blas64.Swap, SwapFwd, SwapBwd, overlapping},
	{blas64.Axpy, AxpyFwd, AxpyBwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		return []any{m.scalar(), x, y}
	}},
	{blas64.Scal, ScalFwd, ScalBwd, func(m *memory) []any {
		return []any{m.scalar(), m.forward(m.size())}
	}},
	{blas64.Rot, RotFwd, RotBwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		return []any{x, y, m.scalar(), m.scalar()}
	}},
	{blas64.Rotg, RotgFwd, RotgBwd, func(m *memory) []any {
		return []any{pick(m, -2.0, 0.5, 3), pick(m, 0, 1, m.NormFloat64())}
	}},
	{blas64.Gemv, GemvFwd, GemvBwd, func(m *memory) []any {
		trans, rows, cols := m.trans(), m.size(), m.size()
		ny, nx := swapIf(trans, rows, cols)
		return []any{trans, m.scalar(), m.op(blas.NoTrans, rows, cols), m.sparse(nx), m.scalar(), m.sparse(ny)}
	}},
	{blas64.Gbmv, GbmvFwd, GbmvBwd, func(m *memory) []any {
		trans, rows, cols := m.trans(), m.size(), m.size()
		ny, nx := swapIf(trans, rows, cols)
		return []any{trans, m.scalar(), m.band(rows, cols), m.sparse(nx), m.scalar(), m.sparse(ny)}
	}},
	{blas64.Symv, SymvFwd, SymvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.scalar(), m.symmetric(n), m.sparse(n), m.scalar(), m.sparse(n)}
	}},
	{blas64.Sbmv, SbmvFwd, SbmvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.scalar(), m.symmetricBand(n), m.sparse(n), m.scalar(), m.sparse(n)}
	}},
	{blas64.Spmv, SpmvFwd, SpmvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.scalar(), m.symmetricPacked(n), m.sparse(n), m.scalar(), m.sparse(n)}
	}},
	{blas64.Trmv, TrmvFwd, TrmvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangular(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Tbmv, TbmvFwd, TbmvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangularBand(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Tpmv, TpmvFwd, TpmvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangularPacked(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Trsv, TrsvFwd, TrsvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangular(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Tbsv, TbsvFwd, TbsvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangularBand(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Tpsv, TpsvFwd, TpsvBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.trans(), m.triangularPacked(n, m.diag()), m.sparse(n)}
	}},
	{blas64.Ger, GerFwd, GerBwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		y = pick(m, y, m.sparse(m.size()))
		if !gerRunsBackwards() {
			x.Inc, y.Inc = max(x.Inc, -x.Inc), max(y.Inc, -y.Inc)
		}
		return []any{m.scalar(), x, y, m.general(x.N, y.N)}
	}},
	{blas64.Syr, SyrFwd, SyrBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.scalar(), m.sparse(n), m.symmetric(n)}
	}},
	{blas64.Syr2, Syr2Fwd, Syr2Bwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		return []any{m.scalar(), x, y, m.symmetric(x.N)}
	}},
	{blas64.Spr, SprFwd, SprBwd, func(m *memory) []any {
		n := m.size()
		return []any{m.scalar(), m.sparse(n), m.symmetricPacked(n)}
	}},
	{blas64.Spr2, Spr2Fwd, Spr2Bwd, func(m *memory) []any {
		x, y := m.pair(m.size())
		return []any{m.scalar(), x, y, m.symmetricPacked(x.N)}
	}},
	{blas64.Gemm, GemmFwd, GemmBwd, func(m *memory) []any {
		tA, tB, rows, cols, k := m.trans(), m.trans(), m.size(), m.size(), m.size()
		if m.Intn(4) == 0 {
			a := m.general(k, k)
			return []any{tA, tB, m.scalar(), a, a, m.scalar(), m.general(k, k)}
		}
		return []any{tA, tB, m.scalar(), m.op(tA, rows, k), m.op(tB, k, cols), m.scalar(), m.general(rows, cols)}
	}},
	{blas64.Symm, SymmFwd, SymmBwd, func(m *memory) []any {
		side, b := m.side(), m.op(blas.NoTrans, m.size(), m.size())
		return []any{side, m.scalar(), m.symmetric(orderBeside(side, b)), b, m.scalar(), m.general(b.Rows, b.Cols)}
	}},
	{blas64.Syrk, SyrkFwd, SyrkBwd, func(m *memory) []any {
		trans, n := m.trans(), m.size()
		return []any{trans, m.scalar(), m.op(trans, n, m.size()), m.scalar(), m.symmetric(n)}
	}},
	{blas64.Syr2k, Syr2kFwd, Syr2kBwd, func(m *memory) []any {
		trans, n, k := m.trans(), m.size(), m.size()
		a := m.op(trans, n, k)
		return []any{trans, m.scalar(), a, pick(m, a, m.op(trans, n, k)), m.scalar(), m.symmetric(n)}
	}},
	{blas64.Trmm, TrmmFwd, TrmmBwd, besideTriangle},
	{blas64.Trsm, TrsmFwd, TrsmBwd, besideTriangle},
}

// pair returns two vectors, which may be the same.
func (m *memory) pair(n int) (x, y blas64.Vector) {
	x = m.sparse(n)
	return x, pick(m, x, m.sparse(n), m.sparse(n))
}

// overlapping returns two vectors, which may be the same or shifted by an element.
func overlapping(m *memory) []any {
	n := m.size()
	x, y := m.pair(n)
	if m.Intn(2) == 0 {
		long := m.vector(n + 1)
		first := m.Intn(2)
		x, y = part(long, first, n), part(long, 1-first, n)
	}
	return []any{x, y}
}

func besideTriangle(m *memory) []any {
	side, b := m.side(), m.op(blas.NoTrans, m.size(), m.size())
	a := m.triangular(orderBeside(side, b), m.diag())
	m.thin(triangular(a))
	return []any{side, m.trans(), m.scalar(), a, b}
}

// gerRunsBackwards reports whether Ger honors negative increments. Gonum's
// assembly for amd64 does not.
func gerRunsBackwards() bool {
	a := blas64.General{Rows: 1, Cols: 1, Data: []float64{0}, Stride: 1}
	blas64.Ger(1, vector([]float64{1}), blas64.Vector{N: 1, Data: []float64{1}, Inc: -1}, a)
	return a.Data[0] == 1
}
