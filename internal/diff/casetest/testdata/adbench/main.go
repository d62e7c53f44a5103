// This program prints what it computes for an ADBench file, and the file's reference values.
package main

import (
	"encoding/json"
	"os"
	"slices"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ba"
	"example.com/m/gmm"
	"example.com/m/lstm"
)

type problem struct {
	gmm.Data
	Objective, W                                   float64
	Alphas, Means, Icf, State, Sequence, Cam, Feat []float64
	Main_params, Extra_params                      []float64
	Grad_alphas, Grad_means, Grad_icf              []float64
	Grad_main_params, Grad_extra_params            []float64
	Reproj_error                                   []float64
	Jacobian                                       [][]float64
	Weight_error, Weight_error_deriv               float64
}

func like(u []float64) []float64 { return make([]float64, len(u)) }

func solve(t *ad.Tape, p *problem) (got, want []float64) {
	switch {
	case p.Alphas != nil:
		a, m, q := like(p.Alphas), like(p.Means), like(p.Icf)
		y := gmm.FAdj(t, p.Alphas, a, p.Means, m, p.Icf, q, &p.Data, 1)
		return slices.Concat([]float64{y}, a, m, q), slices.Concat([]float64{p.Objective}, p.Grad_alphas, p.Grad_means, p.Grad_icf)
	case p.Sequence != nil:
		m, e := like(p.Main_params), like(p.Extra_params)
		y := lstm.FAdj(t, p.Main_params, m, p.Extra_params, e, p.State, p.Sequence, 1)
		return slices.Concat([]float64{y}, m, e), slices.Concat([]float64{p.Objective}, p.Grad_main_params, p.Grad_extra_params)
	}
	for i := range 2 {
		e, seed, row := make([]float64, 2), make([]float64, 2), make([]float64, 15)
		seed[i] = 1
		ba.FAdj(t, e, seed, p.Cam, row[:11], p.X, row[11:14], p.W, &row[14], p.Feat)
		got, want = append(append(got, row...), e[i]), append(append(want, p.Jacobian[i]...), p.Reproj_error[i])
	}
	var wb float64
	return append(got, ba.WeightAdj(t, p.W, &wb, 1), wb), append(want, p.Weight_error, p.Weight_error_deriv)
}

func main() {
	var p problem
	data, err := os.ReadFile(os.Args[1])
	if err != nil || json.Unmarshal(data, &p) != nil {
		panic("cannot read the problem")
	}
	got, want := solve(ad.NewTape(), &p)
	json.NewEncoder(os.Stdout).Encode([2][]float64{got, want})
}
