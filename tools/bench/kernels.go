package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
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
		names := addKernels(m, filepath.Join("tools", "bench", "testdata", folder))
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

// addKernels copies the kernels with the program that times them, and returns their names.
func addKernels(m *scratch.Module, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	m.Fail(err)
	var imports, list strings.Builder
	for _, e := range entries {
		name := e.Name()
		names = append(names, name)
		m.Fail(os.CopyFS(filepath.Join(m.Dir, name), os.DirFS(filepath.Join(dir, name))))
		m.Write(filepath.Join(name, "adprof.toml"), "heads = [\"F\"]\n")
		fmt.Fprintf(&imports, "import %s %q\n", name, "example.com/m/"+name)
		fmt.Fprintf(&list, "{%q, %[1]s.X, %[1]s.F, %[1]s.FAdj},\n", name)
	}
	m.Write("list.go", fmt.Sprintf("package main\n\n%s\nvar kernels = []kernel{\n%s}\n", &imports, &list))
	m.Copy("tools/bench/testdata/timer/main.go", ".")
	return names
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
