package main

import "math"

// A state is the depth and the two velocities on a periodic Arakawa C grid: h at
// the centres of the cells, u on their west faces and v on their south faces.
type state struct{ h, u, v []float64 }

func newState(cells int) state {
	return state{make([]float64, cells), make([]float64, cells), make([]float64, cells)}
}

// work is the arrays that a time step computes on its way.
type work struct {
	mid, rate  state
	fu, fv     []float64 // mass fluxes, on the faces
	q          []float64 // potential vorticity, at the south-west corners
	bernoullis []float64 // at the centres
}

func newWork(cells int) work {
	a, b := newState(cells), newState(cells)
	return work{newState(cells), newState(cells), a.h, a.u, a.v, b.h}
}

// A model is the rotating shallow-water equations in vector-invariant form,
// in units where the cells have side 1.
type model struct {
	east, west, north, south []int // the neighbours of each cell
	bottom                   []float64
	gravity, coriolis        float64
	drag, viscosity, dt      float64
	work
}

func newModel(n int) *model {
	m := &model{gravity: 1, coriolis: 0.05, drag: 0.02, viscosity: 0.02, dt: 0.25, work: newWork(n * n)}
	for j := range n {
		for i := range n {
			m.east, m.west = append(m.east, j*n+(i+1)%n), append(m.west, j*n+(i+n-1)%n)
			m.north, m.south = append(m.north, (j+1)%n*n+i), append(m.south, (j+n-1)%n*n+i)
			m.bottom = append(m.bottom, 0.1*math.Sin(2*math.Pi*float64(i+j)/float64(n)))
		}
	}
	return m
}

// run advances s and returns its misfit to observations of the depth, one after each forecast.
func (m *model) run(s state, observed [][]float64) float64 {
	cost := 0.0
	for _, depth := range observed {
		m.forecast(s)
		cost += misfit(s.h, depth)
	}
	return cost
}

// interval is the number of steps from one observation to the next.
const interval = 10

func (m *model) forecast(s state) {
	for range interval {
		m.step(s)
	}
}

// step is one step of the midpoint rule.
func (m *model) step(s state) {
	m.tendency(s)
	advance(m.mid, s, m.rate, m.dt/2)
	m.tendency(m.mid)
	advance(s, s, m.rate, m.dt)
}

// tendency sets m.rate to the time derivative of s.
func (m *model) tendency(s state) {
	m.fluxes(s)
	m.vorticity(s)
	m.bernoulli(s)
	m.continuity()
	m.momentum()
	m.friction(s)
	m.diffuse(m.rate.u, s.u)
	m.diffuse(m.rate.v, s.v)
}

func (m *model) fluxes(s state) {
	for c := range s.h {
		m.fu[c] = (s.h[c] + s.h[m.west[c]]) / 2 * s.u[c]
		m.fv[c] = (s.h[c] + s.h[m.south[c]]) / 2 * s.v[c]
	}
}

func (m *model) vorticity(s state) {
	for c := range s.h {
		m.q[c] = (m.coriolis + s.v[c] - s.v[m.west[c]] - s.u[c] + s.u[m.south[c]]) / m.cornerDepth(s.h, c)
	}
}

func (m *model) cornerDepth(h []float64, c int) float64 {
	return (h[c] + h[m.west[c]] + h[m.south[c]] + h[m.south[m.west[c]]]) / 4
}

func (m *model) bernoulli(s state) {
	for c := range s.h {
		uw, ue, vs, vn := s.u[c], s.u[m.east[c]], s.v[c], s.v[m.north[c]]
		m.bernoullis[c] = m.gravity*(s.h[c]+m.bottom[c]) + (uw*uw+ue*ue+vs*vs+vn*vn)/4
	}
}

func (m *model) continuity() {
	for c := range m.fu {
		m.rate.h[c] = m.fu[c] - m.fu[m.east[c]] + m.fv[c] - m.fv[m.north[c]]
	}
}

// momentum is Sadourny's scheme that conserves energy.
func (m *model) momentum() {
	for c := range m.q {
		e, w, n, s := m.east[c], m.west[c], m.north[c], m.south[c]
		m.rate.u[c] = (m.q[c]*(m.fv[c]+m.fv[w])+m.q[n]*(m.fv[n]+m.fv[m.north[w]]))/4 - m.bernoullis[c] + m.bernoullis[w]
		m.rate.v[c] = -(m.q[c]*(m.fu[c]+m.fu[s])+m.q[e]*(m.fu[e]+m.fu[m.east[s]]))/4 - m.bernoullis[c] + m.bernoullis[s]
	}
}

// calm keeps the speed differentiable where the water is at rest.
const calm = 1e-6

// friction is quadratic drag on the bottom.
func (m *model) friction(s state) {
	for c := range s.h {
		k := m.drag * math.Sqrt(s.u[c]*s.u[c]+s.v[c]*s.v[c]+calm) / s.h[c]
		m.rate.u[c] -= k * s.u[c]
		m.rate.v[c] -= k * s.v[c]
	}
}

func (m *model) diffuse(rate, x []float64) {
	for c := range x {
		rate[c] += m.viscosity * (x[m.east[c]] + x[m.west[c]] + x[m.north[c]] + x[m.south[c]] - 4*x[c])
	}
}

// advance sets next, which may be s, to s + dt·rate.
func advance(next, s, rate state, dt float64) {
	for c := range s.h {
		next.h[c] = s.h[c] + dt*rate.h[c]
		next.u[c] = s.u[c] + dt*rate.u[c]
		next.v[c] = s.v[c] + dt*rate.v[c]
	}
}

func misfit(h, observed []float64) float64 {
	sum := 0.0
	for c := range h {
		sum += (h[c] - observed[c]) * (h[c] - observed[c]) / 2
	}
	return sum
}
