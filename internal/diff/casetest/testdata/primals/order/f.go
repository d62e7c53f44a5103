// Package p has statements whose result depends on an order of evaluation that Go leaves to the compiler.
package p

import (
	"fmt"
	"math"
)

var X = []float64{0.7, 1.3, 0.4}

var results []float64

// State tells which of the cases differs.
func State() string { return fmt.Sprint(results) }

func F(x []float64) float64 {
	results = make([]float64, 0, 100)
	sum := 0.0
	for _, group := range [][]float64{builtins(x), literals(x), boxes(x), lookups(x), callees(x), statements(x)} {
		for _, v := range group {
			results = append(results, v)
			sum += math.Sin(v / 16)
		}
	}
	return sum
}

type vec struct{ a, b float64 }

func (v vec) scaled(c float64) float64   { return v.a*c + v.b }
func (v *vec) shifted(c float64) float64 { return v.a + c*v.b }
func (v vec) both(c, d float64) float64  { return v.a*c + v.b*d }

type scaler interface{ scaled(float64) float64 }

func inc(p *float64) float64 { *p *= 1.25; return *p }

func next(p *int) int { *p++; return *p }

func set[T any](p *T, v T) float64 { *p = v; return 1.5 }

func pair(p *float64) (float64, float64) { return inc(p), *p }

func first(s []float64, c float64) float64 { return s[0]*3 + c + float64(len(s)) }

func weigh(s ...float64) float64 { return s[0]*3 + s[1] }

func builtins(x []float64) []float64 {
	a, i, s, t := x[0], 0, x[:1], x[1:]
	r := []float64{float64(len(s)) * set(&s, x)}
	r = append(r, float64(cap(s))*set(&s, t))
	r = append(r, max(a, 0.1)*inc(&a)+math.Sin(a)*inc(&a)+a)
	r = append(r, first(s[i:], set(&s, x)))
	r = append(r, first(s[i+0:next(&i)+1], 1))
	r = append(r, first(s[i:next(&i)+1], 1))
	r = append(r, first(append([]float64{a}, a), inc(&a)))
	r = append(r, first(append(s[:0:0], a, inc(&a)), 1))
	r = append(r, first(make([]float64, i), float64(next(&i))))
	r = append(r, *new(a)*inc(&a))
	r = append(r, float64(int(a*10))*inc(&a))
	r = append(r, math.Floor(a*10)*inc(&a))
	r = append(r, float64(float32(int(a*10)))+inc(&a))
	word, bytes := "ab", []byte("ab")
	size := func(b []byte, s string, c float64) float64 { return float64(len(b)+5*len(s)) * c * a }
	r = append(r, size([]byte(word), string(bytes), set(&word, "abcd")+set(&bytes, []byte("abc"))))
	r = append(r, size(nil, word+"x", set(&word, "a")))
	choose := func(holds bool, c float64) float64 {
		if holds {
			return 2 * c
		}
		return c
	}
	r = append(r, choose(i == 3 && a > 0, float64(next(&i))*a), choose(i == 4, float64(next(&i))*a))
	cell := [2]int{5, 0}
	r = append(r, choose([2]int{i, 0} == cell, float64(next(&i))*a))
	return r
}

func literals(x []float64) []float64 {
	a := x[1]
	r := []float64{first([]float64{a}, inc(&a))}
	r = append(r, first([]float64{a, inc(&a)}, inc(&a)))
	r = append(r, vec{a, inc(&a)}.scaled(inc(&a)))
	r = append(r, (&vec{a, a}).shifted(inc(&a)))
	r = append(r, weigh(a, inc(&a)), weigh(pair(&a)), vec{a, 1}.both(pair(&a)))
	r = append(r, [2]float64{a, 1}[int(inc(&a)*0)], []float64{a, 1}[int(inc(&a)*0)])
	nested := [][]float64{{a}, {inc(&a)}}
	pointers := []*vec{{a, 1}, {inc(&a), 1}}
	return append(r, nested[0][0], pointers[0].a)
}

func unbox(v ...any) float64 {
	switch w := v[0].(type) {
	case float64:
		return w
	case vec:
		return w.a + w.b
	case *vec:
		return w.a + w.b
	case [1]float64:
		return w[0]
	case []float64:
		return w[0]
	case int:
		return float64(w)
	case int8:
		return float64(w)
	case bool:
		if w {
			return 1
		}
	}
	return 0
}

func generic[T any](v *T, w T) float64 { return unbox(*v, set(v, w)) }

