package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/runtime/profile"
)

// Compare shows how a run differs from an earlier one, as "text" or "json".
func Compare(w io.Writer, base, now View, format string) error {
	if format == "json" {
		return writeJSON(w, struct {
			jsonProfile
			DeltaPeakBytes int64       `json:"delta_peak_bytes"`
			DeltaTimeNS    int64       `json:"delta_time_ns"`
			Base           jsonProfile `json:"base"`
		}{jsonOf(now), now.PeakBytes - base.PeakBytes, now.TimeNS - base.TimeNS, jsonOf(base)})
	}
	text := table([]string{
		"\tbase\tnow\tchange",
		"peak tape\t" + change(base.PeakBytes, now.PeakBytes, profile.Bytes),
		"  in bytes\t" + fmt.Sprintf("%d\t%d\t%s", base.PeakBytes, now.PeakBytes, signed(now.PeakBytes-base.PeakBytes, decimal)),
		"run time\t" + change(base.TimeNS, now.TimeNS, profile.Duration),
		"round trips\t" + change(base.RoundTrips, now.RoundTrips, decimal),
	})
	_, err := io.WriteString(w, text+compareSites(base, now)+compareLoops(base.Loops, now.Loops))
	return err
}

func decimal(n int64) string { return strconv.FormatInt(n, 10) }

func change(before, after int64, format func(int64) string) string {
	cells := format(before) + "\t" + format(after) + "\t" + signed(after-before, format)
	if before > 0 && after != before {
		cells += fmt.Sprintf(" (%+.1f%%)", 100*float64(after-before)/float64(before))
	}
	return cells
}

// A pair is one site or loop in two runs. It is the zero value in a run that lacks it.
type pair[T any] struct {
	id        string
	base, now T
}

// match pairs the entries that have the same id and package, and orders them by id.
func match[T any](base, now []T, name func(T) (id, pkg string)) []pair[T] {
	var pairs []pair[T]
	position := map[[2]string]int{}
	find := func(v T) *pair[T] {
		id, pkg := name(v)
		i, ok := position[[2]string{id, pkg}]
		if !ok {
			i, position[[2]string{id, pkg}], pairs = len(pairs), len(pairs), append(pairs, pair[T]{id: id})
		}
		return &pairs[i]
	}
	for _, v := range base {
		find(v).base = v
	}
	for _, v := range now {
		find(v).now = v
	}
	slices.SortStableFunc(pairs, func(a, b pair[T]) int { return strings.Compare(a.id, b.id) })
	return pairs
}

// fromTo shows a figure of both runs, with a dash where there were no calls.
func fromTo(before, after string, callsBefore, callsAfter int64) string {
	if callsBefore == 0 {
		before = "-"
	}
	if callsAfter == 0 {
		after = "-"
	}
	if before == after {
		return after
	}
	return before + " → " + after
}

func compareSites(base, now View) string {
	pairs := match(base.Sites, now.Sites, func(s profile.Site) (string, string) {
		if now.members != nil {
			return s.ID, "" // A callee's sites may lie in several packages.
		}
		return s.ID, s.Package
	})
	if len(pairs) == 0 {
		return ""
	}
	moved := func(p pair[profile.Site]) int64 { return max(p.now.Gain()-p.base.Gain(), p.base.Gain()-p.now.Gain()) }
	slices.SortStableFunc(pairs, func(a, b pair[profile.Site]) int { return cmp.Compare(moved(b), moved(a)) })
	rows := []string{"change\trecomputation\tpeak if inhibited\tcalls\t" + now.noun()}
	for _, p := range pairs {
		a, b := p.base, p.now
		rows = append(rows, strings.Join([]string{
			signed(b.Gain()-a.Gain(), profile.Duration),
			fromTo(profile.Duration(a.Gain()), profile.Duration(b.Gain()), a.Calls, b.Calls),
			fromTo(signed(a.DeltaPeakBytes, profile.Bytes), signed(b.DeltaPeakBytes, profile.Bytes), a.Calls, b.Calls),
			fromTo(decimal(a.Calls), decimal(b.Calls), a.Calls, b.Calls),
			p.id,
		}, "\t"))
	}
	return "\n" + table(rows) + "\nA dash means that it was inhibited in that run, or was not reached.\n"
}

func compareLoops(base, now []profile.Loop) string {
	rows := []string{"steps\tsnapshots\tre-runs\trepeats\tloop"}
	for _, p := range match(base, now, func(l profile.Loop) (string, string) { return l.ID, l.Package }) {
		a, b := p.base, p.now
		cell := func(before, after int64) string {
			return fromTo(decimal(before), decimal(after), a.Calls, b.Calls) + "\t"
		}
		rows = append(rows, cell(a.Steps, b.Steps)+cell(int64(a.Snapshots), int64(b.Snapshots))+cell(a.Reruns, b.Reruns)+cell(a.Repeats, b.Repeats)+p.id)
	}
	if len(rows) == 1 {
		return ""
	}
	return "\n" + table(rows)
}
