package gen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
	"github.com/adprof/adprof/runtime/profile"
)

// A trial is some random programs, with a random schedule to profile them under.
type trial struct {
	generator
	programs [][]op
	schedule schedule
}

func newTrial(seed uint64) trial {
	c := trial{generator: generator{rand.New(rand.NewPCG(seed, 2)), seed%2 == 1, seed%4 > 1, seed%8 > 5}}
	for range 1 + c.IntN(2) {
		c.programs = append(c.programs, append(c.body(4), c.op(5)))
	}
	c.schedule = c.draw(8)
	return c
}

// draw returns a schedule that inhibits one site in so many.
func (c trial) draw(oneIn int) schedule {
	s := schedule{Schedule: profile.Schedule{Inhibited: map[string]bool{}}, shapes: map[string]Shape{}}
	for _, id := range []string{"binomial0", "binomial1"} {
		if c.measures {
			s.shapes[id] = []Shape{{}, {Block: 1 + c.IntN(4)}, {Block: 1 + c.IntN(9)}, {Tail: 1 + c.IntN(5)}}[c.IntN(4)]
		}
	}
	return c.change(s, oneIn)
}

// change inhibits one site in so many, and draws new numbers of snapshots.
func (c trial) change(s schedule, oneIn int) schedule {
	s = s.clone()
	s.Snapshots = map[string]int{"binomial0": 1 + c.IntN(3), "binomial1": 1 + c.IntN(8)}
	for _, id := range []string{"call0", "call1", "fragment0", "fragment1"} {
		s.Inhibited[id] = s.Inhibited[id] || c.IntN(oneIn) == 0
	}
	return s
}

func (c trial) machine(s schedule, options ...ad.Option) *machine {
	m := newMachine(s, c.direct, options...)
	m.measures = c.measures
	return m
}

func (c trial) peak(s schedule) int64 { return c.machine(s).run(c.programs...).Peak() }

// profiled returns the profile of some runs as it comes back from its file, and leaves profiling off.
func profiled(t *testing.T, run func()) *profile.Profile {
	t.Helper()
	isolate(t)
	run()
	ad.Report()
	process.Profiling.Store(false)
	p := saved(t)
	if isolated.Unfinished() != 0 {
		t.Fatalf("%d round trips are unfinished", isolated.Unfinished())
	}
	return p
}

