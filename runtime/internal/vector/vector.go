// Package vector has the long inner loops of backward sweeps, in AVX or NEON where the processor has them.
//
// A product with a factor of zero is zero, even if the other is infinite. Products are rounded before they are added,
// and sums are taken in one fixed order, so every processor gives the same bits.
package vector

// lanes is how many elements the kernels take at a time, and how many partial sums a dot product has.
const lanes = 8

// Axpy adds a·x to y. They must have one length, and not overlap.
func Axpy(y []float64, a float64, x []float64) {
	if a == 0 {
		return
	}
	x, done := x[:len(y)], 0
	if accelerated && len(y) >= lanes {
		done = len(y) &^ (lanes - 1)
		axpy(&y[0], &x[0], a, done)
	}
	for i := done; i < len(y); i++ {
		y[i] += times(a, x[i])
	}
}

// Dot returns the sum of the products of x and y, which must have one length.
func Dot(x, y []float64) float64 {
	var s [lanes]float64
	y, done := y[:len(x)], 0
	if accelerated && len(x) >= lanes {
		done = len(x) &^ (lanes - 1)
		dot(&x[0], &y[0], &s, done)
	}
	for i := done; i < len(x); i++ {
		s[i%lanes] += times(x[i], y[i])
	}
	return ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]))
}

func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return float64(a * b)
}
