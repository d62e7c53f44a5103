// Package p advances a weakly compressible SPH fluid in two dimensions.
package p

import "math"

const scale = 1

const (
	nx, ny  = 30 * scale, 20
	spacing = 0.1
	hs      = 1.3 * spacing // smoothing length
	rho0    = 1.0
	mass    = rho0 * spacing * spacing
	c0      = 5.0
	nu      = 0.02
	dt      = 0.002
	nsteps  = 3
)

type particle struct {
	x, y, vx, vy float64
	ax, ay       float64
	rho, p       float64
	next         *particle // in the same cell
}

type cellList struct {
	w, h  int
	heads []*particle
}

// X is x, y, vx, vy for each particle.
var X []float64

func init() {
	for i := 0; i < nx*ny; i++ {
		s := float64(i)
		x := spacing * (float64(i/ny) + 0.5 + 0.1*math.Sin(1.7*s))
		y := spacing * (float64(i%ny) + 0.5 + 0.1*math.Cos(2.9*s))
		X = append(X, x, y, 0.5*math.Sin(3*x)*math.Cos(3*y), -0.5*math.Cos(3*x)*math.Sin(3*y))
	}
}

func (c *cellList) locate(p *particle) (int, int) {
	return min(max(int(p.x/(2*hs)), 0), c.w-1), min(max(int(p.y/(2*hs)), 0), c.h-1)
}

func (c *cellList) rebuild(ps []*particle) {
	clear(c.heads)
	for _, p := range ps {
		i, j := c.locate(p)
		p.next = c.heads[i*c.h+j]
		c.heads[i*c.h+j] = p
	}
}

// neighbours calls visit for every other particle within the kernel's support.
func (c *cellList) neighbours(a *particle, visit func(b *particle, dx, dy, r float64)) {
	ci, cj := c.locate(a)
	for i := max(ci-1, 0); i <= min(ci+1, c.w-1); i++ {
		for j := max(cj-1, 0); j <= min(cj+1, c.h-1); j++ {
			for b := c.heads[i*c.h+j]; b != nil; b = b.next {
				dx, dy := a.x-b.x, a.y-b.y
				if r2 := dx*dx + dy*dy; b != a && r2 < 4*hs*hs {
					visit(b, dx, dy, math.Sqrt(r2))
				}
			}
		}
	}
}

// wendland is the C2 kernel and its radial derivative.
func wendland(r float64) (w, dw float64) {
	const norm = 7 / (4 * math.Pi * hs * hs)
	q := r / hs
	t := 1 - q/2
	return norm * t * t * t * t * (2*q + 1), -5 * norm * q * t * t * t / hs
}

// F is the kinetic and elastic energy after a few steps.
func F(x []float64) float64 {
	var ps []*particle
	for s := x; len(s) > 0; s = s[4:] {
		ps = append(ps, &particle{x: s[0], y: s[1], vx: s[2], vy: s[3]})
	}
	cells := cellList{w: int(math.Ceil(nx * spacing / (2 * hs))), h: int(math.Ceil(ny * spacing / (2 * hs)))}
	cells.heads = make([]*particle, cells.w*cells.h)
	self, _ := wendland(0)

	for range nsteps {
		cells.rebuild(ps)
		for _, a := range ps {
			a.rho = mass * self
			cells.neighbours(a, func(_ *particle, _, _, r float64) {
				w, _ := wendland(r)
				a.rho += mass * w
			})
			a.p = rho0 * c0 * c0 / 7 * (math.Pow(a.rho/rho0, 7) - 1) // Tait
		}
		for _, a := range ps {
			a.ax, a.ay = 0, -1
			cells.neighbours(a, func(b *particle, dx, dy, r float64) {
				_, dw := wendland(r)
				press := -mass * (a.p/(a.rho*a.rho) + b.p/(b.rho*b.rho)) * dw / r
				visc := 4 * mass * nu * r * dw / ((a.rho + b.rho) * (r*r + 0.01*hs*hs))
				a.ax += press*dx + visc*(a.vx-b.vx)
				a.ay += press*dy + visc*(a.vy-b.vy)
			})
		}
		for _, a := range ps {
			a.vx += dt * a.ax
			a.vy += dt * a.ay
			a.x += dt * a.vx
			a.y += dt * a.vy
		}
	}

	var e float64
	for _, a := range ps {
		e += 0.5 * mass * (a.vx*a.vx + a.vy*a.vy + a.p*a.p/(c0*c0))
	}
	return e
}
