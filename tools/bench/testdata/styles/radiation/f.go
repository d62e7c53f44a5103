// Package p is a column radiation scheme: two-stream adding in the shortwave,
// and absorption and emission in the longwave.
package p

import "math"

const scale = 1

const (
	ncol  = 40 * scale
	nlev  = 30
	nband = 8

	grav   = 9.81     // m s-2
	cpair  = 1004.0   // J kg-1 K-1
	sigma  = 5.670e-8 // W m-2 K-4
	solar  = 1361.0   // W m-2
	psurf  = 1.0e5    // Pa
	dp     = psurf / nlev
	albedo = 0.15
)

var bands = [nband]struct{ frac, kvap, kdry float64 }{
	{0.22, 0.001, 1e-6}, {0.20, 0.004, 3e-6}, {0.16, 0.01, 1e-5}, {0.13, 0.03, 2e-5},
	{0.11, 0.08, 5e-5}, {0.08, 0.2, 1e-4}, {0.06, 0.5, 2e-4}, {0.04, 1.2, 5e-4},
}

type column struct {
	t, q, lwp [nlev]float64 // K, kg/kg, kg m-2; level 0 is the top
	mu0       float64
	net       [nlev + 1]float64 // downward flux, W m-2
}

// X is temperature / 100 K, log humidity and log cloud water, by column and level.
var X []float64

func init() {
	for ic := 0; ic < ncol; ic++ {
		for k := 0; k < nlev; k++ {
			s := (float64(k) + 0.5) / nlev
			w := math.Sin(0.9*float64(ic) + 7*s)
			X = append(X, 2.1+0.8*s+0.03*w, math.Log(0.012*s*s*s+1e-5)+0.2*w, -7+1.5*w)
		}
	}
}

// twostream gives a layer's diffuse reflectance and transmittance (Meador and Weaver).
func twostream(tau, ssa, g float64, ref, trans *float64) {
	gam1 := (7 - ssa*(4+3*g)) / 4
	gam2 := math.Max(-(1-ssa*(4-3*g))/4, 0)
	k := math.Sqrt(math.Max(gam1*gam1-gam2*gam2, 1e-12))
	e := math.Exp(-k * tau)
	den := k + gam1 + (k-gam1)*e*e
	*ref = gam2 * (1 - e*e) / den
	*trans = 2 * k * e / den
}

func shortwave(c *column) {
	var ref, trans [nlev]float64
	var alb [nlev + 1]float64
	for _, b := range bands {
		for k := 0; k < nlev; k++ {
			tabs := 0.1 * (b.kvap*c.q[k] + b.kdry) * dp / grav
			tcld := 150 * c.lwp[k]
			tsca := tcld + 0.004
			twostream(tabs+tsca, tsca/(tabs+tsca), 0.85*tcld/tsca, &ref[k], &trans[k])
		}
		alb[nlev] = albedo
		for k := nlev - 1; k >= 0; k-- {
			alb[k] = ref[k] + trans[k]*trans[k]*alb[k+1]/(1-ref[k]*alb[k+1])
		}
		down := solar * c.mu0 * b.frac
		for k := 0; k <= nlev; k++ {
			c.net[k] += down * (1 - alb[k])
			if k < nlev {
				down *= trans[k] / (1 - ref[k]*alb[k+1])
			}
		}
	}
}

func longwave(c *column, tsurf float64) {
	var emis, planck [nlev]float64
	for ib := 0; ib < nband; ib++ {
		b := &bands[ib]
		down := 0.0
		for k := 0; k < nlev; k++ {
			kabs := b.kvap*c.q[k]*math.Pow(296/c.t[k], 1.5) + b.kdry
			emis[k] = -math.Expm1(-1.66 * (kabs*dp/grav + 80*c.lwp[k]))
			planck[k] = b.frac * sigma * math.Pow(c.t[k], 4)
			down += emis[k] * (planck[k] - down)
			c.net[k+1] += down
		}
		up := b.frac * sigma * math.Pow(tsurf, 4)
		c.net[nlev] -= up
		for k := nlev - 1; k >= 0; k-- {
			up += emis[k] * (planck[k] - up)
			c.net[k] -= up
		}
	}
}

// F measures the departure from radiative equilibrium.
func F(x []float64) (cost float64) {
	n := 0
	for ic := 0; ic < ncol; ic++ {
		c := column{mu0: 0.4 * math.Cos(2.6*((float64(ic)+0.5)/ncol-0.5))}
		for k := 0; k < nlev; k++ {
			c.t[k], c.q[k], c.lwp[k] = 100*x[n], math.Exp(x[n+1]), math.Exp(x[n+2])
			n += 3
		}
		if c.mu0 > 0 {
			shortwave(&c)
		}
		longwave(&c, c.t[nlev-1]+1.5)
		for k := 0; k < nlev; k++ {
			heating := 86400 * grav / cpair * (c.net[k] - c.net[k+1]) / dp // K/day
			cost += heating * heating / nlev
		}
		cost += 1e-4 * c.net[0] * c.net[0]
	}
	return
}
