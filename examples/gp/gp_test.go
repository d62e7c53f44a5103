package gp

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

// check makes the program fail before it fits, unless the gradient agrees with finite differences.
const check = `package main

import (
	"log"

	"example.com/m/gp"
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

func init() {
	x, y := sample(20)
	at, gradient := []float64{0.3, -0.2, -1}, make([]float64, 3)
	gp.SurpriseAdj(ad.NewTape(), at, gradient, x, y, 1)
	if err := adtest.Compare(func(p []float64) float64 { return gp.Surprise(p, x, y) }, at, gradient, 1e-6); err != nil {
		log.Fatal(err)
	}
}
`

// The gradient is generated in a copy of the example, so that the checkout stays as it is.
func TestFitRecoversTheNoise(t *testing.T) {
	m, here := testmod.New(t), filepath.Join(testmod.Root(), "examples", "gp")
	moved := strings.NewReplacer("//go:build ignore\n", "", "github.com/adprof/adprof/examples", "example.com/m")
	m.Write("main.go", moved.Replace(m.Read(filepath.Join(here, "fit.go"))))
	m.Write("check.go", check)
	m.Write("gp/model.go", m.Read(filepath.Join(here, "model.go")))
	m.Write("gp/adprof.toml", "heads = ['Surprise(Surprise)/(logParams)']\nprofile = false\n")
	m.UseGonum()
	p, err := project.Open(load.Request{Dir: m.Dir, Patterns: []string{"./gp"}}, project.Options{})
	m.Must(err)
	m.Must(p.Write())
	m.Build()

	printed := m.Run()
	_, last, _ := strings.Cut(printed, "noise ")
	var noise float64
	if _, err := fmt.Sscan(last, &noise); err != nil || math.Abs(noise-0.1) > 0.02 {
		t.Errorf("the noise is 0.1, but the fit prints:\n%s", printed)
	}
}
