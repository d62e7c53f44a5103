package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/adprof/adprof/runtime/internal/outline"
)

// This file has the tables of the summary.

// aligned aligns the cells of some lines, which are parted by tabs.
func aligned(lines string) string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, lines)
	_ = w.Flush() // A strings.Builder does not fail.
	return b.String()
}

// change spells a change of the time, with its error if that is known. One that lies within its error is not shown as a change.
func change(ns, errorNS int64) string {
	text := signed(ns, Duration)
	if errorNS == 0 {
		return fmt.Sprintf("%11s", text)
	} else if size := max(ns, -ns); size > errorNS {
		return fmt.Sprintf("%11s ±%2d%%", text, min(99, (100*errorNS-1)/size+1))
	}
	return fmt.Sprintf("%11s", "≈ 0")
}

func signed(n int64, spell func(int64) string) string {
	if n > 0 {
		return "+" + spell(n)
	}
	return spell(n)
}

func (p *Profile) table() string {
	sites, cells := p.Ranked(), fmt.Sprintf("%11s\t%10s\t%8s\tsite\tat\n", "time", "peak", "calls")
	taped := map[name]int64{}
	for i := 0; p.Outline != nil && i < len(p.Outline.Sites); i++ {
		s := p.Outline.Sites[i]
		taped[name{s.ID, s.Package}] = s.Taped
	}
	for _, s := range sites {
		note := ""
		switch calls := taped[name{s.ID, s.Package}]; {
		case s.Joint:
			note = " (joint: needs split sweeps)"
		case s.Pinned:
			note = " (pinned by a directive)"
		case calls > 0:
			note = fmt.Sprintf(" (inhibited in %d more)", calls)
		}
		cells += fmt.Sprintf("%s\t%10s\t%8d\t%s\t%s:%d%s\n", change(-s.Gain(), s.ErrorNS), signed(s.DeltaPeakBytes, Bytes), s.Calls, s.ID, s.File, s.Line, note)
	}

	// The groups are aligned as one table, and only then parted by their titles.
	rows := strings.SplitAfter(aligned(cells), "\n")
	var b strings.Builder
	for group, title := range []string{"lowers the peak", "leaves the peak alone", "raises the peak (most time per byte first)"} {
		fmt.Fprintf(&b, "\nInhibiting %s:\n", title)
		heading := rows[0]
		for i, s := range sites {
			if s.group() == group {
				b.WriteString(heading + rows[i+1])
				heading = ""
			}
		}
		if heading != "" {
			b.WriteString("    no site\n")
		}
	}
	return b.String()
}

// inhibitedTable lists the inhibited sites that are worth checkpointing again.
func (p *Profile) inhibitedTable() string {
	if p.Outline == nil {
		return ""
	}
	regrets := slices.DeleteFunc(p.Outline.Regrets(), func(r outline.Regret) bool { return r.DeltaPeakBytes >= 0 })
	if len(regrets) == 0 {
		return ""
	}
	merit := func(r outline.Regret) float64 { return float64(-r.DeltaPeakBytes) / float64(max(1, r.Cost.NS)) }
	slices.SortFunc(regrets, func(a, b outline.Regret) int { return cmp.Or(cmp.Compare(merit(b), merit(a)), cmp.Compare(a.ID, b.ID)) })
	cells := fmt.Sprintf("%11s\t%10s\t%8s\tsite\tat\n", "time", "peak", "calls")
	for _, r := range regrets {
		cells += fmt.Sprintf("%s\t%10s\t%8d\t%s\t%s:%d\n", change(r.Cost.NS, r.Cost.Error), Bytes(r.DeltaPeakBytes), r.Calls, r.ID, r.File, r.Line)
	}
	return "\nCheckpointing again lowers the peak (most bytes for the time first):\n" + aligned(cells)
}

func (p *Profile) loopTables() string {
	loops := slices.Clone(p.Loops)
	slices.SortFunc(loops, func(a, b Loop) int { return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Package, b.Package)) })
	var binomial, fixedPoint string
	for _, l := range loops {
		at := fmt.Sprintf("%8d\t%s\t%s:%d", l.Calls, l.ID, l.File, l.Line)
		if l.FixedPoint {
			fixedPoint += fmt.Sprintf("%11d\t%10d\t%s\n", l.Steps, l.Repeats, at)
			continue
		}
		if l.Advances == 0 && l.Steps > l.Calls {
			at += " (every step is taped)"
		} else if l.Block > 1 {
			at += fmt.Sprintf(" (%d steps taped at a time)", l.Block)
		}
		binomial += fmt.Sprintf("%11d\t%10d\t%10d\t%s\n", l.Steps, l.Snapshots, l.Reruns, at)
	}
	var cells string
	if binomial != "" {
		cells += fmt.Sprintf("\nBinomial loops:\n%11s\t%10s\t%10s\t%8s\tloop\tat\n%s", "steps", "snapshots", "re-runs", "calls", binomial)
	}
	if fixedPoint != "" {
		cells += fmt.Sprintf("\nFixed-point loops:\n%11s\t%10s\t%8s\tloop\tat\n%s", "iterations", "repeats", "calls", fixedPoint)
	}
	return aligned(cells)
}
