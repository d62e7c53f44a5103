package shadow

import (
	"sync"
	"unsafe"
)

// Goroutines that only read the same memory all add to its adjoints. So while backward sweeps run in
// parallel, each works on a copy of the parts of the shadows that it looks up. Afterwards the
// changes to the copies are added to the shadows, in an order that is always the same.

// Lanes is a map of shadows, and the copies that are made of them.
type Lanes struct {
	Shared *Map
	lock   sync.Mutex // for Shared, while lanes run
	lanes  []*Lane
}

// A Lane has the copies for the goroutines that take turns in it. Its Map stands for the shared one.
type Lane struct {
	Map
	of     *Lanes
	views  map[*region]*view
	latest [8]*view // of those that it has looked in, in turn
	looks  uint
	stale  bool // others have changed the shadows since it last looked
}

// A view is a lane's copy of a part of a region's shadow. As a region it covers that part.
type view struct {
	region
	original  region // what it is a view of, as it was
	low, high int    // the words that it has
	narrow    bool   // its floats have 32 bits
}

// Lane returns the i'th lane.
func (ls *Lanes) Lane(i int) *Lane {
	for len(ls.lanes) <= i {
		l := &Lane{of: ls, views: map[*region]*view{}}
		l.lane, ls.lanes = l, append(ls.lanes, l)
	}
	return ls.lanes[i]
}

// look is Map.OfElements.
func (l *Lane) look(e Extent, spare, elem uintptr) unsafe.Pointer {
	for _, v := range l.latest {
		if v != nil && v.original.Contains(e) {
			return l.lookIn(v, e, spare)
		}
	}
	l.of.lock.Lock()
	found := l.of.Shared.Of(e, spare)
	r := l.of.Shared.find(e)
	var original region
	if found != nil {
		original = *r
	}
	if l.of.lock.Unlock(); found == nil {
		return nil
	}
	v := l.views[r]
	if v == nil || !v.isOf(&original) {
		l.drop(r)
		v = &view{original: original, narrow: elem%8 != 0}
		if v.words = l.reuse(len(original.words)); v.words == nil {
			v.words = make([]uint64, len(original.words))
		}
		l.views[r], l.count = v, l.count+1
	}
	l.latest[l.looks%uint(len(l.latest))] = v
	l.looks++
	return l.lookIn(v, e, spare)
}

func (l *Lane) lookIn(v *view, e Extent, spare uintptr) unsafe.Pointer {
	v.cover(e)
	l.remember(&v.region, e.end()+spare)
	return unsafe.Add(v.shadow, e.start()-v.start())
}

func (v *view) isOf(r *region) bool {
	return r.Extent == v.original.Extent && r.shadow == v.original.shadow
}

// cover extends a view to take in e.
func (v *view) cover(e Extent) {
	origin := v.original.start() &^ 7 // the address that the first word stands for
	low, high := int((e.start()-origin)/8), int((e.end()-origin+7)/8)
	if v.high == 0 {
		v.low, v.high, v.Extent = low, low, e
	}
	if low < v.low {
		copy(v.words[low:v.low], v.original.words[low:])
	}
	if high > v.high {
		copy(v.words[v.high:high], v.original.words[v.high:])
	}
	v.low, v.high, v.limit = min(low, v.low), max(high, v.high), max(e.end(), v.end())
	if e.start() < v.start() {
		v.Base = e.Base
	}
	v.Size, v.shadow = v.limit-v.start(), unsafe.Add(unsafe.Pointer(&v.words[0]), v.start()-origin)
}

func (l *Lane) drop(r *region) {
	if v := l.views[r]; v != nil {
		l.spare(v.words)
		*v = view{} // It may still be among the recent regions.
		l.count--
		delete(l.views, r)
	}
}

// remove is Map.Remove.
func (l *Lane) remove(e Extent) {
	l.of.lock.Lock()
	defer l.of.lock.Unlock()
	l.drop(l.of.Shared.find(e))
	l.of.Shared.Remove(e)
}

// Forget drops a lane's copies. No goroutine may have a pointer into them.
func (l *Lane) Forget() {
	for r := range l.views {
		l.drop(r)
	}
}

// Refresh brings a lane's copies up to date before it runs.
func (l *Lane) Refresh() {
	for _, v := range l.views {
		if l.stale {
			copy(v.words[v.low:v.high], v.original.words[v.low:])
		}
	}
	l.stale = false
}

// Changed says that the shadows have been changed directly.
func (ls *Lanes) Changed() {
	for _, l := range ls.lanes {
		l.stale = true
		l.dropReleased()
	}
}

func (l *Lane) dropReleased() {
	for r, v := range l.views {
		if !v.isOf(r) {
			l.drop(r)
		}
	}
}
