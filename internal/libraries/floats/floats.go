// Package floats stands in for gonum's package of that name.
package floats

import "math"

func Add(dst, s []float64) {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] += s[i]
	}
}

func AddTo(dst, s, t []float64) []float64 {
	if len(dst) != len(s) || len(dst) != len(t) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = s[i] + t[i]
	}
	return dst
}

func Sub(dst, s []float64) {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] -= s[i]
	}
}

func SubTo(dst, s, t []float64) []float64 {
	if len(dst) != len(s) || len(dst) != len(t) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = s[i] - t[i]
	}
	return dst
}

func Mul(dst, s []float64) {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] *= s[i]
	}
}

func MulTo(dst, s, t []float64) []float64 {
	if len(dst) != len(s) || len(dst) != len(t) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = s[i] * t[i]
	}
	return dst
}

func Div(dst, s []float64) {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] /= s[i]
	}
}

func DivTo(dst, s, t []float64) []float64 {
	if len(dst) != len(s) || len(dst) != len(t) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = s[i] / t[i]
	}
	return dst
}

func AddConst(c float64, dst []float64) {
	for i := range dst {
		dst[i] += c
	}
}

func AddScaled(dst []float64, alpha float64, s []float64) {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] += alpha * s[i]
	}
}

func AddScaledTo(dst, y []float64, alpha float64, s []float64) []float64 {
	if len(dst) != len(y) || len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = y[i] + alpha*s[i]
	}
	return dst
}

func Scale(c float64, dst []float64) {
	for i := range dst {
		dst[i] *= c
	}
}

func ScaleTo(dst []float64, c float64, s []float64) []float64 {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	for i := range dst {
		dst[i] = c * s[i]
	}
	return dst
}

func CumSum(dst, s []float64) []float64 {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	running := 0.0
	for i := range dst {
		running += s[i]
		dst[i] = running
	}
	return dst
}

func CumProd(dst, s []float64) []float64 {
	if len(dst) != len(s) {
		panic("floats: slice lengths do not match")
	}
	running := 1.0
	for i := range dst {
		running *= s[i]
		dst[i] = running
	}
	return dst
}

func Sum(s []float64) float64 {
	sum := 0.0
	for _, v := range s {
		sum += v
	}
	return sum
}

func SumCompensated(s []float64) float64 {
	sum := 0.0
	for _, v := range s {
		sum += v
	}
	return sum
}

func Dot(a, b []float64) float64 {
	if len(a) != len(b) {
		panic("floats: slice lengths do not match")
	}
	sum := 0.0
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func Norm(s []float64, order float64) float64 {
	norm, scale := 0.0, 1.0
	if math.IsInf(order, 1) {
		for i := range s {
			norm = math.Max(norm, math.Abs(s[i]))
		}
		return norm
	}
	// The library avoids overflow at this order alone. A power of two has no derivative of its own.
	if order == 2 {
		exponent := -1000
		for i := range s {
			exponent = max(exponent, math.Ilogb(s[i]))
		}
		scale = math.Ldexp(1, exponent)
	}
	for i := range s {
		norm += math.Pow(math.Abs(s[i])/scale, order)
	}
	return scale * math.Pow(norm, 1/order)
}

func Distance(s, t []float64, order float64) float64 {
	if len(s) != len(t) {
		panic("floats: slice lengths do not match")
	}
	norm, scale := 0.0, 1.0
	if math.IsInf(order, 1) {
		for i := range s {
			if distance := math.Abs(t[i] - s[i]); distance > norm {
				norm = distance
			}
		}
		return norm
	}
	if order == 2 {
		exponent := -1000
		for i := range s {
			exponent = max(exponent, math.Ilogb(t[i]-s[i]))
		}
		scale = math.Ldexp(1, exponent)
	}
	for i := range s {
		norm += math.Pow(math.Abs(t[i]-s[i])/scale, order)
	}
	return scale * math.Pow(norm, 1/order)
}
