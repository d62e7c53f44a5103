package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// results are the trials of an example. The first has the default schedule, and any may be yet to run.
type results struct {
	name             string
	runs, randomRuns int
	trials           []*trial
}

func (r results) measured(groups ...string) []*trial {
	return slices.DeleteFunc(slices.Clone(r.trials), func(t *trial) bool {
		return t.measured == nil || groups != nil && !slices.Contains(groups, t.Group)
	})
}

func (r results) timed(groups ...string) []*trial {
	return slices.DeleteFunc(r.measured(groups...), func(t *trial) bool { return t.timing == untimed })
}

// seconds returns a trial's measured time. That of a paired one is a share of the first trial's.
func (r results) seconds(t *trial) float64 {
	if t.timing == paired {
		return t.measured.median() / t.measured.Base * r.trials[0].measured.median()
	}
	return t.measured.median()
}

func (r results) groups() (names []string) {
	for _, t := range r.trials {
		names = append(names, t.Group)
	}
	return slices.Compact(names)
}

// wrong returns the trials whose peak is not the predicted one, or whose gradient is not the first's.
func (r results) wrong() []*trial {
	return slices.DeleteFunc(r.measured(), func(t *trial) bool {
		return t.measured.PeakBytes == t.PeakBytes && t.measured.Gradient == r.trials[0].measured.Gradient
	})
}

func (r results) write(dir string) error {
	if r.trials[0].measured == nil {
		return errors.New("nothing has been measured yet")
	}
	path := filepath.Join(dir, r.name)
	return errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(path+".md", []byte(r.page()), 0o666), os.WriteFile(path+".svg", []byte(r.plot()), 0o666))
}

func (r results) page() string {
	return fmt.Sprintf("# %s\n\nWritten by `make experiments`, by [this method](../results.md#method), with RUNS=%d RANDOM_RUNS=%d, on %s/%s with %d cores.\n\n"+
		"![time against peak tape](%[1]s.svg)\n\n", r.name, r.runs, r.randomRuns, runtime.GOOS, runtime.GOARCH, runtime.NumCPU()) +
		r.overview() + r.landmarks() + r.sites()
}

func (r results) overview() string {
	text := "| schedules | planned | run | exact peak, same gradient | timed | error of the predicted time: median | largest |\n|---|--:|--:|--:|--:|--:|--:|\n"
	for _, group := range r.groups() {
		other := func(t *trial) bool { return t.Group != group }
		var misses []float64
		for _, t := range r.timed(group) {
			misses = append(misses, 100*math.Abs(t.Seconds/r.seconds(t)-1))
		}
		run, spread := len(r.measured(group)), "|"
		if len(misses) > 0 {
			spread = fmt.Sprintf("%.0f%% | %.0f%%", median(misses), slices.Max(misses))
		}
		text += fmt.Sprintf("| %s | %d | %d | %d | %d | %s |\n", group,
			len(slices.DeleteFunc(slices.Clone(r.trials), other)), run, run-len(slices.DeleteFunc(r.wrong(), other)), len(misses), spread)
	}
	return text
}

func (r results) landmarks() string {
	text := "\nTimes are in seconds. The first gradient also has to fill the tape's memory.\n\n" +
		"| schedule | sites inhibited | peak, predicted | measured | time, predicted | measured | first time, predicted | measured |\n|---|--:|--:|--:|--:|--:|--:|--:|\n"
	for _, t := range r.measured() {
		if slices.Contains([]string{byDefault, noneActive, onFront}, t.Group) || t.Name == byDefault || t.Name == noneActive {
			text += fmt.Sprintf("| %s | %d | %d | %d | %.2f | %.2f | %.2f | %.2f |\n", strings.TrimSuffix(t.Group+": "+t.Name, ": "), len(t.Inhibited),
				t.PeakBytes, t.measured.PeakBytes, t.Seconds, t.measured.median(), t.Seconds+t.Fill, t.measured.Seconds[0])
		}
	}
	return text
}

func (r results) sites() string {
	base, sites := r.trials[0], r.measured(oneSite)
	if len(sites) == 0 {
		return ""
	}
	slices.SortStableFunc(sites, func(a, b *trial) int { return cmp.Compare(a.Seconds, b.Seconds) })
	text := "\nEach site inhibited alone. Gains are shares of the time under the default schedule, and are timed where over 2% is predicted.\n\n" +
		"| site | change of peak, predicted | measured | gain, predicted | measured | within 10% |\n|---|--:|--:|--:|--:|---|\n"
	for _, t := range sites {
		predicted, verdict := 100*(1-t.Seconds/base.Seconds), "|"
		if t.timing == paired {
			gain := 100 * (1 - t.measured.median()/t.measured.Base)
			verdict = fmt.Sprintf("%.1f%% | %s", gain, map[bool]string{true: "yes", false: "no"}[math.Abs(predicted-gain) <= 0.1*gain])
		}
		text += fmt.Sprintf("| %s | %d | %d | %.1f%% | %s |\n", t.Name, t.PeakBytes-base.PeakBytes, t.measured.PeakBytes-base.measured.PeakBytes, predicted, verdict)
	}
	return text
}
