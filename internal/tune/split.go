package tune

import (
	"math"
	"slices"
)

// split halves a branch at the choice that the point is most in doubt about. The half nearer to the point comes first.
func (s *search) split(b branch, point []float64) []*branch {
	chosen, most := -1, -1.0
	for _, i := range s.core {
		if b.spans[i].open() {
			if doubt := s.choices[i].doubt(b.spans[i], point[i]); doubt > most {
				chosen, most = i, doubt
			}
		}
	}
	if chosen < 0 {
		return []*branch{&b}
	}
	now := b.spans[chosen]
	margin := (now.high - now.low) / 8 // Each half must be smaller by some share, or a wide span could take for ever.
	middle := min(max(int(point[chosen]), now.low+margin), now.high-1-margin)
	lower, upper := b, b
	upper.spans = slices.Clone(b.spans)
	lower.spans[chosen].high, upper.spans[chosen].low = middle, middle+1
	if point[chosen] > float64(middle)+0.5 {
		return []*branch{&upper, &lower}
	}
	return []*branch{&lower, &upper}
}

// doubt estimates the time that the relaxation gains by putting a choice at x.
func (c *choice) doubt(s span, x float64) (time float64) {
	x = min(max(x, float64(s.low)), float64(s.high))
	if c.loop == nil {
		return min(x, 1-x) * (c.gain + 1)
	}
	for rank, bound := range c.loop.timeBounds(s) {
		relaxed, _ := bound.at(x)
		time += math.Abs(c.loop.times(int(math.Round(x)))[rank] - relaxed)
	}
	return time
}
