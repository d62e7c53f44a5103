package gen

import "math"

// Sincos returns math.Sin(x) and math.Cos(x), to the bit, in little more than the time of one.
func Sincos(x float64) (sin, cos float64) {
	if sincosAgrees {
		return math.Sincos(x)
	}
	return math.Sin(x), math.Cos(x)
}

// The three functions share their formulas, except where some are in assembly, as on s390x.
var sincosAgrees = func() bool {
	for x := 0.1; x < 1e3; x *= 1.1 {
		if sin, cos := math.Sincos(x); sin != math.Sin(x) || cos != math.Cos(x) {
			return false
		}
	}
	return true
}()
