// Package aliased passes one array twice, overlapping windows, and derivatives that share the primal's array.
package aliased

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

func widen(u []float64)                 { kit.Mix(u[:len(u)+1][1:], u) }
func widenFwd(t *ad.Tape, u []float64)  { kit.MixFwd(t, u[:len(u)+1][1:], u) }
func widenBwd(t *ad.Tape, ub []float64) { kit.MixBwd(t, ub[:len(ub)+1][1:], ub) }

type holder struct{ p []float64 }

// relay stores through one pointer and loads through another, which is the same.
func relay(a, b *holder, y, x []float64) { a.p = x; kit.Mix(y, b.p) }
func relayFwd(t *ad.Tape, a, b *holder, y, x []float64) {
	a.p = x
	kit.MixFwd(t, y, b.p)
}
func relayBwd(t *ad.Tape, yb, xb []float64) { kit.MixBwd(t, yb, xb) }

func gradient(t *ad.Tape, u, v, ub, vb []float64) {
	h, x := new(holder), kit.Ramp(2, 1)
	kit.MixFwd(t, u[1:], v[:5])
	kit.MixFwd(t, u, u)
	widenFwd(t, u[:3])
	relayFwd(t, h, h, u[:2], x)
	clear(x)
	relayBwd(t, ub[:2], x)
	widenBwd(t, ub[:3])
	kit.MixBwd(t, ub, ub)
	kit.MixBwd(t, ub[1:], vb[:5])
	fmt.Println(x)
}

func Main() {
	all := kit.Ramp(12, 0.5)
	u, ub := all[:6], all[6:]
	gradient(ad.NewTape(), u, u, ub, ub)
	fmt.Println(all)
}
