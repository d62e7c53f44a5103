package gen

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/profile"
)

// A solver iterates u, v ← a·tanh(v) + p, b·sin(u) from zero, and its result is u + 2v.
type solver struct {
	a, b, p     float64
	iterations  int
	convergence Convergence
	fragment    bool // the iteration is checkpointed

	u, v    float64
	repeats int
}

func (s *solver) step() bool {
	s.u, s.v = s.a*math.Tanh(s.v)+s.p, s.b*math.Sin(s.u)
	testClock.Add(10)
	return true
}

// gradient returns the derivative with respect to p, and that with respect to the first guess.
func (s *solver) gradient(tape *ad.Tape, seed float64) (pb, ub float64) {
	site, i := &Site{ID: "solve", File: "p.go", Line: 3}, 0
	step := Region{
		Advance: s.step,
		Forward: func() bool { tape.PushFloat64(s.u); testClock.Add(5); return s.step() },
		Reads:   func(m *Memory) { Hold(m, &s.u); Hold(m, &s.v) },
	}
	loop := step
	loop.More = func() bool { i++; return i <= s.iterations }
	loop.Reads = func(m *Memory) { step.Reads(m); Hold(m, &i) }
	if s.fragment {
		loop.Forward = func() bool { Fragment(tape, &Site{ID: "step"}, step); return true }
	}
	roundTrip := Begin(tape, "test")
	defer roundTrip.Leave()
	fixedPoint(tape, site, loop)
	u, v := s.u, s.v

	adjoint := [1]struct{ u, v float64 }{{seed, 2 * seed}}
	for rep := Repeat(tape, site, s.convergence, func(m *Memory) { Hold(m, &adjoint) }); rep.Again(); s.repeats++ {
		// This sweep needs the state at the end of the iteration, and leaves it spoilt.
		tanh, w := (s.u-s.p)/s.a, &adjoint[0]
		s.u, s.v = tape.PopFloat64(), math.NaN()
		pb += w.u
		w.u, w.v = s.b*math.Cos(s.u)*w.v, s.a*(1-tanh*tanh)*w.u
		if core(tape).Copies == 0 {
			return math.NaN(), 0
		}
	}
	roundTrip.End()
	if s.u != 0 || s.v != 0 || tape.Len() != 0 || core(tape).Copies > 0 {
		return math.NaN(), 0
	}
	s.u, s.v = u, v
	return pb, adjoint[0].u
}

func TestFixedPointGivesTheImplicitGradient(t *testing.T) {
	for _, s := range []solver{{a: 0.5, b: 0.7, p: 0.4}, {a: 0.99, b: 0.99, p: 1e-4}, {a: -0.9, b: 0.8, p: 1, fragment: true}} {
		for _, seed := range []float64{1, 1e-200, 1e200} {
			s := s
			s.iterations = 5000
			pb, ub := s.gradient(ad.NewTape(), seed)
			dv := s.b * math.Cos(s.u)
			want := (1 + 2*dv) / (1 - s.a/math.Pow(math.Cosh(s.v), 2)*dv)
			if near := math.Abs(pb/seed-want) < 1e-10*math.Abs(want); !near || ub != 0 {
				t.Errorf("%+v, seed %g: got %v and %v, want %v and 0", s, seed, pb/seed, ub, want)
			}
		}
	}
}

func TestFixedPointTapeDoesNotGrow(t *testing.T) {
	peak := func(iterations int) int64 {
		tape := ad.NewTape()
		(&solver{a: 0.5, b: 0.5, p: 1, iterations: iterations}).gradient(tape, 1)
		return tape.Peak()
	}
	if peak(1) != peak(10_000) {
		t.Errorf("the peak goes from %d to %d", peak(1), peak(10_000))
	}
}

