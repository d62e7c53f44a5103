package gonum

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// checkForward compares the forward function with the library and the directive.
// It notes the parameters that changed.
func (c *trial) checkForward(changed map[string]bool) {
	wantResults, want := call(c.library, c.args...), c.state()
	c.reset()
	results, got := call(c.fwd, append([]any{ad.NewTape()}, c.args...)...), c.state()
	if !reflect.DeepEqual(results, wantResults) || !slices.EqualFunc(got.floats, want.floats, sameBits) || !reflect.DeepEqual(got.ints, want.ints) {
		c.Fatalf("the values differ from the library's")
	}
	writable := c.placesOf(c.written)
	for i, param := range c.params {
		differs := func(at int) bool { return !sameBits(got.floats[at], c.before.floats[at]) }
		newInts := !slices.Equal(got.ints[i], c.before.ints[i])
		if newInts && !c.written(param) || slices.ContainsFunc(c.places(i), func(at int) bool { return differs(at) && !writable[at] }) {
			c.Fatalf("%s changed, and the directive does not say so", param)
		}
		changed[param] = changed[param] || newInts || slices.ContainsFunc(c.places(i), differs)
	}

	scratch := c.placesOf(func(param string) bool { return c.has("scratch", param) })
	for at := range got.floats {
		if c.weights = append(c.weights, c.m.NormFloat64()); scratch[at] || c.m.junk[at] {
			c.weights[at] = 0
		}
	}
	for range floatsOf(results) {
		c.seeds = append(c.seeds, c.m.NormFloat64())
	}
}

// activity returns the parameters that are active if the chosen one is: itself,
// those that are written, and those that share memory with any of these.
func (c *trial) activity(chosen string) map[string]bool {
	direct := func(param string) bool { return param == chosen || c.written(param) }
	shared, active := c.placesOf(direct), map[string]bool{}
	for i, param := range c.params {
		active[param] = direct(param) || slices.ContainsFunc(c.places(i), func(at int) bool { return shared[at] })
	}
	return active
}

// poison spoils all that the backward function has no right to read.
func (c *trial) poison(active map[string]bool) {
	needed := func(param string) bool { return c.needed(param, active) }
	for at, keep := range c.placesOf(needed) {
		if !keep || c.m.floats[at] == gap {
			c.m.floats[at] = math.NaN()
		}
	}
	for i, param := range c.params {
		if ints, ok := c.args[i].([]int); ok && !needed(param) {
			for j := range ints {
				ints[j] = -99
			}
		}
	}
}

// roundTrip runs both sweeps and checks that they restore the memory. It returns
// what they add to the adjoints of the scalars, and the adjoint of the memory.
func (c *trial) roundTrip(tape *ad.Tape, active map[string]bool) (scalars, adjoint []float64) {
	c.reset()
	call(c.fwd, append([]any{tape}, c.args...)...)
	after := c.state()
	c.poison(active)

	const start = 0.5
	scalars, adjoint = make([]float64, len(c.args)), slices.Clone(c.weights)
	args := []any{tape}
	for i, arg := range c.args {
		args = append(args, arg)
		if _, ok := arg.(float64); ok {
			scalars[i] = start
			args = append(args, orNil(active[c.params[i]], &scalars[i]))
		}
		for _, s := range slicesOf(arg) {
			var sb []float64
			if active[c.params[i]] && len(s) > 0 {
				sb = adjoint[c.m.offset(s):][:len(s)]
			}
			args = append(args, sb)
		}
	}
	for _, seed := range c.seeds {
		args = append(args, seed)
	}
	call(c.bwd, args...)
	for i := range scalars {
		scalars[i] -= start
	}

	if tape.Len() != 0 {
		c.Fatalf("%d bytes are left on the tape", tape.Len())
	}
	c.checkRestored(after)
	return scalars, adjoint
}

func orNil[T any](keep bool, v T) (zero T) {
	if keep {
		return v
	}
	return zero
}

