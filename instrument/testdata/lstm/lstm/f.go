// Package lstm is ADBench's LSTM, with an adjoint written by hand.
package lstm

import (
	"encoding/json"
	"math"
	"os"

	ad "github.com/adprof/adprof/runtime"
)

type network struct {
	B        int
	Main     []float64 `json:"main_params"`
	Extra    []float64 `json:"extra_params"`
	State    []float64
	Sequence []float64
	u        []float64 // passes from layer to layer
}

func sigmoid(v float64) float64 { return 1 / (1 + math.Exp(-v)) }

func gates(w []float64, b, j int, u, h float64) (f, i, o, g float64) {
	return sigmoid(w[j]*u + w[4*b+j]), sigmoid(w[b+j]*h + w[5*b+j]), sigmoid(w[2*b+j]*u + w[6*b+j]), math.Tanh(w[3*b+j]*h + w[7*b+j])
}

func cell(w, h, s, u []float64) {
	for j := range u {
		f, i, o, g := gates(w, len(u), j, u[j], h[j])
		s[j] = f*s[j] + i*g
		h[j] = o * math.Tanh(s[j])
		u[j] = h[j]
	}
}

func cellFwd(t *ad.Tape, w, h, s, u []float64) {
	t.PushFloat64s(h)
	t.PushFloat64s(s)
	t.PushFloat64s(u)
	cell(w, h, s, u)
}

func cellBwd(t *ad.Tape, w, wb, h, hb, s, sb, u, ub []float64) {
	t.PopFloat64s(u)
	t.PopFloat64s(s)
	t.PopFloat64s(h)
	b := len(u)
	for j := range u {
		f, i, o, g := gates(w, b, j, u[j], h[j])
		squashed, out := math.Tanh(f*s[j]+i*g), hb[j]+ub[j]
		next := sb[j] + out*o*(1-squashed*squashed)
		inner := [4]float64{next * s[j] * f * (1 - f), next * g * i * (1 - i), out * squashed * o * (1 - o), next * i * (1 - g*g)}
		for k, input := range [4]float64{u[j], h[j], u[j], h[j]} {
			wb[k*b+j] += inner[k] * input
			wb[(4+k)*b+j] += inner[k]
		}
		sb[j] = next * f
		ub[j] = inner[0]*w[j] + inner[2]*w[2*b+j]
		hb[j] = inner[1]*w[b+j] + inner[3]*w[3*b+j]
	}
}

func (n *network) layer(l int) (w, h, s []float64) {
	b := n.B
	return n.Main[8*l*b:][:8*b], n.State[2*l*b:][:b], n.State[(2*l+1)*b:][:b]
}

func (n *network) layers() int { return len(n.State) / (2 * n.B) }

func (n *network) embed(x []float64) {
	for j := range n.u {
		n.u[j] = n.Extra[j] * x[j]
	}
}

func (n *network) predict(x []float64) {
	n.embed(x)
	for l := range n.layers() {
		w, h, s := n.layer(l)
		cell(w, h, s, n.u)
	}
}

func (n *network) predictFwd(t *ad.Tape, x []float64) {
	t.PushFloat64s(n.u)
	n.embed(x)
	for l := range n.layers() {
		w, h, s := n.layer(l)
		cellFwd(t, w, h, s, n.u)
	}
}

func (n *network) predictBwd(t *ad.Tape, nb *network, x []float64) {
	for l := n.layers() - 1; l >= 0; l-- {
		w, h, s := n.layer(l)
		wb, hb, sb := nb.layer(l)
		cellBwd(t, w, wb, h, hb, s, sb, n.u, nb.u)
	}
	for j := range n.u {
		nb.Extra[j] += nb.u[j] * x[j]
	}
	clear(nb.u)
	t.PopFloat64s(n.u)
}

func (n *network) output(j int) float64 { return n.Extra[n.B+j]*n.u[j] + n.Extra[2*n.B+j] }

func (n *network) sums(next []float64) (exps, ones float64) {
	for j := range n.B {
		exps, ones = exps+math.Exp(n.output(j)), ones+next[j]
	}
	return 2 + exps, ones
}

func (n *network) loss(next []float64) float64 {
	exps, ones := n.sums(next)
	e := ones * math.Log(exps)
	for j := range n.B {
		e -= next[j] * n.output(j)
	}
	return e
}

func (n *network) lossFwd(_ *ad.Tape, next []float64) float64 { return n.loss(next) }

func (n *network) lossBwd(_ *ad.Tape, nb *network, next []float64, seed float64) {
	exps, ones := n.sums(next)
	for j := range n.B {
		yb := seed * (ones*math.Exp(n.output(j))/exps - next[j])
		nb.Extra[n.B+j] += yb * n.u[j]
		nb.Extra[2*n.B+j] += yb
		nb.u[j] += yb * n.Extra[n.B+j]
	}
}

func (n *network) gradient(t *ad.Tape, nb *network) (objective float64) {
	count := len(n.Sequence) - n.B
	for at := 0; at < count; at += n.B {
		n.predictFwd(t, n.Sequence[at:])
		objective += n.lossFwd(t, n.Sequence[at+n.B:])
	}
	for at := count - n.B; at >= 0; at -= n.B {
		n.lossBwd(t, nb, n.Sequence[at+n.B:], 1/float64(count))
		n.predictBwd(t, nb, n.Sequence[at:])
	}
	return objective / float64(count)
}

// Main prints the objective and gradient of the problem in a file.
func Main() {
	var n network
	data, err := os.ReadFile(os.Args[2])
	if err != nil || json.Unmarshal(data, &n) != nil {
		panic("cannot read the problem")
	}
	like := func(u []float64) []float64 { return make([]float64, len(u)) }
	n.u = make([]float64, n.B)
	nb := network{B: n.B, Main: like(n.Main), Extra: like(n.Extra), State: like(n.State), u: like(n.u)}
	objective := n.gradient(ad.NewTape(), &nb)
	json.NewEncoder(os.Stdout).Encode(append(append([]float64{objective}, nb.Main...), nb.Extra...))
}
