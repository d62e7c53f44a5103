package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/tools/bench/ratio"
	"github.com/adprof/adprof/tools/scratch"
)

// tuned profiles a run with the default schedule, and applies the fastest schedule within a generous budget.
func tuned(m *scratch.Module, args ...string) {
	m.Adprof("diff", "--profile=true", "./...")
	m.Run(m.Build("bench"), args...)
	m.Adprof("tune", "--budget", "1GB")
	m.Adprof("diff", "--profile=false", "./...")
}

func adbench(m *scratch.Module) {
	data, _ := filepath.Abs(filepath.Join("..", "shared", "adbench"))
	if _, err := os.Stat(data); err != nil {
		log.Print("skipping ADBench, whose files are not in ../shared/adbench")
		return
	}
	for _, problem := range []string{"gmm", "lstm", "ba"} {
		m.Copy("internal/diff/casetest/testdata/adbench/"+problem+"/*", problem)
	}
	m.Copy("tools/bench/testdata/adbench/*", ".")
	tuned(m, data, "once")
	fmt.Print(m.Run(m.Build("bench"), data))
}

// addMain copies an example, and gives it the main function of a benchmark.
func addMain(m *scratch.Module, example string) {
	m.Copy("examples/"+example+"/*", ".")
	m.Write("main.go", strings.Replace(m.Read("main.go"), "func main()", "func _()", 1))
	m.Copy("tools/bench/testdata/"+example+"/*.go", ".")
}

func iceStream(m *scratch.Module) {
	addMain(m, "icestream")
	settings := m.Read("adprof.toml")
	onAndOff(m, "profiling on / off, ice stream, by default")
	tuned(m)
	fmt.Print(m.Run(m.Build("bench"), "tuned gradient / primal, ice stream under `BINOMIAL-CKP`"))

	m.Write("adprof.toml", settings)
	m.DropDirective("misfit.go", "BINOMIAL-CKP")
	tuned(m)
	fmt.Print(m.Run(m.Build("bench"), "the same, with a plain time loop"))
	onAndOff(m, "profiling on / off, that tuned ice stream")
}

// both builds the module with profiling and without.
func both(m *scratch.Module) (on, off string) {
	m.Adprof("diff", "--profile=true")
	on = m.Build("on")
	m.Adprof("diff", "--profile=false")
	return on, m.Build("off")
}

// best runs two programs in turn, and returns the least of the seconds that each prints.
func best(m *scratch.Module, rounds int, a, b string) (float64, float64) {
	times := [2][]float64{make([]float64, rounds), make([]float64, rounds)}
	for i := range 2 * rounds {
		out := m.Run([]string{a, b}[i%2])
		if _, err := fmt.Sscan(out, &times[i%2][i/2]); m.Err == nil {
			m.Err = err
		}
	}
	return slices.Min(times[0]), slices.Min(times[1])
}

func onAndOff(m *scratch.Module, what string) {
	on, off := both(m)
	if slow, fast := best(m, 7, on, off); m.Err == nil {
		ratio.Print(what, "1.05", slow, fast)
	}
}

func shallowWater(m *scratch.Module) {
	addMain(m, "shallowwater")
	m.Copy("tools/bench/testdata/shallowwater/generated/*", "generated")
	m.Write("generated/model.go", strings.Replace(m.Read("model.go"), "package main", "package generated", 1))
	m.Adprof("diff", "--head", "model.run(run)/(s)", "--profile=false", "--default-nocheckpoint", "./generated")
	fmt.Print(m.Run(m.Build("bench")))
}
