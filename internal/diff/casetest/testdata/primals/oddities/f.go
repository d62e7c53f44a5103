// Package p has legal Go that is seldom written.
package p

import (
	"fmt"
	"math"
	"slices"
)

var X = []float64{0.7, 1.3, 0.4}

var results []float64

// State tells which of the cases differs.
func State() string { return fmt.Sprint(results) }

func F(x []float64) float64 {
	results = []float64{
		addresses(x), integers(x), switches(x), shadows(x), namedResults(x), copies(x), tuples(x), rangeTargets(x),
		methods(x), generics(x), headers(x), literals(x), conversions(x), jumps(x), variadics(x), updates(x),
		slicedArray(x), insertion(x),
	}
	sum := 0.0
	for _, v := range results {
		sum += math.Sin(v / 8)
	}
	return sum
}

func addresses(x []float64) float64 {
	a, b, k := x[0], x[1], 1
	_, _ = &b, &k
	*&a *= b * x[k]
	b, k = b*a, 2
	return a * b * *new(x[k])
}

func integers(x []float64) float64 {
	s, h, q := 0.0, uint32(2166136261), int8(100)
	for i := range 6 {
		h = h*16777619 ^ uint32(i)
		q += 50
		var mask uint8 = 1 << (i + 4)
		s += x[h>>7%3] * float64(q) / 64 * x[mask>>5%3]
		s += x[1<<i%3] * float64(-i/2+-i%2) * x[^-i&1] * float64(int64(1)<<(i*13)>>(i*13))
	}
	for k, n := 0, 0; n < 3; n++ {
		k += k + 1
		s += x[k%3] * x[n]
		k -= n
	}
	return s
}

func switches(x []float64) (s float64) {
	for i := range 5 {
		switch k := i % 4; {
		default:
			s += x[0] * s
			fallthrough
		case k == 1:
			if s > 100 {
				break
			}
			v := x[1] * x[1]
			s += v
			fallthrough
		case k == 2:
			v := x[2]
			s *= v
		}
		switch i++; i {
		case 1, 3:
			continue
		case int(x[1] * 3):
			s -= x[0]
		}
		switch true {
		case i > 3 == (s > 0):
			s *= x[0]
		}
		switch v := any(i).(type) {
		case nil, string:
		case int:
			s += float64(v) * x[1]
		}
		switch s = s * x[1]; any(i) {
		case 2, "two":
			s += x[0]
		}
	}
	return s
}

func shadows(x []float64) float64 {
	s, len, t := x[0], x[1], x[2]
	for i := range 2 {
		s := s * len
		i := i + 1
		if s := s * s; s > 0 {
			float64 := s * x[i]
			t *= float64
		} else if t := t; t > 0 {
			len += t
		}
		x := []float64{s, t}
		for _, x := range x {
			len += x * x
		}
	}
	s, math := s*t, len
	return s + math
}

func swapped(a, b float64) (c, d float64) {
	c, d = a*b, a+b
	return d, c
}

func unnamed(a float64) (_ float64, p *float64, c float64) {
	p = &c
	*p = a * a
	return c * a, p, c + 1
}

func unused(a float64) (b, c float64, s []float64) {
	p := &b
	*p = a
	return b * a, a * a, []float64{a}
}

func early(a float64) (r float64) {
	if r = a * a; r > 1 {
		r := r * a
		return r
	}
	r *= a
	return
}

func namedResults(x []float64) float64 {
	a, b := swapped(swapped(x[0], x[1]))
	c, p, d := unnamed(x[2])
	e, f, s := unused(x[1])
	return a*b + c**p*d + e*f*s[0] + early(x[0])*early(x[1])
}

