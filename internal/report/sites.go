package report

import (
	"fmt"
	"io"
	"strings"
)

// A Site is a site as the source and the schedule have it.
type Site struct {
	ID       string `json:"id"`
	Callee   string `json:"callee"`
	File     string `json:"file"`
	Path     string `json:"-"` // of the file, on this disk
	Line     int    `json:"line"`
	State    string `json:"state"`
	Why      string `json:"why"`
	Joint    bool   `json:"joint,omitempty"`
	Obstacle string `json:"obstacle,omitempty"`
	// Arguments and Memory are what its snapshot holds when it is active.
	Arguments []string `json:"arguments"`
	Memory    []string `json:"memory"`
	// Idle marks a loop that has no directive and no shape, and so changes nothing.
	Idle bool `json:"-"`
}

// Inlined is the state of a call that the sweeps do not make, and that so has no snapshot.
const Inlined = "inlined"

// Sites lists sites, as "text" or "json".
func Sites(w io.Writer, sites []Site, format string) error {
	if format == "json" {
		return writeJSON(w, struct {
			Version int    `json:"version"`
			Sites   []Site `json:"sites"`
		}{jsonVersion, sites})
	}
	var b strings.Builder
	for _, s := range sites {
		why := s.Why
		if s.Joint {
			why = "joint; " + why
		}
		fmt.Fprintf(&b, "%s  %s:%d  %s (%s)\n", s.ID, s.File, s.Line, s.State, why)
		if s.Obstacle == "" && s.State != Inlined {
			fmt.Fprintf(&b, "    snapshot: %s\n", s.Snapshot())
		} else if !strings.Contains(s.Why, s.Obstacle) {
			fmt.Fprintf(&b, "    it cannot be replayed: %s\n", s.Obstacle)
		}
	}
	if len(sites) == 0 {
		b.WriteString(NoSites + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// NoSites explains an empty list.
const NoSites = "no sites: a site is a call of fFwd(t *ad.Tape, …) that fBwd undoes, other than the only forward call of a round trip; sweeps in _test.go files do not count"

// Snapshot says in words what the site's snapshot holds.
func (s Site) Snapshot() string {
	var parts []string
	if len(s.Arguments) > 0 {
		parts = append(parts, "the arguments")
	}
	if parts = append(parts, s.Memory...); len(parts) == 0 {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}
