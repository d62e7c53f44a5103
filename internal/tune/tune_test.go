package tune

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/adprof/adprof/runtime/profile"
)

var problems = flag.Uint64("problems", 250, "how many random problems to search exhaustively")

type point struct{ Peak, Time int64 }

func evaluate(p Problem, s profile.Schedule) (worst point) {
	for _, rank := range p.Profiles {
		peak, time := rank.Evaluate(s)
		worst = point{max(worst.Peak, peak), max(worst.Time, time)}
	}
	return worst
}

// freedom returns the sites that may be inhibited, and the most snapshots of each loop that may change.
func freedom(p Problem) (sites []string, loops map[string]int) {
	fixed, loops := slices.Clone(p.Fixed), map[string]int{}
	for _, rank := range p.Profiles {
		for _, s := range rank.Sites {
			if sites = append(sites, s.ID); s.Pinned || s.Joint {
				fixed = append(fixed, s.ID)
			}
		}
		for _, l := range rank.Loops {
			for _, r := range l.Reversals {
				loops[l.ID] = max(loops[l.ID], min(r.Planned-1, max(r.Untaped+1, r.Snapshots)))
			}
			if l.Pinned {
				fixed = append(fixed, l.ID)
			}
		}
	}
	for _, id := range fixed {
		delete(loops, id)
	}
	slices.Sort(sites)
	return slices.DeleteFunc(slices.Compact(sites), func(id string) bool { return slices.Contains(fixed, id) }), loops
}

// verify checks a result against the profiles' own evaluator.
func verify(tb testing.TB, p Problem, budget int64, r Result) point {
	tb.Helper()
	sites, loops := freedom(p)
	s := profile.Schedule{Inhibited: map[string]bool{}, Snapshots: r.Snapshots}
	for _, id := range r.Inhibit {
		if s.Inhibited[id] = true; !slices.Contains(sites, id) {
			tb.Fatalf("%s is fixed, but was inhibited", id)
		}
	}
	for id, d := range r.Snapshots {
		if d < 1 || d > loops[id] {
			tb.Fatalf("%s may have up to %d snapshots, and got %d", id, loops[id], d)
		}
	}
	got := evaluate(p, s)
	if got != (point{r.PeakBytes, r.TimeNS}) || got.Peak > budget || r.Optimal != (r.Gap == 0) {
		tb.Fatalf("budget %d: %+v evaluates to %v", budget, r, got)
	}
	return got
}

func exhaustiveFront(p Problem) (front []point) {
	sites, loops := freedom(p)
	var ids []string
	schedules := 1 << len(sites)
	for id, most := range loops {
		ids, schedules = append(ids, id), schedules*most
	}
	var all []point
	s := profile.Schedule{Inhibited: map[string]bool{}, Snapshots: map[string]int{}}
	for code := range schedules {
		for _, id := range sites {
			s.Inhibited[id], code = code%2 == 1, code/2
		}
		for _, id := range ids {
			s.Snapshots[id], code = 1+code%loops[id], code/loops[id]
		}
		all = append(all, evaluate(p, s))
	}
	slices.SortFunc(all, func(a, b point) int { return cmp.Or(cmp.Compare(a.Peak, b.Peak), cmp.Compare(a.Time, b.Time)) })
	for _, q := range all {
		if len(front) == 0 || q.Time < front[len(front)-1].Time {
			front = append(front, q)
		}
	}
	return front
}

func checkFront(t *testing.T, name int, p Problem, want []point) {
	t.Helper()
	front := frontOf(t.Context(), p)
	var got []point
	for _, r := range front.Points {
		got = append(got, verify(t, p, NoBudget, r))
		front.Complete = front.Complete && r.Optimal
	}
	if !slices.Equal(got, want) || !front.Complete {
		t.Fatalf("problem %d: the front is %v, proven %v; want %v", name, got, front.Complete, want)
	}
	// A budget one byte short of a point must give the point before it.
	for i := 0; i < len(want); i += 1 + len(want)/8 {
		q := want[i]
		r, err := p.Fastest(t.Context(), q.Peak-1)
		var short *BudgetError
		if i == 0 && (!errors.As(err, &short) || *short != BudgetError{q.Peak - 1, q.Peak, true}) {
			t.Fatalf("problem %d: got %v below the least peak of %d", name, err, q.Peak)
		} else if i > 0 && (err != nil || !r.Optimal || verify(t, p, q.Peak-1, r).Time != want[i-1].Time) {
			t.Fatalf("problem %d, budget %d: got %+v, %v; want %v", name, q.Peak-1, r, err, want[i-1])
		}
	}
}

// vectorBody adds a body of testdata/vectors/trees.json to a profile.
func vectorBody(t *testing.T, p *profile.Profile, n profile.Node, body []json.RawMessage) int {
	t.Helper()
	for _, raw := range body {
		var bytes int64
		var call struct {
			Site             string
			Snapshot, T1, T2 int64
			Body             []json.RawMessage
		}
		if json.Unmarshal(raw, &bytes) == nil {
			n.Items = append(n.Items, profile.Item{Node: addNode(&p.Tree, profile.Node{Bytes: bytes}), Count: 1})
			continue
		} else if err := json.Unmarshal(raw, &call); err != nil {
			t.Fatal(err)
		}
		site := slices.IndexFunc(p.Sites, func(s profile.Site) bool { return s.ID == call.Site })
		if site < 0 {
			site, p.Sites = len(p.Sites), append(p.Sites, profile.Site{ID: call.Site})
		}
		p.Sites[site].DeltaTimeNS -= call.T1 + call.T2
		p.TimeNS += call.T1 + call.T2
		node := vectorBody(t, p, profile.Node{Kind: profile.Call, Site: site, Snapshot: call.Snapshot}, call.Body)
		n.Items = append(n.Items, profile.Item{Node: node, Count: 1})
	}
	return addNode(&p.Tree, n)
}

