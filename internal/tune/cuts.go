package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/adprof/adprof/internal/tune/lp"
)

const cutsPerRound = 8

// tangent returns the row of a convex function with some value and gradient at the point.
func (r *relaxation) tangent(value float64, gradient []float64) *lp.Row {
	row, magnitude := &lp.Row{Constant: value}, math.Abs(value)
	for _, i := range r.core {
		if g := gradient[i]; g != 0 {
			row.Terms = append(row.Terms, lp.Term{Variable: i, Factor: g})
			row.Constant -= g * r.point[i]
			magnitude += math.Abs(g) * float64(r.spans[i].high)
		}
	}
	row.Constant -= lp.Rounding * magnitude
	return row
}

// peakCuts returns tangents to the sizes that most exceed the budget at the point.
func (r *relaxation) peakCuts(budget int64) (rows []*lp.Row) {
	summits := r.climb(float64(budget) + 0.5)
	slices.SortFunc(summits, func(a, b summit) int { return cmp.Compare(b.size, a.size) })
	for _, s := range summits[:min(len(summits), cutsPerRound)] {
		row := r.tangent(s.size*(1-lp.Rounding)-float64(budget), r.gradientAt(s.place))
		r.tighten(row)
		rows = append(rows, row)
	}
	return rows
}

// tighten uses that choices are whole numbers. If one step of a choice away from
// the row's worst corner satisfies it with room to spare, a smaller factor admits
// the same schedules and fewer points between them.
func (r *relaxation) tighten(row *lp.Row) {
	worstEnd := func(t lp.Term) float64 {
		if t.Factor > 0 {
			return float64(r.spans[t.Variable].high)
		}
		return float64(r.spans[t.Variable].low)
	}
	worst := row.Constant
	for _, t := range row.Terms {
		worst += t.Factor * worstEnd(t)
	}
	for k, t := range row.Terms {
		if worst > 0 && math.Abs(t.Factor) > worst {
			row.Terms[k].Factor = math.Copysign(worst, t.Factor)
			row.Constant += (t.Factor-row.Terms[k].Factor)*worstEnd(t) - lp.Rounding*math.Abs(t.Factor)*worstEnd(t)
		}
	}
}
