// Package p models spinodal decomposition of a binary alloy (Cahn-Hilliard).
package p

import (
	"math"

	"example.com/m/alloy/grid"
)

const scale = 1

const nx, ny, nz = 20 * scale, 18, 16

// Config holds the material and time-stepping parameters.
type Config struct {
	Mobility, Kappa, Dt float64
	Steps               int
}

var cfg = Config{Mobility: 1, Kappa: 0.6, Dt: 0.008, Steps: 12}

// X is the initial order parameter.
var X []float64

func init() {
	X = make([]float64, nx*ny*nz)
	for n := range X {
		i, j, k := float64(n/(ny*nz)), float64(n/nz%ny), float64(n%nz)
		X[n] = 0.15 + 0.4*math.Sin(0.63*i)*math.Cos(0.7*j) + 0.2*math.Sin(0.79*k+0.31*i)
	}
}

func step(c, mu *grid.Field, cfg Config) {
	for i := 0; i < c.Nx; i++ {
		for j := 0; j < c.Ny; j++ {
			for k := 0; k < c.Nz; k++ {
				v := c.At(i, j, k)
				mu.Set(i, j, k, v*v*v-v-cfg.Kappa*c.Laplacian(i, j, k))
			}
		}
	}
	mu.Wrap()
	for i := 0; i < c.Nx; i++ {
		for j := 0; j < c.Ny; j++ {
			for k := 0; k < c.Nz; k++ {
				c.Add(i, j, k, cfg.Dt*cfg.Mobility*mu.Laplacian(i, j, k))
			}
		}
	}
	c.Wrap()
}

// F is the Ginzburg-Landau free energy at the final time.
func F(x []float64) float64 {
	c, mu := grid.New(nx, ny, nz, 1), grid.New(nx, ny, nz, 1)
	c.Load(x)
	c.Wrap()
	for n := 0; n < cfg.Steps; n++ {
		step(c, mu, cfg)
	}
	energy := 0.0
	for i := 0; i < nx; i++ {
		for j := 0; j < ny; j++ {
			for k := 0; k < nz; k++ {
				v := c.At(i, j, k)
				energy += 0.25*v*v*v*v - 0.5*v*v - 0.5*cfg.Kappa*v*c.Laplacian(i, j, k)
			}
		}
	}
	return energy
}
