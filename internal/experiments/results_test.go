package main

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/adprof/adprof/runtime/profile"
)

func TestResultsCountOnlyWhatWasRunAndRight(t *testing.T) {
	r := results{"model", 5, []*trial{
		{Group: allActive, PeakBytes: 1000, Seconds: 10, measured: &measurement{1000, 9, "a"}},
		{Group: oneSite, Name: "close", PeakBytes: 2000, Seconds: 8, measured: &measurement{2000, 7.1, "a"}},
		{Group: oneSite, Name: "far", PeakBytes: 3000, Seconds: 7, measured: &measurement{3001, 8, "a"}},
		{Group: oneSite, Name: "small", PeakBytes: 1000, Seconds: 9.9, measured: &measurement{1000, 9, "b"}},
		{Group: oneSite, Name: "waiting"},
	}}
	page := r.page()
	for _, want := range []string{"| one site | 4 | 3 | 1 |", "| close | 2.00 | 1.90 | yes |", "| far | 3.00 | 1.00 | no |"} {
		if !strings.Contains(page, want) || strings.Contains(page, "small") {
			t.Errorf("want %q, and no small gain, in:\n%s", want, page)
		}
	}
	var svg struct {
		Points []struct{} `xml:"g>circle"`
	}
	if err := xml.Unmarshal([]byte(r.plot()), &svg); err != nil || len(svg.Points) != 4+2 || strings.Contains(r.plot(), "%!") {
		t.Errorf("want 4 points and 2 keys: %v\n%s", err, r.plot())
	}
}

func TestALabRecallsOnlyTheSameSchedule(t *testing.T) {
	l, want := &lab{dir: t.TempDir()}, measurement{1, 2, "a"}
	s := profile.Schedule{Inhibited: map[string]bool{"f": true}}
	if err := keep(l, nameOf(s), want); err != nil {
		t.Fatal(err)
	}
	if got := l.recall(s); got == nil || *got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if s.Snapshots = map[string]int{"loop": 2}; l.recall(s) != nil {
		t.Error("other snapshots have the same measurement")
	}
}
