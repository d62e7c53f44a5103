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

// A smaller process is mostly Go's runtime, and is not worth a line.
const notableProcess = 32e6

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
		fmt.Sprintf("tuned:\tpeak %s\ttime %s (%s)", r.bounded(exactly(r.PeakBytes)), r.time(), r.verdict()),
	}))
	if needed, _ := p.beside(); r.ProcessBytes >= notableProcess || p.ProcessBudget > 0 {
		fmt.Fprintf(&b, "The process will hold up to about %s: it needs %s beside the tape.\n", profile.Bytes(r.ProcessBytes), profile.Bytes(needed))
	}
	if gain := time - r.TimeNS; gain > 0 && gain <= r.changeErrorNS {
		b.WriteString("The two times differ by less than the profile can tell, so this may be no faster.\n")
	}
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
	for _, id := range r.Shaped() {
		if text, _ := r.Describe(id); text != "" {
			b.WriteString(text + "\n")
		}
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
		row := fmt.Sprintf("%s\t%dB\t%s\t%d\t%s", r.bounded(profile.Bytes(r.PeakBytes)), r.PeakBytes, r.time(), len(r.Inhibit), r.verdict())
		for _, id := range r.Shaped() {
			if _, brief := r.Describe(id); brief != "" {
				row += "\t" + id + ": " + brief
			}
		}
		rows = append(rows, row)
	}
	text := table(rows) + "\n"
	switch {
	case f.Points[0].PeakIsBound:
		text += coarseNote
	case f.Sampled:
		text += "A loop can take any shape, so there are schedules between these rows too.\n"
	case !f.Complete:
		text += "The search was cut short, so points may be missing. A longer --time-limit finds more.\n"
	}
	_, err := io.WriteString(w, text+"To apply a row, give its budget to adprof tune --budget.\n")
	return err
}

func (r Result) time() string { return Prediction{TimeNS: r.TimeNS, ErrorNS: r.ErrorNS}.Time() }

// Describe says what shape a loop has: in words, and in a few characters without its id. Both are "" if that is as the source has it.
func (r Result) Describe(id string) (words, brief string) {
	switch shape, snapshots := r.Loops[id], r.Snapshots[id]; {
	case shape.Tail == 1:
		return "inhibit every site in the last step of " + id, "tail=1"
	case shape.Tail > 0:
		return fmt.Sprintf("inhibit every site in the last %d steps of %s", shape.Tail, id), fmt.Sprintf("tail=%d", shape.Tail)
	case shape.Block > 1 && shape.Snapshots == 0: // It has a directive, and just one block.
		return "tape every step of " + id, "taped"
	case snapshots > 0 && shape.Block > 1:
		return fmt.Sprintf("snapshots of %s: %d, with %d steps taped at a time", id, snapshots, shape.Block), fmt.Sprintf("d=%d block=%d", snapshots, shape.Block)
	case snapshots > 0:
		return fmt.Sprintf("snapshots of %s: %d", id, snapshots), fmt.Sprintf("d=%d", snapshots)
	}
	return "", ""
}

// Shaped returns the ids of the loops, in order.
func (r Result) Shaped() []string {
	ids := slices.AppendSeq(slices.Collect(maps.Keys(r.Loops)), maps.Keys(r.Snapshots))
	slices.Sort(ids)
	return slices.Compact(ids)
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
