package page

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/report/calltree"
	"github.com/adprof/adprof/runtime/profile"
)

// A flame is a box of a flame graph, with those beneath it.
type flame struct {
	Name, Amount string
	Percent      float64 // of the box above it
	Flames       []flame
}

// A graph is a whole one.
type graph struct {
	Title string
	Root  flame
}

// A box with less than this share of the whole is too thin to see.
const thinnest = 0.002

// graphs returns those of recomputation and of tape, but for any that would be empty.
func graphs(root *calltree.Path) (list []graph) {
	add := func(title string, weigh func(calltree.Costs) float64, spell func(int64) string) {
		var box func(p *calltree.Path, above float64) flame
		box = func(p *calltree.Path, above float64) flame {
			weight := weigh(p.Total)
			f := flame{Name: cmp.Or(p.ID(), "round trips"), Amount: spell(report.Whole(weight)), Percent: percent(weight, above)}
			if p.Others {
				f.Name = "other paths"
			}
			for _, c := range p.Children {
				if weigh(c.Total) >= thinnest*weigh(root.Total) {
					f.Flames = append(f.Flames, box(c, weight))
				}
			}
			slices.SortStableFunc(f.Flames, func(a, b flame) int { return cmp.Compare(b.Percent, a.Percent) })
			return f
		}
		if all := weigh(root.Total); all > 0 {
			list = append(list, graph{title, box(root, all)})
		}
	}
	add("Recomputation", func(c calltree.Costs) float64 { return c.RecomputeNS }, profile.Duration)
	add("Tape: pushes and snapshots", func(c calltree.Costs) float64 { return c.TapedBytes + c.SnapshotBytes }, profile.Bytes)
	return list
}
