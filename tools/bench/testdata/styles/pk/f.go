// Package p is a population pharmacokinetic likelihood: two compartments,
// oral dosing and saturable elimination.
package p

import "math"

const scale = 1

const nSubjects = 40 * scale

// System is an ordinary differential equation y' = f(t, y).
type System interface {
	Derivs(t float64, y, dydt []float64)
}

// SystemFunc adapts a function to System.
type SystemFunc func(t float64, y, dydt []float64)

func (f SystemFunc) Derivs(t float64, y, dydt []float64) { f(t, y, dydt) }

// Stepper advances y in place from t to t+h.
type Stepper interface {
	Step(sys System, t, h float64, y []float64)
}

type explicitRK struct {
	a, k      [][]float64
	b, c, tmp []float64
}

// NewRK4 returns the classical fourth-order method for n equations.
func NewRK4(n int) Stepper {
	rk := &explicitRK{
		a:   [][]float64{{}, {0.5}, {0, 0.5}, {0, 0, 1}},
		b:   []float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6},
		c:   []float64{0, 0.5, 0.5, 1},
		tmp: make([]float64, n),
	}
	for range rk.b {
		rk.k = append(rk.k, make([]float64, n))
	}
	return rk
}

func (rk *explicitRK) Step(sys System, t, h float64, y []float64) {
	for s, row := range rk.a {
		copy(rk.tmp, y)
		for j, a := range row {
			if a == 0 {
				continue
			}
			for i := range y {
				rk.tmp[i] += h * a * rk.k[j][i]
			}
		}
		sys.Derivs(t+rk.c[s]*h, rk.tmp, rk.k[s])
	}
	for s, b := range rk.b {
		for i := range y {
			y[i] += h * b * rk.k[s][i]
		}
	}
}

// record is a row of a NONMEM-style data set.
type record struct {
	time  float64
	evid  string
	value float64
}

const (
	iKa = iota
	iVmax
	iKm
	iV1
	iQ
	iV2
	nPar
)

// X is the log typical values, two log error terms, and each subject's random effects.
var X []float64

var study [][]record

func init() {
	X = []float64{0.1, 3, 1.2, 3.2, 1.5, 3.8, -1.5, -1.4}
	for id := range nSubjects {
		var recs []record
		for _, t0 := range []float64{0, 12, 24} {
			recs = append(recs, record{t0, "dose", 100})
			for _, t := range []float64{0.5, 1, 2, 4, 8, 11} {
				dv := (3*(math.Exp(-0.2*t)-math.Exp(-1.2*t)) + t0/60) * math.Exp(0.2*math.Sin(float64(id)+3*t))
				recs = append(recs, record{t0 + t, "obs", dv})
			}
		}
		study = append(study, recs)
		for j := range nPar {
			X = append(X, 0.25*math.Sin(float64(7*id+3*j+1)))
		}
	}
}

// F is -2 times the joint log-likelihood, up to a constant.
func F(x []float64) float64 {
	theta, etas := x[:nPar], x[nPar+2:]
	addErr, propErr := math.Exp(x[nPar]), math.Exp(x[nPar+1])
	solver := NewRK4(3)
	ofv := 0.0
	for id, recs := range study {
		var p [nPar]float64
		for j, eta := range etas[id*nPar:][:nPar] {
			p[j] = math.Exp(theta[j] + eta)
			ofv += eta * eta / 0.09
		}
		model := SystemFunc(func(_ float64, a, da []float64) {
			c1, c2 := a[1]/p[iV1], a[2]/p[iV2]
			da[0] = -p[iKa] * a[0]
			da[2] = p[iQ] * (c1 - c2)
			da[1] = -da[0] - da[2] - p[iVmax]*c1/(p[iKm]+c1)
		})
		amount, now := make([]float64, 3), 0.0
		for _, r := range recs {
			for now < r.time-1e-9 {
				h := math.Min(0.125, r.time-now)
				solver.Step(model, now, h, amount)
				now += h
			}
			switch r.evid {
			case "dose":
				amount[0] += r.value
			case "obs":
				pred := amount[1] / p[iV1]
				sd := math.Hypot(addErr, propErr*pred)
				z := (r.value - pred) / sd
				ofv += z*z + 2*math.Log(sd)
			}
		}
	}
	return ofv
}
