package turns

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
	"unsafe"
)

// A crew is a team with a WaitGroup for its goroutines.
type crew struct {
	Team
	group sync.WaitGroup
}

func newCrew() *crew { return &crew{Team: Team{AfterStep: func(int) {}}} }

func (c *crew) start(body func(*Member)) {
	c.Add(nil, &c.group, 1)
	c.Go(nil, func(m *Member) func() {
		return func() {
			body(m)
			c.Add(m, &c.group, -1)
		}
	})
}

func (c *crew) join(t *testing.T) {
	t.Helper()
	if c.Wait(nil, &c.group); c.Open() {
		t.Fatal("a goroutine is left after the leader has waited for all")
	}
}

func (c *crew) receive(by *Member, channel chan int) *Receiving[int] {
	r := &Receiving[int]{From: channel}
	c.Select(by, r)
	return r
}

// Each goroutine waits for the other without telling the team, which would hang if they ran one by one.
func TestGoroutinesOfAStepRunAtOnce(t *testing.T) {
	c, meeting, met := newCrew(), make(chan bool), [2]bool{}
	for i := range met {
		c.start(func(*Member) {
			select {
			case meeting <- true:
				met[i] = true
			case met[i] = <-meeting:
			case <-time.After(time.Minute):
			}
		})
	}
	c.join(t)
	if last := c.Steps[len(c.Steps)-1]; !met[0] || !met[1] || !slices.Equal(last, []int{0, 1}) || c.Joins != 1 {
		t.Errorf("met: %v, with the steps %v and %d joins", met, c.Steps, c.Joins)
	}
}

func TestOrderDoesNotDependOnTiming(t *testing.T) {
	run := func(seed uint64) string {
		c, jobs := newCrew(), make(chan int, 2)
		var mu sync.Mutex
		var log [][2]int
		for worker := range 3 {
			rng := rand.New(rand.NewPCG(seed, uint64(worker)))
			c.start(func(m *Member) {
				for job := c.receive(m, jobs); job.OK; job = c.receive(m, jobs) {
					for range rng.IntN(20) {
						runtime.Gosched()
					}
					c.Lock(m, unsafe.Pointer(&mu), true, mu.Lock)
					log = append(log, [2]int{job.Value, worker})
					c.Unlock(m, unsafe.Pointer(&mu), mu.Unlock)
				}
			})
		}
		for job := range 12 {
			c.Select(nil, &Sending[int]{To: jobs, Value: job})
		}
		Close(&c.Team, nil, jobs)
		if c.join(t); len(log) != 12 {
			t.Fatalf("of 12 jobs, these were done: %v", log)
		}
		return fmt.Sprint(log, c.Steps)
	}
	want := run(0)
	for seed := range uint64(20) {
		if got := run(1 + seed); got != want {
			t.Fatalf("one run has\n%s\nand another\n%s", want, got)
		}
	}
}

func TestOnlyReadersShareALock(t *testing.T) {
	c := newCrew()
	var mu sync.RWMutex
	var inside, most [2]int // readers and writers
	for i := range 6 {
		kind, lock, unlock := i%2, mu.RLock, mu.RUnlock
		if kind == 1 {
			lock, unlock = mu.Lock, mu.Unlock
		}
		c.start(func(m *Member) {
			c.Lock(m, unsafe.Pointer(&mu), kind == 1, lock)
			for _, change := range []int{1, -1} {
				c.TakeTurn(m)
				inside[kind] += change
				if most[kind] = max(most[kind], inside[kind]); inside[0] > 0 && inside[1] > 0 {
					t.Error("a reader and a writer both hold the lock")
				}
				c.EndTurn(m)
			}
			c.Unlock(m, unsafe.Pointer(&mu), unlock)
		})
	}
	if c.join(t); most != [2]int{3, 1} || !mu.TryLock() {
		t.Errorf("the most readers and writers at once were %v, or the lock is still held", most)
	}
}

func TestNotesStayWithTheirMessages(t *testing.T) {
	for capacity := range 5 {
		c, channel, notes := newCrew(), make(chan int, capacity), []*int{nil, new(int), nil, new(int), new(int), nil}
		c.start(func(m *Member) {
			for i, note := range notes {
				c.Select(m, &Sending[int]{To: channel, Value: i, Note: note})
			}
		})
		for i, note := range notes {
			if r := c.receive(nil, channel); r.Value != i || r.Note != note {
				t.Errorf("with room for %d, message %d is %d with the note %p, and not %p", capacity, i, r.Value, r.Note, note)
			}
		}
		c.join(t)
	}
}

func TestLeaderTakesADefaultOnlyIfOthersCannotGoOn(t *testing.T) {
	c, channel := newCrew(), make(chan int)
	c.start(func(m *Member) { c.Select(m, &Sending[int]{To: channel, Value: 7}) })
	for want := range 2 {
		if got := c.Select(nil, &Receiving[int]{From: channel}, nil); got != want {
			t.Errorf("select %d takes case %d", want, got)
		}
	}
	c.join(t)
}

func TestMessageFromOutsideTheTeam(t *testing.T) {
	channel := make(chan int)
	go func() { channel <- 7 }()
	if r := newCrew().receive(nil, channel); r.Value != 7 || !r.OK {
		t.Errorf("received %d, %t", r.Value, r.OK)
	}
}
