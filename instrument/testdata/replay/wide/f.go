// Package wide has a model of 40 fields, of which each call needs few.
package wide

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type model struct {
	f00, f01, f02, f03, f04, f05, f06, f07, f08, f09 []float64
	f10, f11, f12, f13, f14, f15, f16, f17, f18, f19 []float64
	f20, f21, f22, f23, f24, f25, f26, f27, f28, f29 []float64
	f30, f31, f32, f33, f34, f35, f36, f37, f38, f39 []float64
}

func newModel() *model {
	m := new(model)
	field := func() []float64 { return kit.Ramp(100, 1) }
	m.f00, m.f01, m.f02, m.f03, m.f04, m.f05, m.f06, m.f07, m.f08, m.f09 = field(), field(), field(), field(), field(), field(), field(), field(), field(), field()
	m.f10, m.f11, m.f12, m.f13, m.f14, m.f15, m.f16, m.f17, m.f18, m.f19 = field(), field(), field(), field(), field(), field(), field(), field(), field(), field()
	m.f20, m.f21, m.f22, m.f23, m.f24, m.f25, m.f26, m.f27, m.f28, m.f29 = field(), field(), field(), field(), field(), field(), field(), field(), field(), field()
	m.f30, m.f31, m.f32, m.f33, m.f34, m.f35, m.f36, m.f37, m.f38, m.f39 = field(), field(), field(), field(), field(), field(), field(), field(), field(), field()
	return m
}

func (m *model) first() { kit.Mix(m.f01, m.f02); kit.Mix(m.f01, m.f03) }
func (m *model) firstFwd(t *ad.Tape) {
	kit.MixFwd(t, m.f01, m.f02)
	kit.MixFwd(t, m.f01, m.f03)
}
func (m *model) firstBwd(t *ad.Tape, b *model) {
	kit.MixBwd(t, b.f01, b.f03)
	kit.MixBwd(t, b.f01, b.f02)
}

func (m *model) second()                        { kit.Mix(m.f03, m.f30) }
func (m *model) secondFwd(t *ad.Tape)           { kit.MixFwd(t, m.f03, m.f30) }
func (m *model) secondBwd(t *ad.Tape, b *model) { kit.MixBwd(t, b.f03, b.f30) }

func Main() {
	t, m, b := ad.NewTape(), newModel(), newModel()
	for range 2 {
		m.f02[0]++ // between round trips, so no snapshot needs it
		m.firstFwd(t)
		m.secondFwd(t)
		m.secondBwd(t, b)
		m.firstBwd(t, b)
	}
	fmt.Println(m, b)
}
