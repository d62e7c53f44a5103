package gen

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/profile"
)

// An event is one item of a forward sweep: bytes pushed, a call, or an inner round trip.
type event struct {
	Bytes    int
	Site     string
	Snapshot int
	T1, T2   int64
	Body     []event
	Inner    bool // the body is run forward and then at once backward
}

func (e *event) UnmarshalJSON(data []byte) error {
	type plain event
	if data[0] == '{' {
		return json.Unmarshal(data, (*plain)(e))
	}
	return json.Unmarshal(data, &e.Bytes)
}

// A player runs a tree of events on a real tape, through the real callbacks.
type player struct {
	*ad.Tape
	sites     map[string]*Site
	inhibited string
}

func newPlayer(inhibited string) *player { return &player{ad.NewTape(), map[string]*Site{}, inhibited} }

func (p *player) site(id string) *Site {
	if p.sites[id] == nil {
		p.sites[id] = &Site{ID: id, Callee: id}
	}
	return p.sites[id]
}

func (p *player) forward(body []event) {
	for _, e := range body {
		switch s := p.site(e.Site); {
		case e.Inner:
			p.forward(e.Body)
			p.backward(e.Body)
		case e.Site == "":
			p.PushFloat64s(make([]float64, e.Bytes/8))
		case e.Site == p.inhibited:
			p.forward(e.Body)
		default:
			SNPWrite(p.Tape, s)
			p.PushFloat64s(make([]float64, e.Snapshot/8))
			BeginAdvance(p.Tape, s)
			testClock.Add(e.T1)
			EndAdvance(p.Tape, s)
		}
	}
}

func (p *player) backward(body []event) {
	for i := len(body) - 1; i >= 0; i-- {
		switch e, s := body[i], p.site(body[i].Site); {
		case e.Inner:
			p.forward(e.Body)
			p.backward(e.Body)
		case e.Site == "":
			p.PopFloat64s(make([]float64, e.Bytes/8))
		case e.Site == p.inhibited:
			p.backward(e.Body)
		default:
			SNPRead(p.Tape, s)
			p.PopFloat64s(make([]float64, e.Snapshot/8))
			testClock.Add(e.T2)
			BeginReverse(p.Tape, s)
			p.forward(e.Body)
			TurnAt(p.Tape, s)
			p.backward(e.Body)
			EndReverse(p.Tape, s)
		}
	}
}

// roundTrip returns the size at the turn.
func (p *player) roundTrip(body []event) int64 {
	roundTrip := Begin(p.Tape, "test")
	p.forward(body)
	turn := p.Len()
	p.backward(body)
	roundTrip.End()
	return turn
}

func TestFoldReproducesTheVectors(t *testing.T) {
	type figures struct{ Time, Turn, Peak int64 }
	var trees []struct {
		figures
		Body   []event
		Deltas map[string]figures
	}
	data, err := os.ReadFile("../../testdata/vectors/trees.json")
	if err == nil {
		err = json.Unmarshal(data, &trees)
	}
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for i, tree := range trees {
		isolate(t)
		turn := newPlayer("").roundTrip(tree.Body)
		p := *isolated.Profile()
		if got := (figures{p.TimeNS, turn, p.PeakBytes}); got != tree.figures {
			t.Errorf("tree %d: got %v, want %v", i, got, tree.figures)
		}
		for _, s := range p.Sites {
			checked++
			if got := (figures{s.DeltaTimeNS, s.DeltaTurnBytes, s.DeltaPeakBytes}); got != tree.Deltas[s.ID] {
				t.Errorf("tree %d, site %s: got %v, want %v", i, s.ID, got, tree.Deltas[s.ID])
			}
		}
	}
	if checked != 332 {
		t.Errorf("checked %d deltas, want 332", checked)
	}
}

func randomBody(rng *rand.Rand, depth int) []event {
	body := make([]event, rng.IntN(6))
	for i := range body {
		switch k := rng.IntN(8); {
		case k < 3 || depth == 0:
			body[i] = event{Bytes: 8 * rng.IntN(50)}
		case k == 3:
			body[i] = event{Inner: true, Body: randomBody(rng, depth-1)}
		default:
			body[i] = event{Site: fmt.Sprint("s", rng.IntN(5)), Snapshot: 8 * rng.IntN(50), Body: randomBody(rng, depth-1)}
		}
	}
	return body
}

