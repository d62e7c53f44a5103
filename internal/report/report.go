// Package report shows profiles and sites, to people and to programs.
package report

import (
	"encoding/json"
	"errors"
	"go/token"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/adprof/adprof/internal/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// jsonVersion is the version of all JSON output. New fields do not change it.
const jsonVersion = 1

// Formats lists the forms that Write knows.
var Formats = []string{"text", "json"}

// Read reads profiles and merges them.
func Read(paths ...string) (*profile.Profile, error) {
	merged := new(profile.Profile)
	var faults diag.List
	for _, path := range paths {
		p, err := read(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			faults.Add(token.Position{Filename: path}, "there is no such profile", "make one with adprof run, or by running an instrumented program")
		case err != nil:
			faults.Add(token.Position{Filename: path}, err.Error(), "profile the program again, with adprof run")
		default:
			merged.Merge(p)
		}
	}
	return merged, faults.Err()
}

func read(path string) (*profile.Profile, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return profile.Read(f)
}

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
	out := jsonProfile{jsonVersion, p.PeakBytes, p.TimeNS, p.RoundTrips, []jsonSite{}}
	for _, s := range p.Ranked() {
		out.Sites = append(out.Sites, jsonSite{s.ID, s.Callee, s.File, s.Line, s.Calls, -s.Gain(), s.DeltaPeakBytes, s.Category(), suggested[s.ID]})
	}
	return out
}

func writeJSON[T any](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}

// Overwrites reports whether output is one of the files in inputs.
func Overwrites(output string, inputs []string) bool {
	out, err := os.Stat(output)
	return err == nil && slices.ContainsFunc(inputs, func(path string) bool {
		in, err := os.Stat(path)
		return err == nil && os.SameFile(in, out)
	})
}
