package main

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

// This is the adjoint of model.go, by hand. A name that ends in b is the
// adjoint of the one without. Each forward sweep pushes the arrays that it
// overwrites and that some backward sweep reads.

// gradient returns the misfit of a run from s, and adds its gradient to sb.
func (m *model) gradient(t *ad.Tape, s, sb state, observed [][]float64) float64 {
	wb := newWork(len(s.h))
	cost := m.runFwd(t, s, observed)
	m.runBwd(t, &wb, s, sb, observed)
	return cost
}

func (m *model) runFwd(t *ad.Tape, s state, observed [][]float64) float64 {
	cost := 0.0
	for _, depth := range observed {
		m.forecastFwd(t, s)
		cost += misfitFwd(t, s.h, depth)
	}
	return cost
}

func (m *model) runBwd(t *ad.Tape, wb *work, s, sb state, observed [][]float64) {
	for k := len(observed) - 1; k >= 0; k-- {
		misfitBwd(t, s.h, sb.h, observed[k])
		m.forecastBwd(t, wb, s, sb)
	}
}

func (m *model) forecastFwd(t *ad.Tape, s state) {
	for range interval {
		m.stepFwd(t, s)
	}
}

func (m *model) forecastBwd(t *ad.Tape, wb *work, s, sb state) {
	for range interval {
		m.stepBwd(t, wb, s, sb)
	}
}

func (m *model) stepFwd(t *ad.Tape, s state) {
	m.tendencyFwd(t, s)
	advanceFwd(t, m.mid, s, m.rate, m.dt/2)
	m.tendencyFwd(t, m.mid)
	advanceFwd(t, s, s, m.rate, m.dt)
}

func (m *model) stepBwd(t *ad.Tape, wb *work, s, sb state) {
	advanceBwd(t, s, sb, sb, wb.rate, m.dt)
	m.tendencyBwd(t, wb, m.mid, wb.mid)
	advanceBwd(t, m.mid, wb.mid, sb, wb.rate, m.dt/2)
	m.tendencyBwd(t, wb, s, sb)
}

func (m *model) tendencyFwd(t *ad.Tape, s state) {
	m.fluxesFwd(t, s)
	m.vorticityFwd(t, s)
	m.bernoulliFwd(t, s)
	m.continuityFwd(t)
	m.momentumFwd(t)
	m.frictionFwd(t, s)
	m.diffuseFwd(t, m.rate.u, s.u)
	m.diffuseFwd(t, m.rate.v, s.v)
}

func (m *model) tendencyBwd(t *ad.Tape, wb *work, s, sb state) {
	m.diffuseBwd(t, wb.rate.v, sb.v)
	m.diffuseBwd(t, wb.rate.u, sb.u)
	m.frictionBwd(t, wb, s, sb)
	m.momentumBwd(t, wb)
	m.continuityBwd(t, wb)
	m.bernoulliBwd(t, wb, s, sb)
	m.vorticityBwd(t, wb, s, sb)
	m.fluxesBwd(t, wb, s, sb)
}

func (m *model) fluxesFwd(t *ad.Tape, s state) {
	t.PushFloat64s(m.fu)
	t.PushFloat64s(m.fv)
	m.fluxes(s)
}

func (m *model) fluxesBwd(t *ad.Tape, wb *work, s, sb state) {
	t.PopFloat64s(m.fv)
	t.PopFloat64s(m.fu)
	for c := range s.h {
		west, south, fub, fvb := m.west[c], m.south[c], wb.fu[c]/2, wb.fv[c]/2
		sb.u[c] += (s.h[c] + s.h[west]) * fub
		sb.v[c] += (s.h[c] + s.h[south]) * fvb
		sb.h[c] += s.u[c]*fub + s.v[c]*fvb
		sb.h[west] += s.u[c] * fub
		sb.h[south] += s.v[c] * fvb
		wb.fu[c], wb.fv[c] = 0, 0
	}
}

func (m *model) vorticityFwd(t *ad.Tape, s state) {
	t.PushFloat64s(m.q)
	m.vorticity(s)
}

func (m *model) vorticityBwd(t *ad.Tape, wb *work, s, sb state) {
	for c := range s.h {
		west, south, curlb := m.west[c], m.south[c], wb.q[c]/m.cornerDepth(s.h, c)
		sb.v[c] += curlb
		sb.v[west] -= curlb
		sb.u[c] -= curlb
		sb.u[south] += curlb
		for _, k := range [...]int{c, west, south, m.south[west]} {
			sb.h[k] -= m.q[c] * curlb / 4
		}
		wb.q[c] = 0
	}
	t.PopFloat64s(m.q)
}

