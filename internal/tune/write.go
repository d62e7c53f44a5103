package tune

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/adprof/adprof/runtime/profile"
)

// jsonVersion is the version of the JSON output. New fields do not change it.
const jsonVersion = 1

const coarseNote = "The run was too irregular to record in full, so peaks are upper bounds: the true ones may be lower.\n"

type versioned struct {
	Version int `json:"version"`
	Result
}

// Write shows a result as "json", or else as text beside the profiled run.
func (p Problem) Write(w io.Writer, r Result, format string) error {
	if format == "json" {
		return writeJSON(w, versioned{jsonVersion, r})
	}
	var b strings.Builder
	peak, time := p.Profiled()
	if len(r.Path) > 0 {
		rows := []string{"step\tpeak\ttime\tinhibit"}
		for i, s := range r.Path {
			rows = append(rows, fmt.Sprintf("%d\t%s\t%s\t%s", i+1, profile.Bytes(s.PeakBytes), profile.Duration(s.TimeNS), s.Site))
		}
		b.WriteString(table(rows) + "\n")
	}
	b.WriteString(table([]string{
		fmt.Sprintf("profiled:\tpeak %s\ttime %s", exactly(peak), profile.Duration(time)),
		fmt.Sprintf("tuned:\tpeak %s\ttime %s (%s)", r.bounded(exactly(r.PeakBytes)), profile.Duration(r.TimeNS), r.verdict()),
	}))
	if r.PeakIsBound {
		b.WriteString(coarseNote)
	}
	b.WriteString("\n")
	if len(r.Inhibit) == 0 {
		b.WriteString("inhibit no site\n")
	}
	for _, id := range r.Inhibit {
		fmt.Fprintf(&b, "inhibit %s\n", id)
	}
	for _, id := range slices.Sorted(maps.Keys(r.Snapshots)) {
		fmt.Fprintf(&b, "snapshots of %s: %d\n", id, r.Snapshots[id])
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// Write shows the front as "json", or else as text.
func (f Front) Write(w io.Writer, format string) error {
	if format == "json" {
		out := struct {
			Version    int         `json:"version"`
			Front      []versioned `json:"front"`
			Incomplete bool        `json:"incomplete,omitempty"`
		}{Version: jsonVersion, Incomplete: !f.Complete}
		for _, r := range f.Points {
			out.Front = append(out.Front, versioned{jsonVersion, r})
		}
		return writeJSON(w, out)
	}
	rows := []string{"peak\tbudget\ttime\tinhibited\tproof"}
	for _, r := range f.Points {
		row := fmt.Sprintf("%s\t%dB\t%s\t%d\t%s", r.bounded(profile.Bytes(r.PeakBytes)), r.PeakBytes, profile.Duration(r.TimeNS), len(r.Inhibit), r.verdict())
		for _, id := range slices.Sorted(maps.Keys(r.Snapshots)) {
			row += fmt.Sprintf("\t%s: d=%d", id, r.Snapshots[id])
		}
		rows = append(rows, row)
	}
	text := table(rows) + "\n"
	if f.Points[0].PeakIsBound {
		text += coarseNote
	} else if !f.Complete {
		text += "The search was cut short, so points may be missing. A longer --time-limit finds more.\n"
	}
	_, err := io.WriteString(w, text+"To apply a row, give its budget to adprof tune --budget.\n")
	return err
}

func (r Result) bounded(peak string) string {
	if r.PeakIsBound {
		return "at most " + peak
	}
	return peak
}

// verdict rounds the gap up, so that it never promises more than was proven.
func (r Result) verdict() string {
	if r.Optimal {
		return "optimal"
	}
	return fmt.Sprintf("within %.2f%% of optimal", math.Ceil(r.Gap*1e4)/100)
}

func table(rows []string) string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.Join(rows, "\n"))
	_ = w.Flush() // A strings.Builder does not fail.
	return b.String()
}

func writeJSON[T any](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}
