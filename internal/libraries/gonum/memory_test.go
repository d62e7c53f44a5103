package gonum

import (
	"math/rand"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// gap is the value of the elements that lie between those of an argument.
const gap = 7.25

// A memory makes the arguments of a test case. They all lie in one array, so
// that an array of the same length holds adjoints that alias as they do.
type memory struct {
	*rand.Rand
	floats []float64
	junk   map[int]bool // the places that the call destroys
	large  bool         // whether the sizes reach the blocked algorithms
}

func newMemory(seed int64, large bool) *memory {
	room := 1 << 12
	if large {
		room = 1 << 16
	}
	return &memory{rand.New(rand.NewSource(seed)), make([]float64, 0, room), map[int]bool{}, large}
}

func (m *memory) offset(s []float64) int { return cap(m.floats) - cap(s) }

// destroyed notes that the call leaves nothing of meaning in r.
func (m *memory) destroyed(r region) {
	eachElement(r, func(_, _, at int) { m.junk[m.offset(r.data)+at] = true })
}

func pick[T any](m *memory, choices ...T) T { return choices[m.Intn(len(choices))] }

func (m *memory) size() int {
	if m.large {
		return pick(m, 3, 35, 35, 67, 67)
	}
	return pick(m, 0, 1, 2, 3, 3, 4, 5, 11)
}

func (m *memory) scalar() float64       { return pick(m, 0, 1, -1, m.NormFloat64(), m.NormFloat64()) }
func (m *memory) uplo() blas.Uplo       { return pick(m, blas.Upper, blas.Lower) }
func (m *memory) diag() blas.Diag       { return pick(m, blas.NonUnit, blas.Unit) }
func (m *memory) side() blas.Side       { return pick(m, blas.Left, blas.Right) }
func (m *memory) stride(cols int) int   { return max(1, cols) + pick(m, 0, 2) }
func (m *memory) plain() blas.Transpose { return pick(m, blas.NoTrans, blas.Trans) }
func (m *memory) trans() blas.Transpose { return pick(m, m.plain(), m.plain(), blas.ConjTrans) }

// fill allocates n floats for r, and gives its elements random values.
func (m *memory) fill(r region, n int) []float64 {
	start := len(m.floats)
	m.floats = m.floats[:start+n]
	r.data = m.floats[start:]
	leading(r.data, n).fill(gap)
	eachElement(r, func(_, _, at int) { r.data[at] = 2*m.Float64() - 1 })
	return r.data
}

// dominant is fill with a diagonal that is large enough for a well-conditioned,
// positive definite matrix.
func (m *memory) dominant(r region, n int) []float64 {
	r.data, r.symmetric = m.fill(r, n), false
	eachElement(r, func(i, j, at int) {
		if r.data[at] /= max(2, float64(r.rows)/5); i == j {
			r.data[at] += 3
		}
	})
	return r.data
}

// thin sometimes sets a share of the elements to zero, sparing the diagonal.
func (m *memory) thin(r region) {
	share := pick(m, 0, 0, 0.5, 1)
	eachElement(r, func(i, j, at int) {
		if i != j && m.Float64() < share {
			r.data[at] = 0
		}
	})
}

func (m *memory) slice(n int) []float64 { return m.fill(leading(nil, n), n) }

func (m *memory) forward(n int) blas64.Vector { return m.strided(n, pick(m, 1, 3)) }
func (m *memory) vector(n int) blas64.Vector  { return m.strided(n, pick(m, 1, 1, 3, -1, -2)) }

func (m *memory) strided(n, inc int) blas64.Vector {
	x := blas64.Vector{N: n, Inc: inc}
	x.Data = m.fill(elements(x), n*max(inc, -inc))
	return x
}

// sparse returns a vector that may have zeros.
func (m *memory) sparse(n int) blas64.Vector {
	x := m.vector(n)
	m.thin(elements(x))
	return x
}

func (m *memory) general(rows, cols int) blas64.General {
	a := blas64.General{Rows: rows, Cols: cols, Stride: m.stride(cols)}
	a.Data = m.fill(general(a), rows*a.Stride)
	return a
}

// op returns a matrix A, which may have zeros, for which op(A) has the given shape.
func (m *memory) op(trans blas.Transpose, rows, cols int) blas64.General {
	a := m.general(swapIf(trans, rows, cols))
	m.thin(general(a))
	return a
}

func (m *memory) band(rows, cols int) blas64.Band {
	a := blas64.Band{Rows: rows, Cols: cols, KL: m.Intn(3), KU: m.Intn(3)}
	a.Stride = m.stride(a.KL + a.KU + 1)
	a.Data = m.fill(band(a), rows*a.Stride)
	return a
}

func (m *memory) triangular(n int, diag blas.Diag) blas64.Triangular {
	a := blas64.Triangular{Uplo: m.uplo(), Diag: diag, N: n, Stride: m.stride(n)}
	a.Data = m.dominant(triangular(a), n*a.Stride)
	return a
}

func (m *memory) triangularBand(n int, diag blas.Diag) blas64.TriangularBand {
	a := blas64.TriangularBand{Uplo: m.uplo(), Diag: diag, N: n, K: m.Intn(4)}
	a.Stride = m.stride(a.K + 1)
	a.Data = m.dominant(triangularBand(a), n*a.Stride)
	return a
}

func (m *memory) triangularPacked(n int, diag blas.Diag) blas64.TriangularPacked {
	a := blas64.TriangularPacked{Uplo: m.uplo(), Diag: diag, N: n}
	a.Data = m.dominant(triangularPacked(a), n*(n+1)/2)
	return a
}

func (m *memory) symmetric(n int) blas64.Symmetric {
	a := m.triangular(n, blas.NonUnit)
	return blas64.Symmetric{Uplo: a.Uplo, N: n, Data: a.Data, Stride: a.Stride}
}

func (m *memory) symmetricBand(n int) blas64.SymmetricBand {
	a := m.triangularBand(n, blas.NonUnit)
	return blas64.SymmetricBand{Uplo: a.Uplo, N: n, K: a.K, Data: a.Data, Stride: a.Stride}
}

func (m *memory) symmetricPacked(n int) blas64.SymmetricPacked {
	a := m.triangularPacked(n, blas.NonUnit)
	return blas64.SymmetricPacked{Uplo: a.Uplo, N: n, Data: a.Data}
}

func (m *memory) tridiagonal(n int) lapack64.Tridiagonal {
	return lapack64.Tridiagonal{N: n, DL: m.slice(max(0, n-1)), D: m.slice(n), DU: m.slice(max(0, n-1))}
}
