// Package judge checks a generated adjoint, from inside the program that has it.
package judge

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

// Run ends the program if the adjoint is wrong, and prints its gradients and what it leaves in memory.
// State, which may be nil, describes the package-level variables.
func Run(f func([]float64) float64, adjoint func(*ad.Tape, []float64, []float64, float64) float64, x []float64, state func() string) {
	t := ad.NewTape()
	gradient := func(x []float64, start, seed float64) []float64 {
		plain, taped, xb := slices.Clone(x), slices.Clone(x), slices.Repeat([]float64{start}, len(x))
		want := fmt.Sprint(f(plain), plain, describe(state))
		got := fmt.Sprint(adjoint(t, taped, xb, seed), taped, describe(state))
		if !same(got, want) || t.Len() != 0 {
			log.Panicf("the adjoint leaves %s and %d bytes of tape, and the primal %s", got, t.Len(), want)
		}
		fmt.Println(xb, got)
		return xb
	}
	first, second := gradient(x, 0, 1), gradient(x, 3, -2)
	scale := max(slices.Max(first), -slices.Min(first))
	for i := range x {
		if !(math.Abs(second[i]-(3-2*first[i])) <= 1e-12*(1+scale)) {
			log.Panicf("from 3 with the seed -2 the adjoint gives %v, but the gradient is %v", second, first)
		}
	}
	if data, err := os.ReadFile(os.Args[1] + "/want.json"); err == nil {
		var want struct {
			Grad []float64
			Tol  float64
		}
		if err := json.Unmarshal(data, &want); err != nil || !slices.EqualFunc(first, want.Grad, func(a, b float64) bool { return math.Abs(a-b) <= want.Tol*scale }) {
			log.Panicf("got %v, want %v; %v", first, want.Grad, err)
		}
	} else if err := adtest.Compare(f, x, first, 1e-6); err != nil {
		log.Panic(err)
	}

	other := slices.Clone(x)
	for i := range other {
		other[i] += 0.013 * math.Sin(float64(3*i+1))
	}
	if err := adtest.Compare(f, other, gradient(other, 0, 1), 1e-6); err != nil {
		log.Panic("at a second point: ", err)
	}
}

// Twice prints the values and gradients of two calls on one tape, one call on a line, and leaves the verdict to the test.
// It never calls the primal, which might remember the call.
func Twice(adjoint func(*ad.Tape, []float64, []float64, float64) float64, x []float64) {
	t := ad.NewTape()
	for range 2 {
		xb := make([]float64, len(x))
		fmt.Print(adjoint(t, slices.Clone(x), xb, 1))
		for _, b := range xb {
			fmt.Print(" ", b)
		}
		fmt.Println()
	}
}

// same reports whether two printed results are equal. A compiler that fuses multiplications with
// additions need not do so alike in a primal and in its sweep, so there they may differ by rounding.
func same(got, want string) bool {
	if got == want || !fuses(1+0x1p-30, 1-0x1p-30, -1) {
		return got == want
	}
	separator := func(r rune) bool { return strings.ContainsRune(" []{}", r) }
	return slices.EqualFunc(strings.FieldsFunc(got, separator), strings.FieldsFunc(want, separator), func(g, w string) bool {
		a, errA := strconv.ParseFloat(g, 64)
		b, errB := strconv.ParseFloat(w, 64)
		return g == w || errA == nil && errB == nil && math.Abs(a-b) <= 1e-11*max(1, math.Abs(b))
	})
}

// fuses reports whether a*b + c is rounded only once. Inlined, it would be worked out by the compiler.
//
//go:noinline
func fuses(a, b, c float64) bool { return a*b+c != float64(a*b)+c }

func describe(state func() string) string {
	if state == nil {
		return ""
	}
	return state()
}
