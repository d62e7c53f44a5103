package process

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/system"
)

// Holdings is the memory that a tape has allocated, in bytes.
type Holdings struct {
	Tape                int64
	Shadows, ShadowPeak int64
	Aside               int64 // for what replays and entry points put back
	Trials              int64 // which only a profiling build makes
}

// A survey finds out what the process needs beside its tape.
type survey struct {
	done, off bool     // the latter in tests, whose profiles must not vary
	own       int64    // the program's live data at the first turn
	most      Holdings // of any tape
	ignored   int64    // a resident peak that adprof's own measuring has caused
	resident  int64
}

// In a heap below this size garbage does not matter, and is not worth a collection.
const smallHeap = 16 << 20

// Survey is called at a turn. The first time, it learns how much of the heap is the program's live data.
func Survey(holdings func() Holdings) {
	r := current
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.survey.done {
		return
	} else if system.ReadHeap().Objects > smallHeap {
		runtime.GC()
	}
	h := holdings()
	r.survey.done, r.survey.own = true, max(0, system.ReadHeap().Objects-h.Tape-h.Shadows-h.Aside-h.Trials)
}

func (s *survey) note(h Holdings) {
	s.most = Holdings{Tape: max(s.most.Tape, h.Tape), ShadowPeak: max(s.most.ShadowPeak, h.ShadowPeak), Aside: max(s.most.Aside, h.Aside), Trials: max(s.most.Trials, h.Trials)}
}

// look updates the resident peak, and returns the present size.
func (s *survey) look() (now int64) {
	peak, now := system.Resident()
	if s.resident = max(s.resident, now); peak > s.ignored {
		s.resident = max(s.resident, peak)
	}
	return now
}

// measureFill is [store.MeasureFill], whose memory is not the program's.
func (s *survey) measureFill() int64 {
	s.look()
	rate := store.MeasureFill()
	s.ignored, _ = system.Resident()
	return rate
}

// memory returns what lies beside a tape with some peak.
func (s *survey) memory(peak int64) outline.Memory {
	if s.off {
		return outline.Memory{}
	}
	now, heap := s.look(), system.ReadHeap()
	held := s.own + s.most.ShadowPeak + s.most.Aside
	m := outline.Memory{Resident: s.resident, Garbage: max(0, heap.Allocated-held-s.most.Trials-max(peak, s.most.Tape))}
	// All that is resident is needed, but for garbage. Where there is much of that, what is known to be live says more.
	outside := max(0, s.resident-peak-s.most.Trials)
	needed := max(0, outside-m.Garbage, min(outside, held+heap.Own+max(0, now-heap.Mapped)))
	m.Shadows = min(needed, s.most.ShadowPeak)
	m.Aside = min(needed-m.Shadows, s.most.Aside)
	m.Other = needed - m.Shadows - m.Aside
	return m
}

// Limit has the collector keep the process within so many bytes, unless GOMEMLIMIT or the program has set a lower limit.
func Limit(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" && bytes < debug.SetMemoryLimit(-1) {
		debug.SetMemoryLimit(bytes)
		store.SaveRoom(bytes)
	}
}
