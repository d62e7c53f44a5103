package report

import (
	"fmt"

	"github.com/adprof/adprof/runtime/profile"
)

// A Prediction is what profiles say of a schedule: the largest peak of any rank, and the time of the slowest.
type Prediction struct {
	source            string
	peakBytes, timeNS int64
	bound             bool
}

// Predict evaluates a schedule. It returns nil if a profile has no tree.
func (files Files) Predict(s profile.Schedule) *Prediction {
	p := &Prediction{source: files.String()}
	for _, rank := range files.ByRank() {
		if !hasTree(rank) {
			return nil
		}
		peak, time := rank.Evaluate(s)
		p.peakBytes, p.timeNS, p.bound = max(p.peakBytes, peak), max(p.timeNS, time), p.bound || rank.Tree.Coarse
	}
	return p
}

// Figures returns the predicted peak and time.
func (p *Prediction) Figures() (peakBytes, timeNS int64) { return p.peakBytes, p.timeNS }

// Describe returns the prediction as a line of text, with the change from an earlier one unless that is nil.
func (p *Prediction) Describe(before *Prediction) string {
	peak := profile.Bytes(p.peakBytes)
	if p.bound {
		peak = "at most " + peak
	}
	line := fmt.Sprintf("predicted from %s: peak %s (%d bytes), time %s", p.source, peak, p.peakBytes, profile.Duration(p.timeNS))
	if before != nil {
		line += fmt.Sprintf("; a change of %s and %s", signed(p.peakBytes-before.peakBytes, profile.Bytes), signed(p.timeNS-before.timeNS, profile.Duration))
	}
	return line
}

func signed(n int64, format func(int64) string) string {
	if n > 0 {
		return "+" + format(n)
	}
	return format(n)
}