func copies(x []float64) (s float64) {
	a := [3]float64(x)
	for i, v := range a {
		a[(i+1)%3] *= v
		s += v * a[i]
	}
	for i, v := range &a {
		a[(i+1)%3] *= v
	}
	rows := [][2]float64{{x[0], x[1]}, {x[2], 1}}
	for i, row := range rows {
		rows[1][i] *= row[0]
		row[1] *= row[0]
		s += row[1] * rows[i][0]
	}
	for i, v := range rows[0] {
		rows[0][1-i] *= v
	}
	y := x
	for i := range y {
		y = y[1:]
		s += float64(len(y)) * x[i]
	}
	var none *[2]float64
	for i := range none {
		s += x[i] * a[i]
	}
	b := a
	b[0], a = a[1]*b[2], b
	return s + a[0]*b[0] + rows[0][0]*rows[0][1]
}

type node struct {
	v    float64
	next *node
}

func tuples(x []float64) float64 {
	y, i := []float64{x[0], x[1], x[2]}, 0
	i, y[i] = 1, y[i]*y[1]
	y[0], y[0] = y[1]*y[2], y[0]*y[0]
	y[i], y[2], i = y[2]*y[0], y[i], 2
	n := &node{x[0], &node{x[1], nil}}
	head := n
	n, n.v, n.next.v = n.next, n.v*n.next.v, n.v
	z := y
	y, y[1] = y[1:], y[0]*y[1]
	a := [2]float64{x[0], x[1]}
	a, a[0] = [2]float64{a[1], a[0] * a[1]}, a[0]*3
	w := node{v: x[2]}
	w, w.v, _ = node{v: w.v * 2}, w.v*w.v, w.v
	return y[0]*y[1]*z[0] + head.v*n.v + a[0]*a[1] + w.v + x[i]
}

func rangeTargets(x []float64) float64 {
	var i int
	var v float64
	y, s := []float64{1, 1, 1}, 0.0
	for i, y[i] = range x {
		s += y[0] * y[1]
	}
	for i, v = range y {
		s += v * v
	}
	var n node
	for _, n.v = range x {
		s *= n.v
	}
	for j := range 3 {
		j *= 2
		s += x[j%3] * v
	}
	for j, r := range "aé€" {
		s += x[j%3] * x[r%3]
	}
	var held any
	for _, held = range x {
		s *= held.(float64)
	}
	for i = range i {
		i += 5
	}
	return s * v * float64(i)
}

type meters float64

func (m meters) squared() meters { return m * m }
func (m *meters) scale(c meters) { *m *= c }

type inner struct{ meters }

type outer struct {
	*inner
	c meters
}

func methods(x []float64) float64 {
	m := meters(x[0])
	byValue, byPointer := m.squared, m.scale
	byPointer(meters(x[1]))
	o := outer{&inner{m}, meters(x[2])}
	promoted := o.squared
	o.scale(o.c)
	(*meters).scale(&m, meters.squared(o.c))
	outer.scale(o, (*inner).squared(o.inner))
	return float64(byValue()*promoted() + m*o.meters)
}

type number interface{ ~int | ~float64 }

func convert[U, T number](v T) U { return U(v) * U(v) }

func half[T number](v T) T { return v / 2 * v }

func fold[S ~[]E, E, R any](s S, r R, f func(R, E) R) R {
	for _, e := range s {
		r = f(r, e)
	}
	return r
}

type stack[T any] struct{ items []T }

func (s *stack[T]) push(v T) { s.items = append(s.items, v) }

func (s *stack[T]) pop() (v T) {
	v, s.items = s.items[len(s.items)-1], s.items[:len(s.items)-1]
	return v
}

func generics(x []float64) float64 {
	s := float64(convert[int](x[1]*3))*x[0] + float64(convert[meters](x[2])) + float64(half(5))*half(x[0])
	var st stack[node]
	st.push(node{v: x[0]})
	st.push(node{v: x[1]})
	st.push(node{v: st.pop().v * st.pop().v})
	return s + st.pop().v*fold(x, node{v: 1}, func(n node, e float64) node { return node{v: n.v*e + 1} }).v
}

