package p

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/interp"
)

// These functions use gonum's quadrature, interpolation and Fourier transforms.

func Samples(x []float64) float64 {
	at, f := near(x, 0, 1, 2, 3, 4), near(x[3:], 1, 0, 2, 5, 3)
	return integrate.Trapezoidal(at, f) + integrate.Simpsons(at, f)*integrate.Simpsons(at[1:], f[1:]) + integrate.Romberg(f, 1+x[0])
}

func Quadrature(x []float64) float64 {
	f := func(t float64) float64 { return math.Exp(-(1 + x[0]) * t * t) }
	return quad.Fixed(f, x[1], 1+x[2], 5, nil, 0) + quad.Fixed(f, x[3], math.Inf(1), 9, nil, 0) + quad.Fixed(f, math.Inf(-1), math.Inf(1), 6, quad.Hermite{}, 0)
}

func EmptyInterval(x []float64) float64 {
	if x[0] < 0 {
		return -quad.Fixed(math.Exp, 1+x[0], 1, 5, nil, 0)
	}
	return quad.Fixed(math.Exp, 1, 1+x[0], 5, nil, 0)
}

// predict evaluates a curve between its knots, and at one.
func predict(x []float64, curve interp.FittablePredictor) float64 {
	if err := curve.Fit(near(x, 0, 1, 2, 3, 4), near(x[3:], 0, 1, 3, 7, 8)); err != nil {
		panic(err)
	}
	return curve.Predict(0.5+x[6]) * curve.Predict(2+x[7])
}

func Natural(x []float64) float64 { return predict(x, &interp.NaturalCubic{}) }
func Splines(x []float64) float64 {
	return predict(x, &interp.ClampedCubic{}) + predict(x, &interp.NotAKnotCubic{})
}
func Akima(x []float64) float64    { return predict(x, &interp.AkimaSpline{}) }
func Monotone(x []float64) float64 { return predict(x, &interp.FritschButland{}) }

func Slope(x []float64) float64 {
	var curve interp.NaturalCubic
	curve.Fit(near(x, 0, 1, 2, 3, 4), near(x[3:], 0, 1, 3, 7, 8))
	return curve.PredictDerivative(2 + x[7])
}

// Linear has a knot at which the line runs straight on.
func Linear(x []float64) float64 {
	var line interp.PiecewiseLinear
	line.Fit(near(x, 0, 1, 2, 3), near(x[3:], 0, 2, 4, 1))
	return line.Predict(1+x[7]) + line.Predict(2.5+x[8])
}

func RealFFT(x []float64) (sum float64) {
	for _, n := range []int{7, 8, 9} {
		fft := fourier.NewFFT(n)
		c := fft.Coefficients(nil, window.Hann(near(x, make([]float64, n)...)))
		c[1] *= c[2] + 1i
		sum += blend(fft.Sequence(nil, c)...)
	}
	return sum
}

func ComplexFFT(x []float64) float64 {
	z := make([]complex128, 8)
	for i := range z {
		z[i] = complex(x[i], 1+x[i+1])
	}
	c := fourier.NewCmplxFFT(6).Coefficients(nil, z[:6])
	return real(c[1]*c[0]) + imag(fourier.CoefficientsRadix2(z)[3])
}

func CosineTransforms(x []float64) float64 {
	return blend(fourier.NewDCT(5).Transform(nil, x[:5])...) + blend(fourier.NewDST(5).Transform(nil, x[4:9])...) + blend(fourier.NewQuarterWaveFFT(4).CosCoefficients(nil, x[:4])...)
}
