// Package field keeps its state where other packages cannot name it.
package field

import (
	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type Field struct {
	u, forcing []float64
	steps      int
}

var ticks float64

func New() *Field { return &Field{u: kit.Ramp(3, 1), forcing: kit.Ramp(3, 2)} }

func (f *Field) Step() { f.steps++; f.u[0] += float64(f.steps); kit.Mix(f.u, f.forcing) }

func (f *Field) StepFwd(t *ad.Tape) {
	f.steps++
	f.u[0] += float64(f.steps)
	kit.MixFwd(t, f.u, f.forcing)
}

func (f *Field) StepBwd(t *ad.Tape, ub []float64) { kit.MixBwd(t, ub, make([]float64, 3)) }

func Tick(u []float64)                 { ticks++; u[0] *= ticks }
func TickFwd(t *ad.Tape, u []float64)  { Tick(u); t.PushFloat64(ticks) }
func TickBwd(t *ad.Tape, ub []float64) { ub[0] *= t.PopFloat64() }
