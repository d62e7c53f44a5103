// Package slope has the derivatives that are too long to write in place, and
// adprof's conventions where there is none. It is for generated code.
package slope

import "math"

// Number is the types whose larger and smaller can be differentiated.
type Number interface {
	~float32 | ~float64 | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// IsFloat reports whether T is a floating-point type.
func IsFloat[T Number]() bool { return T(1)/2 != 0 }

// Max is the derivative of max(a, b) in a. At a tie each gets half.
func Max[T Number](a, b T) T {
	switch {
	case a > b:
		return 1
	case a == b:
		return T(1) / 2
	}
	return 0
}

// If returns v if a condition holds, and otherwise zero.
func If[T any](condition bool, v T) (zero T) {
	if condition {
		return v
	}
	return zero
}

// Times multiplies an adjoint that may be infinite by a factor. A factor of zero passes nothing on.
func Times[T Number | ~complex64 | ~complex128](adjoint, factor T) T {
	if factor == 0 {
		return 0
	}
	return adjoint * factor
}

// Ordinary reports whether an adjoint is neither zero, infinite nor NaN. It costs no more than a test for zero.
func Ordinary(adjoint float64) bool {
	const infinity = 0x7ff << 53 // without the sign
	return math.Float64bits(adjoint)<<1-1 < infinity-1
}

// Abs is the derivative of |x|, which is taken to be 0 at 0.
func Abs(x float64) float64 { return 2*Max(x, 0) - 1 }

// Hypot is the derivative of math.Hypot(x, y) in x, which is taken to be 0 at the origin.
func Hypot(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x / math.Hypot(x, y)
}

// Atan2 is the derivative of math.Atan2(y, x) in y, which is taken to be 0 at the origin. That in x is -Atan2(x, y).
func Atan2(y, x float64) float64 {
	if x == 0 {
		return 0
	}
	h := math.Hypot(x, y)
	return x / h / h
}

// Base is the derivative of power, which is math.Pow(x, y), in x.
func Base(x, y, power float64) float64 {
	switch size := math.Abs(power); {
	case y == 0:
		return 0
	case size > 1e-300 && size < 1e300:
		return y * (power / x)
	}
	return y * math.Pow(x, y-1)
}

// Exponent is the derivative of power, which is math.Pow(x, y), in y. It is taken to be 0 where x is.
func Exponent(x, power float64) float64 {
	if power != 0 && x != 0 {
		return power * math.Log(x)
	}
	return 0
}

// Tanh is the derivative of tanh, which is math.Tanh(x).
func Tanh(x, tanh float64) float64 {
	if s := 1 - tanh*tanh; s > 0.01 {
		return s
	}
	// That loses all its digits as tanh nears 1.
	e := math.Exp(-2 * math.Abs(x))
	return 4 * e / ((1 + e) * (1 + e))
}

// Digamma is the derivative of math.Lgamma.
func Digamma(x float64) float64 {
	if x <= 0 {
		return Digamma(1-x) - math.Pi/math.Tan(math.Pi*(x-math.Round(x)))
	}
	sum := 0.0
	for ; x < 16; x++ {
		sum -= 1 / x
	}
	// The asymptotic series, whose coefficients are B(2n)/2n.
	z := 1 / (x * x)
	return sum + math.Log(x) - 0.5/x - z*(1.0/12-z*(1.0/120-z*(1.0/252-z*(1.0/240-z*(1.0/132-z*691/32760)))))
}

// Frexp is the derivative of math.Frexp's fraction.
func Frexp(x float64) float64 {
	_, exp := math.Frexp(x)
	return math.Ldexp(1, -exp)
}
