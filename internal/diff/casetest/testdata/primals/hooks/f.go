// Package p has lists of hooks that nothing fills.
package p

var X = []float64{0.7, 1.1}

type observer interface{ observe(at *float64) }

type world struct {
	at        float64
	observers []observer
	filters   map[string]func(float64) float64
}

func (w *world) step(v float64) {
	w.at += v * w.at
	for i := 0; i < len(w.observers); i++ {
		w.observers[i].observe(&w.at)
	}
	for _, filter := range w.filters {
		w.at = filter(w.at)
	}
}

func F(x []float64) float64 {
	w := &world{at: x[0]}
	w.step(x[1])
	w.step(x[0])
	return w.at
}
