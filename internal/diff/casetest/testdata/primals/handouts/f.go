// Package p has checkpointed code that allocates memory and hands it out, by every way that there is.
package p

import (
	"math"
	"slices"
)

var X = []float64{0.7, 0.5, 1.2}

type node struct {
	data []float64
	next *node
}

type queue struct{ head *node }

// serve files new memory in a node that its argument then no longer leads to.
func (q *queue) serve(a float64) {
	n := q.head
	q.head, n.data = n.next, []float64{a * a, math.Sin(a)}
}

func unlinked(x []float64) float64 {
	list := &node{next: &node{next: &node{}}}
	q := &queue{list}
	q.serve(x[0])
	// $AD BINOMIAL-CKP 2 1
	for k := range 2 {
		q.serve(x[k] * x[2])
	}
	return list.data[0]*list.next.data[1] + list.next.next.data[0]
}

type cell struct{ v float64 }

func file(index map[*node]*cell, keys []*node, a float64) {
	for i, k := range keys {
		index[k] = &cell{a * float64(i+1) * a}
	}
}

func pointerKeys(x []float64) float64 {
	keys, index := []*node{{}, {}, {}}, map[*node]*cell{}
	file(index, keys, x[1])
	return index[keys[0]].v + 3*index[keys[2]].v*x[0]
}

// grids is passive, and has a literal, so it gets no sweeps.
func grids(names ...string) map[string][]float64 {
	m := map[string][]float64{}
	add := func(name string) { m[name] = make([]float64, 2) }
	for _, name := range names {
		add(name)
	}
	return m
}

type mesh struct{ u []float64 }

func (m *mesh) reset() { func() { m.u = make([]float64, 3) }() }

func filled(m *mesh, a float64) map[string][]float64 {
	g := grids("u", "v", "w")
	m.reset()
	g["u"][0], g["v"][1], g["w"][0], m.u[1] = a, a*a, math.Exp(a), a*a*a
	return g
}

func passivelyMade(x []float64) float64 {
	m := &mesh{}
	g := filled(m, x[0])
	return g["u"][0] + 2*g["v"][1]*g["w"][0] + m.u[1]*x[1]
}

type shape interface{ area() float64 }
type disc struct{ r float64 }

func (d disc) area() float64        { return d.r * d.r }
func grow(s shape, a float64) shape { return disc{s.area() * a} }

func boxes(x []float64) float64 {
	var s shape = disc{x[0]}
	// $AD BINOMIAL-CKP 4 2
	for range 4 {
		s = grow(s, x[2])
	}
	return s.area()
}

func step(u []float64) []float64 {
	scratch := slices.Clone(u)
	return []float64{math.Sin(scratch[0] * scratch[1]), scratch[0] + 0.3*scratch[1]}
}

// history keeps some steps' states, through loops within loops within a call.
func history(u []float64) (kept [][]float64) {
	// $AD BINOMIAL-CKP 5 2
	for i := range 5 {
		// $AD BINOMIAL-CKP 4 2
		for j := range 4 {
			// $AD CHECKPOINT-START
			u = step(u)
			// $AD CHECKPOINT-END
			if (i+j)%3 == 0 {
				kept = append(kept, u[1:])
			}
		}
	}
	return kept
}

func long(x []float64) float64 {
	u := append(make([]float64, 0, 5000), x...)
	// $AD BINOMIAL-CKP 40 3
	for k := 0; u[2] < 1.2+0.003*30; k++ {
		u = append(make([]float64, 0, 5000), u[1]*0.9+0.1*u[0], math.Cos(u[0]), u[2]+0.0031)
	}
	return u[0] * u[1]
}

func transfer(dst, src []float64) { copy(dst, src) }

// copies moves values between two slices with a function that another call gives one.
func copies(x []float64) float64 {
	same, a, b := []float64{1, 2}, []float64{x[0] * x[1]}, []float64{0}
	transfer(same, same[1:])
	transfer(b, a)
	return b[0] * same[0]
}

// ownVariables keeps hold of the variables of steps that are over.
func ownVariables(x []float64) float64 {
	s, gain := x[0], 0
	// $AD BINOMIAL-CKP 4 1
	for k := 4; k > 0; k-- {
		var scale interface{ at(float64) float64 } = curve(func(v float64) float64 {
			gain = k % 3
			return math.Sin(v) * float64(gain+1)
		})
		s = scale.at(s * x[1])
	}
	// $AD BINOMIAL-CKP 5 2
	for k := 0; k < 5; k++ {
		if k%3 == 1 {
			continue
		}
		s += curve(func(v float64) float64 { return math.Sin(v) / float64(1+k) }).at(s * x[2])
	}
	return s
}

var draw func() int

// sharedCounter leaves in a package-level variable a closure that counts, as the primal does.
func sharedCounter(x []float64) float64 {
	n, s := 0, x[0]
	draw = func() int { n++; return n % 3 }
	// $AD BINOMIAL-CKP 6 2
	for range 6 {
		s = math.Sin(s*x[1]) * float64(1+draw()) / 2
	}
	return s
}

type curve func(float64) float64

func (c curve) at(v float64) float64 { return c(v) }

// window keeps the last two states.
type window struct{ rows [][]float64 }

func (w *window) push(p float64) {
	last := w.rows[len(w.rows)-1]
	if w.rows = slices.Insert(w.rows, len(w.rows), []float64{last[0] * p, math.Sin(last[1]) + last[0]}); len(w.rows) > 2 {
		w.rows = slices.Delete(w.rows, 0, 1)
	}
}

func (w *window) pushBoth(p, q float64) { w.push(p); w.push(q) }

func sliding(x []float64) float64 {
	w := &window{[][]float64{x}}
	// $AD BINOMIAL-CKP 4 2
	for k := range 4 {
		w.pushBoth(x[k%3], x[1])
	}
	return w.rows[0][1] * w.rows[1][0]
}

// farBounds has loops whose bounds are too far apart for an int.
func farBounds(x []float64) float64 {
	s := 1.0
	// $AD BINOMIAL-CKP 8 3
	for j := uint64(math.MaxUint64); j > math.MaxUint64-5; j-- {
		s += math.Sin(s * x[j%2])
	}
	// $AD BINOMIAL-CKP 20 3
	for i := 0; i <= math.MaxInt; i++ {
		if s += math.Sin(s*x[i%2]) / 4; i == 7 {
			break
		}
	}
	return s
}

func F(x []float64) float64 {
	s := sharedCounter(x) + ownVariables(x) + sliding(x) + farBounds(x) + unlinked(x) + pointerKeys(x) + passivelyMade(x) + boxes(x) + copies(x) + long([]float64{x[0], x[1], 1.2})
	for i, h := range history(x) {
		s += h[0] * float64(i)
	}
	return s
}
