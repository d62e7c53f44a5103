// Package p gives active values to packages sort and slices.
package p

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
	"sort"
)

var X = []float64{0.313, 1.7, 0.921, -0.44}

type item struct {
	key    int
	weight float64
}

type byWeight []item

func (s byWeight) Len() int           { return len(s) }
func (s byWeight) Less(i, j int) bool { return s[i].weight < s[j].weight }
func (s byWeight) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *byWeight) Push(v any)        { *s = append(*s, v.(item)) }

func (s *byWeight) Pop() any {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}

func ranked(items []item) (s float64) {
	for i, it := range items {
		s += it.weight * it.weight / float64(i+1)
	}
	return s
}

func F(x []float64) float64 {
	var items []item
	var pointers []*item
	var values []float64
	for i := range 20 {
		it := item{i * 7 % 5, math.Sin(float64(i) * x[i%4])}
		items, pointers, values = append(items, it), append(pointers, &it), append(values, it.weight)
	}
	sort.Slice(items, func(i, j int) bool { return items[i].key < items[j].key })
	s := ranked(items)
	sort.SliceStable(pointers, func(i, j int) bool { return pointers[i].weight > pointers[j].weight })
	s += pointers[3].weight
	sort.Sort(sort.Reverse(byWeight(items)))
	s += ranked(items)
	slices.SortStableFunc(items, func(a, b item) int { return a.key - b.key })
	s += ranked(items)
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(math.Abs(a.weight), math.Abs(b.weight)) })
	s += ranked(items)
	sort.Stable(sort.Float64Slice(values))
	if sort.SliceIsSorted(values, func(i, j int) bool { return values[i] < values[j] }) && sort.Float64sAreSorted(values) {
		at, _ := slices.BinarySearch(values, x[0])
		s += values[at] * values[sort.SearchFloat64s(values, x[3])]
	}
	queue := byWeight(slices.Clone(items[:6]))
	heap.Init(&queue)
	heap.Push(&queue, item{0, x[0] * x[1]})
	s += heap.Pop(&queue).(item).weight * ranked(queue)
	values = slices.Concat(slices.Repeat(x, 2), slices.DeleteFunc(values, func(v float64) bool { return v < 0 }))
	values = slices.Replace(slices.Delete(slices.Grow(values, 9), 1, 3), 2, 3, s, x[2])
	slices.Reverse(values)
	return s + slices.Max(values)*slices.Min(values) + slices.MaxFunc(items, func(a, b item) int { return cmp.Compare(a.weight, b.weight) }).weight*values[4]
}
