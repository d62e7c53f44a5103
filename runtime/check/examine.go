package check

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unsafe"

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
	fault, open := p.examineGroups("")
	if fault != "" || open == difference.Agrees {
		return fault
	}
	// A point that is special, as a field of zeros is, must not hide what is wrong at all the others.
	nearby := ""
	if q := p.nearby(); q != nil {
		fault, still := q.examineGroups(" near this point")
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
	own, _ := p.outputs(false)
	p.move(nil, 0)
	again, _ := p.evaluate()
	p.reference = p.scale(p.everything())
	// A forward sweep may round otherwise than its primal, and a sum over a map otherwise than itself.
	for _, runs := range [][2]objective{{results, own}, {again, p.base}} {
		if change, size := runs[0].since(runs[1]); !(math.Abs(change) <= 1e-2*p.Tolerance*(size+p.reference)+8*p.Epsilon*(size+p.reference)) {
			return "its head gives another value when it is run again, so it depends on something that adprof cannot put back"
		}
	}
	return ""
}

// everything returns a random direction. An input moves in proportion to its size, so
// that it keeps its sign. One that is zero moves up, where a domain is likelier to go on.
func (p *point) everything() direction {
	v, seen := make(direction, len(p.x)), map[unsafe.Pointer]bool{}
	for i, x := range p.x {
		if seen[p.inputs[i].p] || !difference.Finite(x) {
			continue
		}
		if len(p.spans) > 1 { // Arguments may overlap.
			seen[p.inputs[i].p] = true
		}
		if v[i] = 0.5 + p.rng.Float64(); x != 0 {
			v[i] *= x * float64(1-2*p.rng.IntN(2))
		}
	}
	return v
}

// scale returns the size of the slope along a direction, as it would be if no terms cancelled by chance.
func (p *point) scale(v direction) (norm float64) {
	for i, component := range v {
		if term := component * p.slopes[i]; difference.Finite(term) {
			norm = math.Hypot(norm, term)
		}
	}
	return norm
}

// typical is scale, but never so small that errors count which are nothing beside the rest of the gradient.
func (p *point) typical(v direction) float64 { return max(p.scale(v), 1e-3*p.reference) }

// partition returns the parts of a direction that are not zero, given a number below n for each component.
func partition(v direction, n int, part func(i int) int) []direction {
	parts := make([]direction, n)
	for i, component := range v {
		if component == 0 {
			continue
		}
		k := part(i)
		if parts[k] == nil {
			parts[k] = make(direction, len(v))
		}
		parts[k][i] = component
	}
	return slices.DeleteFunc(parts, func(v direction) bool { return v == nil })
}

// groups splits a random direction, so that no inputs hide the others. The inputs that
// are zero have no scale in common with the rest, and those of little effect would drown.
func (p *point) groups() []direction {
	v := p.everything()
	return partition(v, 4, func(i int) int {
		switch {
		case !difference.Finite(p.slopes[i]):
			return 3
		case p.x[i] == 0:
			return 2
		case math.Abs(p.slopes[i]*v[i]) < 1e-4*p.reference:
			return 1
		}
		return 0
	})
}

// quarters splits a direction, so that a kink in one input leaves the others to be judged.
func quarters(v direction) []direction {
	total, count := 0, -1
	for _, component := range v {
		if component != 0 {
			total++
		}
	}
	if total == 1 {
		return nil
	}
	return partition(v, 4, func(int) int { count++; return 4 * count / total })
}

// examineGroups returns what is wrong at the point, or else a verdict that leaves some inputs open, or else Agrees.
func (p *point) examineGroups(where string) (fault string, open difference.Verdict) {
	for _, group := range p.groups() {
		fault, verdict := p.judge(group, where)
		if verdict > difference.Differs && where == "" {
			for i, part := range quarters(group) {
				if i == 0 {
					verdict = difference.Agrees
				}
				if fault == "" {
					var ofPart difference.Verdict
					fault, ofPart = p.judge(part, where)
					verdict = max(verdict, ofPart)
				}
			}
		}
		if fault != "" {
			return fault, difference.Differs
		}
		open = cmp.Or(open, verdict)
	}
	return "", open
}

