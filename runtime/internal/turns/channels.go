package turns

import (
	"slices"
	"unsafe"
)

// A Case is a sending or a receiving, by itself or in a select. Nil is the default of a select.
type Case interface {
	key() key
	capacity() int
	// attempt makes it on the real channel, if that would not block.
	attempt(*objects) bool
	// meet makes it together with the opposite case, on a channel with no buffer.
	meet(Case)
	// brief is as for an op.
	brief() bool
}

// A Sending sends a value. The receiver is also given its note, which may be nil.
type Sending[T any] struct {
	To    chan<- T
	Value T
	Note  *T
}

// A Receiving receives one.
type Receiving[T any] struct {
	From  <-chan T
	Value T
	OK    bool
	Note  *T
}

func address[C any](channel C) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&channel)) }

func (s *Sending[T]) key() key        { return key{address(s.To), true} }
func (r *Receiving[T]) key() key      { return key{address(r.From), false} }
func (s *Sending[T]) capacity() int   { return cap(s.To) }
func (r *Receiving[T]) capacity() int { return cap(r.From) }

// A goroutine that hands out passive jobs goes on to the next. One that sends a result, or takes a semaphore, goes on to work.
func (s *Sending[T]) brief() bool {
	return s.Note == nil && unsafe.Sizeof(s.Value) > unsafe.Sizeof(true)
}
func (r *Receiving[T]) brief() bool { return false }

func (s *Sending[T]) meet(other Case) {
	r := other.(*Receiving[T])
	r.Value, r.OK, r.Note = s.Value, true, s.Note
}
func (r *Receiving[T]) meet(other Case) { other.meet(r) }

func (s *Sending[T]) attempt(o *objects) bool {
	select {
	case s.To <- s.Value:
	default:
		return false
	}
	if channel := address(s.To); cap(s.To) > 0 && (s.Note != nil || o.messages[channel] != nil) {
		if o.messages == nil {
			o.messages = map[unsafe.Pointer][]any{}
		}
		o.messages[channel] = append(o.messages[channel], s.Note)
	}
	return true
}

func (r *Receiving[T]) attempt(o *objects) bool {
	select {
	case r.Value, r.OK = <-r.From:
	default:
		return false
	}
	// The notes are for the latest messages.
	if channel, notes := address(r.From), o.messages[address(r.From)]; len(notes) > len(r.From) {
		if r.Note, o.messages[channel] = notes[0].(*T), notes[1:]; len(notes) == 1 {
			delete(o.messages, channel)
		}
	}
	return true
}

// Select makes the first of some cases that can be made, or waits until one can. It returns which.
func (g *Team) Select(by *Member, cases ...Case) int {
	o := &op{by: by, cases: cases, yields: slices.Contains(cases, nil)}
	for _, c := range cases {
		if c != nil {
			o.keys, o.joins = append(o.keys, c.key()), o.joins || !c.key().send
		}
	}
	o.brief = func() bool { return cases[o.chosen] != nil && cases[o.chosen].brief() }
	o.try = func() bool {
		o.queued = true // It must not meet itself.
		defer func() { o.queued = false }()
		if o.chosen = slices.IndexFunc(cases, func(c Case) bool { return c != nil && (c.attempt(&g.objects) || g.meet(c)) }); o.chosen < 0 {
			o.chosen = slices.Index(cases, nil)
		}
		return o.chosen >= 0
	}
	g.do(o)
	return o.chosen
}

// meet makes a case together with one that waits on the other side of its channel, if it can.
func (g *Team) meet(c Case) bool {
	k := key{c.key().object, !c.key().send}
	if k.object == nil || c.capacity() > 0 {
		return false
	}
	other := g.first(k)
	if other == nil {
		return false
	}
	other.chosen, other.done = slices.IndexFunc(other.cases, func(d Case) bool { return d != nil && d.key() == k }), true
	c.meet(other.cases[other.chosen])
	g.retry(other)
	return true
}

// Close closes a channel. If the leader does, the goroutines that were waiting on it go on at once, mostly to their ends.
func Close[T any](g *Team, by *Member, channel chan<- T) {
	g.do(&op{by: by, keys: []key{{object: address(channel)}}, joins: true, brief: always, try: func() bool {
		close(channel)
		return true
	}})
}
