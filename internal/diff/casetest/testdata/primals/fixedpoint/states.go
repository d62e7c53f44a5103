package p

import "math"

// idle has loops that do not run, and are not at their fixed points.
func idle(x []float64, passes int, enabled bool, none []float64) float64 {
	u := x[0]
	// $AD FP-LOOP "u"
	for range passes {
		u = math.Cos(u * x[1])
	}
	// $AD FP-LOOP "u"
	for it := 0; u > 9 && it < passes; it++ {
		u = math.Cos(u * x[1])
	}
	// $AD FP-LOOP "u"
	for enabled && math.Abs(u-math.Cos(u*x[1])) > tolerance {
		u = math.Cos(u * x[1])
	}
	// $AD FP-LOOP "none"
	for len(none) > 0 && math.Abs(none[0]-math.Cos(none[0]*u)) > tolerance {
		none[0] = math.Cos(none[0] * u)
	}
	return u * u
}

// rotated has three buffers, whose first entries differ and are never used by the loop.
func rotated(x []float64, passes int) float64 {
	a, b, c := []float64{x[0], x[3], 0}, []float64{x[1], x[3], 0}, []float64{x[2], x[3], 0}
	// $AD FP-LOOP "a"
	for range passes {
		c[2] = a[1] + 0.3*math.Sin(a[2]) + 0.2*b[2]
		a, b, c = c, a, b
	}
	return a[0]*a[2] + 2*b[0]
}

// late has a trace that takes many steps to reach a slow unknown in other units, in one array.
func late(x []float64) float64 {
	u := make([]float64, 12)
	// $AD FP-LOOP "u"
	for range 500 {
		for i := range 10 {
			u[i] = 0.01 * u[i+1]
		}
		u[10], u[11] = 0.9*u[10]+1e20*x[0], 0.1*u[11]+x[1]
	}
	return u[0] + u[11]
}

var lagged struct{ viscosity float32 }

type node struct {
	value float64
	next  *node
}

// unnamed has its state in a package-level variable, a ring and a map of swapped slices, and names none of it.
func unnamed(x []float64) float64 {
	ring, change := &node{next: &node{}}, 0.0
	ring.next.next, lagged.viscosity = ring, 1
	fields := map[string][]float64{"old": {x[3], 0}, "new": {x[3], 0}, "other": {0}}
	// $AD FP-LOOP "change"
	for range 101 {
		ring.value, ring.next.value = x[0]*math.Cos(ring.next.value), 0.5*fields["old"][1]
		fields["new"][1] = 0.5*ring.next.next.value + fields["old"][0]*fields["other"][0]
		fields["other"][0], change = x[1]/float64(lagged.viscosity), ring.value
		fields["old"], fields["new"] = fields["new"], fields["old"]
		lagged.viscosity = 2
	}
	_ = change
	return ring.value
}

func states(x []float64) float64 {
	return idle(x, 0, false, nil) + rotated(x, 90) + 3*rotated(x, 91) + late(x) + unnamed(x)
}
