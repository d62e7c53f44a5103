// Package p prices a caplet by Monte Carlo, under a model with a volatility for each period.
package p

import "math"

const paths, periods = 1500, 40

var X = func() []float64 {
	x := make([]float64, periods)
	for i := range x {
		x[i] = 0.2 + 0.002*float64(i)
	}
	return x
}()

var normals = func() []float64 {
	z := make([]float64, paths*periods)
	for i := range z {
		z[i] = math.Sqrt(2) * math.Sin(float64(i*i%10007))
	}
	return z
}()

type model struct {
	dt         float64
	volatility []float64
}

func (m model) evolve(rate float64, period int, z float64) float64 {
	sigma := m.volatility[period]
	return rate * math.Exp(sigma*(math.Sqrt(m.dt)*z-sigma*m.dt/2))
}

func (m model) payoff(z []float64) float64 {
	rate, discount, value := 0.05, 1.0, 0.0
	for period := range z {
		rate = m.evolve(rate, period, z[period])
		discount /= 1 + m.dt*rate
		value += discount * m.dt * math.Max(rate-0.05, 0)
	}
	return value
}

func F(x []float64) float64 {
	m, sum := model{0.25, x}, 0.0
	for p := range paths {
		sum += m.payoff(normals[p*periods : (p+1)*periods])
	}
	return sum / paths
}
