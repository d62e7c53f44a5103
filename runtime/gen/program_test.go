package gen

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
	"github.com/adprof/adprof/runtime/profile"
)

type opKind int

const (
	assignOp opKind = iota
	callOp
	fragmentOp
	binomialOp
	fixedPointOp
	forwardTripOp
	backwardTripOp
)

// An op is a statement of a random program, unrolled: it has a body for each step of a loop.
type op struct {
	kind   opKind
	site   string
	size   int // of an assignment's extra pushes, or of a snapshot's extra places
	i, j   int
	body   []op
	steps  [][]op
	sizes  []int // of the snapshot before each step, and after the last
	spare  int   // how far the bound exceeds the steps
	known  bool  // the trip count is given
	breaks bool  // the last step leaves the loop
}

// A generator draws programs. Few names serve many ops, which gives recursion.
type generator struct {
	*rand.Rand
	direct   bool
	measures bool // inhibited sites are profiled too, as they are not in the code of the first release
	sparse   bool // such a program has either parts that push nothing, or inner round trips
}

func (g generator) body(depth int) []op {
	body := make([]op, g.IntN(4))
	for i := range body {
		body[i] = g.op(depth)
	}
	return body
}

// part returns the body of an op. See the last section of docs/cost-model.md for why some start with a push.
func (g generator) part(depth int, kind opKind) []op {
	body := g.body(depth)
	if !g.direct && kind == callOp && len(body) > 0 || g.measures && !g.sparse {
		return append([]op{g.op(0)}, body...)
	}
	return body
}

func (g generator) op(depth int) op {
	o := op{size: g.IntN(40), i: g.IntN(4), j: g.IntN(4), breaks: g.IntN(3) == 0}
	if depth == 0 || g.IntN(4) == 0 {
		return o
	}
	o.kind = []opKind{callOp, callOp, fragmentOp, fragmentOp, binomialOp, fixedPointOp, forwardTripOp, backwardTripOp}[g.IntN(8)]
	if g.sparse && o.kind >= forwardTripOp {
		o.kind = binomialOp
	}
	o.site = fmt.Sprint([]string{1: "call", "fragment", "binomial", "fixed", "", ""}[o.kind], g.IntN(2))
	o.body = g.part(depth-1, o.kind)
	switch o.kind {
	case binomialOp:
		o.known, o.spare, o.sizes = g.IntN(2) == 0, g.IntN(2)*g.IntN(5), []int{o.size}
		for range g.IntN(8) {
			if g.IntN(2) == 0 {
				o.body, o.size = g.part(max(0, depth-2), o.kind), g.IntN(40)
			}
			o.steps, o.sizes = append(o.steps, o.body), append(o.sizes, o.size)
		}
	case fixedPointOp:
		o.steps = make([][]op, g.IntN(4))
	case forwardTripOp, backwardTripOp:
		o.body = append(o.body, op{size: g.IntN(200)})
	default:
	}
	return o
}

// A schedule also has the loops' blocks and tails.
type schedule struct {
	profile.Schedule
	shapes map[string]Shape
}

func (s schedule) clone() schedule {
	s.Inhibited = maps.Clone(s.Inhibited)
	return s
}

// predict returns the peak that an outline gives for it.
func (s schedule) predict(o *outline.Outline) int64 {
	shapes := o.Shapes()
	for i, l := range o.Loops {
		shapes[i] = s.shapes[l.ID]
		shapes[i].Snapshots = s.Snapshots[l.ID]
	}
	v := o.Variant(shapes, shapes, func(site int) bool { return s.Inhibited[o.Sites[site].ID] })
	return v.Tree.Peak(func(int) bool { return true }, func(int) int { return 0 })
}

// A machine runs programs as generated code would, under some schedule.
type machine struct {
	*ad.Tape
	schedule schedule
	direct   bool
	measures bool // inhibited sites are profiled too
	unmarked bool // the outermost round trips have no Begin and End
	plain    bool // store everything: no checkpoint, no binomial loop
	sites    map[string]*Site

	x, xb   [4]float64
	count   int     // read and written, and restored by no backward sweep
	latest  float64 // only written
	pad     [200]float64
	names   []string
	table   map[int]int
	inner   int       // the depth of inner round trips
	seen    []float64 // all that the backward sweep has seen
	pending float64   // the adjoint that fixed-point loops watch
}