func (m *model) bernoulliFwd(_ *ad.Tape, s state) { m.bernoulli(s) }

func (m *model) bernoulliBwd(_ *ad.Tape, wb *work, s, sb state) {
	for c, b := range wb.bernoullis {
		east, north := m.east[c], m.north[c]
		sb.h[c] += m.gravity * b
		sb.u[c] += s.u[c] * b / 2
		sb.u[east] += s.u[east] * b / 2
		sb.v[c] += s.v[c] * b / 2
		sb.v[north] += s.v[north] * b / 2
	}
	clear(wb.bernoullis)
}

func (m *model) continuityFwd(*ad.Tape) { m.continuity() }

func (m *model) continuityBwd(_ *ad.Tape, wb *work) {
	for c, b := range wb.rate.h {
		wb.fu[c] += b
		wb.fu[m.east[c]] -= b
		wb.fv[c] += b
		wb.fv[m.north[c]] -= b
	}
	clear(wb.rate.h)
}

func (m *model) momentumFwd(*ad.Tape) { m.momentum() }

func (m *model) momentumBwd(_ *ad.Tape, wb *work) {
	// product is the adjoint of q[k]·(f[k]+f[l]), given that of its value.
	product := func(f, fb []float64, k, l int, b float64) {
		wb.q[k] += (f[k] + f[l]) * b
		fb[k] += m.q[k] * b
		fb[l] += m.q[k] * b
	}
	for c := range m.q {
		e, w, n, s := m.east[c], m.west[c], m.north[c], m.south[c]
		ub, vb := wb.rate.u[c], wb.rate.v[c]
		product(m.fv, wb.fv, c, w, ub/4)
		product(m.fv, wb.fv, n, m.north[w], ub/4)
		product(m.fu, wb.fu, c, s, -vb/4)
		product(m.fu, wb.fu, e, m.east[s], -vb/4)
		wb.bernoullis[c] -= ub + vb
		wb.bernoullis[w] += ub
		wb.bernoullis[s] += vb
	}
	clear(wb.rate.u)
	clear(wb.rate.v)
}

func (m *model) frictionFwd(_ *ad.Tape, s state) { m.friction(s) }

func (m *model) frictionBwd(_ *ad.Tape, wb *work, s, sb state) {
	for c := range s.h {
		u, v := s.u[c], s.v[c]
		square := u*u + v*v + calm
		k, kb := m.drag*math.Sqrt(square)/s.h[c], -u*wb.rate.u[c]-v*wb.rate.v[c]
		sb.u[c] += k*kb*u/square - k*wb.rate.u[c]
		sb.v[c] += k*kb*v/square - k*wb.rate.v[c]
		sb.h[c] -= k * kb / s.h[c]
	}
}

func (m *model) diffuseFwd(_ *ad.Tape, rate, x []float64) { m.diffuse(rate, x) }

// The operator is symmetric, so it is its own adjoint.
func (m *model) diffuseBwd(_ *ad.Tape, rateb, xb []float64) { m.diffuse(xb, rateb) }

func advanceFwd(t *ad.Tape, next, s, rate state, dt float64) {
	t.PushFloat64s(next.h)
	t.PushFloat64s(next.u)
	t.PushFloat64s(next.v)
	advance(next, s, rate, dt)
}

func advanceBwd(t *ad.Tape, next, nextb, sb, rateb state, dt float64) {
	t.PopFloat64s(next.v)
	t.PopFloat64s(next.u)
	t.PopFloat64s(next.h)
	for _, f := range [...][3][]float64{{nextb.h, sb.h, rateb.h}, {nextb.u, sb.u, rateb.u}, {nextb.v, sb.v, rateb.v}} {
		nextb, sb, rateb := f[0], f[1], f[2]
		for c, b := range nextb {
			nextb[c] = 0 // first, since sb may be nextb
			sb[c] += b
			rateb[c] += dt * b
		}
	}
}

func misfitFwd(_ *ad.Tape, h, observed []float64) float64 { return misfit(h, observed) }

func misfitBwd(_ *ad.Tape, h, hb, observed []float64) {
	for c := range h {
		hb[c] += h[c] - observed[c]
	}
}
