// Package profile is the format of adprof's profiles, and their summary.
// docs/formats.md describes the file.
package profile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
)

// A Profile holds the measurements of any number of round trips.
type Profile struct {
	PeakBytes  int64  `json:"peak_bytes"`
	TimeNS     int64  `json:"time_ns"`
	RoundTrips int64  `json:"round_trips"`
	Sites      []Site `json:"sites"`
}

// A Site is an active site, with what inhibiting it alone would change.
type Site struct {
	ID             string `json:"id"`
	Callee         string `json:"callee"`
	Package        string `json:"package"`
	File           string `json:"file"`
	Line           int    `json:"line"`
	Joint          bool   `json:"joint,omitempty"`
	Pinned         bool   `json:"pinned,omitempty"`
	Calls          int64  `json:"calls"`
	DeltaTimeNS    int64  `json:"delta_time_ns"`
	DeltaPeakBytes int64  `json:"delta_peak_bytes"`
	DeltaTurnBytes int64  `json:"-"`
}

func compareSites(a, b Site) int {
	return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Package, b.Package))
}

// Merge adds the round trips of q to p. Times add up and peaks take the
// maximum; where a site does not occur, inhibiting it leaves the peak as it is.
func (p *Profile) Merge(q *Profile) {
	peak := max(p.PeakBytes, q.PeakBytes)
	slices.SortFunc(p.Sites, compareSites)
	slices.SortFunc(q.Sites, compareSites)
	known := len(p.Sites)
	for i := range p.Sites {
		s, other := &p.Sites[i], Site{}
		if j, ok := slices.BinarySearchFunc(q.Sites, *s, compareSites); ok {
			other = q.Sites[j]
		}
		s.Calls += other.Calls
		s.DeltaTimeNS += other.DeltaTimeNS
		s.DeltaPeakBytes = max(p.PeakBytes+s.DeltaPeakBytes, q.PeakBytes+other.DeltaPeakBytes) - peak
	}
	for _, s := range q.Sites {
		if _, ok := slices.BinarySearchFunc(p.Sites[:known], s, compareSites); !ok {
			s.DeltaPeakBytes = max(p.PeakBytes, q.PeakBytes+s.DeltaPeakBytes) - peak
			p.Sites = append(p.Sites, s)
		}
	}
	p.PeakBytes = peak
	p.TimeNS += q.TimeNS
	p.RoundTrips += q.RoundTrips
}

// Digest identifies the content of a source file, whatever its line endings.
func Digest(content []byte) string {
	sum := sha256.Sum256(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")))
	return hex.EncodeToString(sum[:6])
}
