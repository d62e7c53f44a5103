package tune

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// neighbourhoodSize is how many choices a search around the best schedule may change. Only tests change it.
var neighbourhoodSize = 100

const branchesPerTurn = 30

// finish explores an agenda to its end, or until ctx ends, and returns its bound.
// On a large problem it takes turns with searches around the best schedule,
// which find better ones far sooner. They get fewer turns as they stop doing so.
func (s *search) finish(ctx context.Context, open *agenda) float64 {
	if len(s.choices) <= neighbourhoodSize {
		return s.work(ctx, open, never)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for share := 1; ; {
		bound := s.work(ctx, open, after(share*branchesPerTurn))
		if s.hopeless(bound) || ctx.Err() != nil {
			return bound
		}
		// A gain is worth the turn if it closes a hundredth of the gap.
		goal := s.best.time - (s.best.time-bound)/100
		if s.improve(ctx, rng); s.best.time <= goal {
			share = 1
		} else {
			share = min(share+1, 8)
		}
	}
}

// improve searches around the best schedule. It proves nothing, so it can do with a small core, which is far quicker.
func (s *search) improve(ctx context.Context, rng *rand.Rand) {
	const turns = 4
	defer func(size int) { s.coreSize = size }(s.coreSize)
	s.coreSize = s.coreSize/3 + 1
	for range turns {
		s.work(ctx, s.start(s.neighbourhood(rng)), after(branchesPerTurn))
	}
}

// neighbourhood returns the best schedule with some choices opened again: half
// the loops, and a random cluster of callers and callees, in which large gains are likelier.
func (s *search) neighbourhood(rng *rand.Rand) box {
	spans := slices.Clone(s.best.values)
	for _, i := range s.loops {
		if rng.IntN(2) == 0 {
			spans[i] = s.choices[i].whole
		}
	}
	// The choice whose lot is smallest for its nearness comes next.
	const distant = 1e-3
	lots, nearness := make([]float64, len(spans)), make([]float64, len(spans))
	var left []int
	for i, c := range s.choices {
		lots[i], nearness[i] = rng.ExpFloat64()/math.Sqrt(c.gain+1), distant
		if c.whole.open() {
			left = append(left, i)
		}
	}
	for range min(neighbourhoodSize, len(left)) {
		next := slices.MinFunc(left, func(i, j int) int { return cmp.Compare(lots[i]/nearness[i], lots[j]/nearness[j]) })
		left = slices.DeleteFunc(left, func(i int) bool { return i == next })
		spans[next] = s.choices[next].whole
		for _, i := range s.adjacent(next) {
			nearness[i]++
		}
	}
	return spans
}

// adjacent returns the choices directly above and below the occurrences of one.
func (m *model) adjacent(choice int) (choices []int) {
	below := func(node int) (nodes []int) {
		for _, it := range m.tree.Nodes[node].Items {
			nodes = append(nodes, it.Node)
		}
		return nodes
	}
	for _, next := range []func(int) []int{below, func(node int) []int { return m.parents[node] }} {
		seen := map[int]bool{}
		for queue := slices.Clone(m.choices[choice].nodes); len(queue) > 0; queue = queue[1:] {
			for _, i := range next(queue[0]) {
				switch n := &m.tree.Nodes[i]; {
				case seen[i]:
				case hasChoice(n):
					choices = append(choices, n.Site)
				default:
					queue = append(queue, i)
				}
				seen[i] = true
			}
		}
	}
	return choices
}
