// Package swapped rotates buffers in a struct.
package swapped

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type wave struct{ cur, next []float64 }

func (w *wave) step() {
	kit.Mix(w.next, w.cur)
	w.cur, w.next = w.next, w.cur
}

func (w *wave) stepFwd(t *ad.Tape) {
	kit.MixFwd(t, w.next, w.cur)
	w.cur, w.next = w.next, w.cur
}

func (w *wave) stepBwd(t *ad.Tape, wb *wave) {
	wb.cur, wb.next = wb.next, wb.cur
	kit.MixBwd(t, wb.next, wb.cur)
}

func Main() {
	t, w, wb := ad.NewTape(), wave{kit.Ramp(3, 1), kit.Ramp(3, 2)}, wave{kit.Ramp(3, 1), kit.Ramp(3, 0)}
	held := w.cur
	for range 5 {
		w.stepFwd(t)
	}
	for range 5 {
		w.stepBwd(t, &wb)
		fmt.Println(w, held)
	}
	fmt.Println(wb)
}
