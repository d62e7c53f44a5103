package adjoint

import (
	"cmp"
	"sync"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
	"github.com/adprof/adprof/runtime/internal/turns"
)

// Each goroutine that a forward sweep starts has a tape of its own, on which nothing is checkpointed. Package
// turns runs them. Once they have all ended their tapes count as part of the first one, which is the leader's.

// A concurrency is the part of a tape that is about goroutines.
type concurrency struct {
	// The tape of a goroutine has these.
	leader *Tape
	self   *goroutine
	found  []shadow.Extent // the memory that is to have shadows, and that the leader has yet to be told of

	// And that of the leader has these.
	team  *turns.Team
	crew  *crew // that is running, forwards or backwards
	spare []*Tape
	lanes *shadow.Lanes
	lock  *sync.Mutex // for the tables of closures and of entries, which all share
}

// A crew is the goroutines of one stretch, from the start of the first to the end of the last.
type crew struct {
	members   []*goroutine
	steps     [][]int // as in turns.Team
	joins     int
	bytes     int64
	packed    bool // the size of a variable may not tell the width of its floats
	reversing bool
	reversal
}

type goroutine struct {
	*turns.Member
	tape     *Tape
	backward func(*Tape)
	untaped  untapedMark
	coroutine
}

// Forked reports whether other goroutines of the gradient may be running.
func (t *Tape) Forked() bool { return t.leader != nil || t.crew != nil }

// MustTape reports whether a call that starts now could not be replayed, whatever it is.
func (t *Tape) MustTape() bool { return t.Forked() || t.unwinding() }

// shared returns the leader's tape, and locks its tables until unlock is called.
func (t *Tape) shared() *Tape {
	if t.leader == nil {
		return t
	}
	t.leader.lock.Lock()
	return t.leader
}

func (t *Tape) unlock() {
	if t.leader != nil {
		t.leader.lock.Unlock()
	}
}

// addShadow notes memory that is to have a shadow.
func (t *Tape) addShadow(e shadow.Extent) {
	if t.leader != nil {
		t.found = append(t.found, e)
	} else {
		t.Shadows.Add(e)
	}
}

// Synchronize has the team make an operation for a forward sweep. That reports whether it has ended a segment. Unsync undoes it.
func (t *Tape) Synchronize(operation func(*turns.Team, *turns.Member) bool) {
	if t.leader != nil {
		t.PushBool(operation(t.leader.team, t.self.Member))
		return
	}
	if t.team == nil {
		t.team, t.lock = &turns.Team{AfterStep: t.hear}, new(sync.Mutex)
	}
	if operation(t.team, nil); t.team.Open() {
		return
	}
	c := t.crew
	if t.crew = nil; c != nil {
		t.finish(c)
	}
	t.team.Restart()
	tape.Push(&t.Tape, c)
}

// Go starts a goroutine, given its sweeps. Packed is as for a crew.
func (t *Tape) Go(packed bool, forward, backward func(*Tape)) {
	leader := cmp.Or(t.leader, t)
	if leader.crew == nil {
		leader.crew = &crew{packed: packed}
		leader.ShareCopying()
		leader.PushBool(true) // Without this the tape could run empty while the crew is still being reversed.
	}
	t.Synchronize(func(team *turns.Team, by *turns.Member) bool {
		team.Go(by, func(m *turns.Member) func() {
			g := leader.hire(m, backward)
			return func() {
				forward(g.tape)
				g.tape.Rethrow()
			}
		})
		return true
	})
}

// Isolate lets a goroutine run alone up to Rejoin, in both sweeps. The leader always does. What is
// saved around a hand-written call may take in memory that other goroutines use, which must then stand still.
func (t *Tape) Isolate() { t.inGoroutine((*turns.Team).TakeTurn) }

// Rejoin ends that.
func (t *Tape) Rejoin() { t.inGoroutine((*turns.Team).EndTurn) }

func (t *Tape) inGoroutine(operation func(*turns.Team, *turns.Member)) {
	if t.leader != nil {
		operation(t.leader.team, t.self.Member)
	}
}

// hire gives a new goroutine a tape.
func (t *Tape) hire(m *turns.Member, backward func(*Tape)) *goroutine {
	g := &goroutine{Member: m, backward: backward}
	if last := len(t.spare) - 1; last >= 0 {
		g.tape, t.spare = t.spare[last], t.spare[:last]
	} else {
		g.tape = new(Tape)
		g.tape.Tape.Init()
		g.tape.Unprofiled()
	}
	g.tape.leader, g.tape.self, g.tape.Shadows = t, g, t.Shadows
	if g.tape.Allocations.watchers = min(1, t.Allocations.watchers); t.Discarding() {
		g.untaped = g.tape.beginUntaped()
	}
	t.crew.members = append(t.crew.members, g)
	return g
}

// hear takes over what a goroutine has allocated in a segment, as if the leader had.
func (t *Tape) hear(number int) {
	other := t.crew.members[number].tape
	for _, e := range other.found {
		t.Shadows.Add(e)
	}
	log := &other.Allocations
	for _, a := range log.list {
		a.number += t.Allocations.count
		t.Allocations.list = append(t.Allocations.list, a)
	}
	t.Allocations.count += log.count
	t.discarded = append(t.discarded, other.discarded...)
	clear(other.found)
	clear(other.discarded)
	log.Forget(LogMark{})
	other.found, other.discarded = other.found[:0], other.discarded[:0]
}

// finish follows the end of a crew's last goroutine.
func (t *Tape) finish(c *crew) {
	if c.steps, c.joins = t.team.Steps, t.team.Joins; t.Discarding() {
		for _, g := range c.members {
			g.tape.endUntaped(g.untaped)
		}
		t.dismiss(c)
		return
	}
	for _, g := range c.members {
		c.bytes += g.tape.Len() + int64(unsafe.Sizeof(*g))
	}
	for _, step := range c.steps {
		c.bytes += int64(unsafe.Sizeof(step)) + int64(len(step))*store.Word
	}
	t.LaneBytes += c.bytes
}

// dismiss keeps the tapes of a crew for the next, so that each goroutine finds one that is as long as it needs.
func (t *Tape) dismiss(c *crew) {
	for i := len(c.members) - 1; i >= 0; i-- {
		other := c.members[i].tape
		other.self, other.lastCall, t.spare = nil, call{}, append(t.spare, other)
	}
}

// checkAlone fails if goroutines have outlived a call that was to wait for them.
func (t *Tape) checkAlone() {
	if t.crew != nil && !t.crew.reversing {
		process.Fail(t.Reversing(), "cannot differentiate: a goroutine that works on active values is still running, or blocked, when the call that started it returns\n"+
			"    wait for it with a WaitGroup, and close the channel that it ranges over")
	}
}
