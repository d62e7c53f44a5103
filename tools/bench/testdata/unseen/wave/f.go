// Package p fits the speed of sound in a slab to a recorded echo, with a leapfrog scheme on slices of rows.
package p

import "math"

const nx, nz, steps = 72, 60, 150

var X = func() []float64 {
	x := make([]float64, nx*nz)
	for i := range x {
		x[i] = 0.4 + 0.05*math.Sin(0.013*float64(i))
	}
	return x
}()

type field [][]float64

func newField() field {
	f := make(field, nx)
	for i := range f {
		f[i] = make([]float64, nz)
	}
	return f
}

func (f field) laplacian(i, j int) float64 {
	return f[i-1][j] + f[i+1][j] + f[i][j-1] + f[i][j+1] - 4*f[i][j]
}

func propagate(old, now field, speed []float64) {
	for i := 1; i < nx-1; i++ {
		for j := 1; j < nz-1; j++ {
			c := speed[i*nz+j]
			old[i][j] = 2*now[i][j] - old[i][j] + c*c*now.laplacian(i, j)
		}
	}
}

func F(x []float64) float64 {
	old, now, misfit := newField(), newField(), 0.0
	for t := range steps {
		now[nx/2][3] += math.Exp(-0.02 * float64((t-20)*(t-20)))
		propagate(old, now, x)
		old, now = now, old
		for i := 4; i < nx; i += 8 {
			misfit += now[i][2] * now[i][2]
		}
	}
	return misfit
}
