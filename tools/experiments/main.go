// Experiments runs an example under many schedules, and writes a page that has what
// adprof predicted beside what was measured. If it is stopped, it resumes where it was.
//
// Usage, from the checkout: go run ./tools/experiments [flags] path/to/adprof [studies]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"path/filepath"
	"slices"
	"time"
)

// A study is an example and the schedules to try on it.
type study struct {
	name, example string
	plainLoopIn   string // a file whose BINOMIAL-CKP is taken out
	snapshots     []int  // if given, these numbers are tried in place of single sites and greedy paths
	random        int    // schedules, for each of those numbers
}

var studies = []study{
	{name: "icestream", example: "icestream", plainLoopIn: "misfit.go", random: 250},
	{name: "icestream-binomial", example: "icestream", snapshots: []int{80, 20, 5}, random: 3},
	{name: "ocean", example: "ocean", random: 30},
}

func main() {
	runs := flag.Int("runs", 5, "how many gradients a time is the median of")
	randomRuns := flag.Int("random-runs", 0, "the same for the random schedules, if it is to differ")
	limit := flag.Duration("for", 0, "stop each study after this long, and write what there is; 0 is no limit")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() < 1 || *runs < 1 || *randomRuns < 0 {
		log.Fatal("usage: go run ./tools/experiments [-runs n] [-random-runs n] [-for duration] path/to/adprof [studies]")
	}
	for _, s := range studies {
		if flag.NArg() > 1 && !slices.Contains(flag.Args(), s.name) {
			continue
		}
		if err := s.conduct(flag.Arg(0), *runs, cmp.Or(*randomRuns, *runs), *limit); err != nil {
			log.Fatal(err)
		}
	}
}

func (s study) conduct(adprof string, runs, randomRuns int, limit time.Duration) error {
	start := time.Now()
	l, err := openLab(adprof, s, runs)
	if err != nil {
		return err
	}
	p, err := l.profile()
	if err != nil {
		return err
	}
	trials, err := l.plan(s, p)
	if err != nil {
		return err
	}
	r := results{s.name, runs, randomRuns, trials}
	for i, t := range trials {
		if t.Group == atRandom && randomRuns != runs {
			t.runs = randomRuns
		}
		if kept(l, t.key(), &t.measured) || limit > 0 && time.Since(start) > limit {
			continue
		}
		if err := l.measure(t, trials[0]); err != nil {
			return err
		}
		log.Printf("%s %d/%d: %s %s: %d bytes (%d predicted), %.2f s (%.2f)", s.name, i+1, len(trials), t.Group, t.Name,
			t.measured.PeakBytes, t.PeakBytes, r.seconds(t), t.Seconds)
	}
	if err := r.write(filepath.Join("docs", "results")); err != nil {
		return err
	}
	if wrong := r.wrong(); len(wrong) > 0 {
		return fmt.Errorf("the peak or the gradient is not as promised for %d schedules, such as %s %s", len(wrong), wrong[0].Group, wrong[0].Name)
	}
	return nil
}
