// Package p builds, rewires and walks linked structures, some reached through a map or an interface.
package p

import (
	"container/list"
	"math"
)

var X = []float64{0.7, -1.2, 0.4, 1.5}

type tree struct {
	value       float64
	left, right *tree
}

func (t *tree) insert(v float64) *tree {
	if t == nil {
		return &tree{value: v}
	}
	if v < t.value {
		t.left = t.left.insert(v)
	} else {
		t.right = t.right.insert(v)
	}
	t.value += v * v / 50
	return t
}

func (t *tree) fold() float64 {
	if t == nil {
		return 1
	}
	return math.Sin(t.value*t.left.fold()) + t.right.fold()*t.value
}

type link struct {
	v    float64
	next *link
}

func reverse(l *link) (head *link) {
	for l != nil {
		l.next, head, l = head, l, l.next
		head.v *= head.v
	}
	return head
}

func weigh(item any) float64 {
	switch v := item.(type) {
	case float64:
		return v * v
	case *link:
		return v.v * 3
	case link, nil:
		return item.(link).v
	case []float64:
		return v[0] * v[1]
	}
	return 0
}

func F(x []float64) float64 {
	var root *tree
	var chain *link
	for _, v := range x {
		root, chain = root.insert(v), &link{v, chain}
	}
	s := root.fold()
	for l := reverse(chain); l != nil; l = l.next {
		s = math.Cos(s) * l.v
	}
	fields := map[string][]float64{"u": x[:2], "v": {s, x[3]}}
	for _, name := range []string{"u", "v", "w"} {
		if f, ok := fields[name]; ok {
			f[0] *= f[1]
			s += f[0]
		}
	}
	zero := x[2] - x[2]
	for _, item := range []any{s, chain, *chain, x[1:], "none", zero, zero + x[3] - 1.5} {
		if v, ok := item.(float64); ok {
			s += v
		}
		s += weigh(item) * s / 30
	}
	order := list.New()
	order.PushBack(2)
	return s * x[order.Front().Value.(int)]
}
