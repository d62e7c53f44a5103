package tune

import (
	"container/heap"
	"math"
)

// An agenda orders the open branches. It follows a promising one down, which finds
// schedules, and then takes that with the least bound, which narrows the gap.
// When it has grown large it goes depth first, so that it grows no more.
type agenda struct {
	stack  []*branch
	queue  queue
	weight int // of the queue
}

const heaviestAgenda = 16 << 20 // in spans and terms, of 16 bytes each

func (b *branch) weight() int {
	weight := len(b.spans)
	for _, cut := range b.cuts {
		weight += len(cut.Terms)
	}
	return weight
}

// add takes branches. The first is followed if its bound is near the least, beside the time to beat.
func (a *agenda) add(toBeat float64, branches ...*branch) {
	near := math.Inf(1)
	if len(a.queue) > 0 {
		near = a.queue[0].bound + (toBeat-a.queue[0].bound)/10
	}
	for i := len(branches) - 1; i >= 0; i-- {
		if b := branches[i]; i == 0 && b.bound <= near || a.weight > heaviestAgenda {
			a.stack = append(a.stack, b)
		} else {
			a.weight += b.weight()
			heap.Push(&a.queue, b)
		}
	}
}

// next returns nil if no branch is left.
func (a *agenda) next() (b *branch) {
	if last := len(a.stack) - 1; last >= 0 {
		b, a.stack = a.stack[last], a.stack[:last]
	} else if len(a.queue) > 0 {
		b = heap.Pop(&a.queue).(*branch)
		a.weight -= b.weight()
	}
	return b
}

func (a *agenda) bound() float64 {
	bound := math.Inf(1)
	for _, b := range a.stack {
		bound = min(bound, b.bound)
	}
	if len(a.queue) > 0 {
		bound = min(bound, a.queue[0].bound)
	}
	return bound
}

type queue []*branch

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound < q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(b any)        { *q = append(*q, b.(*branch)) }

func (q *queue) Pop() any {
	last := len(*q) - 1
	b := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return b
}
