// Package shapes has sites in expressions, branches and recursion, and one backward call for several.
package shapes

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

func norm(k float64, us ...[]float64) (float64, bool) {
	for _, u := range us {
		k *= u[0]
		u[0] += 0.5
	}
	return k, k > 2
}

func norm_fwd(t *ad.Tape, k float64, us ...[]float64) (float64, bool) {
	t.PushFloat64(us[0][0])
	return norm(k, us...)
}

func norm_bwd(t *ad.Tape, b float64) float64 { return b * t.PopFloat64() }

func square(x float64) float64                { return x * x }
func squareFwd(t *ad.Tape, x float64) float64 { t.PushFloat64(x); return x * x }
func squareBwd(t *ad.Tape, b float64) float64 { return 2 * b * t.PopFloat64() }

func tree(u []float64) {
	if len(u) > 1 {
		tree(u[:len(u)/2])
		kit.Mix(u[1:], u)
		tree(u[len(u)/2:])
	}
}

func treeFwd(t *ad.Tape, u []float64) {
	if len(u) > 1 {
		treeFwd(t, u[:len(u)/2])
		kit.MixFwd(t, u[1:], u)
		treeFwd(t, u[len(u)/2:])
	}
}

func treeBwd(t *ad.Tape, ub []float64) {
	if len(ub) > 1 {
		treeBwd(t, ub[len(ub)/2:])
		kit.MixBwd(t, ub[1:], ub)
		treeBwd(t, ub[:len(ub)/2])
	}
}

func gradient(t *ad.Tape, u, ub []float64) (y, b float64) {
	for i := range 4 {
		if k, big := norm_fwd(t, 1.5, u, u[i:]); big && squareFwd(t, k) > 0 {
			y += k
		} else {
			y -= squareFwd(t,
				squareFwd(t, k)) // $AD NOCHECKPOINT
			t.PushFloat64(squareBwd(t, 1))
			y += t.PopFloat64()
		}
	}
	treeFwd(t, u)
	treeBwd(t, ub)
	for b = 1; t.Len() > 0; {
		b = norm_bwd(t, squareBwd(t, b))
	}
	return y, b
}

func Main() {
	u, ub := kit.Ramp(7, 0.25), kit.Ramp(7, 1)
	y, b := gradient(ad.NewTape(), u, ub)
	fmt.Println(y, b, u, ub)
}
