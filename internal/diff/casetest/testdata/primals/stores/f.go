// Package p has stores that may seem to need no push, or one for a whole loop.
package p

import "math"

var X = []float64{0.3, 0.7, 0.5, 0.9, -0.4, 0.8}

func waves(u []float64) (sum float64) {
	for i, v := range u {
		sum += math.Sin(v * float64(i+1))
	}
	return sum
}

// beyond stores past the stretch that its first loop has filled.
func beyond(u, x []float64, n int) {
	for i := range n {
		u[i] = x[i] / 2
	}
	for i := 1; i < n; i++ {
		u[i] += x[0]
	}
	for i := 1; i <= n; i++ {
		u[i] += x[1]
	}
	u[n+1] = x[2]
}

// reread needs a value between two stores to it.
func reread(u, x []float64) (y float64) {
	clear(u)
	for i := range u {
		u[i] += x[i]
		y += u[i] * u[i]
		u[i] += x[0]
	}
	for i := range u {
		u[i] = x[i] - 1
		y += u[i] * u[(i+1)%len(u)]
	}
	for i := len(u) - 1; i > 0; i-- {
		u[i-1] = x[i] + 1
		y += math.Exp(u[i-1]) * u[i-1]
	}
	return y
}

// swapped fills one array, and then stores to another under the same name.
func swapped(u, v, x []float64) {
	for i := range u {
		u[i] = x[i]
	}
	u, v = v, u
	u[1], v[2] = x[0], x[1]
	k := 0
	u[k] = x[2]
	k++
	u[k+1] = x[3]
}

type window struct {
	u      []float64
	offset int
}

// shift is passive and has no sweeps, so nothing restores the offset.
func (w *window) shift() { defer func() { w.offset = 1 - w.offset }() }

func (w *window) fill(x []float64) {
	for i := range len(x) - 1 {
		w.u[i+w.offset] = x[i] * 2
	}
	for range 3 {
		x[5] += w.u[w.offset] / 8
		x[4] += w.u[w.offset] / 9
	}
	w.shift()
}

// empty has loops that do not run, over what does not exist.
func empty(w *window, u []float64, n int) (y float64) {
	for i := range n {
		w.u[i+9] = u[i]
	}
	for i := range n {
		y += u[i] * u[99]
	}
	return y
}

// packed consumes a slice, and steps an index only now and then.
func packed(rest, u []float64) (y float64) {
	for k := 0; len(rest) > 1; {
		if y += rest[1] * u[k]; len(rest)%2 == 0 {
			k += 2
		}
		rest[0] *= y
		rest = rest[1:]
	}
	return y * rest[0]
}

func angles(a, b float64) float64 {
	c := math.Cos(a)
	if b > 9 {
		return c
	}
	s, r := math.Sin(a), math.Sin(b)*math.Cos(b)
	b = math.Pow(b, 2) + math.Pow(c, b)
	return s*c*r + math.Sinh(b)/math.Cosh(a) + math.Cos(b)
}

var leaked []float64

// scratch has work arrays of every size, and one that outlives it.
func scratch(x []float64, n int) float64 {
	work, kept := make([]float64, n, n+1), [2]float64{x[1], x[2]}
	copy(work, x)
	y := waves(work) * waves(leaked)
	leaked = kept[:]
	if n > 30 {
		y += scratch(work, n/4) / 3
	}
	return y
}

func F(x []float64) (y float64) {
	u, v := make([]float64, 6), make([]float64, 6)
	w := &window{u: v}
	leaked = nil
	for range 2 {
		beyond(u, x, 3)
		y += waves(u) + reread(v, u) + waves(v)
		swapped(u, v, x)
		y += waves(u) * waves(v)
		w.fill(u)
		y += waves(v) + packed(u, x) + empty(nil, x, 0) + angles(x[0], x[1]) + scratch(x, 700) + waves(u)
	}
	return y
}
