package tune

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/profile"
)

// The kind of node that only an outline has.
const loopKind = profile.Step + 1

// An outlined is a run with loops that can be given shapes, spelled as in a profile's file.
type outlined struct {
	profile.Tree
	sites, loops []string
}

func (o *outlined) site(costNS int64) int {
	o.sites = append(o.sites, fmt.Sprintf(`{"id": "site%d", "yields": true, "calls": 1, "cost": {"ns": %d}}`, len(o.sites), costNS))
	return len(o.sites) - 1
}

// loop adds one that is called so many times. It has a directive unless snapshots is 0.
func (o *outlined) loop(steps []profile.Item, calls int64, snapshots int, stepNS int64) int {
	count := 0
	for _, it := range steps {
		count += int(it.Count)
	}
	o.loops = append(o.loops, fmt.Sprintf(`{"id": "loop%d", "runs": [{"planned": %d, "steps": %[2]d, "snapshots": %d, "count": %d}], "advances": 1, "advance": {"ns": %d}}`,
		len(o.loops), count, snapshots, calls, stepNS))
	return addNode(&o.Tree, profile.Node{Kind: loopKind, Site: len(o.loops) - 1, Planned: count, Snapshots: snapshots, Items: steps})
}

func (o *outlined) problem(t *testing.T, baseNS int64, items ...profile.Item) Problem {
	o.Roots = []int{addNode(&o.Tree, profile.Node{Items: items})}
	tree, err := json.Marshal(o.Tree)
	text := fmt.Sprintf(`{"outline": {"base": {"ns": %d}, "sites": [%s], "loops": [%s], "tree": %s}}`, baseNS, strings.Join(o.sites, ","), strings.Join(o.loops, ","), tree)
	p := new(profile.Profile)
	if err := errors.Join(err, json.Unmarshal([]byte(text), p)); err != nil {
		t.Fatal(err)
	}
	return Problem{Profiles: []*profile.Profile{p}}
}

// randomLoops returns a problem with one or two short loops, whose steps differ, and the number of steps of each.
func randomLoops(t *testing.T, rng *rand.Rand) (p Problem, steps []int) {
	o := new(outlined)
	for range 3 {
		o.site(1e4 + rng.Int64N(1e6))
	}
	size := func() int64 { return 1 + rng.Int64N(16<<rng.IntN(7)) }
	call := func(site int, items ...profile.Item) profile.Item {
		return profile.Item{Node: addNode(&o.Tree, profile.Node{Kind: profile.Call, Site: site, Snapshot: size(), Bytes: size(), Items: items}), Bytes: size(), Count: 1}
	}
	var items []profile.Item
	for range 1 + rng.IntN(2) {
		var body []profile.Item
		count := 0
		for range 1 + rng.IntN(2) {
			step := profile.Node{Kind: profile.Step, Snapshot: size(), Bytes: size(), Items: []profile.Item{call(0, call(1)), call(1)}[:1+rng.IntN(2)]}
			body = append(body, profile.Item{Node: addNode(&o.Tree, step), Count: 2 + rng.Int64N(2)})
			count += int(body[len(body)-1].Count)
		}
		loop := profile.Item{Node: o.loop(body, 1, rng.IntN(3), 1e4+rng.Int64N(2e5)), Count: 1}
		if steps = append(steps, count); rng.IntN(2) == 0 {
			loop = call(2, loop)
		}
		items = append(items, loop)
	}
	return o.problem(t, 1e6, append(items, call(2))...), steps
}

// everySchedule returns the prediction for each.
func everySchedule(p Problem, steps []int) (all []Prediction) {
	shapings := []Shapes{{}}
	for loop, count := range steps {
		shapes := []binomial.Shape{{Snapshots: 1, Block: count}}
		for size := 1; size < count; size++ {
			shapes = append(shapes, binomial.Shape{Tail: size})
			for snapshots := 1; snapshots <= count/size; snapshots++ {
				shapes = append(shapes, binomial.Shape{Snapshots: snapshots, Block: size})
			}
		}
		var longer []Shapes
		for _, others := range shapings {
			for _, shape := range shapes {
				longer = append(longer, maps.Clone(others))
				longer[len(longer)-1][fmt.Sprint("loop", loop)] = shape
			}
		}
		shapings = longer
	}
	for _, shapes := range shapings {
		for bits := range 8 {
			all = append(all, p.Predict(Schedule{Inhibited: map[string]bool{"site0": bits&1 > 0, "site1": bits&2 > 0, "site2": bits&4 > 0}, Shapes: shapes}))
		}
	}
	return all
}

