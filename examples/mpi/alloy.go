//go:build mpi

package main

const (
	timeStep  = 0.1
	diffusion = 1.5
)

// A strip is one rank's rows of a grid that wraps round both ways.
type strip struct {
	width, rows int
	cells       int // of the whole grid
}

// An alloy is a mixture of two metals, which separate as it cools.
type alloy struct {
	strip
	// phase runs from -1 for one metal to 1 for the other. It has a halo row before the strip's own, and one after.
	phase []float64
	rate  []float64 // of the strip's own cells
}

// Impurity lets an alloy separate, and returns how far from pure it is on average.
// Each rank gives its own rows of the initial phase, and all get the same result.
func Impurity(s strip, initial []float64, steps int) float64 {
	a := &alloy{s, make([]float64, (s.rows+2)*s.width), make([]float64, s.rows*s.width)}
	copy(a.own(), initial)
	// $AD BINOMIAL-CKP steps 4
	for range steps {
		a.step()
	}
	sum := 0.0
	for _, u := range a.own() {
		sum += (1 - u*u) * (1 - u*u)
	}
	return globalSum(sum) / float64(s.cells)
}

// own returns the phase without its halos.
func (a *alloy) own() []float64 { return a.phase[a.width : len(a.phase)-a.width] }

// step advances the Allen-Cahn equation, in the form that conserves each metal.
func (a *alloy) step() {
	a.react()
	a.diffuse()
	phase := a.own()
	for c, rate := range a.rate {
		phase[c] += timeStep * rate
	}
}

// react drives each cell towards the nearer metal, less the mean of that drive over the whole grid.
func (a *alloy) react() {
	sum := 0.0
	for c, u := range a.own() {
		a.rate[c] = u - u*u*u
		sum += a.rate[c]
	}
	mean := globalSum(sum) / float64(a.cells)
	for c := range a.rate {
		a.rate[c] -= mean
	}
}

// diffuse draws each cell towards its four neighbours.
func (a *alloy) diffuse() {
	exchange(a.phase, a.width)
	u, w := a.phase, a.width
	for y := range a.rows {
		row := (y + 1) * w
		for x := range w {
			around := u[row+(x+w-1)%w] + u[row+(x+1)%w] + u[row-w+x] + u[row+w+x]
			a.rate[y*w+x] += diffusion * (around - 4*u[row+x])
		}
	}
}
