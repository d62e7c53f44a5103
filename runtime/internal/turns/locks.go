package turns

import (
	"sync"
	"unsafe"
)

// objects is what the team knows of the locks, WaitGroups and channels in use. It also works
// the real ones, for the sake of goroutines outside it, but only once they cannot keep it waiting.
type objects struct {
	counts   map[unsafe.Pointer]int   // of a WaitGroup's tasks, or of a lock's readers; or writing
	messages map[unsafe.Pointer][]any // the notes of what is in a channel's buffer
}

const writing = -1

func (s *objects) add(object unsafe.Pointer, n int) {
	if s.counts == nil {
		s.counts = map[unsafe.Pointer]int{}
	}
	if s.counts[object] += n; s.counts[object] == 0 {
		delete(s.counts, object)
	}
}

// Lock takes a lock, which is a pointer, for writing or for reading.
func (g *Team) Lock(by *Member, object unsafe.Pointer, write bool, lock func()) {
	g.do(&op{by: by, keys: []key{{object: object}}, brief: func() bool { return write }, try: func() bool {
		switch held := g.counts[object]; {
		case held == writing || write && held > 0:
			return false
		case write:
			g.add(object, writing)
		default:
			g.add(object, 1)
		}
		lock()
		return true
	}})
}

// Unlock releases it.
func (g *Team) Unlock(by *Member, object unsafe.Pointer, unlock func()) {
	g.do(&op{by: by, keys: []key{{object: object}}, try: func() bool {
		if held := g.counts[object]; held == writing {
			g.add(object, -writing)
		} else if held > 0 {
			g.add(object, -1)
		}
		unlock()
		return true
	}})
}

// Add adds to the tasks of a WaitGroup. It reports whether that has ended a segment, which the end of a task in
// any goroutine but the leader does not: it is put off to the end of the segment, which is mostly the goroutine's.
func (g *Team) Add(by *Member, group *sync.WaitGroup, n int) bool {
	add := func() bool {
		group.Add(n)
		if g.add(unsafe.Pointer(group), n); g.counts[unsafe.Pointer(group)] <= 0 {
			delete(g.counts, unsafe.Pointer(group))
			g.wake(unsafe.Pointer(group))
		}
		return true
	}
	if by != nil && n < 0 {
		by.late = append(by.late, func() { add() })
		return false
	}
	g.do(&op{by: by, brief: always, try: add})
	return true
}

// Wait waits for the tasks of a WaitGroup.
func (g *Team) Wait(by *Member, group *sync.WaitGroup) {
	g.do(&op{by: by, keys: []key{{object: unsafe.Pointer(group)}}, joins: true, try: func() bool { return g.counts[unsafe.Pointer(group)] == 0 }})
	if by == nil && !g.Open() {
		group.Wait() // It may also have tasks from outside the team.
	}
}
