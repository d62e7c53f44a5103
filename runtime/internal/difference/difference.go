// Package difference judges a directional derivative by finite differences.
//
// No one step suits every function: a long one may cross a kink, and a short one
// drowns in rounding or in a solver's noise. So Judge takes ever shorter steps. One
// that agrees is enough, since chance will hardly bring that about. To disagree,
// three in a row must give the same slope, from the left and from the right.
package difference

import (
	"math"
	"slices"
)

// A Sample is what one step along a direction does to a function.
type Sample struct {
	Change    float64 // NaN if the function has no value there
	Predicted float64 // by the gradient, for the step as it was rounded
	Size      float64 // of the function's values, on which their rounding depends
}

// A Line samples a function at a step, which may be negative.
type Line func(step float64) Sample

// A Precision is the steps and tolerances for a floating-point type.
type Precision struct {
	Epsilon   float64
	Tolerance float64 // a relative error below this is none
	Coarse    float64 // and one below this may be noise

	longest, ratio float64
	steps          int
}

// Double returns the precision of float64.
func Double() Precision { return Precision{0x1p-52, 1e-6, 1e-3, 1e-2, 8, 10} }

// Single returns the precision of float32.
func Single() Precision { return Precision{0x1p-23, 1e-4, 2e-2, 4e-2, 3, 8} }

// A Verdict is what the differences say of a gradient.
type Verdict int

// The verdicts. All but the first two leave the question open.
const (
	Agrees Verdict = iota
	Differs
	Undefined // the function has no value at the steps
	Drowned   // its change is lost in rounding
	Rough     // it has a kink or a jump, or is noisy
)

// A Finding is a verdict and, if that is Differs, its evidence.
type Finding struct {
	Verdict
	Slope, Predicted float64
	Steps            [2]float64 // those that show it best, the longer first
	// Inside is a shorter step at which the gradient is right after all, or 0.
	Inside float64
	// Lasts is set if every shorter step that is not lost in rounding shows the same.
	Lasts bool
}

// Excess returns the error of the gradient's slope.
func (f Finding) Excess() float64 { return f.Slope - f.Predicted }

// A level is the pair of samples at one step. Its slopes are less the predicted one.
type level struct {
	step, right, left float64
	predicted, noise  float64
	flat              bool // the function did not change at all
}

func (l level) central() float64 { return (l.right + l.left) / 2 }

func (p Precision) level(line Line, step float64) level {
	up, down := line(step), line(-step)
	l := level{step: step, right: (up.Change - up.Predicted) / step, left: (down.Predicted - down.Change) / step}
	l.predicted, l.flat = (up.Predicted-down.Predicted)/(2*step), up.Change == 0 && down.Change == 0
	for _, s := range []Sample{up, down} {
		if Finite(s.Change) {
			l.noise = max(l.noise, 2*p.Epsilon*s.Size/step)
		}
	}
	return l
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return x-x == 0 }

// limit extrapolates to a step of zero, given the ratio by which the error shrinks from long to short.
func limit(long, short, ratio float64) float64 { return (ratio*short - long) / (ratio - 1) }

// doubt bounds the error of the central slope at the shorter of two levels. It includes the jump in slope at a kink.
func doubt(long, short level) float64 {
	jump := limit(long.right-long.left, short.right-short.left, long.step/short.step)
	return max(math.Abs(long.central()-short.central()), math.Abs(jump), short.noise)
}

// Measure returns the slope less the predicted one at two steps, and a bound on its error, which is NaN if there is none.
func (p Precision) Measure(line Line, steps [2]float64) (excess, bound float64) {
	long, short := p.level(line, steps[0]), p.level(line, steps[1])
	return short.central(), doubt(long, short)
}

// A ladder is the levels so far, and the size of a slope that is not small.
type ladder struct {
	Precision
	levels           []level
	scale, curvature float64
}

