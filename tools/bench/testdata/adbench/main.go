// This program times the gradients of ADBench's problems, whose files are in
// the folder of its first argument. With a second it runs each once, for a profile.
package main

import (
	"encoding/json"
	"log"
	"os"
	"path/filepath"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ba"
	"example.com/m/gmm"
	"example.com/m/lstm"
	"example.com/m/ratio"
)

type problem struct {
	gmm.Data
	W                                              float64
	Alphas, Means, Icf, State, Sequence, Cam, Feat []float64
	Main_params, Extra_params                      []float64
}

func read(name string) *problem {
	var p problem
	data, err := os.ReadFile(filepath.Join(os.Args[1], name))
	if err == nil {
		err = json.Unmarshal(data, &p)
	}
	if err != nil {
		log.Fatal(err)
	}
	return &p
}

func like(u []float64) []float64 { return make([]float64, len(u)) }

var sink float64

func main() {
	t, row := ad.NewTape(), ratio.Row
	if len(os.Args) > 2 {
		row = func(_, _ string, gradient, _ func()) { gradient() }
	}

	g := read("gmm_2.json")
	alphasb, meansb, icfb := like(g.Alphas), like(g.Means), like(g.Icf)
	row("tuned gradient / primal, GMM", "2.3",
		func() { sink = gmm.FAdj(t, g.Alphas, alphasb, g.Means, meansb, g.Icf, icfb, &g.Data, 1) },
		func() { sink = gmm.F(g.Alphas, g.Means, g.Icf, &g.Data) })

	l := read("lstm_1.json")
	mainb, extrab := like(l.Main_params), like(l.Extra_params)
	row("the same, LSTM", "1.5",
		func() { sink = lstm.FAdj(t, l.Main_params, mainb, l.Extra_params, extrab, l.State, l.Sequence, 1) },
		func() { sink = lstm.F(l.Main_params, l.Extra_params, l.State, l.Sequence) })

	b := read("ba_1.json")
	e, seed, jacobian := make([]float64, 2), make([]float64, 2), make([]float64, 30)
	row("the same, bundle adjustment, both rows", "8",
		func() {
			clear(jacobian)
			for i := range 2 {
				r := jacobian[15*i:]
				seed[i] = 1
				ba.FAdj(t, e, seed, b.Cam, r[:11], b.X, r[11:14], b.W, &r[14], b.Feat)
			}
		},
		func() { ba.F(e, b.Cam, b.X, b.W, b.Feat) })
}
