// Demo runs adprof's main job on a copy of examples/shallowwater: it profiles the
// model, inhibits the suggested sites, and prints predicted beside measured.
//
// Usage, from the checkout: go run ./tools/demo path/to/adprof
package main

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/adprof/adprof/runtime/profile"
	"github.com/adprof/adprof/tools/scratch"
)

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

	// A peak is predicted for one site at a time, so each is inhibited against the latest profile.
	const row = "%-40s %14v %14v %10s %10s  %s\n"
	fmt.Printf("\n%-40s %29s %21s\n"+row, "", "peak tape, in bytes", "run time", "$ adprof nocheckpoint", "predicted", "measured", "predicted", "measured", "gradient")
	last, time := first, first.TimeNS
	for _, suggested := range first.Suggested() {
		s := last.Sites[slices.IndexFunc(last.Sites, func(s profile.Site) bool { return s.ID == suggested.ID })]
		peak, gradient := last.PeakBytes+s.DeltaPeakBytes, ""
		time -= suggested.Gain()
		m.Adprof("nocheckpoint", s.ID)
		if last, gradient = measure(m); m.Err != nil {
			break
		}
		fmt.Printf(row, s.ID, peak, last.PeakBytes, profile.Duration(time), profile.Duration(last.TimeNS), gradient)
		if peak != last.PeakBytes || gradient != digest {
			return fmt.Errorf("the peak or the gradient (%s at first) is not as promised", digest)
		}
	}
	if m.Err == nil {
		fmt.Printf("\nFrom %s and %s to %s and %s, with the same gradient to the bit.\n",
			profile.Duration(first.TimeNS), profile.Bytes(first.PeakBytes), profile.Duration(last.TimeNS), profile.Bytes(last.PeakBytes))
	}
	return m.Err
}
