package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// A View is a profile with a row for each site, or for each callee.
type View struct {
	*profile.Profile
	// members has the ids of each row's sites. It is nil if the rows are sites.
	members map[string][]string
}

// BySite returns the profile as it is.
func BySite(p *profile.Profile) View { return View{Profile: p} }

// ByCallee returns a row for each callee, with what inhibiting all its sites together would change.
func ByCallee(p *profile.Profile) (View, error) {
	if !hasTree(p) {
		return View{}, diag.New("--by callee needs a dynamic tree, and the profile has none, because an older adprof made it", "profile the program again, with adprof run")
	}
	grouped := *p
	grouped.Sites, grouped.Tree = nil, profile.Tree{Coarse: p.Tree.Coarse}
	v := View{&grouped, map[string][]string{}}

	peaks, positions, groups := newVariation(p), map[string][]int{}, map[string][]profile.Site{}
	for i, s := range p.Sites {
		name := calleeOf(s)
		positions[name], groups[name] = append(positions[name], i), append(groups[name], s)
	}
	for name, sites := range groups {
		slices.SortFunc(sites, func(a, b profile.Site) int {
			return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.ID, b.ID))
		})
		row := sites[0]
		row.ID, row.Calls, row.DeltaTimeNS, row.ErrorNS = name, 0, 0, 0
		for _, s := range sites {
			row.Calls += s.Calls
			row.DeltaTimeNS, row.ErrorNS = row.DeltaTimeNS-s.Gain(), row.ErrorNS+s.ErrorNS
			row.Joint, row.Pinned = row.Joint || s.Joint, row.Pinned || s.Pinned
			v.members[name] = append(v.members[name], s.ID)
		}
		// The figure of a lone site comes from the fold, which is exact even where the tree is coarse.
		if len(sites) > 1 {
			row.DeltaPeakBytes = peaks.peak(positions[name]) - p.PeakBytes
		}
		grouped.Sites = append(grouped.Sites, row)
	}
	grouped.Sites = grouped.Ranked()
	return v, nil
}

// isBound reports whether a row's change to the peak is only an upper bound.
func (v View) isBound(row profile.Site) bool { return v.Tree.Coarse && len(v.members[row.ID]) > 1 }

func (v View) noun() string {
	if v.members != nil {
		return "callee"
	}
	return "site"
}

func (v View) calleeText() string {
	if len(v.Sites) == 0 {
		return v.Summary()
	}
	rows := []string{fmt.Sprintf("%11s\t%10s\t%8s\t%5s\tcallee", "time", "peak", "calls", "sites")}
	for _, s := range v.Sites {
		peak, note := signed(s.DeltaPeakBytes, profile.Bytes), ""
		if v.isBound(s) {
			peak = "at most " + peak
		}
		if s.Joint {
			note = " (joint: needs split sweeps)"
		} else if s.Pinned {
			note = " (a directive pins some site)"
		}
		rows = append(rows, fmt.Sprintf("%11s\t%10s\t%8d\t%5d\t%s%s", Saving(s), peak, s.Calls, len(v.members[s.ID]), s.ID, note))
	}
	heading, _, _ := strings.Cut(v.Summary(), "\n")
	return heading + "\n\n" + table(rows) + "\nEach row is the effect of inhibiting all the sites of that callee together, which\nadprof nocheckpoint does when given its name.\n"
}

// Saving spells what inhibiting a site does to the time. A gain that lies within its error is not shown as one.
func Saving(s profile.Site) string {
	if s.Gain() <= s.ErrorNS && s.ErrorNS > 0 {
		return "≈ 0"
	}
	return profile.Duration(-s.Gain())
}
