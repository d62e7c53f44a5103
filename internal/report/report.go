// Package report shows profiles and sites, to people and to programs.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// jsonVersion is the version of all JSON output. New fields do not change it.
const jsonVersion = 1

// categories has each [profile.Site.Category], best first.
var categories = []string{"gain", "neutral", "cost"}

// Write shows the rows as "text", "json" or "tapenade".
func (v View) Write(w io.Writer, format string) error {
	var text string
	switch {
	case format == "json":
		return writeJSON(w, jsonOf(v))
	case format == "tapenade":
		text = tapenade(v.Profile)
	case v.members != nil:
		text = v.calleeText()
	default:
		text = v.Summary()
	}
	_, err := io.WriteString(w, text)
	return err
}

// table aligns rows whose cells are parted by tabs.
func table(rows []string) string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.Join(rows, "\n"))
	_ = w.Flush() // A strings.Builder does not fail.
	return b.String()
}

type jsonProfile struct {
	Version     int             `json:"version"`
	PeakBytes   int64           `json:"peak_bytes"`
	TimeNS      int64           `json:"time_ns"`
	RoundTrips  int64           `json:"round_trips"`
	Sites       []jsonSite      `json:"sites"`
	Loops       []jsonLoop      `json:"loops"`
	Ranks       []int           `json:"ranks,omitempty"`
	FillNSPerMB int64           `json:"fill_ns_per_mb,omitempty"`
	Inhibited   []jsonInhibited `json:"inhibited,omitempty"`
	Process     *jsonProcess    `json:"process,omitempty"`
}

// A jsonInhibited is a site that was inhibited, with what checkpointing it alone would change.
type jsonInhibited struct {
	ID             string `json:"id"`
	File           string `json:"file"`
	Line           int    `json:"line"`
	Calls          int64  `json:"calls"`
	DeltaTimeNS    int64  `json:"delta_time_ns"`
	ErrorNS        int64  `json:"error_ns"`
	DeltaPeakBytes int64  `json:"delta_peak_bytes"`
}

type jsonProcess struct {
	ResidentBytes int64 `json:"resident_bytes"`
	ShadowBytes   int64 `json:"shadow_bytes"`
	AsideBytes    int64 `json:"aside_bytes"`
	OtherBytes    int64 `json:"other_bytes"`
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
	Block     int    `json:"block,omitempty"`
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
	ErrorNS        int64  `json:"error_ns,omitempty"`
	// The rest is for a row that stands for a callee.
	Members     []string `json:"members,omitempty"`
	PeakIsBound bool     `json:"peak_is_bound,omitempty"`
}

func jsonOf(p View) jsonProfile {
	suggested := map[string]bool{}
	for _, s := range p.Suggested() {
		suggested[s.ID] = true
	}
	out := jsonProfile{jsonVersion, p.PeakBytes, p.TimeNS, p.RoundTrips, []jsonSite{}, []jsonLoop{}, p.Ranks, p.FillNSPerMB, nil, nil}
	for _, s := range p.Ranked() {
		out.Sites = append(out.Sites, jsonSite{s.ID, s.Callee, s.File, s.Line, s.Calls, -s.Gain(), s.DeltaPeakBytes, s.Category(), suggested[s.ID], s.ErrorNS, p.members[s.ID], p.isBound(s)})
	}
	for _, l := range p.Loops {
		kind := "binomial"
		if l.FixedPoint {
			kind = "fixed-point"
		}
		out.Loops = append(out.Loops, jsonLoop{l.ID, kind, l.File, l.Line, l.Calls, l.Steps, l.Snapshots, l.Reruns, l.Repeats, l.Block})
	}
	slices.SortStableFunc(out.Loops, func(a, b jsonLoop) int { return strings.Compare(a.ID, b.ID) })
	if o := p.Outline; o != nil {
		for _, r := range o.Regrets() {
			out.Inhibited = append(out.Inhibited, jsonInhibited{r.ID, r.File, r.Line, r.Calls, r.Cost.NS, r.Cost.Error, r.DeltaPeakBytes})
		}
		if m := o.Memory; m.Resident > 0 {
			out.Process = &jsonProcess{m.Resident, m.Shadows, m.Aside, m.Other}
		}
	}
	return out
}

func writeJSON[T any](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}