func newMachine(s schedule, direct bool, options ...ad.Option) *machine {
	rule := ad.WithStoppingRule(func(loop string, repeats int, _, _ float64) bool { return repeats > int(loop[len(loop)-1]-'0') })
	return &machine{
		Tape: ad.NewTape(append(options, rule)...), schedule: s, direct: direct, sites: map[string]*Site{},
		x: [4]float64{1, 2, 3, 4}, names: []string{"a", "b", "c"}, table: map[int]int{1: 2},
	}
}

func (m *machine) site(id string) *Site {
	if m.sites[id] == nil {
		m.sites[id] = &Site{ID: id, Callee: id, Shape: m.schedule.shapes[id], Fragment: strings.HasPrefix(id, "fragment"), Yields: id != "call1"}
	}
	return m.sites[id]
}

func (m *machine) active(o op) bool { return !m.plain && !m.schedule.Inhibited[o.site] }

func (m *machine) reads(s *Memory, size int) {
	Hold(s, &m.x)
	Hold(s, &m.count)
	HoldSlice(s, m.pad[:size])
	HoldSlice(s, m.names[:size%3])
	if size%5 == 0 {
		HoldMap(s, m.table)
		HoldDeep(s, &m.names)
	}
}

func (m *machine) writes(s *Memory) { Hold(s, &m.latest) }

func (m *machine) assign(o op) {
	m.x[o.i] = math.Sin(m.x[o.j]) + m.x[o.i]/2
	if m.inner == 0 {
		m.count, m.latest = m.count+1, m.x[o.i]
	}
}

func (m *machine) primal(body []op) {
	for _, o := range body {
		switch o.kind {
		case assignOp:
			m.assign(o)
		case callOp, fragmentOp:
			m.primal(o.body)
		case binomialOp:
			m.primal(slices.Concat(o.steps...))
		case fixedPointOp:
			for range o.steps {
				m.primal(o.body)
			}
		default:
		}
	}
}

// loop returns the region of a loop. Its condition has an effect, as a range clause does.
func (m *machine) loop(o op) Region {
	next := 0
	run := func(sweep func([]op)) func() bool {
		return func() bool {
			if o.kind == binomialOp {
				sweep(o.steps[next-1])
			} else {
				sweep(o.body)
			}
			return !o.breaks || next < len(o.steps)
		}
	}
	return Region{
		More:    func() bool { next++; return next <= len(o.steps) },
		Advance: run(m.primal), Forward: run(m.forward), Writes: m.writes, Direct: m.direct,
		Reads: func(s *Memory) {
			Hold(s, &next)
			if o.kind == binomialOp {
				m.reads(s, o.sizes[next])
			} else {
				m.reads(s, o.size)
			}
		},
	}
}

func (m *machine) forward(body []op) {
	for _, o := range body {
		switch {
		case o.kind == assignOp:
			m.save(o)
			m.assign(o)
		case o.kind == callOp && m.active(o) && (!m.site(o.site).Yields || !InTail(m.Tape)):
			m.checkpoint(o)
		case o.kind == callOp:
			m.inhibited(o)
		case o.kind == fragmentOp && m.active(o):
			Fragment(m.Tape, m.site(o.site), m.fragment(o))
		case o.kind == fragmentOp && m.measures && !m.plain:
			MeasuredFragment(m.Tape, m.site(o.site), m.fragment(o))
		case o.kind == fragmentOp:
			m.forward(o.body)
		case o.kind == binomialOp && m.plain:
			m.forward(slices.Concat(o.steps...))
		case o.kind == binomialOp:
			steps := -1
			if o.known {
				steps = len(o.steps) + o.spare/2
			}
			Binomial(m.Tape, m.site(o.site), len(o.steps)+o.spare, steps, m.schedule.Snapshots[o.site], m.loop(o))
		case o.kind == fixedPointOp:
			fixedPoint(m.Tape, m.site(o.site), m.loop(o))
		case o.kind == forwardTripOp:
			m.innerRoundTrip(o.body)
		}
	}
}

func (m *machine) fragment(o op) Region {
	return Region{
		Advance: func() bool { m.primal(o.body); return true },
		Forward: func() bool { m.forward(o.body); return true },
		Reads:   func(s *Memory) { m.reads(s, o.size) }, Writes: m.writes, Direct: m.direct,
	}
}