func TestReplaysNeverShow(t *testing.T) {
	dir := t.TempDir()
	for seed := range uint64(400) {
		c := newTrial(seed)
		var options []ad.Option
		if seed%8 < 2 {
			options = []ad.Option{ad.WithMemoryLimit(1), ad.WithSpillDir(dir)}
		}
		reference := c.machine(c.schedule)
		reference.plain = true
		m := c.machine(c.schedule, options...).run(c.programs...)
		if !slices.Equal(m.seen, reference.run(c.programs...).seen) || m.Len() != 0 || core(m.Tape).Copies > 0 {
			t.Errorf("seed %d: the backward sweep differs from storing everything, or leaves %d bytes", seed, m.Len())
		}
		if err := m.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

// compare returns a profile, and where what it predicts differs from real runs.
func (c trial) compare(t *testing.T) (p *profile.Profile, faults []string) {
	p = profiled(t, func() { c.peak(c.schedule) })
	expect := func(what string, predicted int64, s schedule) {
		if got := c.peak(s); predicted < got || predicted > got && !p.Tree.Coarse && !p.Outline.Tree.Coarse {
			faults = append(faults, fmt.Sprintf("%s, under %v: predicted %d, measured %d", what, s, predicted, got))
		}
	}
	if got := c.peak(c.schedule); p.PeakBytes != got {
		faults = append(faults, fmt.Sprintf("the profile's peak is %d, the tape's %d", p.PeakBytes, got))
	}
	for _, site := range p.Sites {
		s := c.schedule.clone()
		s.Inhibited[site.ID] = true
		if got := c.peak(s) - p.PeakBytes; got != site.DeltaPeakBytes {
			faults = append(faults, fmt.Sprintf("site %s: predicted %d, measured %d", site.ID, site.DeltaPeakBytes, got))
		}
	}
	for range 4 {
		s := c.change(c.schedule, 2)
		predicted, _ := p.Evaluate(s.Schedule)
		expect("the tree", predicted, s)
		if c.measures {
			s = c.draw(2)
			expect("the outline", s.predict(p.Outline), s)
		}
	}
	if said := strings.Contains(p.Summary(), "upper bound"); said != p.Tree.Coarse {
		faults = append(faults, fmt.Sprintf("Coarse is %t, and the summary is\n%s", p.Tree.Coarse, p.Summary()))
	}
	return p, faults
}

// check reports any faults, and whether the profile's tree is coarse.
func (c trial) check(t *testing.T, seed uint64) bool {
	p, faults := c.compare(t)
	for _, fault := range faults {
		t.Errorf("seed %d: %s", seed, fault)
	}
	return p.Tree.Coarse
}

func TestPredictionsAreExactOnRandomNestings(t *testing.T) {
	for seed := range uint64(600) {
		if newTrial(seed).check(t, seed) {
			t.Errorf("seed %d: the tree is coarse", seed)
		}
	}
}

func TestPredictionsAreExactInRareNestings(t *testing.T) {
	roundTrip := func(size int) op { return op{kind: forwardTripOp, body: []op{{size: size}}} }
	fixed := func(body ...op) op { return op{kind: fixedPointOp, site: "fixed1", steps: make([][]op, 2), body: body} }
	for i, program := range [][]op{
		// Recursion in an iteration, where the peak is in a forward sweep that inhibiting moves down.
		{fixed(op{size: 50}, call("call0", 1, op{size: 9}, call("call0", 1, op{size: 9}, roundTrip(190))))},
		{fixed(op{size: 50}, call("call0", 1, op{size: 9}, roundTrip(190), call("call0", 1, op{size: 9})))},
		{fixed(op{size: 30}, call("call0", 1, op{size: 9}, fixed(op{size: 9}, call("call0", 1, op{size: 9}, roundTrip(190)))))},
		// Inner round trips that could be taken for the outermost.
		{roundTrip(1), fixed(roundTrip(9)), {size: 190}},
		{roundTrip(1), {size: 1}, roundTrip(1), {size: 190}},
	} {
		c := newTrial(1)
		c.programs, c.schedule.Inhibited = [][]op{program}, map[string]bool{}
		c.check(t, uint64(i))
	}
}

func TestAnUnmarkedRoundTripIsProfiledAlike(t *testing.T) {
	for seed := range uint64(100) {
		c := newTrial(seed)
		// The fragment keeps an inner round trip, which is marked, from passing for the outermost.
		program := append([]op{{kind: fragmentOp, site: "first", body: []op{{size: 1}}}}, c.programs[0]...)
		run := func(unmarked bool) *profile.Profile {
			m := c.machine(c.schedule)
			m.unmarked = unmarked
			return profiled(t, func() { m.run(program, program) })
		}
		marked, unmarked, s := run(false), run(true), c.change(c.schedule, 2)
		want, _ := marked.Evaluate(s.Schedule)
		if got, _ := unmarked.Evaluate(s.Schedule); got != want || unmarked.Summary() != marked.Summary() {
			t.Errorf("seed %d: predicted %d, want %d; got\n%s\nwant\n%s", seed, got, want, unmarked.Summary(), marked.Summary())
		}
	}
}

func TestLeaveTakesWhatPushedNothingOffTheTape(t *testing.T) {
	tape := ad.NewTape()
	p := profiled(t, func() {
		roundTrip := Begin(tape, "test")
		defer roundTrip.Leave()
		Binomial(tape, &Site{ID: "loop"}, 3, 3, 2, pushing(tape, 0, false))
		tape.PushInt(1)
		tape.PopInt()
	})
	if tape.Len() != 0 || p.RoundTrips != 1 {
		t.Errorf("%d bytes are left, after %d round trips", tape.Len(), p.RoundTrips)
	}
}

func setCap(t *testing.T, bytes int) {
	old := tree.Cap
	t.Cleanup(func() { tree.Cap = old })
	tree.Cap = bytes
}

func TestACoarseTreeGivesUpperBounds(t *testing.T) {
	setCap(t, 1000)
	coarse := 0
	for seed := range uint64(200) {
		if newTrial(seed).check(t, seed) {
			coarse++
		}
	}
	if coarse < 50 {
		t.Errorf("only %d trees were coarse", coarse)
	}
}

func call(site string, snapshot int, body ...op) op {
	return op{kind: callOp, site: site, size: snapshot, body: body}
}

func TestAnIrregularRunStaysWithinTheCap(t *testing.T) {
	setCap(t, 20_000)
	c := trial{generator: generator{Rand: rand.New(rand.NewPCG(1, 1))}, programs: make([][]op, 1)}
	for range 5000 {
		c.programs[0] = append(c.programs[0], call("call0", 39, op{size: 150 + c.IntN(50)}, call("call1", 9, op{size: 150 + c.IntN(50)})))
	}
	p := profiled(t, func() { c.peak(c.schedule) })
	if !p.Tree.Coarse || len(p.Tree.Nodes) > 200 {
		t.Fatalf("%d nodes, and Coarse is %t", len(p.Tree.Nodes), p.Tree.Coarse)
	}
	for _, id := range []string{"none", "call0", "call1"} {
		s := schedule{Schedule: profile.Schedule{Inhibited: map[string]bool{id: true}}}
		if bound, _ := p.Evaluate(s.Schedule); bound < c.peak(s) || bound > c.peak(s)*5/4 {
			t.Errorf("with %s inhibited the bound is %d, and the peak %d", id, bound, c.peak(s))
		}
	}
}

func TestARegularTreeBarelyGrows(t *testing.T) {
	inner := []op{call("call1", 3, op{size: 30})}
	step := func(i int) []op {
		body := []op{{size: 1}, {kind: forwardTripOp, body: inner}, {kind: backwardTripOp, body: inner}}
		for j := range 3 + 4*min(1, i%7) {
			body = append(body, call("call0", j, op{size: 20}))
		}
		return append(body, op{kind: fixedPointOp, site: "fixed1", body: inner, steps: make([][]op, 2)}, op{size: 2})
	}
	for name, program := range map[string]func(loop op) []op{
		"in the round trip": func(loop op) []op { return slices.Concat(loop.steps...) },
		"in a call":         func(loop op) []op { return []op{call("run", 1, slices.Concat(loop.steps...)...)} },
		"binomial":          func(loop op) []op { return []op{loop} },
	} {
		size := func(steps int) (items int) {
			loop := op{kind: binomialOp, site: "binomial0", sizes: make([]int, steps+1)}
			for i := range steps {
				loop.steps, loop.sizes[i] = append(loop.steps, step(i)), 1+i%3
			}
			c := trial{generator: generator{direct: true}, programs: [][]op{program(loop)}}
			c.schedule.Snapshots = map[string]int{"binomial0": 30}
			p := profiled(t, func() { c.peak(c.schedule) })
			s := schedule{Schedule: profile.Schedule{Inhibited: map[string]bool{"call0": true}, Snapshots: map[string]int{"binomial0": 17}}}
			if predicted, _ := p.Evaluate(s.Schedule); predicted != c.peak(s) {
				t.Errorf("%s, %d steps: predicted %d, measured %d", name, steps, predicted, c.peak(s))
			}
			for _, n := range slices.Concat(p.Tree.Nodes, p.Outline.Tree.Nodes) {
				items += 1 + len(n.Items)
			}
			return items
		}
		if short, long := size(300), size(3000); long > short+2*200 {
			t.Errorf("%s: ten times the steps take the tree from %d to %d nodes and items", name, short, long)
		}
	}
}

// pushing returns a region that pushes some words in each of three steps.
func pushing(t *ad.Tape, words int, direct bool) Region {
	i := 0
	return Region{
		More:    func() bool { i++; return i <= 3 },
		Advance: func() bool { return true },
		Forward: func() bool { t.PushFloat64s(make([]float64, words)); return true },
		Reads:   func(m *Memory) { Hold(m, &i) },
		Direct:  direct,
	}
}

func TestAnUnbalancedRegionIsReportedWithItsSite(t *testing.T) {
	pop := func(t *ad.Tape, words int) { t.PopFloat64s(make([]float64, words)) }
	inCall := func(t *ad.Tape, forward, backward func()) {
		Checkpoint(t, &Site{ID: "outer", Callee: "f"}, func(t *ad.Tape) { Restore(t, false); forward() })
		r := Replay(t, "f")
		backward()
		r.End()
	}
	repeat := func(t *ad.Tape, s *Site, words int) {
		for rep := Repeat(t, s, Convergence{}, func(*Memory) {}); rep.Again(); {
			pop(t, words)
		}
	}
	for name, misuse := range map[string]func(*ad.Tape, *Site){
		"too many pops": func(t *ad.Tape, s *Site) { Binomial(t, s, 3, 3, 2, pushing(t, 1, false)); pop(t, 4) },
		"too few pops": func(t *ad.Tape, s *Site) {
			inCall(t, func() { Binomial(t, s, 3, 3, 2, pushing(t, 2, false)) }, func() { pop(t, 3) })
		},
		"never undone":      func(t *ad.Tape, s *Site) { inCall(t, func() { Fragment(t, s, pushing(t, 1, false)) }, func() {}) },
		"half a store.Word": func(t *ad.Tape, s *Site) { Fragment(t, s, pushing(t, 1, false)); t.PushBool(true); t.PopInt() },
		"another type": func(t *ad.Tape, s *Site) {
			ad.Push(t, new(int))
			Fragment(t, s, pushing(t, 1, false))
			ad.Push(t, new(bool))
			ad.Pop[*int](t)
			ad.Pop[*bool](t)
		},
		"no Reach":         func(t *ad.Tape, s *Site) { Fragment(t, s, pushing(t, 1, true)); t.PopFloat64() },
		"an early Reach":   func(t *ad.Tape, s *Site) { Binomial(t, s, 3, 3, 2, pushing(t, 1, true)); Reach(t); Reach(t) },
		"a short repeat":   func(t *ad.Tape, s *Site) { fixedPoint(t, s, pushing(t, 2, false)); repeat(t, s, 1) },
		"a long repeat":    func(t *ad.Tape, s *Site) { fixedPoint(t, s, pushing(t, 2, false)); repeat(t, s, 3) },
		"an early repeat":  func(t *ad.Tape, s *Site) { fixedPoint(t, s, pushing(t, 2, false)); t.PushInt(1); repeat(t, s, 2) },
		"the wrong repeat": func(t *ad.Tape, s *Site) { fixedPoint(t, s, pushing(t, 2, false)); repeat(t, new(Site), 2) },
	} {
		for _, profiled := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " ", profiled), func(t *testing.T) {
				isolate(t)
				process.Profiling.Store(profiled)
				wantPanic(t, func() { misuse(ad.NewTape(), &Site{ID: "p.f/region#1", File: "p.go", Line: 3}) }, "p.go:3: site p.f/region#1", "unbalanced tape")
			})
		}
	}
}

