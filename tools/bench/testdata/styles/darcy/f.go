// Package p calibrates the transmissivity of a leaky aquifer against observed heads.
package p

import (
	"errors"
	"fmt"
	"math"
)

const scale = 1

const (
	rows    = 48 * scale
	cols    = 40
	leakage = 0.5
)

// X is the log-transmissivity of each cell.
var X []float64 = func() []float64 {
	x := make([]float64, rows*cols)
	for k := range x {
		x[k] = 0.6 * math.Sin(0.31*float64(k/cols)+0.4) * math.Cos(0.23*float64(k%cols))
	}
	return x
}()

// CSR is a square matrix in compressed sparse row form.
type CSR struct {
	RowPtr, Col []int32
	Val         []float64
}

// MulVec sets dst = A x.
func (a *CSR) MulVec(dst, x []float64) {
	for i := range dst {
		var sum float64
		for k := a.RowPtr[i]; k < a.RowPtr[i+1]; k++ {
			sum += a.Val[k] * x[a.Col[k]]
		}
		dst[i] = sum
	}
}

func dot(a, b []float64) (s float64) {
	for i, v := range a {
		s += v * b[i]
	}
	return s
}

func axpy(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

func assemble(logT []float64) (*CSR, []float64) {
	t := make([]float64, len(logT))
	for i, v := range logT {
		t[i] = math.Exp(v)
	}
	a := &CSR{RowPtr: []int32{0}}
	diag := make([]float64, len(t))
	for k := range t {
		diag[k] = leakage
		for _, d := range [...]struct{ r, c int }{{-1, 0}, {0, -1}, {0, 1}, {1, 0}} {
			r, c := k/cols+d.r, k%cols+d.c
			if r < 0 || r >= rows || c < 0 || c >= cols {
				continue // no-flow boundary
			}
			nb := r*cols + c
			cond := 2 * t[k] * t[nb] / (t[k] + t[nb])
			a.Col = append(a.Col, int32(nb))
			a.Val = append(a.Val, -cond)
			diag[k] += cond
		}
		a.Col = append(a.Col, int32(k))
		a.Val = append(a.Val, diag[k])
		a.RowPtr = append(a.RowPtr, int32(len(a.Val)))
	}
	return a, diag
}

var errIndefinite = errors.New("pcg: matrix is not positive definite")

// pcg solves A x = b by Jacobi-preconditioned conjugate gradients.
func pcg(a *CSR, diag, b []float64, tol float64, maxIter int) ([]float64, error) {
	n := len(b)
	x, z, p, q := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	r := append([]float64(nil), b...)
	stop := tol * math.Sqrt(dot(b, b))
	rhoOld := 1.0
	for it := 0; it < maxIter; it++ {
		for i := range z {
			z[i] = r[i] / diag[i]
		}
		rho := dot(r, z)
		beta := rho / rhoOld
		for i := range p {
			p[i] = z[i] + beta*p[i]
		}
		a.MulVec(q, p)
		curv := dot(p, q)
		if curv <= 0 {
			return nil, errIndefinite
		}
		axpy(rho/curv, p, x)
		axpy(-rho/curv, q, r)
		if math.Sqrt(dot(r, r)) < stop {
			return x, nil
		}
		rhoOld = rho
	}
	return nil, fmt.Errorf("pcg: no convergence in %d iterations", maxIter)
}

// F is the least-squares misfit of the heads.
func F(x []float64) float64 {
	a, diag := assemble(x)
	recharge := make([]float64, len(x))
	for k := range recharge {
		recharge[k] = 0.1
		if k%37 == 5 {
			recharge[k] -= 3 // pumping well
		}
	}
	head, err := pcg(a, diag, recharge, 1e-10, 500)
	if err != nil {
		panic(err)
	}
	misfit := 0.0
	for k := 0; k < len(head); k += 3 {
		d := head[k] - 0.1*math.Cos(0.05*float64(k))
		misfit += d * d
	}
	return misfit / 2
}
