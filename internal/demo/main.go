// Demo runs adprof's main job on a copy of examples/shallowwater: it profiles the
// model, inhibits the suggested sites, and prints predicted beside measured.
//
// Usage, from the checkout: go run ./internal/demo path/to/adprof
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/runtime/profile"
)

func main() {
	if err := demo(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// A module is the copy. After the first error its methods do nothing.
type module struct {
	dir, adprof string
	err         error
}

func (m *module) run(stderr io.Writer, name string, args ...string) string {
	if m.err != nil {
		return ""
	}
	var log strings.Builder
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = m.dir, io.MultiWriter(stderr, &log)
	cmd.Env = append(os.Environ(), "ADPROF_OUT=", "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		m.err = fmt.Errorf("%s: %w\n%s", cmd, err, &log)
	}
	return string(out)
}

// measure returns the profile of a run, and the digest of its gradients.
func (m *module) measure(summary io.Writer) (*profile.Profile, string) {
	_, digest, _ := strings.Cut(m.run(summary, "go", "run", "."), "digest of the gradients ")
	p, err := report.Read(filepath.Join(m.dir, "adprof.out"))
	if m.err == nil {
		m.err = err
	}
	return p, strings.TrimSpace(digest)
}

func demo(adprof string) error {
	dir, err := os.MkdirTemp("", "adprof-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	m := &module{dir: dir}
	m.adprof, err = filepath.Abs(adprof)
	m.err = errors.Join(err, os.CopyFS(dir, os.DirFS("examples/shallowwater")))
	m.run(io.Discard, "go", "mod", "init", "shallowwater")
	m.run(io.Discard, m.adprof, "init")
	fmt.Println("$ adprof instrument && go run .")
	m.run(os.Stdout, m.adprof, "instrument")
	first, digest := m.measure(os.Stdout)

	// A peak is predicted for one site at a time, so each is inhibited against the latest profile.
	const row = "%-40s %14v %14v %10s %10s  %s\n"
	fmt.Printf("\n%-40s %29s %21s\n"+row, "", "peak tape, in bytes", "run time", "$ adprof nocheckpoint", "predicted", "measured", "predicted", "measured", "gradient")
	last, time := first, first.TimeNS
	for _, suggested := range first.Suggested() {
		s := last.Sites[slices.IndexFunc(last.Sites, func(s profile.Site) bool { return s.ID == suggested.ID })]
		peak, gradient := last.PeakBytes+s.DeltaPeakBytes, ""
		time -= suggested.Gain()
		m.run(io.Discard, m.adprof, "nocheckpoint", s.ID)
		if last, gradient = m.measure(io.Discard); m.err != nil {
			break
		}
		fmt.Printf(row, s.ID, peak, last.PeakBytes, profile.Duration(time), profile.Duration(last.TimeNS), gradient)
		if peak != last.PeakBytes || gradient != digest {
			return fmt.Errorf("the peak or the gradient (%s at first) is not as promised", digest)
		}
	}
	if m.err == nil {
		fmt.Printf("\nFrom %s and %s to %s and %s, with the same gradient to the bit.\n",
			profile.Duration(first.TimeNS), profile.Bytes(first.PeakBytes), profile.Duration(last.TimeNS), profile.Bytes(last.PeakBytes))
	}
	return m.err
}
