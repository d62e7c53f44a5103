// Package profile is the format of adprof's profiles, and their summary.
// docs/formats.md describes the file.
package profile

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"hash/fnv"

	"github.com/adprof/adprof/runtime/internal/outline"
)

// A Profile holds the measurements of any number of round trips.
type Profile struct {
	PeakBytes  int64 `json:"peak_bytes"`
	TimeNS     int64 `json:"time_ns"`
	RoundTrips int64 `json:"round_trips"`
	Ranks      []int `json:"ranks,omitempty"`    // of the processes, in a parallel job
	JobSize    int   `json:"job_size,omitempty"` // how many ranks that job had, if it said
	// FillNSPerMB is the time that fresh memory for the tape takes. It is 0 if the run was too short for that to matter.
	FillNSPerMB int64   `json:"fill_ns_per_mb,omitempty"`
	Builds      []Build `json:"builds,omitempty"`
	// The tree refers to sites and loops by position, so their order must stay.
	Sites []Site `json:"sites"`
	Loops []Loop `json:"loops,omitempty"`
	Tree  Tree   `json:"tree"`
	// Outline has the run in terms that hold for every schedule, for adprof's commands. It is nil in the profiles of earlier releases.
	Outline *outline.Outline `json:"outline,omitempty"`
}

// A Build says what a package was generated from. A package has several only
// if profiles of different builds were merged.
type Build struct {
	Package   string   `json:"package"`
	Source    string   `json:"source"`              // a digest
	Inhibited []string `json:"inhibited,omitempty"` // the sites that settings or flags kept out of the profile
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
	// SnapshotNS is the part of its cost that goes into writing and reading snapshots, as opposed to running the call again.
	SnapshotNS int64 `json:"snapshot_ns,omitempty"`
	// ErrorNS is how far DeltaTimeNS may be off.
	ErrorNS        int64 `json:"error_ns,omitempty"`
	DeltaTurnBytes int64 `json:"-"`
}

func compareSites(a, b Site) int {
	return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Package, b.Package))
}

// Digest identifies the content of a source file, whatever its line endings.
func Digest(content []byte) string {
	// A cryptographic hash would link dozens of packages into the user's program.
	sum := fnv.New64a()
	sum.Write(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")))
	return hex.EncodeToString(sum.Sum(nil))
}
