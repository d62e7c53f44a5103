package p

import "math"

// The ordinary solvers, each from a cold start and then from its own solution.

const (
	cells     = 9
	tolerance = 1e-13
)

// A rod is -u″ + u³ = f between two given ends.
type rod struct {
	u, next, f []float64
	history    []float64
	steps      int
}

func newRod(x []float64) *rod {
	r := &rod{u: make([]float64, cells), next: make([]float64, cells), f: make([]float64, cells), history: make([]float64, 2000)}
	for i := range r.f {
		r.f[i] = x[i%2] / 10
	}
	r.u[0], r.u[cells-1] = x[2], x[3]*x[0]
	copy(r.next, r.u)
	return r
}

func (r *rod) defect(i int) float64 {
	return r.f[i] + r.u[i-1] - 2*r.u[i] + r.u[i+1] - r.u[i]*r.u[i]*r.u[i]/10
}

func (r *rod) residual() (worst float64) {
	for i := 1; i < cells-1; i++ {
		worst = max(worst, math.Abs(r.defect(i)))
	}
	return worst
}

func (r *rod) converged() bool { return r.residual() < tolerance }

func (r *rod) cost() float64 { return r.u[0]*r.u[3] + r.u[6] }

func (r *rod) relax(omega float64) {
	for i := 1; i < cells-1; i++ {
		r.u[i] += omega * r.defect(i) / 2
	}
}

func (r *rod) jacobi() {
	// $AD FP-LOOP "r.u"
	for it := 0; it < len(r.history) && r.residual() > tolerance; it++ {
		for i := 1; i < cells-1; i++ {
			r.next[i] = r.u[i] + 0.45*r.defect(i)
		}
		r.u, r.next = r.next, r.u
		r.history[it] = r.residual()
		r.steps++
	}
}

func (r *rod) gaussSeidel() {
	residual := r.residual()
	// $AD FP-LOOP "r.u"
	for residual > tolerance {
		r.relax(1)
		residual = r.residual()
	}
}

// overRelax has a factor that depends on the pass.
func (r *rod) overRelax() bool {
	// $AD FP-LOOP "r.u"
	for it := range 500 {
		if r.converged() {
			return true
		}
		r.relax(1.4 - 0.3/float64(it+1))
	}
	return false
}

// redBlack does both colours in each pass.
func (r *rod) redBlack() {
	// $AD FP-LOOP "r.u"
	for {
		if r.residual() > tolerance {
			for colour := range 2 {
				for i := 1 + colour; i < cells-1; i += 2 {
					r.u[i] += r.defect(i) / 2
				}
			}
		} else {
			break
		}
	}
}

// eliminate solves the system with the given diagonal and -1 beside it, in place.
func eliminate(diagonal, b []float64) {
	for i := 2; i < cells-1; i++ {
		diagonal[i] -= 1 / diagonal[i-1]
		b[i] += b[i-1] / diagonal[i-1]
	}
	for i := cells - 2; i > 0; i-- {
		b[i] = (b[i] + b[i+1]) / diagonal[i]
	}
}

// newton works out its Jacobian in every so many steps.
func (r *rod) newton(every int) {
	jacobian, diagonal, step := make([]float64, cells), make([]float64, cells), make([]float64, cells)
	age := every
	// $AD FP-LOOP "r.u"
	for !r.converged() {
		if age++; age >= every {
			r.linearize(jacobian)
			age = 0
		}
		copy(diagonal, jacobian)
		for i := 1; i < cells-1; i++ {
			step[i] = r.defect(i)
		}
		eliminate(diagonal, step)
		for i := 1; i < cells-1; i++ {
			r.u[i] += step[i]
		}
	}
}

func (r *rod) linearize(jacobian []float64) {
	for i, u := range r.u {
		jacobian[i] = 2 + 0.3*u*u
	}
}

// picard has an inner solver that is not marked, and starts cold.
func (r *rod) picard() {
	// $AD FP-LOOP "r.u"
	for change := 1.0; change > tolerance; {
		clear(r.next[1 : cells-1])
		for moved := 1.0; moved > tolerance/100; {
			moved = 0
			for i := 1; i < cells-1; i++ {
				v := (r.f[i] + r.next[i-1] + r.next[i+1]) / (2 + r.u[i]*r.u[i]/10)
				r.next[i], moved = v, max(moved, math.Abs(v-r.next[i]))
			}
		}
		change = 0
		for i, v := range r.next {
			r.u[i], change = v, max(change, math.Abs(v-r.u[i]))
		}
	}
}

func (r *rod) solve(method int) {
	switch method {
	case 0:
		r.jacobi()
	case 1:
		r.gaussSeidel()
	case 2:
		r.overRelax()
	case 3:
		r.redBlack()
	case 4:
		r.newton(1)
	case 5:
		r.newton(100)
	default:
		r.picard()
	}
}

// rods gives each method a guess that has converged. If that is rounded no derivative
// passes through it, and only sweeps that are instrumented have the right one.
func rods(x []float64, rounded bool) (sum float64) {
	for method := range 7 {
		cold, warm := newRod(x), newRod(x)
		cold.solve(method)
		for i := 1; i < cells-1; i++ {
			if warm.u[i] = cold.u[i]; rounded {
				warm.u[i] = math.Round(cold.u[i]*0x1p60) / 0x1p60
			}
		}
		warm.solve(method)
		sum += cold.cost() + warm.cost()*float64(1+method+warm.steps)
	}
	return sum
}
