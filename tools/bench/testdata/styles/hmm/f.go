// Package p fits a hidden Markov model to animal tracks: gamma step lengths
// and wrapped Cauchy turning angles, with a forward pass in log space.
package p

import (
	"math"
	"math/rand/v2"
)

const scale = 1

const (
	numStates = 5
	numTracks = 10 * scale
)

// LogProb is a probability on the log scale.
type LogProb float64

// LogSum returns the log of the summed probabilities.
func LogSum(ps ...LogProb) LogProb {
	top := LogProb(math.Inf(-1))
	for _, p := range ps {
		if p > top {
			top = p
		}
	}
	if math.IsInf(float64(top), -1) {
		return top
	}
	var s float64
	for _, p := range ps {
		s += math.Exp(float64(p - top))
	}
	return top + LogProb(math.Log(s))
}

// Fix is one GPS observation.
type Fix struct {
	Step, Turn float64
	Missing    bool
}

type gamma struct{ shape, rate float64 }

func (g gamma) logPDF(v float64) LogProb {
	lg, _ := math.Lgamma(g.shape)
	return LogProb(g.shape*math.Log(g.rate) - lg + (g.shape-1)*math.Log(v) - g.rate*v)
}

type wrappedCauchy struct{ mean, rho float64 }

func (w wrappedCauchy) logPDF(a float64) LogProb {
	return LogProb(math.Log1p(-w.rho*w.rho) - math.Log(2*math.Pi*(1+w.rho*w.rho-2*w.rho*math.Cos(a-w.mean))))
}

type state struct {
	step gamma
	turn wrappedCauchy
	to   []LogProb
}

const perState = 4 + numStates

// X holds the working parameters: for each state, four for the emissions and a row of transition logits.
var X []float64

var tracks = map[int][]Fix{} // by collar number

func init() {
	r := rand.New(rand.NewPCG(1, 2))
	for s := range numStates {
		X = append(X, 0.3+0.1*float64(s), 1-0.4*float64(s), r.Float64()-0.5, 0.4*float64(s)-1)
		for range numStates {
			X = append(X, r.NormFloat64())
		}
	}
	for id := range numTracks {
		for t := range 130 + 10*(id%5) {
			pace := 1.2 + math.Sin(float64(t+7*id)/9)
			tracks[id] = append(tracks[id], Fix{0.02 + pace*r.ExpFloat64(), r.NormFloat64(), r.IntN(20) == 0})
		}
	}
}

func unpack(x []float64) []state {
	states := make([]state, numStates)
	for i := range states {
		w := x[i*perState : (i+1)*perState]
		row := make([]LogProb, numStates)
		for j, v := range w[4:] {
			row[j] = LogProb(v)
		}
		z := LogSum(row...)
		for j := range row {
			row[j] -= z
		}
		states[i] = state{
			step: gamma{math.Exp(w[0]), math.Exp(w[1])},
			turn: wrappedCauchy{w[2], 1 / (1 + math.Exp(-w[3]))},
			to:   row,
		}
	}
	return states
}

func forward(states []state, track []Fix) LogProb {
	n := len(states)
	prev, cur, terms := make([]LogProb, n), make([]LogProb, n), make([]LogProb, n)
	for i := range prev {
		prev[i] = LogProb(-math.Log(float64(n)))
	}
	for _, fix := range track {
		for j, s := range states {
			for i := range states {
				terms[i] = prev[i] + states[i].to[j]
			}
			cur[j] = LogSum(terms...)
			if !fix.Missing {
				cur[j] += s.step.logPDF(fix.Step) + s.turn.logPDF(fix.Turn)
			}
		}
		prev, cur = cur, prev
	}
	return LogSum(prev...)
}

// F is the negative log-likelihood per track.
func F(x []float64) float64 {
	states := unpack(x)
	var ll LogProb
	for id := range numTracks {
		ll += forward(states, tracks[id])
	}
	return -float64(ll) / numTracks
}