func TestRepeatsEndWhenTheyShould(t *testing.T) {
	// With p = 0 the solution is 0, and each repeat halves the update: the measure starts at 5/4.
	third := ad.WithStoppingRule(func(loop string, repeats int, first, measure float64) bool {
		return loop == "solve" && repeats == 3 && math.Abs(first-1.25)+math.Abs(measure-1.25/16) < 1e-12
	})
	for name, c := range map[string]struct {
		Convergence
		iterations, want int
		seed             float64
		options          []ad.Option
	}{
		"default":       {iterations: 2, seed: 1, want: 41},
		"reduction":     {Convergence: Convergence{Reduction: 1e-3, Residual: 1e-9}, iterations: 2, seed: 1, want: 6},
		"residual":      {Convergence: Convergence{Reduction: 1e-9, Residual: 0.1, MaxIter: 3}, iterations: 2, seed: 1, want: 3},
		"rule":          {Convergence: Convergence{Residual: 9}, iterations: 2, seed: 1, want: 3, options: []ad.Option{third}},
		"zero":          {iterations: 2, want: 1},
		"no iterations": {seed: 1},
	} {
		s := solver{a: 0.5, b: 0.5, iterations: c.iterations, convergence: c.Convergence}
		pb, ub := s.gradient(ad.NewTape(c.options...), c.seed)
		if s.repeats != c.want || math.IsNaN(pb) || (ub != 0) != (c.iterations == 0 || c.options != nil) {
			t.Errorf("%s: %d repeats give %v and %v, want %d", name, s.repeats, pb, ub, c.want)
		}
	}
}