func (m *machine) inhibited(o op) {
	if m.measures && Measuring(m.Tape) {
		call := Measure(m.Tape, m.site(o.site), 0, func(s *Memory) { m.reads(s, o.size) })
		call.Begin(nil)
		m.forward(o.body)
		call.End()
	} else {
		m.forward(o.body)
	}
	Inhibited(m.Tape)
}

func (m *machine) checkpoint(o op) {
	site, profiled := m.site(o.site), process.Profiling.Load()
	callback := func(f func(*ad.Tape, *Site)) {
		if profiled {
			f(m.Tape, site)
		}
	}
	callback(SNPWrite)
	m.reads(Checkpoint(m.Tape, site, func(t *ad.Tape) {
		callback(SNPRead)
		m.writes(Restore(t, true))
		callback(BeginReverse)
		m.forward(o.body)
		PutBack(t)
		callback(TurnAt)
	}), o.size)
	callback(BeginAdvance)
	m.primal(o.body)
	callback(EndAdvance)
}

// save and restore use each kind of push in turn.
func (m *machine) save(o op) {
	m.PushFloat64s(m.pad[:o.size])
	switch old := m.x[o.i]; o.size % 4 {
	case 0:
		m.PushFloat64(old)
	case 1:
		ad.Push(m.Tape, &old)
	case 2:
		ad.Push(m.Tape, [1]float64{old})
	case 3:
		m.PushFloat64s([]float64{old})
		m.PushBool(true)
	}
}

func (m *machine) restore(o op) {
	switch o.size % 4 {
	case 0:
		m.x[o.i] = m.PopFloat64()
	case 1:
		m.x[o.i] = *ad.Pop[*float64](m.Tape)
	case 2:
		m.x[o.i] = ad.Pop[[1]float64](m.Tape)[0]
	case 3:
		m.PopBool()
		m.PopFloat64s(m.x[o.i:][:1])
	}
	m.PopFloat64s(m.pad[:o.size])
}

func (m *machine) backward(body []op) {
	for _, o := range slices.Backward(body) {
		switch o.kind {
		case assignOp:
			m.see()
			m.restore(o)
			if b := m.xb[o.i]; m.inner == 0 {
				m.xb[o.i] = b / 2
				m.xb[o.j] += b * math.Cos(m.x[o.j])
			}
			m.see()
		case callOp:
			reversal := Replay(m.Tape, o.site)
			m.backward(o.body)
			if site := reversal.End(); process.Profiling.Load() {
				EndReverse(m.Tape, site)
			}
		case fragmentOp:
			m.reach(m.active(o) || m.measures && !m.plain, o.body)
		case binomialOp:
			for _, step := range slices.Backward(o.steps) {
				m.reach(!m.plain, step)
			}
		case fixedPointOp:
			for rep := Repeat(m.Tape, m.site(o.site), Convergence{}, func(s *Memory) { Hold(s, &m.pending) }); rep.Again(); {
				m.backward(o.body)
				m.pending = 1
			}
		case backwardTripOp:
			m.innerRoundTrip(o.body)
		default:
		}
	}
}

func (m *machine) reach(barred bool, body []op) {
	if barred && m.direct {
		Reach(m.Tape)
	}
	m.backward(body)
}

// see records the memory, of which a direct replay may change what is not pushed.
func (m *machine) see() {
	if m.inner > 0 {
		return
	}
	m.seen = append(m.seen, m.x[:]...)
	if !m.direct {
		m.seen = append(m.seen, float64(m.count), m.latest)
	}
}

func (m *machine) innerRoundTrip(body []op) {
	m.inner++
	roundTrip := Begin(m.Tape, "inner")
	m.forward(body)
	m.backward(body)
	roundTrip.End()
	m.inner--
}

// run makes a round trip of each program.
func (m *machine) run(programs ...[]op) *machine {
	for _, body := range programs {
		var roundTrip tape.RoundTrip
		if !m.unmarked {
			roundTrip = Begin(m.Tape, "test")
		}
		m.forward(body)
		m.see()
		m.xb = m.x
		m.backward(body)
		roundTrip.End()
		m.seen = append(m.seen, m.xb[:]...)
	}
	return m
}
