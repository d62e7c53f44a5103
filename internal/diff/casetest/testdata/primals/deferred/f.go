// Package p defers calls that work on active values, and takes memory from pools.
package p

import (
	"math"
	"sync"
)

var X = []float64{0.3, 1.7, 0.9, -0.4}

type account struct {
	sync.Mutex
	total float64
}

func (a *account) charge(fee, rate float64) { a.total = a.total*rate - fee }

func (a account) report(to *float64) { *to += a.total * a.total }

func (a *account) deposit(v float64, statement *float64) (before float64, err error) {
	a.Lock()
	defer a.Unlock()
	defer a.report(statement) // It has the account as it is now.
	defer a.charge(v*v, 1.5)
	if before := a.total; before > 1 {
		return before * v, nil
	}
	v = math.Sin(v)
	defer func() { before *= v }()
	a.total += v
	return a.total, nil
}

func pair(v float64) (float64, float64) { return v * v, math.Cos(v) }

func unwind(u []float64) float64 {
	s := &account{total: u[0]}
	for i, v := range u {
		if v > 0 {
			defer func(w float64) { u[i] *= w + s.total }(u[0])
		}
		defer s.charge(pair(v))
	}
	return s.total * u[1]
}

func maybe(u []float64, scale float64) (_ float64) {
	if scale > 1 {
		defer clear(u[:1])
	} else if scale > 0.5 {
		defer func(factors ...float64) { u[1] *= factors[0] * factors[1] }(scale, 2)
		return u[1]
	}
	return u[0] * scale
}

type scratch struct{ values []float64 }

var (
	buffers = sync.Pool{New: func() any { return &scratch{make([]float64, 2)} }}
	bare    sync.Pool
)

func smooth(u []float64) {
	w := buffers.Get().(*scratch)
	defer buffers.Put(w)
	if cap(w.values) < len(u) {
		w.values = make([]float64, len(u))
	}
	old := w.values[:len(u)]
	copy(old, u)
	for i := range u {
		u[i] = math.Sin(old[i] * old[(i+1)%len(u)])
	}
}

func borrow() *[2]float64 {
	if w, ok := bare.Get().(*[2]float64); ok {
		return w
	}
	return new([2]float64)
}

func giveBack(w *[2]float64) { bare.Put(w) }

var once sync.Once

func F(x []float64) float64 {
	u, a, s := append([]float64(nil), x...), &account{total: x[0]}, 0.0
	for _, v := range x {
		before, _ := a.deposit(v, &s)
		s += before
	}
	s += unwind(u) + maybe(u, x[2]) + maybe(u, x[0]) + maybe(u, x[1])
	for range 3 {
		smooth(u)
		w := borrow()
		w[0], w[1] = u[1], u[2]+x[0]
		s += w[0] * w[1]
		giveBack(w)
	}
	var first sync.Once
	for _, v := range u {
		first.Do(func() { s *= 1 + v*x[1] })
	}
	once.Do(func() {})
	return s + u[1]*u[3]
}
