package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// A reflector is H = I - tau v v', where v[0] is 1.
//
// For a column that is already zero below the diagonal, gonum chooses tau = 0 and
// v = e1, so that H = I, though H is close to a true reflection for every column
// nearby. There v and tau have no derivative, but Q and R have one, up to signs.
// To keep it, the rules all treat such a trivial reflector as the rotation
// I + dv e1' - e1 dv', and the adjoint of v is then that of dv.
type reflector struct {
	v   blas64.Vector
	tau float64
}

func (h reflector) trivial() bool {
	return h.tau == 0 && leading(h.v.Data[1:], h.v.N-1).isZero()
}

// apply multiplies C by H, and leaves C'v for the old C in y.
func (h reflector) apply(c blas64.General, y blas64.Vector) {
	blas64.Gemv(blas.Trans, 1, c, h.v, 0, y)
	blas64.Ger(-h.tau, h.v, y, c)
}

// reverse propagates the adjoints of C = op(H) C, given the old C and y = C'v.
// With z = Cb'v, vb loses tau (Cb y + C z), and the adjoint of tau, which is
// returned, is -y'z. Only a rotation differs from its transpose.
func (h reflector) reverse(trans blas.Transpose, c, cb blas64.General, y, z, vb blas64.Vector) (taub float64) {
	if c.Cols == 0 {
		return 0
	}
	blas64.Gemv(blas.Trans, 1, cb, h.v, 0, z)
	plus, minus := -h.tau, -h.tau
	if h.trivial() {
		plus, minus = swapIf(trans, 1.0, -1.0)
	}
	blas64.Gemv(blas.NoTrans, plus, cb, y, 1, vb)
	blas64.Gemv(blas.NoTrans, minus, c, z, 1, vb)
	blas64.Ger(-h.tau, h.v, z, cb)
	return -blas64.Dot(y, z)
}

// reverseChoice reverses the choice of H for a column (alpha, x), which is
//
//	beta = ±|(alpha, x)|;  tau = 1 - alpha/beta;  v = (1, x/(alpha - beta)).
//
// It replaces col, whose first element is beta, by that column. It replaces colb,
// which holds the adjoints of beta and of the rest of v, by the column's adjoint.
func (h reflector) reverseChoice(col, colb blas64.Vector, taub float64) {
	n := col.N - 1
	v, x, xb := part(h.v, 1, n), part(col, 1, n), part(colb, 1, n)
	beta, betab := col.Data[0], colb.Data[0]
	blas64.Copy(v, x)
	switch {
	case n == 0:
	case h.tau == 0 && beta == 0:
		settled(elements(colb), false)
	case h.tau == 0:
		// The rotation that clears dx has dv = dx/beta.
		blas64.Scal(1/beta, xb)
	default:
		cos, gap := 1-h.tau, -h.tau*beta // These are alpha/beta and alpha - beta.
		gapb := -blas64.Dot(xb, v) / gap
		betab += taub*cos/beta - gapb
		col.Data[0], colb.Data[0] = cos*beta, gapb-taub/beta+betab*cos
		blas64.Scal(gap, x)
		blas64.Scal(1/gap, xb)
		blas64.Axpy(-h.tau*betab, v, xb)
	}
}
