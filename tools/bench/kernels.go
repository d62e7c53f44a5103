package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/adprof/adprof/tools/bench/ratio"
	"github.com/adprof/adprof/tools/scratch"
)

// A timing is the seconds that a kernel's gradient and primal take.
type timing struct{ gradient, primal float64 }

func (t timing) ratio() float64 { return t.gradient / t.primal }

// kernelsIn returns the benchmark of a folder of testdata, each of whose packages has a function F and a point X.
// It prints a table of its own.
func kernelsIn(folder string) func(*scratch.Module) {
	return func(m *scratch.Module) {
		names := m.AddKernels(folder)
		m.Copy("tools/bench/testdata/timer/main.go", ".")
		m.Adprof("diff", "--profile=true", "./...")
		profiled := readTimings(m, m.Adprof("run", "."), len(names))
		m.Adprof("diff", "--profile=false", "./...")
		untuned := readTimings(m, m.Run(m.Build("bench")), len(names))
		tuned(m, "once")
		best := readTimings(m, m.Run(m.Build("bench")), len(names))
		if m.Err != nil {
			return
		}
		fmt.Printf("\n| %s | primal | as `diff` leaves it | tuned | profiling on / off |\n|---|--:|--:|--:|--:|\n", folder)
		for i, name := range names {
			fmt.Printf("| %s | %s | %.2f | %.2f | %.2f |\n", name, ratio.Spell(best[i].primal), untuned[i].ratio(), best[i].ratio(), profiled[i].ratio()/untuned[i].ratio())
		}
		fmt.Printf("| **geometric mean, worst** | | **%s** | **%s** | |\n", summary(untuned), summary(best))
	}
}

func readTimings(m *scratch.Module, printed string, count int) []timing {
	out, timings := strings.NewReader(printed), make([]timing, count)
	for i := range timings {
		_, err := fmt.Fscan(out, &timings[i].gradient, &timings[i].primal)
		m.Fail(err)
	}
	return timings
}

func summary(timings []timing) string {
	var ratios []float64
	product := 1.0
	for _, t := range timings {
		ratios, product = append(ratios, t.ratio()), product*t.ratio()
	}
	return fmt.Sprintf("%.2f, %.2f", math.Pow(product, 1/float64(len(ratios))), slices.Max(ratios))
}
