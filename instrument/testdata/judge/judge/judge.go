// Package judge checks a generated adjoint, from inside the program that has it.
package judge

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"slices"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

// Run ends the program if the adjoint is wrong, and prints its gradients.
// State, which may be nil, describes the package-level variables.
func Run(f func([]float64) float64, adjoint func(*ad.Tape, []float64, []float64, float64) float64, x []float64, state func() string) {
	t := ad.NewTape()
	gradient := func(x []float64, start, seed float64) []float64 {
		plain, taped, xb := slices.Clone(x), slices.Clone(x), slices.Repeat([]float64{start}, len(x))
		want := fmt.Sprint(f(plain), plain, describe(state))
		if got := fmt.Sprint(adjoint(t, taped, xb, seed), taped, describe(state)); got != want || t.Len() != 0 {
			log.Panicf("the adjoint leaves %s and %d bytes of tape, and the primal %s", got, t.Len(), want)
		}
		fmt.Println(xb)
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

func describe(state func() string) string {
	if state == nil {
		return ""
	}
	return state()
}