// Judge compares a function with its gradient's prediction. Tolerances are relative to scale, which is a typical slope.
func (p Precision) Judge(line Line, scale float64) Finding {
	l := ladder{Precision: p, scale: scale, curvature: math.Inf(1)}
	found, best := Finding{Verdict: Rough}, 1.0/20
	for step := p.longest; len(l.levels) < p.steps; step /= p.ratio {
		l.add(p.level(line, step))
		if found.Verdict != Differs && l.agrees() {
			return Finding{}
		}
		if f, ratio := l.plateau(); ratio < best {
			found, best = f, ratio
		}
	}
	if found.Verdict == Differs {
		return l.weigh(found)
	}
	return Finding{Verdict: l.undecided()}
}

func (l *ladder) add(next level) {
	l.levels = append(l.levels, next)
	if c := math.Abs(next.right-next.left) / next.step; c < l.curvature {
		l.curvature = c
	}
}

// typical returns the scale. At a stationary point the gradient has none, so the slope a little way off counts too.
func (l *ladder) typical() float64 {
	if len(l.levels) < 2 || !Finite(l.curvature) {
		return l.scale
	}
	return l.scale + 1e-3*l.curvature
}

// agrees reports whether the last level bears the gradient out. One side is enough, at a kink or at the edge of a domain.
func (l *ladder) agrees() bool {
	last := l.levels[len(l.levels)-1]
	slopes := []float64{last.central()}
	if len(l.levels) > 1 {
		long := l.levels[len(l.levels)-2]
		slopes = append(slopes, limit(long.central(), last.central(), l.ratio*l.ratio), limit(long.right, last.right, l.ratio), limit(long.left, last.left, l.ratio))
	}
	// A slope of zero has no digits to lose, but only a long step shows that it is zero.
	telling := last.noise <= l.Coarse*l.typical() || last.predicted == 0 && len(l.levels) <= 2
	return telling && slices.ContainsFunc(slopes, func(s float64) bool { return math.Abs(s) <= l.Tolerance*l.typical()+last.noise })
}

// plateau returns what the last three levels find, and its error as a part of the gradient's.
func (l *ladder) plateau() (Finding, float64) {
	last := l.levels[max(0, len(l.levels)-3):]
	if len(last) < 3 || slices.ContainsFunc(last, func(v level) bool { return v.flat }) {
		return Finding{}, math.NaN()
	}
	long, middle, short := last[0], last[1], last[2]
	f := Finding{Verdict: Differs, Slope: short.predicted + short.central(), Predicted: short.predicted, Steps: [2]float64{middle.step, short.step}}
	// Slopes that grow as the step shrinks have yet to resolve some sharp feature.
	first, second := math.Abs(long.central()-middle.central()), math.Abs(middle.central()-short.central())
	growing := second > max(first, short.noise, math.Abs(f.Slope)/20)
	if growing || math.Abs(f.Excess()) <= 10*l.Tolerance*l.typical() {
		return Finding{}, math.NaN()
	}
	return f, max(doubt(long, middle), doubt(middle, short)) / math.Abs(f.Excess())
}

// weigh sets the other levels against a plateau.
func (l *ladder) weigh(f Finding) Finding {
	excess := math.Abs(f.Excess())
	f.Lasts = true
	for _, v := range l.levels {
		switch right := math.Abs(v.central()) < excess/10; {
		case v.noise > excess/20:
		case right && v.step > f.Steps[0]:
			// The shorter steps are below what the function resolves, such as its solver's tolerance.
			return Finding{Verdict: l.undecided()}
		case right && f.Inside == 0:
			f.Inside, f.Lasts = v.step, false
		case v.step < f.Steps[1] && !(math.Abs(v.central()-f.Excess()) < excess/4):
			f.Lasts = false
		}
	}
	return f
}

// undecided is the verdict where no level is exact and no plateau counts.
func (l *ladder) undecided() Verdict {
	near := func(v level) bool { return math.Abs(v.central())+v.noise <= l.Coarse*l.typical() }
	for i := 1; i < len(l.levels); i++ {
		if near(l.levels[i-1]) && near(l.levels[i]) {
			return Agrees
		}
	}
	switch first := l.levels[0]; {
	case !slices.ContainsFunc(l.levels, func(v level) bool { return Finite(v.central()) }):
		return Undefined
	case first.flat || l.levels[2].noise > max(l.Coarse*l.typical(), math.Abs(l.levels[2].central())/20):
		return Drowned
	}
	return Rough
}
