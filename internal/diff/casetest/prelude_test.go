package casetest

// primalPrelude is what every random primal starts with.
const primalPrelude = `package p

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"sync"
)

var X = []float64{0.3, -0.7, 0.5, 0.9, -0.2, 0.6}

var (
	shared, wide []float64
	total        float64
)

func State() string { return fmt.Sprint(shared, wide, total) }

type point struct {
	x float64
	y [3]float64
}

func (p point) scaled(k float64) point {
	p.x, p.y[1] = math.Sin(p.x*k+p.y[0]), p.x
	return p
}

func (p point) at(v float64) float64 { return math.Sin(p.x*v + p.y[1]) }

type model struct {
	a, b  []float64
	rows  [][]float64
	c     float64
	at    point
	order [3]int
	shape interface{ at(float64) float64 }
	next  *model
	table map[int]float64
	z     complex128
}

func wrap(k int) int { return (k + 1) % 3 }

func rotate(order []int) { order[0], order[1], order[2] = order[1], order[2], order[0] }

func twist(p *float64) float64 {
	*p = math.Sin(*p + 0.4)
	return *p
}

func twice(f func()) { f(); f() }

func sum(values ...float64) (s float64) {
	for _, v := range values {
		s += v / 2
	}
	return s
}

func squash(u []float64) []float64 {
	out := make([]float64, len(u))
	for i := range u {
		out[i] = math.Sin(u[i] + u[0])
	}
	return out
}

func each(u []float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		defer twist(&u[2])
		_ = yield(0, u[0]*u[1]) && yield(1, twist(&u[1]))
	}
}

func insist(k int, p *float64) {
	if twist(p); k == 1 {
		panic("one")
	}
}

func folded(table map[int]float64) (s float64) {
	for _, key := range slices.Sorted(maps.Keys(table)) {
		s = math.Sin(s + table[key])
	}
	return s
}

func turn(z complex128) complex128 { return cmplx.Exp(complex(0, real(z)+imag(z))) / 2 }

func rank(u []float64, order [3]int) {
	pairs := []struct {
		key   int
		value float64
	}{{order[0], u[0]}, {order[1], u[1]}, {order[2], u[2]}}
	sort.SliceStable(pairs, func(i, j int) bool { return pairs[i].key < pairs[j].key })
	u[0], u[1] = pairs[0].value, pairs[2].value
}

var buffers = sync.Pool{New: func() any { return new([3]float64) }}

func parallel(n int, work func(int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { work(i) })
	}
	wg.Wait()
}

func F(x []float64) float64 {
	shared, wide, total = squash(x)[1:], squash(x), 0
	m := &model{a: x[:4], b: squash(x), rows: [][]float64{x[2:], {x[1], 1, 0}}, c: x[0], order: [3]int{0, 1, 2}, shape: point{x: x[3]}}
	m.next = &model{a: m.b[1:], b: shared, rows: m.rows, order: [3]int{2, 0, 1}, shape: &m.at, next: m}
	m.table, m.next.table = map[int]float64{1: x[2]}, map[int]float64{}
	y := f0(m, x, wide, &x[4], x[5])
	return y + folded(m.table)*real(m.z) + m.next.table[0] + sum(m.a...)*sum(m.b...) + sum(x...)*m.c + total*m.at.x + sum(shared...)*sum(m.rows[0]...)
}
`
