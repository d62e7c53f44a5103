// Package joint has callees with only a joint routine.
package joint

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

var runs int

func twice(y, x []float64) {
	runs++
	kit.Mix(y, x)
	kit.Mix(y, x)
}

func twiceAdj(t *ad.Tape, y, yb, x, xb []float64) {
	runs++
	kit.MixFwd(t, y, x)
	kit.MixFwd(t, y, x)
	t.Turn()
	kit.MixBwd(t, yb, xb)
	kit.MixBwd(t, yb, xb)
}

func runFwd(t *ad.Tape, y, x []float64) {
	for range 3 {
		t.PushFloat64s(y)
		// $AD CHECKPOINT
		twice(y, x)
	}
}

func runBwd(t *ad.Tape, y, yb, x, xb []float64) {
	for range 3 {
		t.PopFloat64s(y)
		twiceAdj(t, y, yb, x, xb)
	}
}

func Main() {
	t, all := ad.NewTape(), kit.Ramp(8, 1)
	y, yb, x, xb := all[:2], all[2:4], all[4:6], all[6:]
	twice(y, x)
	runFwd(t, y, x)
	runBwd(t, y, yb, x, xb)
	twiceAdj(t, y, yb, x, xb)
	fmt.Println(all, runs)
}
