package profile

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// Gain returns the nanoseconds that inhibiting the site would save. It is never
// negative, though a measured cost can be when it is below the clock's noise.
func (s Site) Gain() int64 { return max(0, -s.DeltaTimeNS) }

// sureGain is Gain, or 0 if that lies within its error.
func (s Site) sureGain() int64 {
	if s.Gain() <= s.ErrorNS {
		return 0
	}
	return s.Gain()
}

// Ranked returns the sites, best first: those that lower the peak, those that
// leave it alone, both by time gained, and then the rest by time gained per byte.
func (p *Profile) Ranked() []Site {
	merit := func(s Site) float64 { return float64(s.sureGain()) / float64(max(1, s.DeltaPeakBytes)) }
	sites := slices.Clone(p.Sites)
	slices.SortFunc(sites, func(a, b Site) int {
		return cmp.Or(cmp.Compare(a.group(), b.group()), cmp.Compare(merit(b), merit(a)), cmp.Compare(b.Gain(), a.Gain()), compareSites(a, b))
	})
	return sites
}

func (s Site) group() int { return 1 + cmp.Compare(s.DeltaPeakBytes, 0) }

// Category is "gain", "neutral" or "cost": what inhibiting the site does to the peak.
func (s Site) Category() string { return [...]string{"gain", "neutral", "cost"}[s.group()] }

// Suggested returns the sites worth inhibiting next: all that cost no memory,
// or else the best bargain whose gain is sure. It leaves out those that are joint or pinned.
func (p *Profile) Suggested() []Site {
	var sites []Site
	for _, s := range p.Ranked() {
		if !s.Joint && !s.Pinned && (s.DeltaPeakBytes <= 0 || len(sites) == 0 && (s.sureGain() > 0 || s.ErrorNS == 0)) {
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
	b.WriteString(p.rankNote() + p.processNote() + p.loopTables())
	if p.Tree.Coarse {
		b.WriteString("\nThe run was too irregular to record in full. The figures here are exact, but\n" +
			"the peak predicted for any other schedule is only an upper bound.\n")
	}
	if len(p.Sites) == 0 {
		return b.String() + p.withoutSites()
	}
	b.WriteString(p.table() + p.inhibitedTable())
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

func (p *Profile) withoutSites() string {
	switch o := p.Outline; {
	case o != nil && len(o.Sites) > 0:
		return "Every site is inhibited.\n" + p.inhibitedTable()
	case len(p.Loops) > 0:
		return ""
	case o != nil && len(o.Loops) > 0:
		return "No checkpointed call ran, but adprof tune --budget can reverse a loop in less memory.\n"
	}
	return "No checkpointed call ran, so there is nothing to inhibit. adprof sites says why.\n"
}

// A smaller process is mostly Go's runtime, and is not worth a line.
const notableProcess = 32e6

func (p *Profile) processNote() string {
	if p.Outline == nil || p.Outline.Memory.Resident < notableProcess {
		return ""
	}
	m := p.Outline.Memory
	return fmt.Sprintf("The process held %s. Beside the tape it needs %s: %s of adjoints,\n%s that replays set aside, and %s for the program's own data and code.\n",
		Bytes(m.Resident), Bytes(m.Needed()), Bytes(m.Shadows), Bytes(m.Aside), Bytes(m.Other))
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
	if len(line) > 76 && len(ids) > 1 { // It would not fit on one line of a terminal.
		line = "adprof nocheckpoint --suggested"
	}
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
