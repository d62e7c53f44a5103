package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/runtime/profile"
)

// tapenade returns the profile in the lines of Tapenade's summary. Scripts read them, so no character may change.
func tapenade(p *profile.Profile) string {
	// Numbering by id gives a site the same location in every run that meets the same sites.
	var ids []string
	for _, s := range p.Sites {
		ids = append(ids, s.ID+" "+s.Package)
	}
	slices.Sort(ids)

	var b strings.Builder
	fmt.Fprintf(&b, "PEAK STACK:%d bytes\nSUGGESTED NOCHECKPOINTs:\n", p.PeakBytes)
	ranked := p.Ranked()
	for _, category := range categories {
		fmt.Fprintf(&b, " * Peak memory %s:\n", category)
		for _, s := range ranked {
			if s.Category() == category {
				location, _ := slices.BinarySearch(ids, s.ID+" "+s.Package)
				b.WriteString(tapenadeRow(s, location+1))
			}
		}
	}
	return b.String()
}

func tapenadeRow(s profile.Site, location int) string {
	memory := "at peak memory cost zero"
	if n := s.DeltaPeakBytes; n < 0 {
		memory = fmt.Sprintf("and peak memory gain %db", n)
	} else if n > 0 {
		memory = fmt.Sprintf("at peak memory cost %4d.%06d Mb", n/1e6, n%1e6)
	}
	what := fmt.Sprintf("call %s (%d times), at", s.Callee, s.Calls)
	if isFragment(s) {
		what = fmt.Sprintf("checkpoint (%d times) starting at", s.Calls)
	}
	ms := s.Gain() / 1e6
	return fmt.Sprintf("  - Time gain -%2d.%03d s. %s for %s location#%d: line %d of file %s\n", ms/1000, ms%1000, memory, what, location, s.Line, s.File)
}
