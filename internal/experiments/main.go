// Experiments runs an example under many schedules, and writes a page that has what
// adprof predicted beside what was measured. If it is stopped, it resumes where it was.
//
// Usage, from the checkout: go run ./internal/experiments [flags] path/to/adprof example
package main

import (
	"flag"
	"fmt"
	"log"
	"path/filepath"
	"time"
)

func main() {
	runs := flag.Int("runs", 5, "how many runs a time is the median of")
	random := flag.Int("random", 250, "how many random schedules to run")
	limit := flag.Duration("for", 0, "stop after this long, and write what there is; 0 is no limit")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() != 2 || *runs < 1 {
		log.Fatal("usage: go run ./internal/experiments [-runs n] [-random n] [-for duration] path/to/adprof example")
	}
	if err := experiment(flag.Arg(0), flag.Arg(1), *runs, *random, *limit); err != nil {
		log.Fatal(err)
	}
}

func experiment(adprof, example string, runs, random int, limit time.Duration) error {
	start := time.Now()
	l, err := openLab(adprof, example, runs)
	if err != nil {
		return err
	}
	p, err := l.profile()
	if err != nil {
		return err
	}
	trials, err := l.plan(p, random)
	if err != nil {
		return err
	}
	for i, t := range trials {
		if t.measured = l.recall(t.Schedule); t.measured != nil || limit > 0 && time.Since(start) > limit {
			continue
		}
		if t.measured, err = l.measure(t.Schedule); err != nil {
			return err
		}
		log.Printf("%s %d/%d: %s %s: %d bytes (%d predicted), %.2f s (%.2f)", example, i+1, len(trials), t.Group, t.Name,
			t.measured.PeakBytes, t.PeakBytes, t.measured.Seconds, t.Seconds)
	}
	r := results{example, runs, trials}
	if err := r.write(filepath.Join("docs", "results")); err != nil {
		return err
	}
	if wrong := r.wrong(); len(wrong) > 0 {
		return fmt.Errorf("the peak or the gradient is not as promised for %d schedules, such as %s %s", len(wrong), wrong[0].Group, wrong[0].Name)
	}
	return nil
}
