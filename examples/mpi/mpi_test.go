// These tests have no build tag, so that they can say what they lack. They run the example as a program.
package main_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/testkit/testmod"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// A lab is a copy of the example, in a module of its own.
type lab struct {
	*testmod.Module
	t *testing.T
}

// newLab skips the test if Open MPI is missing, except in CI.
func newLab(t *testing.T) lab {
	t.Helper()
	for _, probe := range [][]string{{"mpirun", "--version"}, {"pkg-config", "--exists", "ompi-c"}, {"gcc", "--version"}} {
		if err := exec.Command(probe[0], probe[1:]...).Run(); err != nil && os.Getenv("CI") != "" {
			t.Fatalf("%v: %v", probe, err)
		} else if err != nil {
			t.Skipf("needs Open MPI and cgo, from Debian's libopenmpi-dev, openmpi-bin, pkg-config and gcc; %v: %v", probe, err)
		}
	}
	m := testmod.New(t, ".")
	m.Env = []string{"GOFLAGS=-tags=mpi -buildvcs=false", "CGO_ENABLED=1", "ADPROF_OUT=", profile.CollectVariable + "="}
	m.Optimize = []string{"..."}
	return lab{m, t}
}

// adprof builds the checkout's command, and returns its path.
func (l lab) adprof() string {
	testmod.DependOn(l.t, "cmd", "directives", "instrument", "internal")
	path := filepath.Join(l.t.TempDir(), "adprof")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "../../cmd/adprof").CombinedOutput(); err != nil {
		l.t.Fatalf("%v\n%s", err, out)
	}
	return path
}

// mpirun runs a job that stays on this machine, and returns all that it prints. A job that hangs is ended.
func (l lab) mpirun(ranks int, command ...string) string {
	l.t.Helper()
	args := strings.Fields(`--oversubscribe --bind-to none --timeout 120 --mca mpi_yield_when_idle 1
		--mca plm isolated --mca oob_tcp_if_include 127.0.0.0/8 --mca pml ob1 --mca btl self,vader`)
	if os.Getuid() == 0 {
		args = append(args, "--allow-run-as-root")
	}
	job := exec.Command("mpirun", slices.Concat(args, []string{"-n", fmt.Sprint(ranks)}, command)...)
	job.Dir, job.Env = l.Dir, append(os.Environ(), l.Env...)
	out, err := job.CombinedOutput()
	if err != nil {
		l.t.Fatalf("%v on %d ranks: %v\n%s", command, ranks, err, out)
	}
	return string(out)
}

// A result is what one rank writes.
type result struct {
	Impurity          float64
	Initial, Gradient []float64
	Peak              int64
}

const nx, steps = 24, 30

// run runs what was last built on a grid of so many rows, and compares it with the serial model.
func (l lab) run(ranks, rows int) []result {
	l.t.Helper()
	out := filepath.Join(l.t.TempDir(), "result")
	l.mpirun(ranks, "./program.exe", "-nx", fmt.Sprint(nx), "-ny", fmt.Sprint(rows), "-steps", fmt.Sprint(steps), "-o", out)
	results := make([]result, ranks)
	var initial, gradient []float64
	for rank := range results {
		l.Must(json.Unmarshal([]byte(l.Read(fmt.Sprint(out, ".", rank))), &results[rank]))
		initial, gradient = append(initial, results[rank].Initial...), append(gradient, results[rank].Gradient...)
	}
	if len(initial) != nx*rows || len(gradient) != nx*rows {
		l.t.Fatalf("%d ranks have %d cells and %d derivatives, want %d", ranks, len(initial), len(gradient), nx*rows)
	}
	impurity, want := serial(initial, nx, steps)
	worst := relativeError(gradient, want)
	for _, r := range results {
		worst = max(worst, relativeError([]float64{r.Impurity}, []float64{impurity}))
	}
	if l.t.Logf("%d rows on %d ranks differ from the serial model by %.1e", rows, ranks, worst); !(worst <= 1e-12) {
		l.t.Error("that is more than 1e-12")
	}
	return results
}

func TestGradientIsTheSerialOne(t *testing.T) {
	l := newLab(t)
	l.Build()
	for _, ranks := range []int{1, 2, 4} {
		l.run(ranks, 23) // The strips are then unequal.
	}
	l.run(4, 4) // A strip's first row is then also its last.
}

func TestOneScheduleServesAllRanks(t *testing.T) {
	const ranks, rows = 4, 23
	l := newLab(t)
	adprof := l.adprof()
	l.Exec(adprof, "diff")
	l.Build()
	untuned := l.run(ranks, rows)
	l.Env = append(l.Env, "ADPROF_OUT="+os.DevNull) // The tuned runs are to leave the first profiles alone.
	var profiles []string
	var profiled int64
	for rank, r := range untuned {
		profiles, profiled = append(profiles, filepath.Join(l.Dir, fmt.Sprint("adprof.out.", rank))), max(profiled, r.Peak)
	}

	for _, budget := range []int64{profiled / 2, profiled * 2} {
		var tuned tune.Result
		out := l.Exec(adprof, append([]string{"tune", "--budget", fmt.Sprint(budget, "B"), "--format", "json"}, profiles...)...)
		l.Must(json.Unmarshal([]byte(out), &tuned))
		l.Build()
		var largest int64
		for rank, r := range l.run(ranks, rows) {
			p, err := report.Read(profiles[rank])
			l.Must(err)
			if predicted := (tune.Problem{Profiles: []*profile.Profile{p}}).Predict(tuned.Schedule()).PeakBytes; r.Peak != predicted {
				t.Errorf("rank %d has a peak of %d bytes, but its profile predicts %d for %s", rank, r.Peak, predicted, out)
			}
			if !slices.Equal(r.Gradient, untuned[rank].Gradient) {
				t.Errorf("the gradient of rank %d changes under %s", rank, out)
			}
			largest = max(largest, r.Peak)
		}
		if largest != tuned.PeakBytes || largest > budget || largest == profiled {
			t.Errorf("with a budget of %d bytes the peak went from %d to %d, and tune promised %d", budget, profiled, largest, tuned.PeakBytes)
		}
	}
}

func TestVerifyChecksOneRankAndLetsSeveralFinish(t *testing.T) {
	l := newLab(t)
	verify := []string{l.adprof(), "run", "--verify", ".", "--", "-nx", "12", "-ny", "11", "-steps", "9"}
	if out := l.mpirun(1, verify...); strings.Contains(out, "adprof: note") {
		t.Errorf("on one rank there is a note:\n%s", out)
	}
	if out := l.mpirun(2, verify...); !strings.Contains(out, "ImpurityAdj is not checked") {
		t.Errorf("on two ranks there is no note:\n%s", out)
	}
}