func (c *trial) checkRestored(after state) {
	now := c.state()
	for at, old := range c.before.floats {
		untouched, poisoned := sameBits(after.floats[at], old), math.IsNaN(now.floats[at])
		if untouched && old == gap && !poisoned {
			c.Fatalf("the gap at %d was written", at)
		}
		if restored := sameBits(now.floats[at], old); !restored && (!untouched || !poisoned) {
			c.Fatalf("element %d is %v, and was %v", at, now.floats[at], old)
		}
	}
	for i, param := range c.params {
		if c.written(param) && !slices.Equal(after.ints[i], c.before.ints[i]) && !slices.Equal(now.ints[i], c.before.ints[i]) {
			c.Fatalf("%s was not restored", param)
		}
	}
}

// checkAdjoint compares the adjoint of argument i with a finite difference in a
// random direction, both when everything is active and when little else is.
func (c *trial) checkAdjoint(tape *ad.Tape, i int) {
	param, direction := c.params[i], make([]float64, len(c.weights))
	scalar, isScalar := c.args[i].(float64)
	if !isScalar && len(c.places(i)) == 0 {
		return
	}
	for _, at := range c.places(i) {
		direction[at] = c.m.NormFloat64()
	}
	want := derivative(1e-6, func(h float64) float64 {
		c.reset()
		args := slices.Clone(c.args)
		if isScalar {
			args[i] = scalar + h
		}
		blas64.Axpy(h, vector(direction), vector(c.m.floats))
		results := floatsOf(call(c.library, args...))
		return dot(c.seeds, results) + dot(c.weights, c.m.floats)
	})

	everything := map[string]bool{}
	for _, p := range c.params {
		everything[p] = true
	}
	for _, active := range []map[string]bool{everything, c.activity(param)} {
		scalars, adjoint := c.roundTrip(tape, active)
		got := dot(adjoint, direction) + orNil(isScalar, scalars[i])
		if !near(got, want, 2e-6) {
			c.Fatalf("the adjoint of %s gives %v, and differences give %v, with %v active", param, got, want, active)
		}
		c.checkOldValuesUnused(adjoint)
	}
}

// checkOldValuesUnused checks the adjoints of the parameters in sets and scratch.
// Each must be zero, or unchanged if its element was not written.
func (c *trial) checkOldValuesUnused(adjoint []float64) {
	read := c.placesOf(func(param string) bool { return !c.has("sets", param) && !c.has("scratch", param) })
	for at, v := range adjoint {
		if !read[at] && v != 0 && v != c.weights[at] {
			c.Fatalf("the old value of element %d has an adjoint", at)
		}
	}
}

func dot(x, y []float64) float64 { return blas64.Dot(vector(x), vector(y)) }

// derivative returns a central difference of order four for f at zero. It takes
// a shorter step if f jumps, as it does where an eigenvector changes its sign.
func derivative(h float64, f func(float64) float64) float64 {
	short, long := (f(h)-f(-h))/(2*h), (f(2*h)-f(-2*h))/(4*h)
	if !near(short, long, 0.01) && h > 1e-8 {
		return derivative(h/4, f)
	}
	return (4*short - long) / 3
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// checkRules tries each rule with many sets of arguments.
func checkRules(t *testing.T, rules []rule) {
	all, tape := directives(t), ad.NewTape()
	for _, r := range rules {
		t.Run(r.name(), func(t *testing.T) {
			d, changed := all[r.name()], map[string]bool{}
			for seed := range int64(80) {
				c := &trial{T: t, rule: r, directive: d, m: newMemory(seed, seed >= 76)}
				c.run(tape, changed)
			}
			for _, param := range d.params {
				if d.written(param) && !changed[param] {
					t.Errorf("%s never changed, though the directive says it does", param)
				}
			}
		})
	}
}

func (c *trial) run(tape *ad.Tape, changed map[string]bool) {
	c.args = c.rule.args(c.m)
	c.before = c.state()
	defer func() {
		if c.Failed() {
			c.reset()
			c.Logf("the arguments were %+.3v", c.args)
		}
	}()
	c.checkForward(changed)
	c.roundTrip(tape, nil)
	for i := range c.args {
		c.checkAdjoint(tape, i)
	}
}

func TestEveryRuleIsTried(t *testing.T) {
	tried := map[string]bool{}
	for _, r := range slices.Concat(blasRules, lapackRules, mathextRules) {
		tried[r.name()] = true
	}
	for name, d := range directives(t) {
		if d.rule && !tried[name] {
			t.Errorf("%s has no test", name)
		}
	}
}
