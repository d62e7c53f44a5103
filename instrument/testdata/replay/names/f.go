// Package names uses the names that generated code would like.
package names

import (
	"fmt"

	. "github.com/adprof/adprof/runtime"

	tools "example.com/m/kit"
)

var ad, snapshot, result, trip, cap = 1.0, 2.0, 3.0, 4.0, 5.0

func checkpointFInMain() {}
func reverseF()          {}

func f(tools []float64, gen, reversal int) { snapshot += ad; tools[:gen][reversal] *= snapshot }
func fFwd(f *Tape, tools []float64, gen, reversal int) {
	snapshot += ad
	f.PushFloat64(snapshot)
	tools[:gen][reversal] *= snapshot
}
func fBwd(t *Tape, ub []float64) { ub[0] *= t.PopFloat64() }

func Main() {
	tape, u, ub := NewTape(), tools.Ramp(3, 1), tools.Ramp(3, 1)
	fFwd(tape, u[:1], 2, 1)
	tools.MixFwd(tape, u, u)
	tools.MixBwd(tape, ub, ub)
	fBwd(tape, ub)
	fmt.Println(u, ub, snapshot, result, trip, cap)
}
