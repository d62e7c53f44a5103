package lp

import "math"

const (
	feasible      = 1e-10 // a smaller violation is taken for rounding
	smallestPivot = 1e-9
)

// A variable lies between 0 and upper. It is one of the program's, scaled to a
// range of 1, or else the slack of a row divided by scale.
type variable struct {
	value, upper float64
	basic        bool
	place        int // in the basis, or else in the columns

	row   *Row
	scale float64
	idle  int
}

// violation returns how far the variable must move to be in its range.
func (v *variable) violation() float64 { return min(max(v.value, 0), v.upper) - v.value }

// direction returns the way that a variable at one end of its range can move.
func (v *variable) direction() float64 { return 1 - 2*v.value }

// A tableau is the state of the dual simplex method, which suits rows that come
// one by one: a new row leaves the costs optimal, and a few steps satisfy it.
type tableau struct {
	columns, basis []*variable
	lines          [][]float64 // how each basic variable moves with each column
	costs          []float64   // how the objective does
	candidates     []candidate
}

type candidate struct {
	column     int
	rate, cost float64 // of mending the violation, and for each unit mended
}

// leaving returns the basic variable that is furthest out of range for the length of its line, or -1.
func (t *tableau) leaving() int {
	best, furthest := -1, 0.0
	for i, v := range t.basis {
		if gap := v.violation(); math.Abs(gap) > feasible {
			length := 1.0
			for _, a := range t.lines[i] {
				length += a * a
			}
			if distance := gap * gap / length; distance > furthest {
				best, furthest = i, distance
			}
		}
	}
	return best
}

// step brings basic variable i into range by moving the cheapest columns, each
// across its whole range until one suffices. It reports whether they could.
func (t *tableau) step(i int) bool {
	gap := t.basis[i].violation()
	candidates := t.candidates[:0]
	for j, v := range t.columns {
		if rate := math.Copysign(1, gap) * t.lines[i][j] * v.direction(); rate > smallestPivot {
			candidates = append(candidates, candidate{j, rate, max(0, t.costs[j]*v.direction()) / rate})
		}
	}
	t.candidates = candidates
	remaining := math.Abs(gap)
	for k := range candidates {
		moveCheapestFirst(candidates[k:])
		c := candidates[k]
		if remaining -= c.rate * t.columns[c.column].upper; remaining > feasible {
			continue
		}
		for _, passed := range candidates[:k] {
			t.move(passed.column, t.columns[passed.column].direction())
		}
		end := 0.0
		if gap < 0 {
			end = t.basis[i].upper
		}
		t.move(c.column, (end-t.basis[i].value)/t.lines[i][c.column])
		t.basis[i].value = end
		t.pivot(i, c.column)
		return true
	}
	return false
}

func moveCheapestFirst(candidates []candidate) {
	best := 0
	for k, c := range candidates {
		if b := candidates[best]; c.cost < b.cost || c.cost == b.cost && c.rate > b.rate {
			best = k
		}
	}
	candidates[0], candidates[best] = candidates[best], candidates[0]
}

func (t *tableau) move(column int, by float64) {
	t.columns[column].value += by
	for i, v := range t.basis {
		v.value += by * t.lines[i][column]
	}
}

// pivot exchanges basic variable i and column j.
func (t *tableau) pivot(i, j int) {
	line := t.lines[i]
	inverse := 1 / line[j]
	for k := range line {
		line[k] *= -inverse
	}
	line[j] = inverse
	substitute := func(other []float64) {
		if factor := other[j]; factor != 0 {
			other[j] = 0
			addScaled(other, factor, line)
		}
	}
	for k, other := range t.lines {
		if k != i {
			substitute(other)
		}
	}
	substitute(t.costs)
	leaving, entering := t.basis[i], t.columns[j]
	t.basis[i], entering.basic, entering.place = entering, true, i
	t.columns[j], leaving.basic, leaving.place = leaving, false, j
}

func addScaled(to []float64, factor float64, from []float64) {
	to = to[:len(from)]
	for k, a := range from {
		to[k] += factor * a
	}
}

// A weight is what a row counts for in a proof. It is always positive.
type weight struct {
	slack *variable
	value float64
}

// duals returns the weights that prove the current objective to be a bound.
func (t *tableau) duals() []weight { return t.weights(1, t.costs) }

// ray returns the weights that prove that basic variable i cannot be brought into range.
func (t *tableau) ray(i int) []weight {
	v := t.basis[i]
	weights := t.weights(-math.Copysign(1, v.violation()), t.lines[i])
	if v.row != nil {
		weights = append(weights, weight{v, 1})
	}
	return weights
}

func (t *tableau) weights(sign float64, line []float64) (weights []weight) {
	for j, v := range t.columns {
		if v.row != nil && sign*line[j] > 0 {
			weights = append(weights, weight{v, sign * line[j]})
		}
	}
	return weights
}