func boxes(x []float64) []float64 {
	a, i, v := x[2], 0, vec{x[0], x[1]}
	p, q := &v, &vec{x[1], x[2]}
	r := []float64{unbox(a, inc(&a)), unbox(2*a, inc(&a))}
	r = append(r, unbox(vec{a, a}, inc(&a)))
	r = append(r, unbox(&vec{a, a}, inc(&a)))
	r = append(r, unbox(v, inc(&v.a)))
	r = append(r, unbox(*p, inc(&v.a)))
	r = append(r, unbox(p, set(&p, q)))
	r = append(r, unbox([1]float64{a}, inc(&a)))
	r = append(r, unbox([]float64{a}, inc(&a)))
	r = append(r, unbox(i+1, next(&i)))
	r = append(r, unbox(int8(i), next(&i)))
	r = append(r, unbox(i == 2, next(&i)))
	r = append(r, unbox(any(vec{a, 1}), inc(&a)), unbox([]any{vec{a, 1}, inc(&a)}...))
	r = append(r, float64(len(fmt.Sprint(i == 3, next(&i)))))
	r = append(r, generic(&a, x[0]))
	var held any = a
	r = append(r, held.(float64)*set(&held, any(&v)))
	r = append(r, held.(*vec).shifted(set(&held, any(q))))
	return r
}

func lookups(x []float64) []float64 {
	type cell struct{ i, j int }
	i, u, v := 0, vec{x[0], x[1]}, vec{x[1], x[2]}
	byInt, byCell := map[int]*vec{0: &u, 1: &v}, map[cell]*vec{{0, 0}: &u, {1, 0}: &v}
	r := []float64{byInt[i].shifted(float64(next(&i)))}
	i = 0
	r = append(r, byCell[cell{i, 0}].shifted(float64(next(&i))))
	r = append(r, byInt[0].shifted(set(&byInt, map[int]*vec{0: &v})))
	counts := map[int]int{i: i, 7: next(&i), i + 10: next(&i)}
	r = append(r, float64(counts[1]+3*counts[2]+5*counts[12]+7*counts[13]+11*counts[7])*x[0])
	counts[i] = next(&i)
	counts[i] += next(&i)
	r = append(r, float64(counts[3]+3*counts[4]+5*counts[5])*x[0])
	r = append(r, float64(len(counts)*grow(counts))*x[1], float64(counts[20]*grow(counts))*x[1])
	small := map[int8]int{}
	small[int8(i)] = next(&i)
	return append(r, float64(small[5]+3*small[6])*x[2])
}

func grow(m map[int]int) int { m[20]++; return 2 }

func apply(f func(float64) float64, c float64) float64 { return f(c) }

func callees(x []float64) []float64 {
	u, v := vec{x[0], x[1]}, vec{x[1], x[2]}
	p := &u
	r := []float64{u.scaled(inc(&u.a))}
	r = append(r, p.scaled(inc(&u.a)))
	r = append(r, p.shifted(set(&p, &v)))
	r = append(r, apply(u.scaled, inc(&u.a)))
	var s scaler = u
	r = append(r, s.scaled(set(&s, scaler(v))))
	list := []scaler{u}
	r = append(r, list[0].scaled(set(&list[0], scaler(v))))
	r = append(r, list[len(list)-1].scaled(set(&list[0], scaler(u))))
	values := []vec{u}
	r = append(r, values[len(values)-1].scaled(set(&values[0], v)))
	double, square := func(c float64) float64 { return 2 * c * x[0] }, func(c float64) float64 { return c * c * x[1] }
	f, table := double, []func(float64) float64{double}
	r = append(r, f(set(&f, square)))
	return append(r, table[len(table)-1](set(&table[0], square)))
}

func returns(a float64) (float64, float64) { return a, inc(&a) }

func named(a float64) (b, c float64) {
	b = a
	return b + 1, inc(&b)
}

func statements(x []float64) []float64 {
	a, i, s, t := x[0], 0, []float64{x[0], x[1], x[2], 1}, []float64{1, 2, 3, 4}
	s[i] = float64(next(&i)) * a
	s[i] += float64(next(&i)) * a
	s[i], s[0] = a, float64(next(&i))
	old := s
	s[0] = set(&s, t) * a
	a += inc(&a)
	b, c := a, inc(&a)
	var d, e = a, inc(&a)
	i = 0
	s[i], a = func() (float64, float64) { return float64(next(&i)) * b, c }()
	r := []float64{weigh(returns(a)), weigh(named(a)), b, c, d, e}
	if a < inc(&a) {
		r = append(r, a)
	}
	switch i {
	case next(&i):
		r = append(r, 2*a)
	}
	for word := []byte("a"); string(word) != "aaa"; word = append(word[:len(word):len(word)], 'a') {
		r = append(r, a*float64(len(word)))
	}
	return append(append(r, old...), t...)
}
