// Package overwritten has an input that later code overwrites without a push, and one that nothing writes.
package overwritten

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

func Main() {
	t, y, x, fixed := ad.NewTape(), kit.Ramp(4, 1), kit.Ramp(4, 2), kit.Ramp(4, 3)
	yb, xb := kit.Ramp(4, 1), make([]float64, 4)
	kit.MixFwd(t, y, x)
	kit.MixFwd(t, y, fixed)
	clear(x)
	kit.MixBwd(t, yb, make([]float64, 4))
	kit.MixBwd(t, yb, xb)
	fmt.Println(y, x, yb, xb)
}
