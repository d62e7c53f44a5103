package gen

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/profile"
)

// A stepper is a loop whose gradient depends on every step's state.
type stepper struct {
	steps, bound, known, snapshots int
	breaks                         bool

	advances, firstPass, forwards int
	starts                        []int // the steps before which the first pass took snapshots, and then their number
	peak                          int64
}

func (s *stepper) gradient(tape *ad.Tape) float64 {
	x, i, starts := 0.3, 0, []int{}
	step := func() bool {
		x, i = x+math.Sin(x*float64(i))/100, i+1
		return !s.breaks || i < s.steps
	}
	r := Region{
		More:    func() bool { return i < s.steps },
		Advance: func() bool { s.advances++; testClock.Add(10); return step() },
		Forward: func() bool { s.forwards++; testClock.Add(30); tape.PushFloat64(x); return step() },
		Reads:   func(m *Memory) { Hold(m, &x); Hold(m, &i); starts = append(starts, i) },
	}
	roundTrip := Begin(tape, "test")
	if s.snapshots == 0 {
		for r.More() {
			r.Forward()
		}
	} else {
		Binomial(tape, &Site{ID: "loop", File: "p.go", Line: 3}, s.bound, s.known, s.snapshots, r)
	}
	s.firstPass = s.advances
	s.starts = append(slices.Clone(starts), s.steps)
	xb := 1.0
	for i := float64(s.steps - 1); i >= 0; i-- {
		x = tape.PopFloat64()
		xb *= 1 + i*math.Cos(x*i)/100
	}
	roundTrip.End()
	s.peak = tape.Peak()
	return xb
}

// check runs the loop, and compares it with storing everything.
func (s *stepper) check(t *testing.T) {
	t.Helper()
	plain, tape := stepper{steps: s.steps}, ad.NewTape()
	const snapshot = 40 + 56 + 2*(8+16) // a record, a barrier, and two places of a word each
	if s.gradient(tape) != plain.gradient(ad.NewTape()) || s.forwards != s.steps || tape.Len() != 0 || s.peak > int64(s.snapshots)*snapshot+store.Word {
		t.Fatalf("%+v: a wrong gradient, too many tapings or too long a tape", *s)
	}
}

// fewestAdvances tries every split of up to 60 steps.
func fewestAdvances() (best [61][13]int) {
	for n := 2; n < len(best); n++ {
		for d := range best[n] {
			best[n][d] = math.MaxInt32 / 4
			for m := 1; m < n && d > 0; m++ {
				best[n][d] = min(best[n][d], m+best[m][d]+best[n-m][d-1])
			}
		}
	}
	return best
}

func TestBinomialRunsTheFewestSteps(t *testing.T) {
	type vector struct{ Steps, Snapshots, Advances int }
	var vectors []vector
	data, err := os.ReadFile("../../testdata/vectors/binomial.json")
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors) == 0 {
		t.Fatal("no vectors: ", err)
	}
	for n, row := range fewestAdvances() {
		for d := 1; d < len(row); d++ {
			vectors = append(vectors, vector{n, d, row[d]})
		}
	}
	for _, v := range vectors {
		for _, s := range []stepper{{bound: v.Steps + 1, known: v.Steps}, {bound: v.Steps, known: -1}} {
			s.steps, s.snapshots = v.Steps, v.Snapshots
			if s.check(t); s.advances != v.Advances || s.firstPass != max(0, v.Steps-1) {
				t.Errorf("%+v: %d untaped runs, %d in the first pass", v, s.advances, s.firstPass)
			}
		}
	}
}

func TestALoopThatEndsEarlyPlansAgain(t *testing.T) {
	best := fewestAdvances()
	for steps := range 40 {
		for _, s := range []stepper{{snapshots: 1}, {snapshots: 3}, {snapshots: 3, breaks: true}, {snapshots: 12}} {
			s.steps, s.bound, s.known = steps, 40, -1
			s.check(t)
			want := steps
			for below, end := range s.starts[1:] {
				want += best[end-s.starts[below]][s.snapshots-below]
			}
			if s.advances != want {
				t.Errorf("%d steps, %d snapshots: %d untaped runs, and the fewest are %d", steps, s.snapshots, s.advances, want)
			}
		}
	}
}

func TestBinomialHasNoCap(t *testing.T) {
	(&stepper{steps: 5000, bound: 5000, known: -1, snapshots: 1000}).check(t)
	(&stepper{steps: 500, bound: math.MaxInt, known: -1, snapshots: 1 << 20}).check(t)
}

func TestBinomialRefusesWhatItCannotPlan(t *testing.T) {
	isolate(t)
	for want, s := range map[string]*stepper{
		"past its bound of 4":      {steps: 5, bound: 4, known: -1, snapshots: 2},
		"past its bound of 3":      {steps: 5, bound: 3, known: 5, snapshots: 2},
		"past its bound of 0":      {steps: 1, known: -1, snapshots: 2},
		"past its trip count of 4": {steps: 5, bound: 9, known: 4, snapshots: 2},
		"at least 1 snapshot":      {steps: 5, bound: 9, known: 5, snapshots: -1},
	} {
		wantPanic(t, func() { s.gradient(ad.NewTape()) }, "p.go:3: site loop", want)
	}

	tape := ad.NewTape()
	r := pushing(tape, 1, false)
	r.Reads = func(*Memory) {}
	Binomial(tape, &Site{ID: "loop"}, 3, 3, 2, r)
	wantPanic(t, func() { tape.PopFloat64s(make([]float64, 3)) }, "site loop", "ends elsewhere than its first run")
}

func TestOneRunPredictsEveryNumberOfSnapshots(t *testing.T) {
	for _, bound := range []int{50, 51, 80} {
		run := func(d int) (*profile.Profile, *stepper) {
			s := &stepper{steps: 50, bound: bound, known: -1, snapshots: d}
			return profiled(t, func() { s.gradient(ad.NewTape()) }), s
		}
		p, s := run(4)
		if l := p.Loops[0]; l.Steps != 50 || l.Snapshots != 4 || l.Reruns != int64(s.advances-s.firstPass) || !strings.Contains(p.Summary(), "re-runs") {
			t.Errorf("got %+v", l)
		}
		for _, d := range []int{1, 2, 3, 7, 30, 49, 50, 200} {
			measured, _ := run(d)
			if peak, time := p.Evaluate(profile.Schedule{Snapshots: map[string]int{"loop": d}}); peak != measured.PeakBytes || time != measured.TimeNS {
				t.Errorf("bound %d, %d snapshots: predicted %d bytes and %d ns, measured %d and %d", bound, d, peak, time, measured.PeakBytes, measured.TimeNS)
			}
		}
	}
}
