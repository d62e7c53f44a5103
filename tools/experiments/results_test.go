package main

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/adprof/adprof/runtime/profile"
)

func TestResultsCountOnlyWhatWasRunAndRight(t *testing.T) {
	r := results{"model", 3, 3, []*trial{
		{Group: byDefault, PeakBytes: 1000, Seconds: 10, measured: &measurement{1000, "a", []float64{20, 8, 7}, 0}},
		{Group: oneSite, Name: "close", PeakBytes: 2000, Seconds: 8, timing: paired, measured: &measurement{2000, "a", []float64{9, 7.1, 7}, 9}},
		{Group: oneSite, Name: "far", PeakBytes: 3000, Seconds: 7, timing: paired, measured: &measurement{3001, "a", []float64{8, 8, 8}, 9}},
		{Group: oneSite, Name: "small", PeakBytes: 1000, Seconds: 9.9, timing: untimed, measured: &measurement{1000, "b", []float64{9}, 0}},
		{Group: oneSite, Name: "waiting"},
	}}
	page := r.page()
	for _, want := range []string{
		"| default | 1 | 1 | 1 | 1 | 25% | 25% |", "| one site | 4 | 3 | 1 | 2 |", "| 10.00 | 8.00 | 10.00 | 20.00 |",
		"| close | 1000 | 1000 | 20.0% | 21.1% | yes |", "| far | 2000 | 2001 | 30.0% | 11.1% | no |", "| small | 0 | 0 | 1.0% | | |",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("want %q in:\n%s", want, page)
		}
	}
	var svg struct {
		Points []struct{} `xml:"g>circle"`
	}
	if err := xml.Unmarshal([]byte(r.plot()), &svg); err != nil || len(svg.Points) != 3+2 || strings.Contains(r.plot(), "%!") {
		t.Errorf("want 3 points and 2 keys: %v\n%s", err, r.plot())
	}
}

func TestALabRecallsOnlyTheSameTrial(t *testing.T) {
	l, first := &lab{dir: t.TempDir()}, trial{Schedule: profile.Schedule{Inhibited: map[string]bool{"f": true}}}
	if err := keep(l, first.key(), measurement{PeakBytes: 7}); err != nil {
		t.Fatal(err)
	}
	renamed, fewer, once := first, first, first
	renamed.Name, fewer.Snapshots, once.timing = "other", map[string]int{"loop": 2}, untimed
	if !kept(l, renamed.key(), &renamed.measured) || renamed.measured.PeakBytes != 7 {
		t.Errorf("got %v for the same schedule", renamed.measured)
	}
	if kept(l, fewer.key(), &fewer.measured) || kept(l, once.key(), &once.measured) {
		t.Error("another trial has the same measurement")
	}
}
