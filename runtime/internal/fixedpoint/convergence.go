package fixedpoint

import (
	"cmp"
	"fmt"
	"math"

	"github.com/adprof/adprof/runtime/internal/process"
)

// Convergence says when the adjoint of a fixed-point loop has converged. The
// measure is the squared 2-norm of the update that a repeat of the backward
// sweep leaves, and meeting either limit is enough. A field that is zero has its
// default.
type Convergence struct {
	Reduction float64 // a limit relative to the first repeat's measure, and for the entries to the most that each has carried; 1e-24 by default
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

// A stoppingRule is the ad.StoppingRule of a tape.
type stoppingRule = func(loop string, repeats int, first, measure float64) bool

// NewError returns an *ad.ConvergenceError. Package ad sets it.
var NewError func(Failure) error

// A Failure says that the adjoint of a fixed-point loop diverged, had not
// converged within max_iter repeats, or showed that the taped iteration is not like
// the others.
type Failure struct {
	Loop           string // its id
	Diverged       bool
	Repeats        int
	First, Measure float64 // as a stopping rule is given them

	where string
	idled bool
}

func (e Failure) String() string {
	if e.idled {
		return fmt.Sprintf("adprof: %s: loop %s: its last iteration does not compute anew all that the loop writes, so the gradient would be wrong\n"+
			"    make each iteration update the whole state, whatever its number and even where that has converged;\n"+
			"    mark a warm-started inner solver with FP-LOOP too; for a sum over the iterations, remove FP-LOOP", e.where, e.Loop)
	}
	what, advice := "has not converged", "raise max_iter, or loosen adj_reduction or adj_residual"
	if e.Diverged {
		what, advice = "diverges", "check that the loop converges, and in a hand-written adjoint that FP-LOOP names all of its state"
	}
	return fmt.Sprintf("adprof: %s: loop %s: the adjoint %s: its update went from %.3g to %.3g in %d repeats\n    %s",
		e.where, e.Loop, what, e.First, e.Measure, e.Repeats, advice)
}

// progress follows the updates of one repetition. It keeps norms, whose squares
// may be out of range for an adjoint that is merely very large or very small.
type progress struct {
	site           *process.Site
	limits         Convergence
	rule           stoppingRule
	repeats, rises int
	first, latest  float64
	// height is the largest norm until the update last reached a new entry, which may be in other units.
	height float64
}

func newProgress(site *process.Site, c Convergence, rule stoppingRule) progress {
	if valid := c.Reduction >= 0 && c.Residual >= 0 && c.MaxIter >= 0; !valid {
		process.Fail(site, "adj_reduction, adj_residual and max_iter must be positive, and are %g, %g and %d", c.Reduction, c.Residual, c.MaxIter)
	}
	c.Reduction, c.MaxIter = cmp.Or(c.Reduction, defaultReduction), cmp.Or(c.MaxIter, defaultMaxIter)
	return progress{site: site, limits: c, rule: rule}
}

// converged is given the norm of the update after each repeat, and that update's share and spread.
func (p *progress) converged(norm, share float64, spread bool) bool {
	if p.repeats++; p.repeats == 1 {
		p.first = norm
	}
	if p.repeats == 1 || spread {
		p.height = max(p.height, norm)
	}
	if p.rises++; norm <= p.latest {
		p.rises = 0
	}
	p.latest = norm

	switch {
	case math.IsNaN(norm) || math.IsInf(norm, 0):
		panic(p.failure(diverging))
	case norm == 0 || p.enough(share):
		return true
	case p.rises >= divergentRises && norm > divergentGrowth*p.height:
		panic(p.failure(diverging))
	case p.repeats >= p.limits.MaxIter:
		panic(p.failure(slow))
	}
	return false
}

func (p *progress) enough(share float64) bool {
	if p.rule != nil {
		return p.rule(p.site.ID, p.repeats, p.first*p.first, p.latest*p.latest)
	}
	reduction := math.Sqrt(p.limits.Reduction)
	return p.latest <= reduction*p.first && share <= reduction || p.latest <= math.Sqrt(p.limits.Residual)
}

// A symptom is a way for the repeats to fail.
type symptom int

const (
	slow symptom = iota
	diverging
	idling
)

func (p *progress) failure(s symptom) error {
	return NewError(Failure{
		Loop: p.site.ID, Diverged: s == diverging, Repeats: p.repeats, First: p.first * p.first, Measure: p.latest * p.latest,
		where: fmt.Sprintf("%s:%d", p.site.File, p.site.Line), idled: s == idling,
	})
}