// judge compares the gradient with the differences along one direction.
func (p *point) judge(v direction, where string) (fault string, verdict difference.Verdict) {
	f := p.Judge(p.line(v), p.typical(v))
	claim := fmt.Sprintf("%.6g", f.Predicted)
	for i, component := range v {
		if component == 0 || difference.Finite(p.slopes[i]) {
			continue
		}
		// Such a slope was left out of the prediction. It is only wrong if the differences settle on a number.
		if claim = fmt.Sprint(p.slopes[i]); f.Verdict == difference.Agrees {
			return "", difference.Rough
		}
	}
	if f.Verdict != difference.Differs {
		return "", f.Verdict
	}
	excess, differentiable := p.confirm(v, f)
	if !differentiable {
		return "", difference.Rough
	}
	culprit := p.locate(v, f)
	slopes := fmt.Sprintf("along a random direction its slope is %s, and finite differences give %.6g", claim, f.Slope)
	if excuse := p.excuse(culprit, v, f, excess); excuse != "" {
		p.entry.note(inexact, fmt.Sprintf("may be inexact%s: %s\n    %s\n    %s", where, slopes, culprit.account(), excuse))
		return "", difference.Agrees
	}
	return fmt.Sprintf("%s: the gradient of %s is wrong%s: %s\n    %s\n    %s", culprit.where(), p.entry.Name, where, slopes, culprit.account(), culprit.remedy()), difference.Differs
}

// confirm reports whether the slopes of the head add up as those of a differentiable function do.
// One direction cannot tell, since a median or a flux limiter is straight along every line through its kink.
// It also returns the typical error over the directions that it tries, since along one that may be small by chance.
func (p *point) confirm(v direction, f difference.Finding) (excess float64, differentiable bool) {
	const trials = 6
	for range trials {
		halves := [2]direction{make(direction, len(v)), make(direction, len(v))}
		for i, component := range v {
			share := 4*p.rng.Float64() - 1.5
			halves[0][i], halves[1][i] = component*share, component*(1-share)
		}
		first, firstBound := p.Measure(p.line(halves[0]), f.Steps)
		second, secondBound := p.Measure(p.line(halves[1]), f.Steps)
		if !(max(math.Abs(first+second-f.Excess()), firstBound, secondBound) < math.Abs(f.Excess())/4) {
			return 0, false
		}
		excess = math.Hypot(excess, math.Hypot(first, second))
	}
	return excess / math.Sqrt(2*trials), true
}

// excuse says how a gradient can differ from the differences and yet be as right as its head allows, or returns "".
func (p *point) excuse(c culprit, v direction, f difference.Finding, excess float64) string {
	// Beyond this, an error is not put down to an iteration's tolerance.
	const loose = 1e-2
	const converged = "the gradient is as good as the iteration's convergence: tighten its tolerance to see whether that is all"
	switch {
	case c.cause == fixedPoint && excess <= loose*p.reference, c.cause == rule && c.callee.Iterates && min(c.relative, excess/p.reference*1e3) <= loose:
		return converged
	case c.cause == fixedPoint:
		return ""
	case f.Inside > 0 && (c.cause != shortCut || f.Inside > 1e-7):
		return fmt.Sprintf("steps of %.1g and less agree with the gradient, so it is right for the head as written, and holds only that close", f.Inside)
	case c.cause == decision && excess <= loose*p.typical(v), c.cause == unknown && (!f.Lasts || excess <= p.Coarse*p.typical(v)):
		return "rounding, or jumps too small to see, may be all there is to it"
	}
	return ""
}

// nearby returns a random point close to p, or nil if there is no gradient to check there.
func (p *point) nearby() *point {
	p.move(p.everything(), 1e-3)
	q := &point{Gradient: p.Gradient, x: valuesOf(p.inputs)}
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
