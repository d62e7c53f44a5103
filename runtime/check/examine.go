package check

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/adprof/adprof/runtime/internal/difference"
)

// examine returns what is wrong with the gradient, or "". Results is what the entry point returned.
func (c *Gradient) examine(results objective) (fault string) {
	c.before.restore()
	p := &point{Gradient: c, x: valuesOf(c.inputs), slopes: c.gradient}
	if why := p.settle(results); why != "" {
		c.entry.note(unchecked, "is not checked: "+why)
		return ""
	}
	fault, open := p.examineGroups()
	if fault != "" || open == difference.Agrees {
		return fault
	}
	// A point that is special, as a field of zeros is, must not hide what is wrong at all the others.
	nearby := ""
	if q := p.nearby(p.everything()); q != nil {
		fault, still := q.examineGroups()
		if fault != "" {
			return fault
		} else if still == difference.Agrees {
			nearby = "; at a point nearby it is right"
		}
	}
	why := "has a kink or a jump at this point or close to it, or is noisy"
	switch open {
	case difference.Undefined:
		why = "has no value on one side of this point"
	case difference.Drowned:
		why = "changes so little that it is lost in rounding"
	default:
	}
	c.entry.note(undecided, "cannot be decided by finite differences: its head "+why+nearby)
	return ""
}

// settle finds the objective at the point. It says why differences from that would mean nothing, or returns "".
func (p *point) settle(results objective) string {
	var ok bool
	if p.base, ok = p.evaluate(); !ok {
		return "its head does not return when it is run again"
	}
	if slices.ContainsFunc(p.base.values, func(v float64) bool { return !difference.Finite(v) }) {
		return "its head's value is not finite"
	}
	// A forward sweep may round otherwise than its primal, and a sum over a map otherwise than itself.
	p.reference = p.scale(p.everything())
	same := func(a, b objective) bool {
		change, size := a.since(b)
		return math.Abs(change) <= p.Tolerance/10*(size+p.reference)
	}
	own, _ := p.outputs(false)
	p.move(nil, 0)
	if again, _ := p.evaluate(); !same(again, p.base) {
		return "its head gives another value each time that it is run, so it depends on something that adprof cannot put back"
	}
	if !same(results, own) {
		p.entry.note(otherValue, "comes with another value than its head returns: either a hand-written forward sweep "+
			"does not compute what its primal does, or the head depends on something that adprof cannot put back")
	}
	return ""
}

// examineGroups returns what is wrong at the point, or else a verdict that leaves some inputs open, or else Agrees.
func (p *point) examineGroups() (fault string, open difference.Verdict) {
	for _, group := range p.groups() {
		fault, verdict := p.judge(group)
		if fault != "" {
			return fault, verdict
		} else if verdict == difference.Agrees {
			continue
		}
		parts := quarters(group)
		if p.moved || len(parts) == 1 {
			open = cmp.Or(open, verdict)
			continue
		}
		for _, part := range parts {
			if fault, ofPart := p.judge(part); fault != "" {
				return fault, ofPart
			} else if ofPart != difference.Agrees {
				open = cmp.Or(open, verdict)
			}
		}
	}
	return "", open
}

// judge compares the gradient with the differences along one direction.
func (p *point) judge(v direction) (fault string, verdict difference.Verdict) {
	f := p.Judge(p.line(v), p.typical(v))
	claim := f.Predicted
	for i, component := range v {
		if component != 0 && !difference.Finite(p.slopes[i]) { // Such a slope was left out of the prediction.
			claim = p.slopes[i]
		}
	}
	if f.Verdict == difference.Agrees && !difference.Finite(claim) {
		return "", difference.Rough
	} else if f.Verdict != difference.Differs {
		return "", f.Verdict
	}
	relative := math.Abs(f.Excess()) / p.typical(v)
	if known := p.entry.unconverged.Load(); known != nil && relative <= min(10**known, p.Coarse) {
		return "", difference.Agrees
	}
	excess, confirmed := p.confirm(v, f)
	if !confirmed {
		return "", difference.Rough
	}
	c, where := p.locate(v, f), ""
	if p.moved {
		where = " near this point"
	}
	evidence := fmt.Sprintf("%s: along a random direction its slope is %.6g, and finite differences give %.6g\n    %s", where, claim, f.Slope, c.account())
	if p.unconverged(c, excess) {
		// Every gradient will be off by about as much, and to find the cause again would be slow.
		if p.entry.unconverged.Store(&relative); excess > p.Coarse*p.reference {
			p.entry.note(inexact, "may be inexact"+evidence+"\n    it is as good as the iteration's convergence: tighten the tolerance to see whether that is all")
		}
		return "", difference.Agrees
	} else if excuse := p.excuse(c, v, f, excess); excuse != "" {
		p.entry.note(inexact, "may be inexact"+evidence+"\n    "+excuse)
		return "", difference.Agrees
	}
	return fmt.Sprintf("%s: the gradient of %s is wrong%s\n    %s", c.where(), p.entry.Name, evidence, c.remedy()), difference.Differs
}