func TestFrontsOfTheVectors(t *testing.T) {
	var vectors []struct {
		Body  []json.RawMessage
		Front []point
	}
	data, err := os.ReadFile("../../testdata/vectors/trees.json")
	if err := errors.Join(err, json.Unmarshal(data, &vectors)); err != nil || len(vectors) != 60 {
		t.Fatalf("read %d vectors: %v", len(vectors), err)
	}
	for i, v := range vectors {
		p := new(profile.Profile)
		p.Tree.Roots = []int{vectorBody(t, p, profile.Node{}, v.Body)}
		checkFront(t, i, Problem{Profiles: []*profile.Profile{p}}, v.Front)
	}
}

// randomProblem also has every other problem searched as if it were too large for the core.
func randomProblem(t *testing.T, seed uint64) (p Problem) {
	t.Helper()
	core, neighbourhood := coreSites, neighbourhoodSize
	t.Cleanup(func() { coreSites, neighbourhoodSize = core, neighbourhood })
	coreSites, neighbourhoodSize = 2+100*int(seed%2), 3+100*int(seed%2)

	rng := rand.New(rand.NewPCG(seed, 4))
	sites, loops, steps := 8-2*int(seed%3), int(seed%3), 8
	if seed%33 == 1 {
		sites, steps = 2, 120 // So many that spans of snapshots are wide.
	}
	unit := int64(1) << (12 * rng.IntN(3)) // Large numbers test the allowance for rounding.
	for range 1 + rng.IntN(3) {
		p.Profiles = append(p.Profiles, randomProfile(rng, sites-rng.IntN(2), loops, steps, unit))
	}
	if len(p.Profiles) == 1 && rng.IntN(3) > 0 {
		p.Profiles[0].FillNSPerMB = rng.Int64N(1e6)
	}
	if rng.IntN(8) == 0 {
		p.Fixed = []string{"site0", "loop1"}
	}
	return p
}

func TestAgainstExhaustiveSearch(t *testing.T) {
	for seed := range *problems {
		p := randomProblem(t, seed)
		checkFront(t, int(seed), p, exhaustiveFront(p))
	}
}

// A countdown is a context that ends when it has been asked some number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestSearchCutShortClaimsOnlyWhatIsTrue(t *testing.T) {
	unproven := 0
	for seed := range *problems / 3 {
		p := randomProblem(t, seed)
		want := exhaustiveFront(p)
		check := func(budget int64, r Result) {
			verify(t, p, budget, r)
			for _, q := range want {
				if q.Peak <= budget && float64(r.TimeNS)*(1-r.Gap) > float64(q.Time)+0.1 {
					t.Fatalf("problem %d, budget %d: %+v, but %v exists", seed, budget, r, q)
				}
			}
			if !r.Optimal {
				unproven++
			}
		}
		for patience := 0; patience < 3000; patience = 3*patience + 1 {
			budget := want[len(want)/2].Peak
			var short *BudgetError
			if r, err := p.Fastest(&countdown{t.Context(), patience}, budget); err == nil {
				check(budget, r)
			} else if !errors.As(err, &short) || short.Proven {
				t.Fatalf("problem %d: %v", seed, err)
			}
			front := frontOf(&countdown{t.Context(), patience}, p)
			for _, r := range front.Points {
				check(r.PeakBytes, r)
			}
			if front.Complete && len(front.Points) != len(want) {
				t.Fatalf("problem %d: %d of %d points are called complete", seed, len(front.Points), len(want))
			}
		}
	}
	if unproven == 0 {
		t.Error("no search was cut short")
	}
}

// checkAgainstSimplerWays compares a result with both greedy paths and 250 random schedules.
func checkAgainstSimplerWays(tb testing.TB, p Problem, budget int64, r Result) {
	tb.Helper()
	verify(tb, p, budget, r)
	var rivals []point
	for _, strategy := range []Strategy{TimeFirst, MemoryFirst} {
		for _, limit := range []int64{budget, NoBudget} {
			greedy, err := p.Greedy(tb.Context(), strategy, limit)
			if err != nil {
				tb.Fatal(err)
			}
			verify(tb, p, limit, greedy)
			for _, s := range greedy.Path {
				rivals = append(rivals, point{s.PeakBytes, s.TimeNS})
			}
		}
	}
	rng := rand.New(rand.NewPCG(1, 5))
	for range 250 {
		s, share := profile.Schedule{Inhibited: map[string]bool{}, Snapshots: map[string]int{}}, rng.Float64()
		for _, site := range p.Profiles[0].Sites {
			s.Inhibited[site.ID] = rng.Float64() < share
		}
		for _, l := range p.Profiles[0].Loops {
			s.Snapshots[l.ID] = 1 + rng.IntN(2*l.Snapshots)
		}
		rivals = append(rivals, evaluate(p, s))
	}
	for _, q := range rivals {
		if q.Peak <= budget && q.Time < r.TimeNS {
			tb.Fatalf("budget %d: %v beats a time of %d", budget, q, r.TimeNS)
		}
	}
}

func TestNeverWorseThanGreedyOrRandom(t *testing.T) {
	for seed := range uint64(8) {
		p := Problem{Profiles: []*profile.Profile{callGraph(rand.New(rand.NewPCG(seed, 6)), 40, 4)}}
		budget := p.Profiles[0].PeakBytes << (seed % 4)
		r, err := p.Fastest(t.Context(), budget)
		if err != nil {
			t.Fatal(err)
		}
		checkAgainstSimplerWays(t, p, budget, r)
	}
}
