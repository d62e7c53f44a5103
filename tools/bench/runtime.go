package main

import (
	"fmt"
	"strings"
	"time"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/tools/bench/ratio"
	"github.com/adprof/adprof/tools/scratch"
)

// sink keeps the compiler from dropping the work.
var sink float64 //nolint:unused // It is only written.

func tape(*scratch.Module) {
	const values, field = 10_000_000, 4096
	t, plain, u := ad.NewTape(), make([]float64, 0, values), make([]float64, field)
	ratio.Row("scalar push and pop / append and truncate, 10M values", "1.5", func() {
		sum := 0.0
		for i := range values {
			t.PushFloat64(float64(i))
		}
		for range values {
			sum += t.PopFloat64()
		}
		sink = sum
	}, func() {
		sum, stack := 0.0, plain
		for i := range values {
			stack = append(stack, float64(i))
		}
		for range values {
			sum, stack = sum+stack[len(stack)-1], stack[:len(stack)-1]
		}
		sink = sum
	})
	ratio.Row("bulk push and pop / copy, 10M values by 4,096", "1.1", func() {
		for range values / field {
			t.PushFloat64s(u)
		}
		for range values / field {
			t.PopFloat64s(u)
		}
	}, func() {
		for i := range values / field {
			copy(plain[i*field:(i+1)*field], u)
		}
		for i := values/field - 1; i >= 0; i-- {
			copy(u, plain[i*field:(i+1)*field])
		}
	})
}

// profiler divides what profiling adds to a run of tiny checkpoints by their number.
func profiler(m *scratch.Module) {
	const checkpoints = 1_700_000
	epoch := time.Now()
	reading := ratio.Best(func() { sink = float64(time.Since(epoch)) })
	m.Copy("tools/bench/testdata/profiler/*", ".")
	for _, size := range []struct{ stages, leaves int }{{5, 16}, {40, 24}} {
		sites := size.stages * (size.leaves + 1)
		m.Write("model.go", manySites(size.stages, size.leaves, checkpoints/sites))
		on, off := both(m)
		if slow, fast := best(m, 5, on, off); m.Err == nil {
			what := fmt.Sprintf("profiler's work per checkpoint / a reading of the clock, %d sites", sites)
			ratio.Print(what, "6", (slow-fast)/checkpoints, reading)
		}
	}
}

// manySites returns a model each of whose steps calls some stages, each of which has some calls of its own.
func manySites(stages, leaves, steps int) string {
	var calls, bodies strings.Builder
	for s := range stages {
		fmt.Fprintf(&calls, "stage%d(u)\n", s)
		fmt.Fprintf(&bodies, "func stage%d(u []float64) {\n", s)
		for l := range leaves {
			fmt.Fprintf(&bodies, "u[%d] = blend(u[%d], u[%d])\n", l%4, (l+s)%4, (l+1)%4)
		}
		bodies.WriteString("}\n")
	}
	return fmt.Sprintf("package main\nfunc F(u []float64) float64 {\nfor range %d {\n%s}\nreturn u[0]\n}\n%s", steps, &calls, &bodies)
}
