package main

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/tune"
)

func TestResultsCountOnlyWhatIsRight(t *testing.T) {
	s := &subject{name: "model", idle: profiled{measurement: measurement{Primal: 10, Digest: 7}}, busy: profiled{measurement: measurement{Primal: 20}}}
	predicted := tune.Prediction{PeakBytes: 1000, TimeNS: 40, ErrorNS: 1}
	r := results{"model", []*trial{
		{subject: s, group: byDefault, idle: predicted, busy: tune.Prediction{TimeNS: 90}, measured: measurement{Primal: 100, Gradient: 405, PeakBytes: 1000, Digest: 7}},
		{subject: s, group: onFront, idle: predicted, measured: measurement{Primal: 100, Gradient: 430, PeakBytes: 1001, Digest: 7}},
		{subject: s, group: onFront, idle: predicted, measured: measurement{Primal: 100, Gradient: 800, PeakBytes: 1000, Digest: 8}},
	}}
	for _, want := range []string{"| 3 | 1 | 2 | 1 | 7% | 50% | 1 |", "| model | default | 1000 | 1000 | 4.00 ± 0.10 | 4.50 | 4.05 |"} {
		if !strings.Contains(r.page(), want) {
			t.Errorf("want %q in:\n%s", want, r.page())
		}
	}
	var svg struct {
		Points []struct{} `xml:"g>circle"`
	}
	if err := xml.Unmarshal([]byte(r.plot()), &svg); err != nil || len(svg.Points) != 3+len(groups) || strings.Contains(r.plot(), "%!") {
		t.Errorf("want 3 points and the keys: %v\n%s", err, r.plot())
	}
}
