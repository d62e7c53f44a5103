package gonum

import (
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// A rule is a function of gonum, its two sweeps, and a maker of random arguments.
type rule struct {
	library, fwd, bwd any
	args              func(m *memory) []any
}

func (r rule) name() string {
	name := runtime.FuncForPC(reflect.ValueOf(r.fwd).Pointer()).Name()
	return strings.TrimSuffix(filepath.Ext(name)[1:], "Fwd")
}

// call calls f and returns its results.
func call(f any, args ...any) (results []any) {
	in := make([]reflect.Value, len(args))
	for i, arg := range args {
		in[i] = reflect.ValueOf(arg)
	}
	for _, v := range reflect.ValueOf(f).Call(in) {
		results = append(results, v.Interface())
	}
	return results
}

// slicesOf returns the float slices of an argument.
func slicesOf(arg any) (all [][]float64) {
	if s, ok := arg.([]float64); ok {
		return [][]float64{s}
	}
	if v := reflect.ValueOf(arg); v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			all = append(all, slicesOf(v.Field(i).Interface())...)
		}
	}
	return all
}

func floatsOf(values []any) (floats []float64) {
	for _, v := range values {
		if f, ok := v.(float64); ok {
			floats = append(floats, f)
		}
	}
	return floats
}

func sameBits(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }

// A trial is one call of a rule.
type trial struct {
	*testing.T
	rule
	directive
	m       *memory
	args    []any
	before  state
	weights []float64 // the seeds of the memory
	seeds   []float64 // the seeds of the results
}

// A state is the contents of the arguments.
type state struct {
	floats []float64
	ints   [][]int
}

func (c *trial) state() state {
	s := state{slices.Clone(c.m.floats), make([][]int, len(c.args))}
	for i, arg := range c.args {
		ints, _ := arg.([]int)
		s.ints[i] = slices.Clone(ints)
	}
	return s
}

func (c *trial) reset() {
	copy(c.m.floats, c.before.floats)
	for i, arg := range c.args {
		ints, _ := arg.([]int)
		copy(ints, c.before.ints[i])
	}
}

// places returns where the floats of argument i are in the memory.
func (c *trial) places(i int) (places []int) {
	for _, s := range slicesOf(c.args[i]) {
		for j := range s {
			places = append(places, c.m.offset(s)+j)
		}
	}
	return places
}

// placesOf returns the set of the places of the parameters that pass a test.
func (c *trial) placesOf(test func(param string) bool) []bool {
	set := make([]bool, len(c.m.floats))
	for i, param := range c.params {
		if test(param) {
			for _, at := range c.places(i) {
				set[at] = true
			}
		}
	}
	return set
}
