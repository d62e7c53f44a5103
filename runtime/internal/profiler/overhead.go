package profiler

// The callbacks' own work is no part of a program's run time, and with millions of
// small checkpoints it can be most of a profiled run's. It is estimated from a sample.
type overhead struct {
	ns, timed int64
	wait      int64 // callbacks until the next that is timed
}

const (
	allTimed    = 256 // callbacks of a round trip, before sampling starts
	samplePitch = 251 // a prime, so that each kind of callback takes its turn
	// A callback that takes longer was interrupted, and says nothing of the others.
	longestTypical = 20_000 // ns
)

// enter returns the time at which a callback starts, if it is to be timed.
func (own *overhead) enter() int64 {
	if own.wait--; own.wait >= 0 {
		return untimed
	}
	return Now()
}

func (own *overhead) leave(start int64) {
	if start != untimed {
		own.add(start)
	}
}

func (own *overhead) add(start int64) {
	elapsed := Now() - start - ClockCost()
	own.ns += elapsed + 2*ClockCost()
	if own.timed++; own.timed > allTimed {
		own.ns += (samplePitch - 1) * min(elapsed, longestTypical)
	}
	if own.wait = 0; own.timed >= allTimed {
		own.wait = samplePitch - 1
	}
}

// runTime takes the overhead off a round trip's time. What is left covers the costs of its sites.
func (p *Profiler) runTime(elapsed int64) int64 {
	charged := int64(0)
	for i := range p.costs {
		if charged += max(0, p.gain(i)); p.costs[i].loop != nil {
			charged += max(0, p.costs[i].loop.AdvanceNS+p.costs[i].loop.saving)
		}
	}
	return min(elapsed, max(elapsed-p.own.ns, charged))
}
