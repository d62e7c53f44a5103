package check

import (
	"math"

	"github.com/adprof/adprof/runtime/internal/difference"
)

// An objective is the outputs that have seeds. The gradient is that of the sum of their products.
type objective struct{ values, seeds []float64 }

// outputs returns the results of the last run, and if asked its outputs in memory. It fails if they no longer fit their seeds.
func (c *Gradient) outputs(inMemory bool) (o objective, ok bool) {
	var p pairer
	for i, seed := range c.seeds {
		if seed != nil {
			p.pair(variable(c.results[i]), copyOf(variable(seed).value().Addr()))
		}
	}
	for _, r := range c.roots {
		if r.Output && inMemory {
			p.pair(variable(r.Value), variable(r.Adjoint))
		}
	}
	for _, found := range p.found {
		values, seeds := found.primal.floats(), found.adjoint.floats()
		for i, f := range values {
			if seed := seeds[i].get(); seed != 0 {
				o.values, o.seeds = append(o.values, f.get()), append(o.seeds, seed)
			}
			if f.single {
				c.Precision = difference.Single()
			}
		}
	}
	return o, !p.uneven
}

// since returns how the objective differs from an earlier one, and its size.
func (o objective) since(base objective) (change, size float64) {
	if len(o.values) != len(base.values) {
		return math.NaN(), 0
	}
	for i, v := range o.values {
		change += o.seeds[i] * (v - base.values[i])
		size += math.Abs(o.seeds[i]) * max(math.Abs(v), math.Abs(base.values[i]))
	}
	return change, size
}

// A point is values of the inputs, with the objective and the gradient there.
type point struct {
	*Gradient
	x, slopes []float64
	base      objective
	// reference is the size of a slope along a direction that takes in all the inputs.
	reference float64
	moved     bool // it is not the point that the entry point was given
}

// move puts memory as the entry point found it, but for inputs that are a step away from the point.
// It returns the change that the gradient predicts.
func (p *point) move(v direction, step float64) (predicted float64) {
	p.before.restore()
	for i, f := range p.inputs {
		if f.get() != p.x[i] && difference.Finite(p.x[i]) {
			f.set(p.x[i])
		}
	}
	for i, component := range v {
		if component == 0 {
			continue
		}
		if p.inputs[i].set(p.x[i] + step*component); difference.Finite(p.slopes[i]) {
			predicted += p.slopes[i] * (p.inputs[i].get() - p.x[i])
		}
	}
	return predicted
}

// maxTimeouts bounds the extra runs that may overrun their time. After so many, no more are made.
const maxTimeouts = 4

func (c *Gradient) run(f func()) bool {
	if c.timeouts == maxTimeouts {
		return false
	}
	returned := c.journal.run(c.limit, f)
	if !returned && c.journal.overdue.Load() {
		c.timeouts++
	}
	return returned
}

// evaluate runs the head from the present state.
func (c *Gradient) evaluate() (o objective, ok bool) {
	if !c.run(c.primal) {
		return o, false
	}
	return c.outputs(true)
}

// differentiate runs the entry point from the present state, on a tape of its own.
func (c *Gradient) differentiate(probe *Probe) bool {
	c.probe = probe
	returned := c.run(c.adjoint)
	if c.spare != nil {
		_ = c.spare.Close() // Nothing on it is needed any more.
	}
	c.spare, c.probe = nil, nil
	return returned
}

func (p *point) line(v direction) difference.Line {
	return func(step float64) difference.Sample {
		s := difference.Sample{Change: math.NaN(), Predicted: p.move(v, step)}
		if o, ok := p.evaluate(); ok {
			s.Change, s.Size = o.since(p.base)
		}
		return s
	}
}
