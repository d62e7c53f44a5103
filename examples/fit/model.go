package main

import "math"

//go:generate go run github.com/adprof/adprof/cmd/adprof diff --profile=false --default-nocheckpoint --head Misfit(Misfit)/(logRates) .

// A census is the numbers of prey and of predators.
type census [2]float64

func (c census) plus(h float64, rate census) census {
	return census{c[0] + h*rate[0], c[1] + h*rate[1]}
}

// rungeKutta takes one step of the classical method of fourth order.
func rungeKutta(rate func(census) census, c census, h float64) census {
	k1 := rate(c)
	k2 := rate(c.plus(h/2, k1))
	k3 := rate(c.plus(h/2, k2))
	k4 := rate(c.plus(h, k3))
	return c.plus(h/6, k1).plus(h/3, k2).plus(h/3, k3).plus(h/6, k4)
}

// simulate returns the Lotka-Volterra model's yearly censuses. Its four rates
// are given by their logarithms, which keeps them positive.
func simulate(logRates []float64, years int) []census {
	birth, predation, death, growth := math.Exp(logRates[0]), math.Exp(logRates[1]), math.Exp(logRates[2]), math.Exp(logRates[3])
	rate := func(c census) census {
		return census{c[0] * (birth - predation*c[1]), c[1] * (growth*c[0] - death)}
	}
	history := []census{{3, 0.5}}
	for year := range years - 1 {
		c := history[year]
		for range 12 {
			c = rungeKutta(rate, c, 1.0/12)
		}
		history = append(history, c)
	}
	return history
}

// Misfit is the sum of squares by which the model misses the logarithms of what was observed.
func Misfit(logRates []float64, observed []census) (sum float64) {
	for year, c := range simulate(logRates, len(observed)) {
		for species := range c {
			miss := math.Log(c[species] / observed[year][species])
			sum += miss * miss
		}
	}
	return sum
}
