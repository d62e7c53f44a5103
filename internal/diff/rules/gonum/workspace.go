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

// floats returns n zeros.
func (w *workspace) floats(n int) []float64 {
	start := w.used
	w.used += n
	if w.used > len(w.memory) {
		// The arrays that are already in use keep the old memory.
		w.memory = make([]float64, w.used+w.used/2)
	}
	s := w.memory[start:w.used:w.used]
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
	y := vector(w.floats(x.N))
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

// transpose returns a copy of A'.
func (w *workspace) transpose(a blas64.General) blas64.General {
	b := w.matrix(a.Cols, a.Rows)
	for i := range a.Rows {
		for j := range a.Cols {
			b.Data[j*b.Stride+i] = a.Data[i*a.Stride+j]
		}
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
