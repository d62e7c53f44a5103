package profiler

import (
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// An inhibited call is measured too, so that a profile made under one schedule tells of all:
//
//	Measure · now and then, a trial · BeginTaped · forward sweep · EndTaped
//
// A trial runs the call untaped, as a checkpoint would, and undoes that.

// A tapedCost is what checkpointing the inhibited calls of a site would take.
type tapedCost struct {
	calls, repeats    int64 // the latter are their further backward sweeps, in fixed-point loops
	advance           estimate
	forward, snapshot int64 // the time of their forward sweeps; and of writing and reading a snapshot for each
	growth            int64 // the bytes that they have left on the tape beyond their snapshots
}

// time returns that. A checkpoint in a fixed-point iteration is replayed in each repeat, whose copy it makes shorter.
func (c *tapedCost) time(copies copies) int64 {
	if c.calls == 0 {
		return 0
	}
	repeats := float64(c.repeats) / float64(c.calls)
	return max(0, c.advance.total+c.snapshot+int64(repeats*float64(c.forward+c.snapshot/2))-copies.time(repeats*float64(c.growth)))
}

// An estimate sums the times of untaped runs that were not made.
type estimate struct {
	total   int64
	guessed int64 // the part of it for which there was no trial, and the time of a taped run stands in
}

func (e *estimate) add(site *process.Site, taped int64) {
	if trial, ok := process.LatestTrial(site); ok {
		e.total += trial
	} else {
		e.total, e.guessed = e.total+taped, e.guessed+taped
	}
}

// A snapshot takes this long for each of its bytes, to write and to read, besides listing its places.
const copyingNSPerByte = 0.12

func snapshotTime(bytes, listing int64) int64 {
	return 2*listing + int64(copyingNSPerByte*float64(bytes))
}

// A Taping is an inhibited call, or a step of a loop, that is being measured.
type Taping struct {
	site  *process.Site
	bytes int64 // of its snapshot
	base  int64 // the size of the tape at its start, were the calls before it checkpointed
	times
	start, own int64 // the time at its start, or untimed; and the profiler's own by then
}

// times are those of one.
type times struct{ listing, forward, overhead int64 }

// A sampler decides which of a site's are timed. Where they are many and short, the latest that was stands for the rest.
type sampler struct {
	timed, sum int64
	gap        int
	latest     times
}

const tapingPitch = 13

func (s *sampler) note(t times) {
	if s.timed, s.sum = s.timed+1, s.sum+t.forward; t.forward+t.overhead < longestTypical {
		s.latest = t
	}
	if s.timed >= leastTimed && s.sum < shortMean*s.timed {
		s.gap = tapingPitch - 1
	}
}

// Bytes returns the size of its snapshot.
func (m *Taping) Bytes() int64 { return m.bytes }

// Measure starts on one, given the function that returns the size of its snapshot.
func (p *Profiler) Measure(site *process.Site, snapshot func() int64) Taping {
	if s := &p.cost(site).tapings; s.gap > 0 {
		s.gap--
		return Taping{site: site, start: untimed, times: s.latest, bytes: snapshot()}
	}
	start := p.now()
	m := Taping{site: site, start: start, bytes: snapshot()}
	m.listing = max(0, p.now()-start-ClockCost())
	return m
}

// Trial times an untaped run.
func (p *Profiler) Trial(site *process.Site, run func()) {
	start := p.now()
	run()
	process.NoteTrial(site, max(0, p.now()-start-ClockCost()))
}

// BeginTaped precedes the forward sweep of a call.
func (p *Profiler) BeginTaped(m *Taping) {
	p.begin(m, tree.Node{Kind: tree.Call, Site: process.Number(m.site), Snapshot: m.bytes})
}

func (p *Profiler) begin(m *Taping, n tree.Node) {
	p.EndRegions()
	size := p.noteSizes()
	p.tree.Begin(n, size)
	if m.own, m.base = p.own.ns, size-p.grown; m.start != untimed {
		m.overhead = p.pauseSince(m.start) - 3*ClockCost()
	}
}

// end follows the forward sweep. It is given a function that returns what the snapshot takes besides.
func (p *Profiler) end(m *Taping, more func() int64) {
	var stop, bytes int64
	timed := m.start != untimed
	if timed {
		stop = p.now()
		m.forward = max(0, stop-m.start-(p.own.ns-m.own))
	}
	if more != nil {
		if bytes = more(); timed {
			m.listing += p.now() - stop
		}
	}
	p.EndRegions()
	if p.tree.Close(p.noteSizes(), bytes, 0); !timed {
		p.paused += m.overhead
		return
	}
	m.overhead = max(0, m.overhead+p.pauseSince(stop)-2*ClockCost())
	p.cost(m.site).tapings.note(m.times)
}

// EndTaped follows the forward sweep of a call. More, unless it is nil, returns what a snapshot would hold of the memory that it has handed out.
func (p *Profiler) EndTaped(m *Taping, more func() int64) {
	p.end(m, more)
	c := &p.cost(m.site).taped
	c.calls, c.forward, c.snapshot = c.calls+1, c.forward+m.forward, c.snapshot+snapshotTime(m.bytes, m.listing)
	c.advance.add(m.site, m.forward)
	growth := p.tape.Len() - p.grown - m.base - m.bytes
	c.growth, p.grown = c.growth+growth, p.grown+growth
}

// AnyStep stands for the callee of a step or a fragment.
const AnyStep = ""

// Entering precedes the backward sweep of an inhibited call, or of a step or a fragment that is on the tape.
// The tree needs that only if the tape grows again before it has shrunk, so it is just noted.
func (p *Profiler) Entering(callee string) {
	if !p.tree.Pending() {
		return
	}
	if size := p.tape.Len(); size != p.enteredAt {
		p.entered, p.enteredAt = p.entered[:0], size
	}
	if p.entered = append(p.entered, callee); len(p.entered) > 64 {
		p.EndRegions()
	}
}

// follow tells the tree how far the backward sweep has come.
func (p *Profiler) follow() {
	if p.leaf.site != 0 || p.phase != anyCallback || !p.tree.Pending() {
		return
	}
	size := p.noteSizes()
	p.tree.Follow(size)
	for i := 0; i < len(p.entered) && size == p.enteredAt; i++ {
		callee := p.entered[i]
		p.tree.Enter(size, callee == AnyStep, func(site int) bool {
			s := p.costs[site].site
			return s.Callee == callee || s.Fragment && callee == AnyStep
		})
	}
	p.entered = p.entered[:0]
}

// pass tells it that the backward sweep has come to the next checkpoint, or to its end.
func (p *Profiler) pass() {
	if p.entered = p.entered[:0]; p.leaf.site == 0 && p.tree.Pending() {
		p.noteSizes()
		p.tree.Pass()
	}
}
