package slope

import (
	"math/cmplx"
	"reflect"
	"unsafe"
)

// Conj returns the conjugate of z.
func Conj[T ~complex64 | ~complex128](z T) T {
	c := complex128(z)
	return T(complex(real(c), -imag(c)))
}

// ConjIfComplex is Conj for a type parameter that may also stand for real numbers.
func ConjIfComplex[T Number | ~complex64 | ~complex128](z T) T {
	switch p := unsafe.Pointer(&z); reflect.TypeFor[T]().Kind() {
	case reflect.Complex64:
		*(*complex64)(p) = Conj(*(*complex64)(p))
	case reflect.Complex128:
		*(*complex128)(p) = Conj(*(*complex128)(p))
	default:
	}
	return z
}

// Direction has the derivatives of cmplx.Abs in the two parts of z. They are taken to be 0 at 0.
func Direction(z complex128) complex128 {
	return complex(Hypot(real(z), imag(z)), Hypot(imag(z), real(z)))
}

// Phase has those of cmplx.Phase, likewise.
func Phase(z complex128) complex128 {
	return complex(-Atan2(real(z), imag(z)), Atan2(imag(z), real(z)))
}

// ComplexBase is Base for cmplx.Pow.
func ComplexBase(x, y, power complex128) complex128 {
	switch {
	case y == 0:
		return 0
	case x == 0:
		return y * cmplx.Pow(x, y-1)
	}
	return y * (power / x)
}

// ComplexExponent is Exponent for cmplx.Pow.
func ComplexExponent(x, power complex128) complex128 {
	if x == 0 {
		return 0
	}
	return power * cmplx.Log(x)
}
