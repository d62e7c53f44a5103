// Package lp bounds small linear programs that grow a row at a time.
//
// It is made for branch and bound. The simplex method only proposes a weight for
// each row; the bound is then worked out from the rows as they were given. So
// rounding in the method can weaken a bound, but cannot make it false.
package lp

import (
	"math"
	"slices"
)

// Rounding is the share of a sum's magnitude that is given up to cover its
// rounding errors: several hundred times that of one operation.
const Rounding = 1e-13

// A Term is a variable, by number, times a factor.
type Term struct {
	Variable int
	Factor   float64
}

// A Row says that Constant plus the Terms is at most zero.
type Row struct {
	Constant float64
	Terms    []Term
}

// At returns by how much a point violates the row.
func (r *Row) At(point []float64) float64 {
	sum := r.Constant
	for _, t := range r.Terms {
		sum += t.Factor * point[t.Variable]
	}
	return sum
}

// A Program minimises its last variable, with each variable in a finite range.
type Program struct {
	low, high []float64
	variables []variable
	tableau
	infeasible bool
}

// New returns a program with no rows. The range of the last variable must hold more than one value.
func New(low, high []float64) *Program {
	p := &Program{low: low, high: high, variables: make([]variable, len(low))}
	for i := range p.variables {
		if low[i] < high[i] {
			p.variables[i] = variable{upper: 1, place: len(p.columns)}
			p.columns = append(p.columns, &p.variables[i])
		}
	}
	p.costs = make([]float64, len(p.columns))
	p.costs[len(p.costs)-1] = 1
	return p
}

func (p *Program) width(i int) float64 { return p.high[i] - p.low[i] }

// Add adds a row, which it keeps.
func (p *Program) Add(r *Row) {
	slack := &variable{upper: math.Inf(1), row: r, scale: 1e-9}
	for _, t := range r.Terms {
		slack.scale = max(slack.scale, math.Abs(t.Factor)*p.width(t.Variable))
	}
	slack.value = -r.At(p.low) / slack.scale
	line := make([]float64, len(p.columns))
	for _, t := range r.Terms {
		v, factor := &p.variables[t.Variable], -t.Factor*p.width(t.Variable)/slack.scale
		slack.value += factor * v.value
		if v.basic {
			addScaled(line, factor, p.lines[v.place])
		} else if factor != 0 {
			line[v.place] += factor
		}
	}
	slack.basic, slack.place = true, len(p.basis)
	p.basis, p.lines = append(p.basis, slack), append(p.lines, line)
}

// Solve moves to the optimum, or as near as it gets in a bounded number of steps.
func (p *Program) Solve() {
	for range 100 + 20*len(p.basis) {
		i := p.leaving()
		if i < 0 {
			return
		}
		if !p.step(i) {
			proof, _ := p.combine(0, 1, p.ray(i))
			p.infeasible = proof > 0
			return
		}
	}
}

// Point returns the current value of each variable.
func (p *Program) Point() []float64 {
	point := make([]float64, len(p.variables))
	for i, v := range p.variables {
		point[i] = p.low[i] + p.width(i)*min(max(v.value, 0), 1)
		if whole := math.Round(point[i]); math.Abs(point[i]-whole) < 1e-7 {
			point[i] = min(max(whole, p.low[i]), p.high[i])
		}
	}
	return point
}

// Bound returns a value that the last variable cannot be below, or +Inf if no
// point satisfies the rows. The bound rises by a positive slope for each unit
// that its variable is above its low end, and by the size of a negative one for
// each unit that it is below its high end.
func (p *Program) Bound() (bound float64, slopes []float64) {
	bound, slopes = p.combine(1, p.width(len(p.low)-1), p.duals())
	if p.infeasible {
		bound = math.Inf(1)
	}
	return bound, slopes
}

// combine adds a multiple of the last variable to a multiple of the weighted
// rows. It returns the least value of that sum over the ranges, and its slopes.
func (p *Program) combine(objective, rows float64, weights []weight) (least float64, slopes []float64) {
	slopes = make([]float64, len(p.low))
	slopes[len(slopes)-1] = objective
	var magnitude float64
	for _, w := range weights {
		factor := rows * w.value / w.slack.scale
		least += factor * w.slack.row.Constant
		magnitude += factor * math.Abs(w.slack.row.Constant)
		for _, t := range w.slack.row.Terms {
			slopes[t.Variable] += factor * t.Factor
			magnitude += factor * math.Abs(t.Factor) * max(-p.low[t.Variable], p.high[t.Variable])
		}
	}
	for i, slope := range slopes {
		least += min(slope*p.low[i], slope*p.high[i])
	}
	if math.IsNaN(least - magnitude) {
		return math.Inf(-1), make([]float64, len(slopes))
	}
	return least - Rounding*magnitude, slopes
}

// Binding returns the rows that the current point rests on.
func (p *Program) Binding() (rows []*Row) {
	for _, v := range p.columns {
		if v.row != nil {
			rows = append(rows, v.row)
		}
	}
	return rows
}

// Trim drops the rows that have had room to spare at each of its last few calls.
func (p *Program) Trim() {
	const patience = 5
	kept := 0
	for i, v := range p.basis {
		if v.row != nil && v.value > feasible {
			v.idle++
		} else {
			v.idle = 0
		}
		if v.idle <= patience {
			v.place, p.basis[kept], p.lines[kept] = kept, v, p.lines[i]
			kept++
		}
	}
	p.basis, p.lines = p.basis[:kept], slices.Delete(p.lines, kept, len(p.lines))
}
