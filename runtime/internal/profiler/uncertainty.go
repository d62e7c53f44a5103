package profiler

import "math"

// Each time has an error, for a machine whose speed is steady. It is the scatter of
// the intervals that were timed, and a share of their sum for what no one run can show.
const (
	drift         = 0.05 // of the same code, from one run to the next
	trialError    = 0.1  // of a time that rests on a few trials
	guessError    = 0.4  // of one that rests on none
	overheadError = 0.1  // of the profiler's own time, which is taken off the run's
	unseenNS      = 5    // of each checkpoint, that its stopwatches may miss or count twice
)

func share(ns int64, part float64) int64 { return int64(float64(max(0, ns)) * part) }

// A spread measures the noise in some intervals by the differences of neighbours, so that a trend does not count.
type spread struct {
	count, latest int64
	squares       float64
}

func (s *spread) add(ns int64) {
	if s.count++; s.count > 1 {
		s.squares += float64(ns-s.latest) * float64(ns-s.latest)
	}
	s.latest = ns
}

// uncertainty returns that of the sum of so many intervals, of which these are a sample.
func (s *spread) uncertainty(all int64) int64 {
	if s.count < 2 {
		return share(s.latest*all, trialError)
	}
	variance := s.squares / float64(2*(s.count-1))
	return int64(1.645 * float64(all) * math.Sqrt(variance/float64(s.count)))
}

func (c *cost) unseen() int64 { return unseenNS * c.calls }

// uncertainty returns that of the time that inhibiting a site would gain.
func (c *cost) uncertainty() int64 {
	if c.calls == 0 {
		return 0
	}
	return c.advance.spread.uncertainty(c.calls) + share(c.time(), drift) + c.unseen()
}

func (e *estimate) uncertainty() int64 {
	return share(e.total-e.guessed, trialError) + share(e.guessed, guessError)
}

func (c *tapedCost) uncertainty(copies copies) int64 {
	return c.advance.uncertainty() + share(c.time(copies)-c.advance.total, guessError) + unseenNS*c.calls
}
