package report

import (
	"fmt"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// A Prediction is what profiles say of a schedule: the largest peak of any rank, and the time of the slowest.
type Prediction struct {
	tune.Prediction
	source string
	bound  bool
}

// Predict evaluates a schedule. It returns nil if a profile has no tree.
func (files Files) Predict(s tune.Schedule) *Prediction {
	p, ranks := &Prediction{source: files.String()}, files.ByRank()
	for _, rank := range ranks {
		if p.bound = p.bound || rank.Tree.Coarse; !hasTree(rank) {
			return nil
		}
	}
	p.Prediction = tune.Problem{Profiles: ranks}.Predict(s)
	return p
}

// Describe returns the prediction as a line of text, with the change from an earlier one unless that is nil.
func (p *Prediction) Describe(before *Prediction) string {
	peak := profile.Bytes(p.PeakBytes)
	if p.bound {
		peak = "at most " + peak
	}
	line := fmt.Sprintf("predicted from %s: peak %s (%d bytes), time %s", p.source, peak, p.PeakBytes, p.Time())
	// The error of a difference is at least that of the parts which the two schedules do not share.
	switch {
	case before == nil:
	case p.TimeNS != before.TimeNS && max(p.TimeNS-before.TimeNS, before.TimeNS-p.TimeNS) <= max(p.ErrorNS-before.ErrorNS, before.ErrorNS-p.ErrorNS):
		line += fmt.Sprintf("; a change of %s, and of too little time to tell", signed(p.PeakBytes-before.PeakBytes, profile.Bytes))
	default:
		line += fmt.Sprintf("; a change of %s and %s", signed(p.PeakBytes-before.PeakBytes, profile.Bytes), signed(p.TimeNS-before.TimeNS, profile.Duration))
	}
	return line
}

func signed(n int64, format func(int64) string) string {
	if n > 0 {
		return "+" + format(n)
	}
	return format(n)
}
