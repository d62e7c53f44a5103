package profile

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"text/tabwriter"
)

// Gain returns the nanoseconds that inhibiting the site would save. It is never
// negative, though a measured cost can be when it is below the clock's noise.
func (s Site) Gain() int64 { return max(0, -s.DeltaTimeNS) }

// Ranked returns the sites, best first: those that lower the peak, those that
// leave it alone, both by time gained, and then the rest by time gained per byte.
func (p *Profile) Ranked() []Site {
	merit := func(s Site) float64 { return float64(s.Gain()) / float64(max(1, s.DeltaPeakBytes)) }
	sites := slices.Clone(p.Sites)
	slices.SortFunc(sites, func(a, b Site) int {
		return cmp.Or(cmp.Compare(a.group(), b.group()), cmp.Compare(merit(b), merit(a)), compareSites(a, b))
	})
	return sites
}

func (s Site) group() int { return 1 + cmp.Compare(s.DeltaPeakBytes, 0) }

// Category is "gain", "neutral" or "cost": what inhibiting the site does to the peak.
func (s Site) Category() string { return [...]string{"gain", "neutral", "cost"}[s.group()] }

// Suggested returns the sites worth inhibiting next: all that cost no memory,
// or else the best bargain. It leaves out those that are joint or pinned.
func (p *Profile) Suggested() []Site {
	var sites []Site
	for _, s := range p.Ranked() {
		if !s.Joint && !s.Pinned && (s.DeltaPeakBytes <= 0 || len(sites) == 0) {
			sites = append(sites, s)
		}
	}
	return sites
}

// Summary returns the profile as text.
func (p *Profile) Summary() string {
	var b strings.Builder
	fmt.Fprintf(&b, "adprof: peak tape %s (%d bytes), run time %s in %s\n",
		Bytes(p.PeakBytes), p.PeakBytes, Duration(p.TimeNS), plural(p.RoundTrips, "round trip"))
	b.WriteString(p.rankNote() + p.loopTables())
	if p.Tree.Coarse {
		b.WriteString("\nThe run was too irregular to record in full. The figures here are exact, but\n" +
			"the peak predicted for any other schedule is only an upper bound.\n")
	}
	if len(p.Sites) == 0 {
		if len(p.Loops) > 0 {
			return b.String()
		}
		b.WriteString("No checkpointed call ran, so there is nothing to inhibit. adprof sites says why.\n")
		return b.String()
	}
	b.WriteString(p.table())
	b.WriteString("\nEach row is the effect of inhibiting that site alone. The memory costs of several\n" +
		"sites do not simply add up, but adprof tune --budget finds the best set that fits.\n")
	if slices.ContainsFunc(p.Sites, func(s Site) bool { return p.FillNS(s.DeltaPeakBytes) > p.TimeNS/100 }) {
		fmt.Fprintf(&b, "It also allows for the %s that each further 100 MB takes to fill.\n", Duration(100*p.FillNSPerMB))
	}
	b.WriteString(p.warnings())
	if sites := p.Suggested(); len(sites) > 0 {
		fmt.Fprintf(&b, "\n    %s\n", command(sites))
	}
	return b.String()
}

// A site's snapshots dwarf its work if they take so many times as long, and at least
// a tenth of the run and so many nanoseconds. In a shorter time the clock cannot tell.
const (
	dwarfing      = 5
	leastDwarfing = 2_000_000
)

func (p *Profile) warnings() (text string) {
	for _, s := range p.Ranked() {
		if work := max(0, s.Gain()-s.SnapshotNS); s.SnapshotNS > max(dwarfing*work, p.TimeNS/10, leastDwarfing) {
			text += fmt.Sprintf("\nwarning: %s:%d: the snapshots of %s take %s, which dwarfs the %s of running it again\n"+
				"    inhibit it, or list what a replay needs: // $AD CHECKPOINT save(…)\n", s.File, s.Line, s.ID, Duration(s.SnapshotNS), Duration(work))
		}
	}
	return text
}

