package generated

import ad "github.com/adprof/adprof/runtime"

// Gradient returns the generated adjoint of a model with n cells along each side.
func Gradient(n int, observed [][]float64) func(t *ad.Tape, s, sb [3][]float64) {
	m := newModel(n)
	return func(t *ad.Tape, s, sb [3][]float64) {
		m.runAdj(t, state{s[0], s[1], s[2]}, &state{sb[0], sb[1], sb[2]}, observed, 1)
	}
}
