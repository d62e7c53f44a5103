package tune

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/profile"
)

// A routine is a function of a made-up model.
type routine struct {
	body     profile.Node
	calls    []call
	snapshot int64
	work     float64 // of one untaped run
	runs     float64
}

type call struct {
	callee     *routine
	site, loop int     // loop is -1 outside a binomial loop
	count      float64 // for each run of the caller
	repeats    float64 // of a fixed-point loop's backward sweep, or 1
}

// callGraph returns the profile of a model whose routines lie in layers. Each
// calls about three of the next two layers, so most have several callers. A third
// of the calls stand in plain loops, and a few in binomial or fixed-point loops.
// Times follow from the graph: a site costs what its callee takes, each time it runs.
func callGraph(rng *rand.Rand, sites, depth int) *profile.Profile {
	p := new(profile.Profile)
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	layers := make([][]*routine, depth+1)
	var callers []*routine
	below := map[*routine]int{}
	for level := range layers {
		for range min(1<<(2*level), max(2, sites/(3*(depth-2)))) {
			r := &routine{body: profile.Node{Bytes: int64(between(1e3, 1e6))}, snapshot: int64(between(1e3, 3e5))}
			r.work = float64(r.body.Bytes) * between(0.3, 3)
			if layers[level], below[r] = append(layers[level], r), level+1; level < depth {
				callers = append(callers, r)
			}
		}
	}
	// Every routine is called, as far as the sites go, and the other sites fall anywhere.
	link := func(caller, callee *routine) {
		if len(p.Sites) < sites {
			caller.calls = append(caller.calls, call{callee: callee, site: len(p.Sites), loop: -1, count: 1, repeats: 1})
			p.Sites = append(p.Sites, profile.Site{ID: fmt.Sprint("site", len(p.Sites))})
		}
	}
	anyOf := func(routines []*routine) *routine { return routines[rng.IntN(len(routines))] }
	for level, layer := range layers[1:] {
		for _, r := range layer {
			link(anyOf(layers[level]), r)
		}
	}
	for len(p.Sites) < sites {
		r := anyOf(callers)
		link(r, anyOf(layers[min(depth, below[r]+rng.IntN(2))]))
	}
	for level := depth; level >= 0; level-- {
		for _, r := range layers[level] {
			for k := range r.calls {
				r.build(p, &r.calls[k], rng, level == 0 && k == 0 || level < 3 && rng.IntN(12) == 0)
			}
		}
	}
	// The primal takes 100 s, and an adjoint that stores everything four times that.
	root := layers[0][0]
	p.Tree.Roots, root.runs, p.TimeNS = []int{addNode(&p.Tree, root.body)}, 1, 400e9
	for _, layer := range layers {
		for _, r := range layer {
			r.charge(p, 100e9/root.work)
		}
	}
	p.PeakBytes, _ = p.Evaluate(profile.Schedule{})
	return p
}

func (r *routine) build(p *profile.Profile, c *call, rng *rand.Rand, binomialLoop bool) {
	n := c.callee.body
	n.Kind, n.Site, n.Snapshot = profile.Call, c.site, c.callee.snapshot
	item := profile.Item{Node: addNode(&p.Tree, n), Count: 1}
	wrap := func(n profile.Node, it profile.Item) profile.Item {
		n.Items = []profile.Item{it}
		return profile.Item{Node: addNode(&p.Tree, n), Count: 1}
	}
	switch {
	case binomialLoop:
		steps := 20 + rng.IntN(480)
		c.loop, c.count = len(p.Loops), float64(steps)
		p.Loops = append(p.Loops, profile.Loop{ID: fmt.Sprint("loop", c.loop), Snapshots: 8, Reversals: []profile.Reversal{{Planned: steps, Untaped: steps - 1, Snapshots: 8}}})
		step := wrap(profile.Node{Kind: profile.Step, Snapshot: 2 * n.Snapshot}, item)
		step.Count = int64(steps - 1)
		r.body.Items = append(r.body.Items, wrap(profile.Node{Kind: profile.Binomial, Site: c.loop, Planned: steps, Snapshots: 8}, step), item)
	case rng.IntN(30) == 0:
		c.repeats = float64(3 + rng.IntN(8))
		r.body.Items = append(r.body.Items, item, wrap(profile.Node{Kind: profile.FixedPoint}, item))
	case rng.IntN(3) == 0:
		item.Count = 2 + rng.Int64N(9)
		c.count = float64(item.Count)
		fallthrough
	default:
		r.body.Items = append(r.body.Items, item)
	}
	r.work += c.count * c.repeats * c.callee.work
}

func (r *routine) charge(p *profile.Profile, nsPerWork float64) {
	for _, c := range r.calls {
		runs := r.runs * c.count * c.repeats
		c.callee.runs += runs
		p.Sites[c.site].DeltaTimeNS = -int64(nsPerWork * runs * (c.callee.work + float64(c.callee.snapshot)/5))
		p.TimeNS += p.Sites[c.site].Gain()
		if c.loop >= 0 {
			l := &p.Loops[c.loop]
			l.Reversals[0].Count = int64(r.runs)
			l.Advances = int64(r.runs) * binomial.Advances(int(c.count), l.Snapshots)
			l.AdvanceNS = int64(nsPerWork * float64(l.Advances) * c.callee.work)
			p.TimeNS += l.AdvanceNS
		}
	}
}

// BenchmarkFastest solves call graphs at several budgets, and reports the worst time and gap among them.
func BenchmarkFastest(b *testing.B) {
	for _, c := range []struct {
		sites, depth, graphs int
		budgets              []int64
		limit                time.Duration
		firstSeed            uint64
	}{{85, 5, 10, []int64{1, 2, 10}, 10 * time.Second, 0}, {1000, 8, 3, []int64{2, 10}, 60 * time.Second, 20}} {
		b.Run(fmt.Sprint(c.sites), func(b *testing.B) {
			var slowest time.Duration
			var gap, unproven float64
			for seed := range uint64(b.N * c.graphs) {
				p := Problem{Profiles: []*profile.Profile{callGraph(rand.New(rand.NewPCG(c.firstSeed+seed, 3)), c.sites, c.depth)}}
				for _, multiple := range c.budgets {
					budget, start := multiple*p.Profiles[0].PeakBytes, time.Now()
					ctx, cancel := context.WithTimeout(b.Context(), c.limit)
					r, err := p.Fastest(ctx, budget)
					elapsed := time.Since(start)
					if cancel(); err != nil {
						b.Fatal(err)
					}
					b.Logf("graph %d, %dx: %.2f s, gap %.4f%%, %.2f times as fast", seed, multiple, elapsed.Seconds(), 100*r.Gap, float64(p.Profiles[0].TimeNS)/float64(r.TimeNS))
					checkAgainstSimplerWays(b, p, budget, r)
					if slowest, gap = max(slowest, elapsed), max(gap, r.Gap); !r.Optimal {
						unproven++
					}
				}
			}
			b.ReportMetric(slowest.Seconds(), "slowest-s")
			b.ReportMetric(100*gap, "worst-gap-%")
			b.ReportMetric(unproven, "unproven")
		})
	}
}
