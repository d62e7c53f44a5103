// Package p is a transformer block with sliding-window attention, trained on next-token loss.
package p

import (
	"math"
	"math/rand"
	"slices"
)

const scale = 1

const (
	seqLen = 128 * scale
	vocab  = 20
	dModel = 24
	dFF    = 48
	nHeads = 3
	window = 16
)

// X is the flattened weights.
var X []float64

var tokens []int

func init() {
	rng := rand.New(rand.NewSource(42))
	X = make([]float64, vocab*dModel+4*dModel*dModel+2*dModel*dFF)
	for i := range X {
		X[i] = rng.NormFloat64() / math.Sqrt(dModel)
	}
	for i := 0; i <= seqLen; i++ {
		tokens = append(tokens, rng.Intn(vocab))
	}
}

func zeros(r, c int) [][]float64 {
	m := make([][]float64, r)
	for i := range m {
		m[i] = make([]float64, c)
	}
	return m
}

// linear computes x @ w.T.
func linear(x, w [][]float64) [][]float64 {
	out := zeros(len(x), len(w))
	for i := range x {
		for j := range w {
			for k := range w[j] {
				out[i][j] += x[i][k] * w[j][k]
			}
		}
	}
	return out
}

func softmax(v []float64) {
	m, sum := slices.Max(v), 0.0
	for i := range v {
		v[i] = math.Exp(v[i] - m)
		sum += v[i]
	}
	for i := range v {
		v[i] /= sum
	}
}

// addNorm adds the residual branch to h and applies RMSNorm, in place.
func addNorm(h, branch [][]float64) {
	for t, row := range h {
		ss := 0.0
		for i := range row {
			row[i] += branch[t][i]
			ss += row[i] * row[i]
		}
		inv := 1 / math.Sqrt(ss/float64(len(row))+1e-5)
		for i := range row {
			row[i] *= inv
		}
	}
}

func attend(q, k, v [][]float64) [][]float64 {
	const dHead = dModel / nHeads
	out := zeros(len(q), dModel)
	for h := 0; h < nHeads; h++ {
		for t := range q {
			start := max(0, t-window+1)
			scores := make([]float64, 0, window)
			for s := start; s <= t; s++ {
				dot := 0.0
				for d := h * dHead; d < (h+1)*dHead; d++ {
					dot += q[t][d] * k[s][d]
				}
				scores = append(scores, dot/math.Sqrt(dHead)-0.05*float64((h+1)*(t-s))) // ALiBi
			}
			softmax(scores)
			for s, a := range scores {
				for d := h * dHead; d < (h+1)*dHead; d++ {
					out[t][d] += a * v[start+s][d]
				}
			}
		}
	}
	return out
}

func gelu(x float64) float64 {
	return 0.5 * x * (1 + math.Tanh(math.Sqrt(2/math.Pi)*(x+0.044715*x*x*x)))
}

// F is the mean cross-entropy.
func F(x []float64) float64 {
	take := func(r, c int) [][]float64 {
		m := make([][]float64, r)
		for i := range m {
			m[i], x = x[:c], x[c:]
		}
		return m
	}
	embed := take(vocab, dModel)
	wq, wk, wv, wo := take(dModel, dModel), take(dModel, dModel), take(dModel, dModel), take(dModel, dModel)
	w1, w2 := take(dFF, dModel), take(dModel, dFF)

	h := make([][]float64, seqLen)
	for t := range h {
		h[t] = slices.Clone(embed[tokens[t]])
	}
	addNorm(h, linear(attend(linear(h, wq), linear(h, wk), linear(h, wv)), wo))
	hidden := linear(h, w1)
	for _, row := range hidden {
		for i, v := range row {
			row[i] = gelu(v)
		}
	}
	addNorm(h, linear(hidden, w2))

	loss := 0.0
	for t, logits := range linear(h, embed) {
		softmax(logits)
		loss -= math.Log(logits[tokens[t+1]])
	}
	return loss / seqLen
}
