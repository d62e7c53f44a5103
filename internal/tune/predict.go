package tune

import (
	"math"

	"github.com/adprof/adprof/runtime/profile"
)

// A Schedule says which sites are inhibited, and what shapes the loops have.
type Schedule struct {
	Inhibited     map[string]bool
	Shapes        Shapes
	ProcessBudget int64 // or 0
}

// A Prediction is what the profiles say of a schedule.
type Prediction struct {
	PeakBytes, TimeNS int64
	// ErrorNS is how far the time may be off, and ChangeErrorNS how far its difference from the profiled time may. They are 0 if the profile is too old to say.
	ErrorNS, ChangeErrorNS int64
}

// Time spells the time, with its error if that is known.
func (p Prediction) Time() string {
	if p.ErrorNS == 0 {
		return profile.Duration(p.TimeNS)
	}
	return profile.Duration(p.TimeNS) + " ± " + profile.Duration(p.ErrorNS)
}

// Predict returns that of the slowest rank, with the largest peak of any.
func (p Problem) Predict(s Schedule) (slowest Prediction) {
	change := profile.Schedule{Inhibited: s.Inhibited, Snapshots: map[string]int{}}
	for id, shape := range s.Shapes {
		change.Snapshots[id] = shape.Snapshots
	}
	var peak int64
	for _, rank := range p.Profiles {
		v := p.variant(rank, s.Shapes, s.Shapes)
		var this Prediction
		this.PeakBytes, this.TimeNS = v.Evaluate(change)
		if rank.Outline != nil {
			this.ErrorNS, this.ChangeErrorNS = p.errors(rank, v, change, this.PeakBytes)
		}
		if peak = max(peak, this.PeakBytes); this.TimeNS >= slowest.TimeNS {
			slowest = this
		}
	}
	slowest.PeakBytes = peak
	return slowest
}

// fillError is the share by which the time of fresh memory may be off.
const fillError = 0.5

// errors returns those of a rank's time, and of its change. Each part that a schedule adds or takes away brings its own.
func (p Problem) errors(rank *profile.Profile, v variantRank, change profile.Schedule, peak int64) (whole, changed int64) {
	was := p.variant(rank, nil, nil)
	fill := fillError * math.Abs(float64(v.FillNS(peak)-v.FillNS(rank.PeakBytes)))
	sum, difference := float64(v.baseError)+fill, fill
	for i, s := range v.Sites {
		now, before := float64(s.ErrorNS), float64(was.Sites[i].ErrorNS)
		if change.Inhibited[s.ID] {
			now = 0
		}
		if rank.Outline.Sites[i].Inhibited() {
			before = 0
		}
		sum, difference = sum+now, difference+math.Abs(now-before)
	}
	for i, l := range v.Loops {
		now := float64(v.loopErrors[i]) * float64(v.loopTimes[i]+l.DeltaTimeNS(change.Snapshots[l.ID])) / float64(max(1, v.loopTimes[i]))
		sum, difference = sum+now, difference+math.Abs(now-float64(was.loopErrors[i]))
	}
	return nanoseconds(sum), nanoseconds(difference)
}
