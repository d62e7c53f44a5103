// Package p runs a lattice Boltzmann flow through a porous plug.
package p

import "math"

const width, height, steps = 40, 30, 30

var (
	cx     = [9]int{0, 1, 0, -1, 0, 1, -1, -1, 1}
	cy     = [9]int{0, 0, 1, 0, -1, 1, 1, -1, -1}
	weight = [9]float64{4. / 9, 1. / 9, 1. / 9, 1. / 9, 1. / 9, 1. / 36, 1. / 36, 1. / 36, 1. / 36}
)

var X = func() []float64 {
	x := make([]float64, width*height)
	for i := range x {
		x[i] = 0.9 + 0.1*math.Sin(0.05*float64(i))
	}
	return x
}()

type node [9]float64

func (n *node) moments() (rho, u, v float64) {
	for q, f := range n {
		rho += f
		u += f * float64(cx[q])
		v += f * float64(cy[q])
	}
	return rho, u / rho, v / rho
}

func equilibrium(q int, rho, u, v float64) float64 {
	cu := 3 * (float64(cx[q])*u + float64(cy[q])*v)
	return weight[q] * rho * (1 + cu + cu*cu/2 - 1.5*(u*u+v*v))
}

func collideAndStream(to, from []node, porosity []float64) {
	for x := range width {
		for y := range height {
			here := &from[x*height+y]
			rho, u, v := here.moments()
			u, v = porosity[x*height+y]*u+0.001, porosity[x*height+y]*v
			for q := range here {
				to[(x+cx[q]+width)%width*height+(y+cy[q]+height)%height][q] = here[q] + 1.2*(equilibrium(q, rho, u, v)-here[q])
			}
		}
	}
}

func F(x []float64) float64 {
	now, next := make([]node, width*height), make([]node, width*height)
	for i := range now {
		now[i] = weight
	}
	for range steps {
		collideAndStream(next, now, x)
		now, next = next, now
	}
	flow := 0.0
	for i := range now {
		_, u, _ := now[i].moments()
		flow += u
	}
	return flow
}
