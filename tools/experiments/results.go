package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// Every time is a multiple of that of the primal in the same process, since the machine's speed drifts.

func (t *trial) time() float64 { return float64(t.measured.Gradient) / float64(t.measured.Primal) }

func (p profiled) time(ns int64) float64 { return float64(ns) / float64(p.Primal) }

// miss returns the share by which a prediction from a profile is off.
func (t *trial) miss(from profiled, p tune.Prediction) float64 {
	return math.Abs(from.time(p.TimeNS)/t.time() - 1)
}

// right reports whether the peak is the predicted one, and the gradient that of the profiled run.
func (t *trial) right() bool {
	return t.measured.PeakBytes == t.idle.PeakBytes && t.measured.Digest == t.subject.idle.Digest
}

// results are the trials of a study.
type results struct {
	name   string
	trials []*trial
}

// alone reports whether they are all of one subject.
func (r results) alone() bool { return r.trials[0].subject == r.trials[len(r.trials)-1].subject }

func (r results) write(dir string) error {
	path := filepath.Join(dir, r.name)
	err := errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(path+".md", []byte(r.page()), 0o666))
	if r.alone() {
		err = errors.Join(err, os.WriteFile(path+".svg", []byte(r.plot()), 0o666))
	}
	return err
}

func (r results) page() string {
	text := fmt.Sprintf("# %s\n\nWritten by `make experiments`, by [this method](../results.md#method), on %s/%s with %d cores.\n\n", r.name, runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if r.alone() {
		text += fmt.Sprintf("![time against peak tape](%s.svg)\n\n", r.name)
	}
	return text + r.overview() + r.table() + r.processes()
}

func (r results) overview() string {
	count := func(test func(*trial) bool) int {
		return len(slices.DeleteFunc(slices.Clone(r.trials), func(t *trial) bool { return !test(t) }))
	}
	var misses []float64
	for _, t := range r.trials {
		misses = append(misses, t.miss(t.subject.idle, t.idle))
	}
	slices.Sort(misses)
	return "| schedules | exact peak, same gradient | time within 10% | within its stated error | median miss | worst | within 25%, profiled on a busy machine |\n|--:|--:|--:|--:|--:|--:|--:|\n" +
		fmt.Sprintf("| %d | %d | %d | %d | %.0f%% | %.0f%% | %d |\n", len(r.trials), count((*trial).right),
			count(func(t *trial) bool { return t.miss(t.subject.idle, t.idle) <= 0.1 }),
			count(func(t *trial) bool {
				return t.miss(t.subject.idle, t.idle)*t.time() <= t.subject.idle.time(t.idle.ErrorNS)
			}),
			100*misses[len(misses)/2], 100*misses[len(misses)-1],
			count(func(t *trial) bool { return t.miss(t.subject.busy, t.busy) <= 0.25 }))
}

func (r results) table() string {
	text := "\nTimes are multiples of the primal's.\n\n| subject | schedule | peak, predicted | measured | time, predicted | from the busy profile | measured |\n|---|---|--:|--:|--:|--:|--:|\n"
	for _, t := range r.trials {
		s := t.subject
		text += fmt.Sprintf("| %s | %s | %d | %d | %.2f ± %.2f | %.2f | %.2f |\n", s.name, t.group, t.idle.PeakBytes, t.measured.PeakBytes,
			s.idle.time(t.idle.TimeNS), s.idle.time(t.idle.ErrorNS), s.busy.time(t.busy.TimeNS), t.time())
	}
	return text
}

func (r results) processes() (text string) {
	for _, t := range r.trials {
		if t.group == processBudget {
			text += fmt.Sprintf("| %s | %s | %s |\n", profile.Bytes(t.ProcessBudget), profile.Bytes(t.resident), profile.Bytes(t.measured.ResidentBytes))
		}
	}
	if text == "" {
		return ""
	}
	return "\n| process budget | resident peak, predicted | measured |\n|--:|--:|--:|\n" + text
}
