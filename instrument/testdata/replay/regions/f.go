// Package regions has hand-written loops and fragments that are hard to turn into closures.
package regions

import (
	"errors"
	"fmt"
	"math"

	ad "github.com/adprof/adprof/runtime"
)

func bend(u []float64, k float64) { u[0], u[1] = math.Sin(u[0]*k+u[1]), u[0] }

func bendFwd(t *ad.Tape, u []float64, k float64) {
	t.PushFloat64(k)
	t.PushFloat64(math.Cos(u[0]*k + u[1]))
	bend(u, k)
}

func bendBwd(t *ad.Tape, ub []float64) {
	b := ub[0] * t.PopFloat64()
	ub[0], ub[1] = b*t.PopFloat64()+ub[1], b
}

func leavingBwd(t *ad.Tape, ub []float64, steps int) {
	for range steps {
		bendBwd(t, ub)
	}
}

func declaringBwd(t *ad.Tape, ub []float64, steps int) {
	for i := 0; i < steps; i++ {
		bendBwd(t, ub)
	}
}

// leavingFwd jumps out of two marked loops at once.
//
// $AD NOCHECKPOINT
func leavingFwd[N ~int8](t *ad.Tape, u []float64, last N) (steps int, err error) {
days:
	// $AD BINOMIAL-CKP 4 2
	for day := range N(4) {
		for _, k := range [...]float64{0.5, 0.7, 1.1, 0.9} { // $AD BINOMIAL-CKP 4 1
			bendFwd(t, u, k)
			steps++
			switch {
			case day == 1 && k > 1:
				continue days
			case day == last && k > 0.6:
				return steps, errors.ErrUnsupported
			case day == 3 && k > 1:
				break days
			}
		}
	}
	return steps, nil
}

// declaringFwd uses what a fragment declares, and changes what its loop ranges over.
//
// $AD NOCHECKPOINT
func declaringFwd(t *ad.Tape, u []float64) int {
	// $AD CHECKPOINT-START
	rates := []float64{u[0], 0.3, 0.8}
	var steps = 1
	bendFwd(t, u, 2)
	// $AD CHECKPOINT-END
	// $AD BINOMIAL-CKP len(rates) 1
	for i, k := range rates {
		bendFwd(t, u, k)
		rates[(i+1)%3] += u[1]
		steps++
	}
	return steps
}

// solveAdj has both sweeps of a fixed point, which is reached exactly, in swapped buffers.
func solveAdj(t *ad.Tape, p float64) (result, pb float64, n int) {
	u, next := make([]float64, 2), make([]float64, 2)
	// $AD FP-LOOP "u"
	for n < 6 {
		t.PushFloat64(u[0])
		next[0], next[1] = math.Sin(p), u[0]*u[0]
		u, next = next, u
		n++
	}
	result, ub := u[1], [2]float64{0, 1}
	// $AD FP-LOOP "ub"
	for i := n; i > 0; i-- {
		u, next = next, u
		pb += ub[0] * math.Cos(p)
		ub = [2]float64{2 * t.PopFloat64() * ub[1]}
	}
	return result, pb, n
}

func Main() {
	t, u, ub := ad.NewTape(), []float64{0.3, 0.4}, []float64{1, 1}
	for _, last := range []int8{0, 2, 9} {
		steps, err := leavingFwd(t, u, last)
		declaringBwd(t, ub, declaringFwd(t, u))
		leavingBwd(t, ub, steps)
		fmt.Println(steps, err, u, ub, t.Len())
	}
	fmt.Println(solveAdj(t, 0.7))
}
