// Package report shows profiles and sites, to people and to programs.
package report

import (
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/adprof/adprof/runtime/profile"
)

// jsonVersion is the version of all JSON output. New fields do not change it.
const jsonVersion = 1

// Formats lists the forms that Write knows.
var Formats = []string{"text", "json"}

// Write shows a profile in one of the Formats.
func Write(w io.Writer, p *profile.Profile, format string) error {
	if format == "json" {
		return writeJSON(w, jsonOf(p))
	}
	_, err := io.WriteString(w, p.Summary())
	return err
}

type jsonProfile struct {
	Version    int        `json:"version"`
	PeakBytes  int64      `json:"peak_bytes"`
	TimeNS     int64      `json:"time_ns"`
	RoundTrips int64      `json:"round_trips"`
	Sites      []jsonSite `json:"sites"`
	Loops      []jsonLoop `json:"loops"`
	Ranks      []int      `json:"ranks,omitempty"`
}

type jsonLoop struct {
	ID        string `json:"id"`
	Kind      string `json:"kind"`
	File      string `json:"file"`
	Line      int    `json:"line"`
	Calls     int64  `json:"calls"`
	Steps     int64  `json:"steps"`
	Snapshots int    `json:"snapshots"`
	Reruns    int64  `json:"reruns"`
	Repeats   int64  `json:"repeats"`
}

type jsonSite struct {
	ID             string `json:"id"`
	Callee         string `json:"callee"`
	File           string `json:"file"`
	Line           int    `json:"line"`
	Calls          int64  `json:"calls"`
	DeltaTimeNS    int64  `json:"delta_time_ns"`
	DeltaPeakBytes int64  `json:"delta_peak_bytes"`
	Category       string `json:"category"`
	Suggested      bool   `json:"suggested"`
}

func jsonOf(p *profile.Profile) jsonProfile {
	suggested := map[string]bool{}
	for _, s := range p.Suggested() {
		suggested[s.ID] = true
	}
	out := jsonProfile{jsonVersion, p.PeakBytes, p.TimeNS, p.RoundTrips, []jsonSite{}, []jsonLoop{}, p.Ranks}
	for _, s := range p.Ranked() {
		out.Sites = append(out.Sites, jsonSite{s.ID, s.Callee, s.File, s.Line, s.Calls, -s.Gain(), s.DeltaPeakBytes, s.Category(), suggested[s.ID]})
	}
	for _, l := range p.Loops {
		kind := "binomial"
		if l.FixedPoint {
			kind = "fixed-point"
		}
		out.Loops = append(out.Loops, jsonLoop{l.ID, kind, l.File, l.Line, l.Calls, l.Steps, l.Snapshots, l.Reruns, l.Repeats})
	}
	slices.SortStableFunc(out.Loops, func(a, b jsonLoop) int { return strings.Compare(a.ID, b.ID) })
	return out
}

func writeJSON[T any](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}
