package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

// A workspace hands out the work arrays of one backward function. The next one
// on the same tape reuses their memory.
type workspace struct {
	memory []float64
	used   int
}

// newWorkspace returns the tape's workspace, and takes back all it handed out.
func newWorkspace(t *ad.Tape) *workspace {
	w := gen.Memo[workspace](t)
	w.used = 0
	return w
}

// reserve returns n floats with arbitrary values.
func (w *workspace) reserve(n int) []float64 {
	start := w.used
	w.used += n
	if w.used > len(w.memory) {
		// The arrays that are already in use keep the old memory.
		w.memory = make([]float64, w.used+w.used/2)
	}
	return w.memory[start:w.used:w.used]
}

// floats returns n zeros.
func (w *workspace) floats(n int) []float64 {
	s := w.reserve(n)
	clear(s)
	return s
}

// matrix returns a matrix of zeros.
func (w *workspace) matrix(rows, cols int) blas64.General {
	stride := max(1, cols)
	return blas64.General{Rows: rows, Cols: cols, Data: w.floats(rows * stride), Stride: stride}
}

// gather returns a copy of x whose elements are adjacent.
func (w *workspace) gather(x blas64.Vector) blas64.Vector {
	y := vector(w.reserve(x.N))
	blas64.Copy(x, y)
	return y
}

// dense returns a copy of the stored elements of r, with zeros for the others.
func (w *workspace) dense(r region) blas64.General {
	a := w.matrix(r.rows, r.cols)
	for i := range r.rows {
		first, row := r.row(i)
		copy(a.Data[i*a.Stride+first:], row)
	}
	return a
}

// transpose returns a copy of A'. It moves four rows at a time where it can, so
// that it writes adjacent elements together.
func (w *workspace) transpose(a blas64.General) blas64.General {
	stride := max(1, a.Rows)
	b := blas64.General{Rows: a.Cols, Cols: a.Rows, Data: w.reserve(a.Cols * stride), Stride: stride}
	if a.Cols == 0 {
		return b
	}
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		r0, r1, r2, r3 := rowOf(a, i).Data, rowOf(a, i+1).Data, rowOf(a, i+2).Data, rowOf(a, i+3).Data
		for j := range r0 {
			to := (*[4]float64)(b.Data[j*stride+i:])
			to[0], to[1], to[2], to[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
	for ; i < a.Rows; i++ {
		blas64.Copy(rowOf(a, i), columnOf(b, i))
	}
	return b
}

// oriented returns a copy of op(R), with zeros where r stores nothing.
func (w *workspace) oriented(trans blas.Transpose, r region) blas64.General {
	if trans == blas.NoTrans {
		return w.dense(r)
	}
	return w.transpose(w.dense(r))
}

// plusTranspose returns R + R' for the stored elements R of a square region.
func (w *workspace) plusTranspose(r region) blas64.General {
	a := w.dense(r)
	for i := range a.Rows {
		for j := range i + 1 {
			sum := a.Data[i*a.Stride+j] + a.Data[j*a.Stride+i]
			a.Data[i*a.Stride+j], a.Data[j*a.Stride+i] = sum, sum
		}
	}
	return a
}