func TestAnAdjointThatDoesNotConvergeIsAnError(t *testing.T) {
	isolate(t)
	for want, s := range map[string]*solver{
		"diverges: its update went from 20 to":       {a: 2, b: 2},
		"diverges: its update went from NaN":         {a: math.NaN()},
		"has not converged: its update went from 5 ": {a: 1, b: 1, convergence: Convergence{MaxIter: 7}},
	} {
		s.iterations = 2
		err := ad.Try(func() { s.gradient(ad.NewTape(), 1) })
		var e *ad.ConvergenceError
		if !errors.As(err, &e) || !strings.Contains(err.Error(), "p.go:3: loop solve: the adjoint "+want) ||
			e.Repeats != s.repeats+1 && e.Repeats != s.repeats || e.Repeats > 40 || e.Diverged != (s.a != 1) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheGainOfASiteCountsEveryRepeat(t *testing.T) {
	run := func(fragment bool) (*profile.Profile, *solver) {
		s := &solver{a: 0.5, b: 0.5, p: 1, iterations: 30, fragment: fragment}
		return profiled(t, func() { s.gradient(ad.NewTape(), 1) }), s
	}
	p, s := run(true)
	inhibited, _ := run(false)
	if got, want := p.Sites[0].DeltaTimeNS, inhibited.TimeNS-p.TimeNS; got != want || want != -10-15*int64(s.repeats-1) {
		t.Errorf("predicted %d ns, measured %d, in %d repeats", got, want, s.repeats)
	}
	if l := p.Loops[0]; !l.FixedPoint || l.Steps != 30 || l.Repeats != int64(s.repeats) || !strings.Contains(p.Summary(), "repeats") {
		t.Errorf("got %+v", l)
	}
}

func TestAnAdjointThatCannotBeFollowedIsRefused(t *testing.T) {
	isolate(t)
	u := make([]float64, 2)
	for want, adjoint := range map[string]func(*Memory){
		"shares memory":            func(m *Memory) { HoldSlice(m, u[1:]) },
		"no floating-point number": func(m *Memory) { HoldSlice(m, [][]float64{{1}}) },
		"in a map":                 func(m *Memory) { HoldMap(m, map[int]float64{1: 1}) },
	} {
		tape, site := ad.NewTape(), &Site{ID: "solve"}
		r := pushing(tape, 0, false)
		r.Writes = func(m *Memory) { HoldSlice(m, u) }
		fixedPoint(tape, site, r)
		wantPanic(t, func() {
			rep := Repeat(tape, site, Convergence{}, adjoint)
			rep.Again()
			rep.Again()
		}, "site solve", want)
	}
}

// withWorkArray differentiates the fixed point of u ← p + sin(u)²/2, by sweeps that allocate an array and push it.
func withWorkArray(p float64, dirty bool) (u, pb float64) {
	tape, site, i, ub := ad.NewTape(), &Site{ID: "solve"}, 0, 1.0
	fixedPoint(tape, site, Region{
		More:    func() bool { i++; return i < 100 },
		Advance: func() bool { u = p + math.Sin(u)*math.Sin(u)/2; return true },
		Forward: func() bool {
			work := []float64{u, 0}
			tape.PushFloat64(work[0])
			work[0] = math.Sin(work[0])
			u = p + work[0]*work[0]/2
			ad.Push(tape, work)
			return true
		},
		Reads: func(m *Memory) { Hold(m, &u); Hold(m, &i) },
	})
	defer func(final float64) { u = final }(u)
	for rep := Repeat(tape, site, Convergence{}, func(m *Memory) { Hold(m, &ub) }); rep.Again(); {
		work := ad.Pop[[]float64](tape)
		pb, work[1] = pb+ub, work[1]+ub*work[0]
		work[0] = tape.PopFloat64()
		if ub = work[1] * math.Cos(work[0]); !dirty {
			work[1] = 0
		}
	}
	return u, pb
}

func TestRepeatsRestoreWhatTheIterationAllocated(t *testing.T) {
	u, pb := withWorkArray(0.4, false)
	if want := 1 / (1 - math.Sin(u)*math.Cos(u)); !(math.Abs(pb-want) < 1e-10) {
		t.Errorf("got %v, want %v", pb, want)
	}
	wantPanic(t, func() { withWorkArray(0.4, true) }, "site solve", "leaves derivatives")
}

func TestRepeatsRestoreWhatTheIterationUsed(t *testing.T) {
	tape, site := ad.NewTape(), new(Site)
	u, table, ub := []float64{0}, map[int]int{}, 1.0
	state, r := u, pushing(tape, 0, false)
	r.Advance = func() bool { state[0]++; table[0]++; return true }
	r.Forward = r.Advance
	counter := r.Reads
	r.Reads = func(m *Memory) { counter(m); HoldSlice(m, state); HoldMap(m, table) }
	fixedPoint(tape, site, r)
	state = []float64{9} // The forward sweep moves on to other memory.
	for rep := Repeat(tape, site, Convergence{Reduction: 0.01}, func(m *Memory) { Hold(m, &ub) }); rep.Again(); ub /= 2 {
		if u[0] != 3 || table[0] != 3 {
			t.Fatalf("a repeat starts from %v and %v", u, table)
		}
		u[0], table[0] = 2, 2
	}
	if u[0] != 0 || len(table) != 0 {
		t.Errorf("the repeats end with %v and %v", u, table)
	}
}

// relaxation is u[i] ← rate[i]·u[i] + p[i], in sweeps that list their state.
type relaxation struct {
	u, rate, p []float64
	passes     int
	skip       bool // an entry that has converged is left alone
}

// gradient returns the derivatives of the seeds times u, with respect to p.
func (r *relaxation) gradient(tape *ad.Tape, seeds []float64, c Convergence) []float64 {
	site, tests, pass := &Site{ID: "relax", File: "p.go", Line: 3}, new(Tests), 0
	moves := func(i int) bool { return math.Abs(r.rate[i]*r.u[i]+r.p[i]-r.u[i]) > 1e-14*math.Abs(r.p[i]) }
	step := func(note func(bool)) bool {
		for i := range r.u {
			updated := !r.skip || moves(i)
			if note(updated); updated {
				r.u[i] = r.rate[i]*r.u[i] + r.p[i]
			}
		}
		pass++
		return true
	}
	state := func(m *Memory) { HoldSlice(m, r.u) }
	Iterate(tape, site, FixedLoop{State: state, Tests: tests, Region: Region{
		More:     func() bool { return pass < r.passes && (moves(0) || moves(1) || tests.Tolerance()) },
		Advance:  func() bool { return step(func(bool) {}) },
		Forward:  func() bool { return step(tape.PushBool) },
		Reads:    func(m *Memory) { state(m); Hold(m, &pass) },
		Iterated: state,
		Lasting:  state,
	}})
	ub, pb := slices.Clone(seeds), make([]float64, len(seeds))
	for rep := Repeat(tape, site, c, func(m *Memory) { HoldSlice(m, ub) }); rep.Again(); {
		for i := range slices.Backward(ub) {
			if tape.PopBool() {
				pb[i], ub[i] = pb[i]+ub[i], r.rate[i]*ub[i]
			}
		}
	}
	return pb
}

func TestEachEntryConvergesInItsOwnUnits(t *testing.T) {
	r := &relaxation{u: []float64{0, 0}, rate: []float64{0.1, 0.9}, p: []float64{1e-9, 1e5}, passes: 1000}
	for _, start := range []string{"cold", "warm"} {
		tape, before := ad.NewTape(), slices.Clone(r.u)
		pb := r.gradient(tape, []float64{1e9, 1e-6}, Convergence{})
		if !(math.Abs(pb[0]*0.9/1e9-1)+math.Abs(pb[1]*0.1/1e-6-1) < 1e-10) || tape.Len() != 0 {
			t.Errorf("a %s start gives %v, and leaves %d bytes", start, pb, tape.Len())
		}
		if slices.Equal(before, r.u) != (start == "warm") {
			t.Errorf("a %s start takes the state from %v to %v", start, before, r.u)
		}
	}
}

func TestALoopThatMayNotRunIsGivenNoIteration(t *testing.T) {
	stderr := isolate(t)
	process.Profiling.Store(false)
	r := &relaxation{u: []float64{2, 2}, rate: []float64{0.5, 0.5}, p: []float64{1, 1}}
	if pb := r.gradient(ad.NewTape(), []float64{1, 1}, Convergence{}); pb[0] != 0 || pb[1] != 0 || stderr.Len() > 0 {
		t.Errorf("got %v, and %q", pb, stderr)
	}
}

func TestAnEntryThatTheIterationSkipsIsAnError(t *testing.T) {
	for start, u := range map[string][]float64{"cold": {0, 0}, "half warm": {2, 0}} {
		r := &relaxation{u: u, rate: []float64{0.5, 0.9}, p: []float64{1, 1}, passes: 1000, skip: true}
		err := ad.Try(func() { r.gradient(ad.NewTape(), []float64{1, 1}, Convergence{Reduction: 1e-10}) })
		if e, ok := errors.AsType[*ad.ConvergenceError](err); !ok || e.Diverged || !strings.Contains(e.Error(), "p.go:3: loop relax: its last iteration") {
			t.Errorf("a %s start gives %v", start, err)
		}
	}
}

func TestAnInnerSolverThatIdlesIsWoken(t *testing.T) {
	tape, site, tests := ad.NewTape(), new(Site), new(Tests)
	u, moved, ub, pb := 0.0, true, 1.0, 0.0
	step := func(note func(bool)) bool {
		if moved = math.Abs(1-u/2) > 1e-12; moved {
			u = u/2 + 1
		}
		note(moved)
		return true
	}
	for range 100 {
		step(func(bool) {})
	}
	want := u
	u, moved = 0, true
	state := func(m *Memory) { Hold(m, &u) }
	all := func(m *Memory) { state(m); Hold(m, &moved) }
	Iterate(tape, site, FixedLoop{State: state, Tests: tests, Region: Region{
		More:    func() bool { return moved || tests.Flag() },
		Advance: func() bool { return step(func(bool) {}) },
		Forward: func() bool { return step(tape.PushBool) },
		Reads:   all, Iterated: all, Lasting: all,
	}})
	after := u
	for rep := Repeat(tape, site, Convergence{}, func(m *Memory) { Hold(m, &ub) }); rep.Again(); {
		if tape.PopBool() {
			pb, ub = pb+ub, ub/2
		}
	}
	if after != want || u != want || moved || !(math.Abs(pb-2) < 1e-10) || tape.Len() != 0 {
		t.Errorf("the state is %v and then %v, want %v; moved is %t, and the derivative %v", after, u, want, moved, pb)
	}
}
