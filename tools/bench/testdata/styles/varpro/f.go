// Package p fits a spectrum by variable projection. The peak positions and
// widths are nonlinear parameters; the amplitudes are eliminated by a
// Householder QR in the manner of LAPACK (column-major, leading dimensions).
package p

import "math"

const scale = 1

const (
	nchan = 1200 * scale
	npeak = 24
	nbase = 4
)

// X is the centre, log width and Lorentzian fraction of each peak.
var X []float64

var counts [nchan]float64

func init() {
	for k := 0; k < npeak; k++ {
		fk := float64(k)
		X = append(X, fk+0.5+0.08*math.Sin(2*fk+1), -1.5+0.2*math.Cos(fk), 0.5+0.2*math.Sin(3*fk))
		for i := range counts {
			e := npeak * float64(i) / nchan
			counts[i] += (2+math.Sin(fk))*voigt((e-fk-0.5)/0.2, 0.3) + 0.0005*e
		}
	}
}

// voigt is the pseudo-Voigt line shape.
func voigt(z, eta float64) float64 {
	y := eta / (1 + z*z)
	if math.Abs(z) < 8 {
		y += (1 - eta) * math.Exp(-math.Ln2*z*z)
	}
	return y
}

// dnrm2 is the Euclidean norm, scaled against overflow.
func dnrm2(n int, x []float64) float64 {
	scl, ssq := 0.0, 1.0
	for i := 0; i < n; i++ {
		if x[i] != 0 {
			ax := math.Abs(x[i])
			if scl < ax {
				ssq = 1 + ssq*(scl/ax)*(scl/ax)
				scl = ax
			} else {
				ssq += (ax / scl) * (ax / scl)
			}
		}
	}
	return scl * math.Sqrt(ssq)
}

// dlarfg generates an elementary reflector, and overwrites x with its tail.
func dlarfg(n int, alpha float64, x []float64) (beta, tau float64) {
	beta = -math.Copysign(math.Hypot(alpha, dnrm2(n-1, x)), alpha)
	s := 1 / (alpha - beta)
	for i := 0; i < n-1; i++ {
		x[i] *= s
	}
	return beta, (beta - alpha) / beta
}

// dlarf applies I - tau v v' to the m by n matrix c from the left.
func dlarf(m, n int, v []float64, tau float64, c []float64, ldc int) {
	var i, j int
	var temp float64
	for j = 0; j < n; j++ {
		temp = 0
		for i = 0; i < m; i++ {
			temp += v[i] * c[i+j*ldc]
		}
		temp *= tau
		for i = 0; i < m; i++ {
			c[i+j*ldc] -= temp * v[i]
		}
	}
}

// dgels solves min |a y - b|. On return b[:n] is y and b[n:] the rotated residual.
func dgels(m, n int, a []float64, lda int, b []float64) (info int) {
	for k := 0; k < n; k++ {
		kk := k + k*lda
		beta, tau := dlarfg(m-k, a[kk], a[kk+1:])
		if beta == 0 {
			return k + 1
		}
		a[kk] = 1
		if k < n-1 {
			dlarf(m-k, n-k-1, a[kk:], tau, a[kk+lda:], lda)
		}
		dlarf(m-k, 1, a[kk:], tau, b[k:], m)
		a[kk] = beta
	}
	for k := n - 1; k >= 0; k-- {
		b[k] /= a[k+k*lda]
		for i := 0; i < k; i++ {
			b[i] -= b[k] * a[i+k*lda]
		}
	}
	return 0
}

// F is the mean squared residual plus a small penalty on the amplitudes.
func F(x []float64) float64 {
	m, n := nchan, npeak+nbase
	a := make([]float64, m*n)
	b := make([]float64, m)
	copy(b, counts[:])
	for k := 0; k < npeak; k++ {
		w := math.Exp(x[3*k+1])
		for i := 0; i < m; i++ {
			a[i+k*m] = voigt((npeak*float64(i)/nchan-x[3*k])/w, x[3*k+2])
		}
	}
	for i := 0; i < m; i++ {
		t := 1.0
		for k := npeak; k < n; k++ {
			a[i+k*m] = t
			t *= 2*float64(i)/nchan - 1
		}
	}
	if info := dgels(m, n, a, m, b); info != 0 {
		return math.Inf(1)
	}
	rnorm := dnrm2(m-n, b[n:])
	return rnorm*rnorm/float64(m) + 1e-3*dnrm2(npeak, b)
}