func TestShapesAgreeWithExhaustiveSearch(t *testing.T) {
	for seed := range *problems / 4 {
		rng := rand.New(rand.NewPCG(seed, 9))
		p, steps := randomLoops(t, rng)
		all := everySchedule(p, steps)
		for range 6 {
			budget, best := all[rng.IntN(len(all))].PeakBytes-rng.Int64N(2), int64(math.MaxInt64)
			for _, s := range all {
				if s.PeakBytes <= budget {
					best = min(best, s.TimeNS)
				}
			}
			r, err := p.Fastest(t.Context(), budget)
			if best == math.MaxInt64 && err != nil {
				continue
			}
			const rounding = 4
			if again := p.Predict(r.Schedule()); err != nil || r.PeakBytes > budget || again.PeakBytes != r.PeakBytes || max(again.TimeNS, r.TimeNS) > best+rounding || r.TimeNS < best-rounding {
				t.Errorf("seed %d, budget %d: got %+v, which comes to %+v, and %v; the best takes %d", seed, budget, r, again, err, best)
			}
		}
	}
}

// timeLoop returns a loop with no directive, whose steps each make one call.
func timeLoop(t *testing.T, steps, state, taped, stepNS int64) Problem {
	o := new(outlined)
	call := addNode(&o.Tree, profile.Node{Kind: profile.Call, Site: o.site(steps * stepNS), Snapshot: state, Bytes: taped})
	step := addNode(&o.Tree, profile.Node{Kind: profile.Step, Snapshot: state, Items: []profile.Item{{Node: call, Count: 1}}})
	return o.problem(t, 2*steps*stepNS, profile.Item{Node: o.loop([]profile.Item{{Node: step, Count: steps}}, 1, 0, stepNS), Count: 1})
}

func TestEveryBudgetIsMetAndUsed(t *testing.T) {
	const steps, state, stepNS = 400, 5000, 1e6
	for _, taped := range []int64{state / 2, 3 * state, 40 * state} {
		p := timeLoop(t, steps, state, taped, stepNS)
		for budget := taped + 4*state; budget <= steps*taped; budget = budget * 3 / 2 {
			r, err := p.Fastest(t.Context(), budget)
			if err != nil || r.PeakBytes > budget || r.PeakBytes < budget*8/10 {
				t.Errorf("steps of %d bytes, budget %d: got %+v, %v", taped, budget, r, err)
			}
			// The classic schedule has one step on the tape, above as many snapshots as fit.
			if classic := (2*steps + binomial.Advances(steps, int((budget-taped)/state))) * stepNS; r.TimeNS > classic {
				t.Errorf("steps of %d bytes, budget %d: %d ns, and the binomial optimum takes %d", taped, budget, r.TimeNS, classic)
			}
		}
	}
}

func TestTheFrontOfALoopHasNoWideGap(t *testing.T) {
	front, err := timeLoop(t, 400, 5000, 15000, 1e6).Front(t.Context())
	if err != nil || front.Points[0].PeakBytes != 20000 || front.Points[len(front.Points)-1].PeakBytes != 400*15000 {
		t.Fatalf("got %+v, %v", front, err)
	}
	for i, r := range front.Points[1:] {
		if before := front.Points[i].PeakBytes; r.PeakBytes > before*3/2 {
			t.Errorf("there is no point between %d and %d bytes", before, r.PeakBytes)
		}
	}
}

func TestAProcessBudgetLeavesRoomForTheRest(t *testing.T) {
	p := timeLoop(t, 400, 5e5, 2e6, 1e6)
	memory := &p.Profiles[0].Outline.Memory
	memory.Shadows, memory.Other, p.ProcessBudget = 10e6, 40e6, 200e6
	for garbage, want := range map[int64]int64{0: 150e6, 3e6: 147e6, 1e12: 130e6} {
		memory.Garbage = garbage
		if got, err := p.TapeBudget(); got != want || err != nil || p.process(got) != 200e6 {
			t.Errorf("with %d bytes of garbage the tape gets %d, %v, and the process takes %d", garbage, got, err, p.process(got))
		}
	}
}
