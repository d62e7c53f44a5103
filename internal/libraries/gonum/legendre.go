package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// EllipticFFwd is the forward rule for the incomplete elliptic integral of the first kind.
//
//adprof:rule mathext.EllipticF
func EllipticFFwd(_ *ad.Tape, phi, m float64) float64 {
	return mathext.EllipticF(phi, m)
}

// EllipticFBwd uses the integrand for phi, and an integral RD for m. Gonum's
// F and E depend on phi only through its sine, so they fall where that does.
func EllipticFBwd(_ *ad.Tape, phi float64, phib *float64, m float64, mb *float64, seed float64) {
	s, c := math.Sincos(phi)
	chain(phib, seed, func() float64 { return math.Copysign(1/math.Sqrt(1-m*s*s), c) })
	chain(mb, seed, func() float64 { return s * s * s * mathext.EllipticRD(c*c, 1, 1-m*s*s) / 6 })
}

// EllipticEFwd is the forward rule for the incomplete elliptic integral of the second kind.
//
//adprof:rule mathext.EllipticE
func EllipticEFwd(_ *ad.Tape, phi, m float64) float64 {
	return mathext.EllipticE(phi, m)
}

// EllipticEBwd uses the integrand for phi, and an integral RD for m.
func EllipticEBwd(_ *ad.Tape, phi float64, phib *float64, m float64, mb *float64, seed float64) {
	s, c := math.Sincos(phi)
	chain(phib, seed, func() float64 { return math.Copysign(math.Sqrt(1-m*s*s), c) })
	chain(mb, seed, func() float64 { return -s * s * s * mathext.EllipticRD(c*c, 1-m*s*s, 1) / 6 })
}

// CompleteKFwd is the forward rule for the complete elliptic integral K.
//
//adprof:rule mathext.CompleteK
func CompleteKFwd(_ *ad.Tape, m float64) float64 {
	return mathext.CompleteK(m)
}

// CompleteKBwd uses K' = B/(2 (1-m)).
func CompleteKBwd(_ *ad.Tape, m float64, mb *float64, seed float64) {
	chain(mb, seed, func() float64 { return mathext.CompleteB(m) / (2 * (1 - m)) })
}

// CompleteEFwd is the forward rule for the complete elliptic integral E.
//
//adprof:rule mathext.CompleteE
func CompleteEFwd(_ *ad.Tape, m float64) float64 {
	return mathext.CompleteE(m)
}

// CompleteEBwd uses E' = -D/2.
func CompleteEBwd(_ *ad.Tape, m float64, mb *float64, seed float64) {
	chain(mb, seed, func() float64 { return -mathext.CompleteD(m) / 2 })
}

// CompleteBFwd is the forward rule for the complete elliptic integral B.
//
//adprof:rule mathext.CompleteB
func CompleteBFwd(_ *ad.Tape, m float64) float64 {
	return mathext.CompleteB(m)
}

// CompleteBBwd uses B' = (D - B)/(2m), or B = K - D where that would cancel.
func CompleteBBwd(_ *ad.Tape, m float64, mb *float64, seed float64) {
	chain(mb, seed, func() float64 {
		b := mathext.CompleteB(m)
		if m > 0.5 {
			return (mathext.CompleteD(m) - b) / (2 * m)
		}
		return b/(2*(1-m)) - slopeOfD(m)
	})
}

// CompleteDFwd is the forward rule for the complete elliptic integral D.
//
//adprof:rule mathext.CompleteD
func CompleteDFwd(_ *ad.Tape, m float64) float64 {
	return mathext.CompleteD(m)
}

// CompleteDBwd uses D = RD(1-m, 0, 1)/3.
func CompleteDBwd(_ *ad.Tape, m float64, mb *float64, seed float64) {
	chain(mb, seed, func() float64 { return slopeOfD(m) })
}

// slopeOfD returns D'(m). Like D, it is NaN for a negative m.
func slopeOfD(m float64) float64 {
	if m < 0 {
		return math.NaN()
	}
	return -slopeOfRD(1-m, 0, 1) / 3
}