// The vectors have no inner round trips and no merging, so those are checked by brute force.
func TestPredictedPeaksAreThoseOfARealRun(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		bodies := [][]event{randomBody(rng, 4), randomBody(rng, 3)}
		peak := func(inhibited string) int64 {
			p := newPlayer(inhibited)
			for _, body := range bodies {
				p.roundTrip(body)
			}
			return p.Peak()
		}
		isolate(t)
		base := peak("")
		predicted := *isolated.Profile()
		if predicted.PeakBytes != base {
			t.Errorf("seed %d: the profile's peak is %d, the tape's %d", seed, predicted.PeakBytes, base)
		}
		isolate(t)
		for _, s := range predicted.Sites {
			if got := peak(s.ID) - base; got != s.DeltaPeakBytes {
				t.Errorf("seed %d, site %s: predicted %d, measured %d", seed, s.ID, s.DeltaPeakBytes, got)
			}
		}
	}
}

func TestTapesInGoroutinesMergeIntoOneProfile(t *testing.T) {
	isolate(t)
	site := &Site{ID: "s"}
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			p := newPlayer("")
			p.sites["s"] = site
			for range 10 {
				p.roundTrip([]event{{Site: "s", Snapshot: 8, Body: []event{{Bytes: 80 * i}}}, {Bytes: 16}})
			}
		})
	}
	wg.Wait()
	ad.Report()
	p := saved(t)
	if p.RoundTrips != 80 || p.PeakBytes != 560 || len(p.Sites) != 1 || p.Sites[0].Calls != 80 || p.Sites[0].DeltaPeakBytes != 16 {
		t.Errorf("got %+v", p)
	}
}

func TestTheClockIsNotCountedAsGain(t *testing.T) {
	const allTimed = 256 // More callbacks than this are sampled.
	isolate(t)
	profiler.Now, profiler.ClockCost = func() int64 { return testClock.Add(40) }, func() int64 { return 40 }
	newPlayer("").roundTrip([]event{{Site: "s", T1: 7}, {Site: "s", T2: 2}})
	if got := isolated.Profile().Sites[0].DeltaTimeNS; got != -9 {
		t.Errorf("Δt = %d, want -9", got)
	}
	// Nor as run time, but for the round trip's own reading, whether or not a callback is sampled.
	*isolated.Profile() = profile.Profile{}
	newPlayer("").roundTrip(slices.Repeat([]event{{Site: "s", T1: 7}, {Site: "s", T2: 2}}, allTimed))
	if got := isolated.Profile().TimeNS; got != 9*allTimed+40 {
		t.Errorf("the run time is %d, want %d", got, 9*allTimed+40)
	}
}

func TestAHotSiteIsTimedByASample(t *testing.T) {
	isolate(t)
	readings, rng := 0, rand.New(rand.NewPCG(1, 2))
	profiler.Now = func() int64 { readings++; return testClock.Load() }
	body, want := make([]event, 200_000), map[string]int64{}
	for i := range body {
		// The short calls have a period, with which a fixed gap between samples would beat.
		body[i] = event{Site: "short", T1: int64(i%32) * 10, T2: rng.Int64N(50)}
		if i%100 == 0 {
			body[i] = event{Site: "long", T1: rng.Int64N(50_000), T2: 3000}
		}
		want[body[i].Site] += body[i].T1 + body[i].T2
	}
	newPlayer("none").roundTrip(body)
	for _, s := range isolated.Profile().Sites {
		if miss := float64(s.Gain())/float64(want[s.ID]) - 1; s.ID == "long" && miss != 0 || miss < -0.03 || miss > 0.03 {
			t.Errorf("the gain of %s is %d, want %d", s.ID, s.Gain(), want[s.ID])
		}
	}
	if readings > len(body)/3 || len(isolated.Profile().Sites) != 2 {
		t.Errorf("the clock was read %d times for %d checkpoints of %d sites", readings, len(body), len(isolated.Profile().Sites))
	}
}

// Each call takes 100 ns, of which a replay can pass over 70, and its snapshot takes 5 to read.
func TestDeadCodeIsTakenOffTheGain(t *testing.T) {
	isolate(t)
	const calls = 100
	tape, site, ran := ad.NewTape(), &Site{ID: "s", Callee: "s"}, 0
	roundTrip := Begin(tape, "test")
	for range calls {
		SNPWrite(tape, site)
		BeginAdvance(tape, site)
		testClock.Add(100)
		EndAdvance(tape, site)
	}
	for range calls {
		SNPRead(tape, site)
		testClock.Add(5)
		BeginReverse(tape, site)
		SkipDead(tape)
		SampleDead(tape, site)
		dead := DeadCode(tape)
		if testClock.Add(30); !RunsDead(tape, DeadCode(tape)) {
			t.Fatal("a callee of the replay skips its dead code too")
		} else if RunsDead(tape, dead) {
			ran++
			testClock.Add(70)
			RanDead(tape, dead)
		}
		TurnAt(tape, site)
		EndReverse(tape, site)
	}
	roundTrip.End()
	if p := isolated.Profile(); p.TimeNS != 135*calls || p.Sites[0].Gain() != 35*calls || ran > calls/10 {
		t.Errorf("the run takes %d ns, of which inhibiting gains %d, and the dead code ran %d times", p.TimeNS, p.Sites[0].Gain(), ran)
	}
}