func headers(x []float64) (s float64) {
	n, step := 4, 1
	for i := 0; i < n; i++ {
		n--
		s += x[i] * x[n%3]
	}
	for i := 0; i < 6; i += step {
		step++
		s += x[i%3] * x[0]
	}
	for i := step; i > 0; i += -1 {
		s += x[i%3] * s / 8
	}
	for i := 0; i < 5-i; i++ {
		s += x[i] * x[1]
	}
	for i, j := 0, 2; i <= j; i, j = i+1, j-1 {
		s += x[i] * x[j]
	}
	for v := x[2]; v < 2; v *= 1 + x[0] {
		s += v
	}
	bounds := []int{0, 3}
	for i := bounds[0]; i < bounds[1]; i++ {
		bounds[0] = 2
		s += x[i] * x[i]
	}
	bounds[1] = 0
	for i := 0; i < 1e0+2; i++ {
		s *= x[i]
	}
	for i := 'a'; i <= 'c'; i++ {
		s += x[i-'a'] * s
	}
	return s
}

func literals(x []float64) float64 {
	a := [...]float64{2: x[0], 0: x[1] * x[1], x[2]}
	s := []node{3: {v: x[0]}, 1: {next: &node{v: x[1]}}}
	p := struct {
		node
		_ float64
		w [2]meters
	}{node: s[3], w: [2]meters{1: meters(x[2])}}
	p.node = node{p.v * a[0], &node{v: p.v}}
	return a[1]*a[2] + s[1].next.v*p.v*p.next.v*float64(p.w[1]) + [2]float64{x[0], x[1]}[len(s)%3]
}

func conversions(x []float64) float64 {
	type pair struct{ a, b float64 }
	type tagged struct {
		a float64 `unit:"m"`
		b float64
	}
	type vector []float64
	y := vector{x[0], x[1], x[2]}
	p := (*[2]float64)(y[1:])
	p[0] *= p[1]
	q := tagged(pair{y[0], y[1]})
	r := (*pair)(&q)
	r.a *= q.b
	(*meters)(&y[2]).scale(meters(q.a))
	return []float64(y)[2]*pair(q).a + float64(uint8(int(x[1]*210.5)))*x[0]/16 - -(+x[2])
}

func jumps(x []float64) (s float64) {
outer:
	for i := range 4 {
		v := x[i%3] * x[0]
	middle:
		switch {
		case i > 0:
			for j := i; ; j-- {
				switch v *= x[j%3]; {
				case j == 0 && i == 1:
					break middle
				case j == 1 && i == 2:
					s += v
					continue outer
				case j == 1 && i == 3:
					s *= v
					break outer
				}
			}
		}
		s += v * v
	}
	return s
}

func scaleFirst(c float64, v ...float64) float64 {
	if v == nil {
		return c
	}
	v[0] *= c
	return v[0] * v[len(v)-1]
}

func variadics(x []float64) float64 {
	y := []float64{x[0], x[1]}
	s := scaleFirst(x[0]) + scaleFirst(x[2], y[0], y[1]) + scaleFirst(x[2], y...) + scaleFirst(swapped(x[0], x[1]))
	return s*y[0] + max(swapped(x[1], x[2])) + min(x[0], 1, x[1])
}

func updates(x []float64) float64 {
	y, k := []float64{x[0], x[1], x[2], 1}, []int{1, 2, 0}
	y[0]++
	y[0] -= y[0] * y[1]
	y[1] += y[1]
	y[2] /= y[2] + y[1]
	y[3] = y[0] - y[3]
	k[k[0]] = 0
	k[k[2]]++
	y[k[0]] *= y[k[1]]
	copy(y[1:], y)
	y = append(y[:1], y[2:]...)
	y = append(y, y...)
	clear(y[:1])
	return y[0] + y[1]*y[2] + y[3]*y[4]
}

// slicedArray makes its backward sweep slice an array whose address it has just popped.
func slicedArray(x []float64) float64 {
	a := [2]int{1, 2}
	indices := a[:]
	return x[indices[0]] * x[indices[1]]
}

func insertion(x []float64) float64 {
	y := slices.Insert(append(make([]float64, 0, 8), x...), 1, x[0]*x[1])
	y = slices.Insert(y, 1, y[2:]...)
	return y[1] * y[3]
}
