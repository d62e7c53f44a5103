package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// A region is the set of elements that a matrix stores, whether densely, in
// bands or packed. In each of those the elements of a row are adjacent.
type region struct {
	data       []float64
	rows, cols int

	// The region holds element (i, j) if low <= j-i <= high.
	low, high int

	// That element is data[origin + i*step + bend*i*(i-1)/2 + j].
	origin, step, bend int

	// In a symmetric region, element (i, j) also stands for (j, i).
	symmetric bool
}

func general(a blas64.General) region {
	return region{data: a.Data, rows: a.Rows, cols: a.Cols, low: -a.Rows, high: a.Cols, step: max(1, a.Stride)}
}

func band(a blas64.Band) region {
	return region{data: a.Data, rows: a.Rows, cols: a.Cols, low: -a.KL, high: a.KU, origin: a.KL, step: a.Stride - 1}
}

func triangular(a blas64.Triangular) region {
	return general(blas64.General{Rows: a.N, Cols: a.N, Data: a.Data, Stride: a.Stride}).triangle(a.Uplo, a.Diag)
}

func triangularBand(a blas64.TriangularBand) region {
	b := blas64.Band{Rows: a.N, Cols: a.N, KL: a.K, Data: a.Data, Stride: a.Stride}
	if a.Uplo == blas.Upper {
		b.KL, b.KU = 0, a.K
	}
	return band(b).triangle(a.Uplo, a.Diag)
}

func triangularPacked(a blas64.TriangularPacked) region {
	r := region{data: a.Data, rows: a.N, cols: a.N, low: -a.N, high: a.N, step: 1, bend: 1}
	if a.Uplo == blas.Upper {
		r.step, r.bend = a.N-1, -1
	}
	return r.triangle(a.Uplo, a.Diag)
}

func symmetric(a blas64.Symmetric) region {
	return triangular(blas64.Triangular{Uplo: a.Uplo, N: a.N, Data: a.Data, Stride: a.Stride}).mirrored()
}

func symmetricBand(a blas64.SymmetricBand) region {
	return triangularBand(blas64.TriangularBand{Uplo: a.Uplo, N: a.N, K: a.K, Data: a.Data, Stride: a.Stride}).mirrored()
}

func symmetricPacked(a blas64.SymmetricPacked) region {
	return triangularPacked(blas64.TriangularPacked{Uplo: a.Uplo, N: a.N, Data: a.Data}).mirrored()
}

// elements returns the elements of x as a column, in the order of memory.
func elements(x blas64.Vector) region {
	return general(blas64.General{Rows: x.N, Cols: 1, Data: x.Data, Stride: max(x.Inc, -x.Inc)})
}

// leading returns the first n elements of s.
func leading(s []float64, n int) region {
	return elements(blas64.Vector{N: n, Data: s, Inc: 1})
}

// triangle returns one triangle of r, without the diagonal if that is a unit one.
func (r region) triangle(uplo blas.Uplo, diag blas.Diag) region {
	nearest := 0
	if diag == blas.Unit {
		nearest = 1
	}
	if uplo == blas.Upper {
		r.low = max(r.low, nearest)
	} else {
		r.high = min(r.high, -nearest)
	}
	return r
}

// mirrored returns the symmetric region that the triangle r stands for.
func (r region) mirrored() region {
	r.symmetric = true
	return r
}

// offDiagonal returns the triangle r without its diagonal.
func (r region) offDiagonal() region {
	if r.low >= 0 {
		return r.triangle(blas.Upper, blas.Unit)
	}
	return r.triangle(blas.Lower, blas.Unit)
}

// in returns the same region of other memory, such as the adjoint.
func (r region) in(data []float64) region {
	r.data = data
	return r
}

// at returns where element (i, j) is in data.
func (r *region) at(i, j int) int {
	return r.origin + i*r.step + r.bend*i*(i-1)/2 + j
}

// row returns the elements of row i and the column of the first. It leaves out
// those that data is too short for, so that it is gonum that reports a bad argument.
func (r *region) row(i int) (first int, row []float64) {
	first = max(0, i+r.low)
	offset := r.at(i, 0)
	start, end := offset+first, min(offset+min(r.cols, i+r.high+1), len(r.data))
	if start < 0 || start >= end {
		return 0, nil
	}
	return first, r.data[start:end]
}

// joined returns r as one long row, if it is a rectangle without gaps.
func (r region) joined() region {
	if r.step == r.cols && r.bend == 0 && r.low <= -r.rows && r.high >= r.cols {
		n := r.rows * r.cols
		r.rows, r.cols, r.high = min(r.rows, 1), n, n
	}
	return r
}

func (r region) push(t *ad.Tape) {
	r = r.joined()
	for i := range r.rows {
		_, row := r.row(i)
		t.PushFloat64s(row)
	}
}

func (r region) pop(t *ad.Tape) {
	r = r.joined()
	for i := r.rows - 1; i >= 0; i-- {
		_, row := r.row(i)
		t.PopFloat64s(row)
	}
}