func TestSnapshotsThatDwarfTheirWorkDrawAWarning(t *testing.T) {
	for restoring, want := range map[int64]bool{4_000_000: false, 6_000_000: true} {
		isolate(t)
		newPlayer("").roundTrip([]event{{Site: "cell", T1: 1_000_000, T2: restoring}})
		if summary := isolated.Profile().Summary(); strings.Contains(summary, "the snapshots of cell take") != want {
			t.Errorf("after %d ns of restoring the summary is\n%s", restoring, summary)
		}
	}
}

func TestManyCheckpointsAreCorrectedForWhatIsNotTimed(t *testing.T) {
	isolate(t)
	const manyCheckpoints = 100_000
	defer func(r profiler.Residue) { profiler.KnownResidue = &r }(core(ad.NewTape()).Residue())
	profiler.KnownResidue = &profiler.Residue{Gain: 2, Overhead: 3}
	for calls, want := range map[int64][2]int64{manyCheckpoints - 1: {10, 30}, manyCheckpoints: {12, 27}} {
		*isolated.Profile() = profile.Profile{}
		p := newPlayer("none")
		roundTrip, body := Begin(p.Tape, "test"), slices.Repeat([]event{{Site: "s", T1: 10}}, int(calls))
		testClock.Add(20 * calls)
		p.forward(body)
		p.backward(body)
		roundTrip.End()
		if got := isolated.Profile(); len(got.Sites) != 1 || got.Sites[0].Gain() != want[0]*calls || got.TimeNS != want[1]*calls || isolated.Unfinished() != 0 {
			t.Errorf("%d calls gain %+v in %d ns, want %v for each", calls, got.Sites, got.TimeNS, want)
		}
	}
}

func TestUnmarkedRoundTripEndsWhenTheTapeIsEmpty(t *testing.T) {
	stderr := isolateWith(t, false)
	tape := ad.NewTape()
	for range 3 {
		tape.PushFloat64(1)
		tape.PushInt(2)
		tape.PopInt()
		tape.PopFloat64()
	}
	if p := isolated.Profile(); p.RoundTrips != 3 || p.PeakBytes != 16 || saved(t).RoundTrips != 3 {
		t.Errorf("got %+v, with %d saved", p, saved(t).RoundTrips)
	}
	if n := strings.Count(stderr.String(), "peak tape"); n != 1 {
		t.Errorf("%d summaries, want 1:\n%s", n, stderr)
	}
}

func TestUnbalancedCallbacksGiveNoTable(t *testing.T) {
	var a, b *Site
	advance := func(t *ad.Tape, s *Site) { SNPWrite(t, s); BeginAdvance(t, s); EndAdvance(t, s) }
	for name, misuse := range map[string]func(*ad.Tape){
		"no EndAdvance":   func(t *ad.Tape) { SNPWrite(t, a); BeginAdvance(t, a); SNPWrite(t, b) },
		"no SNPWrite":     func(t *ad.Tape) { SNPRead(t, a) },
		"no BeginReverse": func(t *ad.Tape) { advance(t, a); EndReverse(t, a) },
		"stray":           func(t *ad.Tape) { EndAdvance(t, a) },
		"left open":       func(t *ad.Tape) { advance(t, a); SNPRead(t, a); BeginReverse(t, a); advance(t, b); EndReverse(t, a) },
	} {
		t.Run(name, func(t *testing.T) {
			stderr := isolate(t)
			a, b = &Site{ID: "p.f/a#1", File: "p.go", Line: 3}, &Site{ID: "p.f/b#1"} // Each process numbers its own sites.
			newPlayer("").roundTrip([]event{{Bytes: 8}})
			wantPanic(t, func() { misuse(ad.NewTape()) }, "p.go:3: site p.f/a#1", "unbalanced callbacks")
			ad.Report()
			if _, err := os.Stat(profilePath); err == nil || strings.Contains(stderr.String(), "peak tape") {
				t.Errorf("a profile survived the fault:\n%s", stderr)
			}
		})
	}
}
