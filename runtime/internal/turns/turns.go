// Package turns runs goroutines in an order that depends on nothing but what they do, and logs it.
//
// A goroutine's run is cut into segments at the operations that order it with others. The team proceeds in steps.
// In one, all the goroutines that can go on run a segment each, in parallel. Then the operations that they have
// come to are made one at a time. The first goroutine, the leader, only ever runs alone, and runs the team while it waits.
//
// That is one of the orders that Go allows. It makes a replay do exactly what the first run did, and
// the steps in reverse are an order in which the backward sweeps can run.
package turns

import (
	"sync"
	"time"
	"unsafe"
)

// A Team is a leader and the goroutines that it has started, directly or not. The zero value is a leader alone.
type Team struct {
	// Steps has the goroutines of each step, by number. A step with none is a segment of the leader's.
	Steps [][]int
	// Joins counts the times that the leader has waited for others.
	Joins int
	// AfterStep, which must be set, is told of each goroutine that has run a segment.
	AfterStep func(number int)

	started, running int
	pending          []*op     // to be tried
	ready            []*Member // whose operations have been made
	waiting          map[key][]*op
	step             sync.WaitGroup
	objects
}

// A Member is one goroutine. The leader is nil.
type Member struct {
	number int
	body   func() // until it has started
	resume chan struct{}
	next   *op      // that it has come to; nil once it has ended
	late   []func() // what it has put off until the end of its segment
}

// An op is an operation that orders goroutines.
type op struct {
	by   *Member
	try  func() bool // makes it if it can
	keys []key       // of the waiting lists that it is in if it cannot
	// brief says that what follows it is expected to be short, or to keep others waiting. That runs at once, alone.
	brief func() bool
	// yields says that the leader lets the others run as far as they can before it, and joins that it does so afterwards.
	yields, joins bool
	cases         []Case
	chosen        int
	done, queued  bool
}

// A key says what goroutines wait for: an object, and for a channel, whether to send.
type key struct {
	object unsafe.Pointer
	send   bool
}

func always() bool { return true }

// Open reports whether any goroutine but the leader has yet to end.
func (g *Team) Open() bool { return g.running > 0 }

// Restart empties the log, once the team is no longer open.
func (g *Team) Restart() { g.Steps, g.Joins, g.started = nil, 0, 0 }

// Go starts a goroutine. Create is called with it, in the order of their numbers, and returns its body.
func (g *Team) Go(by *Member, create func(*Member) func()) {
	g.do(&op{by: by, brief: always, try: func() bool {
		m := &Member{number: g.started}
		m.body, g.ready = create(m), append(g.ready, m)
		g.started, g.running = g.started+1, g.running+1
		return true
	}})
}

// TakeTurn precedes an operation that never blocks, such as an atomic one, so that the goroutine is alone for that.
func (g *Team) TakeTurn(by *Member) { g.do(&op{by: by, yields: true, brief: always, try: always}) }

// EndTurn follows it, so that the goroutine need not stay alone.
func (g *Team) EndTurn(by *Member) { g.do(&op{by: by, try: always}) }

// do returns once an operation has been made.
func (g *Team) do(o *op) {
	if m := o.by; m != nil {
		m.next = o
		g.step.Done()
		<-m.resume
		return
	}
	if g.Steps = append(g.Steps, nil); o.yields {
		g.settle()
	}
	g.retry(o)
	for g.serve(); !o.done; g.serve() {
		if len(g.ready) == 0 {
			g.poll()
		} else {
			g.advance()
		}
	}
	if o.joins {
		g.Joins++
		g.settle()
	}
}

// settle runs the others as far as they can go without the leader.
func (g *Team) settle() {
	for g.serve(); len(g.ready) > 0; g.serve() {
		g.advance()
	}
}

func (g *Team) advance() {
	members := g.ready
	g.ready = nil
	g.run(members...)
}

// run makes one step.
func (g *Team) run(members ...*Member) {
	numbers := make([]int, len(members))
	g.step.Add(len(members))
	for i, m := range members {
		if numbers[i], m.next = m.number, nil; m.resume != nil {
			m.resume <- struct{}{}
			continue
		}
		m.resume = make(chan struct{}, 1)
		go func() {
			m.body()
			g.step.Done()
		}()
	}
	g.step.Wait()
	g.Steps = append(g.Steps, numbers)
	for _, m := range members {
		g.AfterStep(m.number)
		for _, late := range m.late {
			late()
		}
		if m.late = nil; m.next != nil {
			g.retry(m.next)
		} else {
			g.running--
		}
	}
}

// serve tries the pending operations, and those that making them may allow.
func (g *Team) serve() {
	for len(g.pending) > 0 {
		o := g.pending[0]
		g.pending, o.queued = g.pending[1:], false
		if o.done = o.done || o.try(); !o.done {
			g.wait(o)
			continue
		}
		for _, k := range o.keys {
			g.wake(k.object)
		}
		if o.by != nil && o.brief != nil && o.brief() {
			g.run(o.by)
		} else if o.by != nil {
			g.ready = append(g.ready, o.by)
		}
	}
}

func (g *Team) retry(o *op) { g.pending, o.queued = append(g.pending, o), true }

func (g *Team) wait(o *op) {
	if g.waiting == nil {
		g.waiting = map[key][]*op{}
	}
	for _, k := range o.keys {
		g.waiting[k] = append(g.waiting[k], o)
	}
}

// first takes the first operation that still waits off a list, or returns nil.
func (g *Team) first(k key) *op {
	list := g.waiting[k]
	for i, o := range list {
		if !o.done && !o.queued {
			g.waiting[k] = list[i+1:]
			return o
		}
	}
	delete(g.waiting, k)
	return nil
}

// wake has the first operation of each kind that waits for an object tried again. If that is made, it wakes the next.
func (g *Team) wake(object unsafe.Pointer) {
	for _, send := range []bool{false, true} {
		if o := g.first(key{object, send}); o != nil {
			g.retry(o)
		}
	}
}

// poll waits a little, and has all that waits tried again. Only a goroutine from outside the team can now let any go on.
func (g *Team) poll() {
	time.Sleep(100 * time.Microsecond)
	for k := range g.waiting {
		for o := g.first(k); o != nil; o = g.first(k) {
			g.retry(o)
		}
	}
}