func TestOnePopMayTakeSeveralSteps(t *testing.T) {
	stderr := isolate(t)
	tape, i, got := ad.NewTape(), 0.0, make([]float64, 6)
	tape.PushFloat64(-1)
	Binomial(tape, &Site{ID: "loop"}, 5, 5, 2, Region{
		More:    func() bool { i++; return i <= 5 },
		Advance: func() bool { return true },
		Forward: func() bool { tape.PushFloat64(i); return true },
		Reads:   func(m *Memory) { Hold(m, &i) },
	})
	tape.PopFloat64s(got)
	ad.Report()
	if !slices.Equal(got, []float64{-1, 1, 2, 3, 4, 5}) || !strings.Contains(stderr.String(), "in 1 round trip") {
		t.Errorf("popped %v, and printed\n%s", got, stderr)
	}
}

func TestSavesAllAnswersForTheRegion(t *testing.T) {
	tape := ad.NewTape()
	roundTrip := Begin(tape, "test")
	roundTrip.Analysed("seen", nil)
	for _, module := range []string{"seen", "unseen"} {
		r, asked := pushing(tape, 0, false), 0
		reads := r.Reads
		r.Reads = func(m *Memory) {
			if asked++; SavesAll(tape) != (module == "unseen") {
				t.Errorf("in module %s SavesAll is %t", module, SavesAll(tape))
			}
			reads(m)
		}
		r.Forward = func() bool {
			other := pushing(tape, 0, false)
			Fragment(tape, &Site{Module: "other"}, other)
			return true
		}
		if fixedPoint(tape, &Site{Module: module}, r); asked == 0 {
			t.Error("Reads was never called")
		}
	}
}

func TestOnlyRankZeroPrints(t *testing.T) {
	for rank := range 2 {
		t.Setenv("OMPI_COMM_WORLD_RANK", fmt.Sprint(rank))
		p := profiled(t, func() {
			Build("m/ice", "0123", "ice.f/g#1")
			newPlayer("").roundTrip([]event{{Bytes: 8}})
			newPlayer("").roundTrip([]event{{Bytes: 8}})
		})
		if got, want := fmt.Sprint(p.Ranks, p.Builds), fmt.Sprintf("[%d] [{m/ice 0123 [ice.f/g#1]}]", rank); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if printed := fmt.Sprint(process.Stderr()); strings.Contains(printed, "peak tape") != (rank == 0) {
			t.Errorf("rank %d printed %q", rank, printed)
		}
	}
}