// confirm reports whether a mismatch is not just a kink. One direction cannot tell, since a median or a flux
// limiter is straight along every line through its kink. It also returns the typical size of the mismatch.
func (p *point) confirm(v direction, f difference.Finding) (excess float64, confirmed bool) {
	excess, confirmed = p.additive(v, f, func() direction { return make(direction, len(v)) })
	if !confirmed {
		return 0, false
	}
	others := func() direction {
		w := p.everything()
		for i, component := range v {
			if w[i] *= float64(1 - 2*p.rng.IntN(2)); component != 0 {
				w[i] = 0
			}
		}
		return w
	}
	if !slices.ContainsFunc(others(), func(component float64) bool { return component != 0 }) {
		return excess, true
	} else if _, confirmed = p.additive(v, f, others); confirmed {
		return excess, true
	}
	// There is a kink, or noise, in the other inputs. It is not to blame if the mismatch is still there when they are off it.
	w := p.everything()
	for i, component := range v {
		if component != 0 {
			w[i] = 0
		}
	}
	q := p.nearby(w)
	if q == nil {
		return 0, false
	}
	there := q.Judge(q.line(v), q.typical(v))
	return excess, there.Verdict == difference.Differs && there.Inside <= f.Inside
}

// additive reports whether the slopes of the head add up as those of a differentiable function do. It splits
// v at random, adds a detour to one half and takes it from the other. It returns the halves' typical mismatch.
func (p *point) additive(v direction, f difference.Finding, detour func() direction) (excess float64, additive bool) {
	const trials = 6
	for range trials {
		out, back := detour(), make(direction, len(v))
		for i, component := range v {
			out[i] += component * (4*p.rng.Float64() - 1.5)
			back[i] = component - out[i]
		}
		first, firstBound := p.Measure(p.line(out), f.Steps)
		second, secondBound := p.Measure(p.line(back), f.Steps)
		if !(max(math.Abs(first+second-f.Excess()), firstBound, secondBound) < math.Abs(f.Excess())/4) {
			return 0, false
		}
		excess = math.Hypot(excess, math.Hypot(first, second))
	}
	return excess / math.Sqrt(2*trials), true
}

// loose is the relative error beyond which an iteration's tolerance is no excuse.
const loose = 1e-2

// unconverged reports whether a mismatch is what an iteration leaves when it stops at a tolerance.
func (p *point) unconverged(c culprit, excess float64) bool {
	if c.byHand() {
		return c.callee.Iterates && (c.relative <= loose || excess <= 10*p.Tolerance*p.reference)
	}
	return c.cause == fixedPoint && excess <= loose*p.reference
}

// excuse says how a gradient can differ from the differences and yet be as right as its head allows, or returns "".
func (p *point) excuse(c culprit, v direction, f difference.Finding, excess float64) string {
	small := excess <= loose*p.typical(v)
	switch {
	case c.cause == fixedPoint:
		return ""
	case f.Inside > 0 && (c.cause != shortCut || f.Inside > 1e-7 || small):
		return fmt.Sprintf("steps of %.1g and less agree with the gradient, so it is right for the head as written, and holds only that close", f.Inside)
	case c.cause == decision && small, c.cause <= unjudgedRule && (!f.Lasts || excess <= p.Coarse*p.typical(v)):
		return "rounding, or jumps too small to see, may be all there is to it"
	}
	return ""
}

// nearby returns the point a short way from p along a direction, or nil if there is no gradient to check there.
func (p *point) nearby(v direction) *point {
	p.move(v, 1e-3)
	q := &point{Gradient: p.Gradient, x: valuesOf(p.inputs), moved: true}
	var ok bool
	if q.base, ok = q.evaluate(); !ok {
		return nil
	}
	if q.move(nil, 0); !q.differentiate(nil) {
		return nil
	}
	q.slopes = q.gradient
	q.reference = q.scale(q.everything())
	return q
}
