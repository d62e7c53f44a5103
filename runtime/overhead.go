package ad

// The callbacks' own work is no part of a program's run time, and with millions of
// small checkpoints it can be most of a profiled run's. It is estimated from a sample.
type overhead struct {
	callbacks, ns int64
}

const (
	allTimed    = 4096 // callbacks of a round trip, before sampling starts
	samplePitch = 61   // a prime, so that each kind of callback takes its turn
	// A callback that takes longer was interrupted, and says nothing of the others.
	longestTypical = 20_000 // ns
)

// enterCallback returns the time, or -1 if this callback is not to be timed.
func (t *Tape) enterCallback() int64 {
	p := t.profiler
	if p == nil {
		return -1
	}
	if p.own.callbacks++; p.own.callbacks > allTimed && p.own.callbacks%samplePitch != 0 {
		return -1
	}
	return now()
}

func (t *Tape) leaveCallback(start int64) {
	if start < 0 {
		return
	}
	own := &t.profiler.own
	elapsed := now() - start - clockCost()
	if own.ns += elapsed + 2*clockCost(); own.callbacks > allTimed {
		own.ns += (samplePitch - 1) * min(elapsed, longestTypical)
	}
}

// runTime takes the overhead off a round trip's time. What is left covers the costs of its sites.
func (p *profiler) runTime(elapsed int64) int64 {
	charged := int64(0)
	for _, c := range p.costs {
		charged += max(0, c.time)
	}
	return min(elapsed, max(elapsed-p.own.ns, charged))
}