func (p *Profile) rankNote() string {
	switch n := len(p.Ranks); {
	case n == 1 && p.JobSize != 1:
		return fmt.Sprintf("This is rank %d alone. Once the job has ended, adprof report merges all ranks.\n", p.Ranks[0])
	case n > 1 && n < p.JobSize:
		return fmt.Sprintf("Merged from %d of the job's %d ranks: the peak is the largest, and times add up.\n", n, p.JobSize)
	case n > 1:
		return fmt.Sprintf("Merged from %d ranks: the peak is the largest, and times add up.\n", n)
	}
	return ""
}

func (p *Profile) table() string {
	sites := p.Ranked()
	var cells strings.Builder
	w := tabwriter.NewWriter(&cells, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%11s\t%10s\t%8s\tsite\tat\n", "time", "peak", "calls")
	for _, s := range sites {
		peak, note := Bytes(s.DeltaPeakBytes), ""
		if s.DeltaPeakBytes > 0 {
			peak = "+" + peak
		}
		if s.Joint {
			note = " (joint: needs split sweeps)"
		} else if s.Pinned {
			note = " (pinned by a directive)"
		}
		fmt.Fprintf(w, "%11s\t%10s\t%8d\t%s\t%s:%d%s\n", Duration(-s.Gain()), peak, s.Calls, s.ID, s.File, s.Line, note)
	}
	_ = w.Flush() // A strings.Builder does not fail.

	// The groups are aligned as one table, and only then parted by their titles.
	rows := strings.SplitAfter(cells.String(), "\n")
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

func (p *Profile) loopTables() string {
	loops := slices.Clone(p.Loops)
	slices.SortFunc(loops, func(a, b Loop) int { return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Package, b.Package)) })
	var binomial, fixedPoint string
	for _, l := range loops {
		at := fmt.Sprintf("%8d\t%s\t%s:%d\n", l.Calls, l.ID, l.File, l.Line)
		if l.FixedPoint {
			fixedPoint += fmt.Sprintf("%11d\t%10d\t%s", l.Steps, l.Repeats, at)
		} else {
			binomial += fmt.Sprintf("%11d\t%10d\t%10d\t%s", l.Steps, l.Snapshots, l.Reruns, at)
		}
	}
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	if binomial != "" {
		fmt.Fprintf(w, "\nBinomial loops:\n%11s\t%10s\t%10s\t%8s\tloop\tat\n%s", "steps", "snapshots", "re-runs", "calls", binomial)
	}
	if fixedPoint != "" {
		fmt.Fprintf(w, "\nFixed-point loops:\n%11s\t%10s\t%8s\tloop\tat\n%s", "iterations", "repeats", "calls", fixedPoint)
	}
	_ = w.Flush() // A strings.Builder does not fail.
	return b.String()
}

// command returns the command line that inhibits sites. Every program has a
// package called main, so one that is not the module's root must be named.
func command(sites []Site) string {
	var ids, packages []string
	ambiguous := false
	for _, s := range sites {
		ids = append(ids, s.ID)
		if !slices.Contains(packages, s.Package) {
			packages = append(packages, s.Package)
		}
		ambiguous = ambiguous || strings.HasPrefix(s.ID, "main.") && path.Dir(s.File) != "."
	}
	line := "adprof nocheckpoint " + strings.Join(ids, ",")
	if ambiguous {
		line += " " + strings.Join(packages, " ")
	}
	return line
}

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Bytes formats a size in powers of 1000.
func Bytes(n int64) string {
	if -1000 < n && n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	return scaled(float64(n)/1000, "%.1f %s", "kB", "MB", "GB", "TB")
}

// Duration formats nanoseconds, in microseconds at the finest.
func Duration(ns int64) string {
	if -1e9 < ns && ns < 1e9 {
		return scaled(float64(ns)/1000, "%.1f %s", "µs", "ms")
	}
	return fmt.Sprintf("%.2f s", float64(ns)/1e9)
}

func scaled(v float64, format string, units ...string) string {
	for len(units) > 1 && max(v, -v) >= 999.95 {
		v, units = v/1000, units[1:]
	}
	return fmt.Sprintf(format, v, units[0])
}
