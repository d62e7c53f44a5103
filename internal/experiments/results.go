package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// results are the trials of an example. The first has all sites active, and any may be yet to run.
type results struct {
	example string
	runs    int
	trials  []*trial
}

func (r results) measured(groups ...string) []*trial {
	return slices.DeleteFunc(slices.Clone(r.trials), func(t *trial) bool {
		return t.measured == nil || groups != nil && !slices.Contains(groups, t.Group)
	})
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
	path := filepath.Join(dir, r.example)
	return errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(path+".md", []byte(r.page()), 0o666), os.WriteFile(path+".svg", []byte(r.plot()), 0o666))
}

func (r results) page() string {
	var b strings.Builder
	printf := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	printf("# %s\n\nWritten by `make experiments`, by [this method](../results.md#method), with RUNS=%d, on %s/%s with %d cores.\n", r.example, r.runs, runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	printf("![time against peak tape](%s.svg)\n", r.example)
	printf("| schedules | planned | run | with the predicted peak, and the same gradient |\n|---|--:|--:|--:|")
	for _, group := range r.groups() {
		other := func(t *trial) bool { return t.Group != group }
		run := len(r.measured(group))
		printf("| %s | %d | %d | %d |", group, len(slices.DeleteFunc(slices.Clone(r.trials), other)), run, run-len(slices.DeleteFunc(r.wrong(), other)))
	}
	printf("\n| schedule | sites inhibited | peak, predicted | measured | seconds, predicted | measured |\n|---|--:|--:|--:|--:|--:|")
	for _, t := range r.measured(allActive, noneActive, onFront, binomial) {
		name := strings.TrimSpace(t.Group + " " + t.Name)
		for _, d := range t.Snapshots {
			if t.Group == onFront {
				name += fmt.Sprintf(", d = %d", d)
			}
		}
		printf("| %s | %d | %d | %d | %.2f | %.2f |", name, len(t.Inhibited), t.PeakBytes, t.measured.PeakBytes, t.Seconds, t.measured.Seconds)
	}
	printf("\nThe sites that are predicted to gain over 2%% of the run, each inhibited alone:\n")
	printf("| site | gain in seconds, predicted | measured | within 10%% |\n|---|--:|--:|---|")
	base := r.trials[0]
	for _, t := range r.measured(oneSite) {
		if predicted, measured := base.Seconds-t.Seconds, base.measured.Seconds-t.measured.Seconds; predicted > 0.02*base.Seconds {
			printf("| %s | %.2f | %.2f | %s |", t.Name, predicted, measured, map[bool]string{true: "yes", false: "no"}[math.Abs(predicted-measured) <= 0.1*measured])
		}
	}
	return b.String()
}
