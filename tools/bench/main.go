// Bench prints the table of docs/performance.md. Each figure is a ratio to a baseline in the same run.
//
// Usage, from the checkout: go run ./tools/bench path/to/adprof [names]
package main

import (
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/adprof/adprof/tools/scratch"
)

// Each benchmark is given an empty module, and prints its rows.
var benchmarks = []struct {
	name string
	run  func(*scratch.Module)
}{
	{"adbench", adbench},
	{"icestream", iceStream},
	{"shallowwater", shallowWater},
	{"gonum", gonum},
	{"tape", tape},
	{"profiler", profiler},
	{"goroutines", goroutines},
	{"kernels", kernelsIn("kernels")},
	{"unseen", kernelsIn("unseen")},
	{"styles", kernelsIn("styles")},
	{"vectors", kernelsIn("vectors")},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: go run ./tools/bench path/to/adprof [names]")
	}
	if err := bench(os.Args[1], os.Args[2:]); err != nil {
		log.Fatal(err)
	}
}

func bench(adprof string, only []string) error {
	dir, err := os.MkdirTemp("", "adprof-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	fmt.Println("| what | time | baseline | ratio | target |\n|---|--:|--:|--:|--:|")
	for _, b := range benchmarks {
		if len(only) > 0 && !slices.Contains(only, b.name) {
			continue
		}
		m := scratch.New(dir, adprof)
		m.Copy("tools/bench/ratio/ratio.go", "ratio")
		if b.run(m); m.Err != nil {
			return m.Err
		}
	}
	return nil
}
