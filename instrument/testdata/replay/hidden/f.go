// Package hidden calls sweeps whose state is unexported in another package.
package hidden

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/hidden/field"
	"example.com/m/kit"
)

func Main() {
	t, f, v, ub := ad.NewTape(), field.New(), kit.Ramp(1, 1), kit.Ramp(3, 1)
	for range 3 {
		f.StepFwd(t)
		field.TickFwd(t, v)
	}
	for range 3 {
		field.TickBwd(t, ub)
		f.StepBwd(t, ub)
	}
	fmt.Println(*f, v, ub)
}
