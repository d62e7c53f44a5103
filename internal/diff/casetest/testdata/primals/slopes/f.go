// Package p meets infinite slopes that no input reaches, and makes discrete values
// from sums that a compiler may fuse.
package p

import "math"

var X = []float64{0.7, 0.5, 0.3}

func F(x []float64) float64 {
	s := 0.0
	for i := range 3 {
		s += direct(x, float64(i)) + indirect(x, float64(i))
	}
	return s + throughMemory(x) + clamped(x) + distances(x) + fused(x)
}

func direct(x []float64, k float64) float64 {
	s := math.Sqrt(k*x[0]) + math.Cbrt(x[0]*k*x[1]) + math.Pow(k*x[0], x[1]) + math.Sqrt(k/x[2]) + math.Pow(k*x[1], 0.25)
	s += math.Acos(1-k*x[2]) + math.Asin(math.Cos(k*x[0])) + math.Acosh(1+k*x[1]) + math.Sqrt(math.Sqrt(math.Sin(k*x[0])))
	s += math.Pow(0*x[0], k*x[1]) + math.Atan2(k*x[0], k*x[1]) + math.Sqrt(0*x[2]) + math.Sqrt(math.Exp(k*x[0])-1)
	return s + math.Max(math.Log(k*x[0]), -3)
}

func product[T ~float32 | ~float64](a, b T) T { return a * b }

func root(v float64) float64 { return math.Sqrt(v) }

type point struct{ u, v float64 }

func (p point) size() float64 { return math.Sqrt(p.u + p.v) }

func indirect(x []float64, k float64) float64 {
	a := k * x[0]
	b := a * x[1]
	c := math.Cos(b)
	s := math.Sqrt(b) + math.Sqrt(product(k, x[2])) + root(k*x[1]) + math.Sqrt(1-c*c)
	var shape interface{ size() float64 } = point{k * x[0], k * x[1]}
	functions := []func(float64) float64{root, func(v float64) float64 { return v * k }}
	return s + shape.size() + functions[0](k*x[2]) + math.Cbrt(functions[1](x[0]))
}

func multiply(y []float64, a [][]float64, x []float64) {
	for i := range y {
		for j := range x {
			y[i] += a[i][j] * x[j]
		}
	}
}

func throughMemory(x []float64) (s float64) {
	y, z := make([]float64, 2), make([]float64, 2)
	multiply(y, [][]float64{{0, 0, 0}, {1, 0, 2}}, x)
	for i := range y {
		y[i] *= x[i]
	}
	copy(z, y)
	for _, v := range append(z, 0*x[1]) {
		s += math.Sqrt(v)
	}
	return s
}

func clamped(x []float64) float64 {
	return math.Sqrt(math.Max(0, x[1]-x[0])) + math.Acos(min(1, 4*x[0])) + math.Sqrt(math.Dim(x[2], x[0]))
}

// distances includes that of each point from itself.
func distances(x []float64) (s float64) {
	for i := range x {
		for j := range x {
			d := x[i] - x[j]
			s += math.Sqrt(d*d + math.Pow(x[i]*x[i]-x[j]*x[j], 2))
		}
	}
	return s
}

func cell(v float64) int { return int(v) }

func shiftedCell(v float64) int { return int(6 + v) }

func pick(x []float64, v float64) float64 {
	k := int(v) % 3
	return x[k] * x[k]
}

func either(x []float64, first bool) float64 {
	if first {
		return x[0] * x[0]
	}
	return x[1] * x[1]
}

// In fused, 6 + shift is a whole number unless it is fused, and then a little less.
func fused(x []float64) float64 {
	const dt = 0.1
	s, u := 0.0, 0.0
	for range 5 {
		u -= 10
		shift := u * dt
		s += x[int(6+shift)%3] * x[0] * shift
		s += math.Floor(6+shift) * x[1] * x[1]
		level := 6 + shift
		s += x[cell(level)%3] * x[shiftedCell(shift)%3] * level
		s += pick(x, 6+shift) + either(x, 6+shift < math.Round(6+shift))
		for i := 0; i < int(6+shift); i++ {
			s += x[i%3] * x[2]
		}
		for i := range int(level) {
			s += x[i%3] * x[1]
		}
		for i := int(level); i < 7; i++ {
			s += x[i%3] * x[0]
		}
	}
	for k := range 5 {
		if 6+float64(-10*k)*dt < float64(6-k) {
			s += x[0] * x[1]
		}
	}
	return s
}
