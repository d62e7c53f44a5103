package ad

import (
	"cmp"
	"fmt"
	"math"
)

// Convergence says when the adjoint of a fixed-point loop has converged. The
// measure is the squared 2-norm of the update that a repeat of the backward
// sweep leaves, and meeting either limit is enough. A field that is zero has its
// default. It is for generated code.
type Convergence struct {
	Reduction float64 // a limit relative to the first repeat's measure; 1e-24 by default
	Residual  float64 // an absolute limit; none by default
	MaxIter   int     // the most repeats; 100,000 by default
}

const (
	// With updates that shrink by a factor of ρ, the gradient's relative error is about 1e-12/(1−ρ).
	defaultReduction = 1e-24
	defaultMaxIter   = 100_000

	// A convergent adjoint may grow for a while, so divergence takes both a long
	// rise and a height from which the sum of the updates has few digits left.
	divergentRises  = 10
	divergentGrowth = 1e10 // of the norm
)

// A StoppingRule reports whether the adjoint of a fixed-point loop has converged.
// It is given the loop's id, the number of repeats so far, and the squared
// 2-norm of the update after the first of them and after the latest.
type StoppingRule func(loop string, repeats int, first, measure float64) bool

// WithStoppingRule sets a rule for the tape's fixed-point loops, in place of
// their adj_reduction and adj_residual. An update of zero still ends the repeats,
// and divergence and max_iter are still errors.
func WithStoppingRule(rule StoppingRule) Option {
	return func(t *Tape) { t.stop = rule }
}

// A ConvergenceError says that the adjoint of a fixed-point loop diverged, or had
// not converged within max_iter repeats. The tape panics with it, and [Try] returns it.
type ConvergenceError struct {
	Loop           string // its id
	Diverged       bool
	Repeats        int
	First, Measure float64 // as for a [StoppingRule]

	where string
}

func (e *ConvergenceError) Error() string {
	what, advice := "has not converged", "raise max_iter, or loosen adj_reduction or adj_residual"
	if e.Diverged {
		what, advice = "diverges", "check that the loop converges, and that FP-LOOP names all of its state"
	}
	return fmt.Sprintf("adprof: %s: loop %s: the adjoint %s: its update went from %.3g to %.3g in %d repeats\n    %s",
		e.where, e.Loop, what, e.First, e.Measure, e.Repeats, advice)
}

func (e *ConvergenceError) failure() {}

// progress follows the updates of one repetition. It keeps norms, whose squares
// may be out of range for an adjoint that is merely very large or very small.
type progress struct {
	site           *Site
	limits         Convergence
	rule           StoppingRule
	repeats, rises int
	first, latest  float64
}

func newProgress(site *Site, c Convergence, rule StoppingRule) progress {
	if valid := c.Reduction >= 0 && c.Residual >= 0 && c.MaxIter >= 0; !valid {
		fail(site, "adj_reduction, adj_residual and max_iter must be positive, and are %g, %g and %d", c.Reduction, c.Residual, c.MaxIter)
	}
	c.Reduction, c.MaxIter = cmp.Or(c.Reduction, defaultReduction), cmp.Or(c.MaxIter, defaultMaxIter)
	return progress{site: site, limits: c, rule: rule}
}

// converged is given the norm of the update after each repeat.
func (p *progress) converged(norm float64) bool {
	if p.repeats++; p.repeats == 1 {
		p.first = norm
	}
	if p.rises++; norm <= p.latest {
		p.rises = 0
	}
	p.latest = norm

	diverged := math.IsNaN(norm) || math.IsInf(norm, 0)
	if !diverged && (norm == 0 || p.enough()) {
		return true
	}
	diverged = diverged || p.rises >= divergentRises && norm > divergentGrowth*p.first
	if diverged || p.repeats >= p.limits.MaxIter {
		panic(&ConvergenceError{p.site.ID, diverged, p.repeats, p.first * p.first, norm * norm, fmt.Sprintf("%s:%d", p.site.File, p.site.Line)})
	}
	return false
}

func (p *progress) enough() bool {
	if p.rule != nil {
		return p.rule(p.site.ID, p.repeats, p.first*p.first, p.latest*p.latest)
	}
	return p.latest <= math.Sqrt(p.limits.Reduction)*p.first || p.latest <= math.Sqrt(p.limits.Residual)
}
