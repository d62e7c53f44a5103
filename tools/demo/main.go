// Demo runs adprof's main job on a copy of examples/shallowwater: it profiles the
// model, tunes it for three budgets, and prints predicted beside measured.
//
// Usage, from the checkout: go run ./tools/demo path/to/adprof
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
	"github.com/adprof/adprof/tools/scratch"
)

// The budgets are multiples of the profiled peak.
var budgets = []string{"0.4x", "1x", "4x"}

func main() {
	if err := demo(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// measure returns the profile of a run, and the digest of its gradients.
func measure(m *scratch.Module) (*profile.Profile, string) {
	_, digest, _ := strings.Cut(m.Run("go", "run", "."), "digest of the gradients ")
	return m.Profile(), strings.TrimSpace(digest)
}

func demo(adprof string) error {
	dir, err := os.MkdirTemp("", "adprof-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	m := scratch.New(dir, adprof)
	m.Copy("examples/shallowwater/*", ".")
	fmt.Println("$ adprof instrument && go run .")
	m.Log = os.Stdout
	m.Adprof("instrument")
	first, digest := measure(m)
	m.Log = nil
	m.Write("first.out", m.Read("adprof.out"))

	const row = "%-24s %10v %10v %20s %9s\n"
	fmt.Printf("\n%-24s %21s %30s\n"+row, "", "peak tape, in bytes", "run time", "$ adprof tune --budget", "predicted", "measured", "predicted", "measured")
	fmt.Printf(row, "(as profiled)", "", first.PeakBytes, "", profile.Duration(first.TimeNS))
	for _, budget := range budgets {
		var promised tune.Result
		if out := m.Adprof("tune", "--budget", budget, "--format", "json", "first.out"); m.Err == nil {
			m.Fail(json.Unmarshal([]byte(out), &promised))
		}
		tuned, gradient := measure(m)
		if m.Err != nil {
			return m.Err
		}
		fmt.Printf(row, budget, promised.PeakBytes, tuned.PeakBytes, profile.Duration(promised.TimeNS)+" ± "+profile.Duration(promised.ErrorNS), profile.Duration(tuned.TimeNS))
		if promised.PeakBytes != tuned.PeakBytes || gradient != digest {
			return fmt.Errorf("the peak or the gradient (%s, and %s at first) is not as promised", gradient, digest)
		}
	}
	fmt.Printf("\nEvery schedule gave the same gradient, to the bit (digest %s).\n", digest)
	return nil
}
