package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// isZero reports whether every element is zero, as it is in a nil adjoint.
func (r region) isZero() bool {
	r = r.joined()
	for i := range r.rows {
		_, row := r.row(i)
		for _, v := range row {
			if v != 0 {
				return false
			}
		}
	}
	return true
}

func (r region) fill(v float64) {
	r = r.joined()
	for i := range r.rows {
		_, row := r.row(i)
		if v == 0 {
			clear(row)
			continue
		}
		for j := range row {
			row[j] = v
		}
	}
}

// scale multiplies r by alpha. A factor of zero clears NaNs too.
func (r region) scale(alpha float64) {
	if alpha == 1 {
		return
	}
	r = r.joined()
	for i := range r.rows {
		if _, row := r.row(i); row != nil {
			blas64.Scal(alpha, vector(row))
		}
	}
}

// dot returns <r, s> over the stored elements of r, which s must have too. An
// element of r that is zero adds nothing, whatever s holds there.
func (r region) dot(s region) (sum float64) {
	for i := range r.rows {
		first, row := r.row(i)
		from, other := s.row(i)
		for j, v := range row {
			if v != 0 {
				sum += v * other[first-from+j]
			}
		}
	}
	return sum
}

// add adds alpha·P to the adjoint r. If r is symmetric, an element off the
// diagonal receives both of the elements of P that it stands for.
func (r region) add(alpha float64, p blas64.General) {
	if r.data == nil || r.cols == 0 {
		return
	}
	for i := range r.rows {
		first, row := r.row(i)
		blas64.Axpy(alpha, part(rowOf(p, i), first, len(row)), vector(row))
	}
	if r.symmetric {
		r = r.offDiagonal()
		for i := range r.rows {
			first, row := r.row(i)
			blas64.Axpy(alpha, part(columnOf(p, i), first, len(row)), vector(row))
		}
	}
}

// addOriented is add for alpha·P = op(M).
func (r region) addOriented(w *workspace, trans blas.Transpose, m blas64.General) {
	if trans != blas.NoTrans {
		m = w.transpose(m)
	}
	r.add(1, m)
}

// assign replaces the adjoint r by what addOriented would add to it.
func (r region) assign(w *workspace, trans blas.Transpose, m blas64.General) {
	r.fill(0)
	r.addOriented(w, trans, m)
}

// addOuter is add for P = x y'.
func (r region) addOuter(alpha float64, x, y blas64.Vector) {
	if r.data == nil {
		return
	}
	for i := range r.rows {
		first, row := r.row(i)
		blas64.Axpy(alpha*x.Data[index(x, i)], part(y, first, len(row)), vector(row))
	}
	if r.symmetric {
		r.symmetric = false
		r.offDiagonal().addOuter(alpha, y, x)
	}
}

// addProduct is add for P = X Y' on the left side, and for P = X' Y on the right.
func (r region) addProduct(w *workspace, side blas.Side, alpha float64, x, y blas64.General) {
	tX, tY, terms := blas.NoTrans, blas.Trans, x.Cols
	if side == blas.Right {
		tX, tY, terms = blas.Trans, blas.NoTrans, x.Rows
	}
	switch {
	case r.data == nil:
	case terms > fewColumns && 2*(r.high-r.low) >= r.cols:
		p := w.matrix(r.rows, r.cols)
		multiply(w, tX, tY, 1, x, y, p)
		r.add(alpha, p)
	case side == blas.Left:
		r.addByRows(alpha, w.transpose(x), w.transpose(y))
	default:
		r.addByRows(alpha, x, y)
	}
}

// addByRows is add for P = X' Y. It forms only the elements that r stores, which
// pays for a few terms or a narrow band.
func (r region) addByRows(alpha float64, x, y blas64.General) {
	if x.Rows == 0 {
		return
	}
	for i := range r.rows {
		first, row := r.row(i)
		blas64.Gemv(blas.Trans, alpha, block(y, 0, first, y.Rows, len(row)), columnOf(x, i), 1, vector(row))
	}
	if r.symmetric {
		r.symmetric = false
		r.offDiagonal().addByRows(alpha, y, x)
	}
}
