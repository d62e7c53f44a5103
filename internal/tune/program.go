package tune

import "github.com/adprof/adprof/internal/tune/lp"

// The variables of a branch's linear program are the choices, then the time that
// each loop adds on each rank, and last the time of the slowest rank. A cut is a
// row that the program's point violates, and no schedule of the box within the budget does.

func (m *model) loopTime(rank, loop int) int { return len(m.choices) + rank*len(m.loops) + loop }

func (m *model) slowestTime() int { return m.loopTime(len(m.profiles), 0) }

// newProgram returns the program for the schedules of the floor's box that are no slower than the best.
func (s *search) newProgram() *lp.Program {
	low, high := make([]float64, s.slowestTime()+1), make([]float64, s.slowestTime()+1)
	for i, now := range s.spans {
		low[i], high[i] = float64(now.high), float64(now.high)
		if s.inCore[i] {
			low[i] = float64(now.low)
		}
	}
	slowest := 0
	for rank := range s.profiles {
		time := s.timeOf(rank)
		if time > s.timeOf(slowest) {
			slowest = rank
		}
		for k, i := range s.loops {
			v := s.loopTime(rank, k)
			low[v] = s.choices[i].leastTime(s.spans[i], rank)
			if high[v] = low[v]; s.spans[i].open() {
				high[v] += s.best.time - time
			}
		}
	}
	// The time starts below all that is possible, so that the first row gives the choices their prices.
	low[s.slowestTime()], high[s.slowestTime()] = 2*s.timeOf(slowest)-s.best.time, s.best.time
	program := lp.New(low, high)
	program.Add(s.rankRow(slowest))
	program.Solve()
	return program
}

// rankRow says that a rank takes no longer than the slowest.
func (r *relaxation) rankRow(rank int) *lp.Row {
	row := &lp.Row{Constant: float64(r.profiles[rank].TimeNS), Terms: []lp.Term{{Variable: r.slowestTime(), Factor: -1}}}
	for i, c := range r.choices {
		if c.loop == nil && r.inCore[i] {
			row.Terms = append(row.Terms, lp.Term{Variable: i, Factor: -c.gains[rank]})
		} else if c.loop == nil {
			row.Constant += c.leastTime(r.spans[i], rank)
		}
	}
	for k := range r.loops {
		row.Terms = append(row.Terms, lp.Term{Variable: r.loopTime(rank, k), Factor: 1})
	}
	return row
}

// timeCuts returns the cuts for the rank that is slowest at the point.
func (r *relaxation) timeCuts() (cuts []*lp.Row) {
	const slack = 0.5 // nanoseconds
	slowest, longest := -1, r.point[r.slowestTime()]+slack
	for rank := range r.profiles {
		if time := r.timeAtPoint(rank); time > longest {
			slowest, longest = rank, time
		}
	}
	if slowest < 0 {
		return nil
	}
	rows := []*lp.Row{r.rankRow(slowest)}
	for k, i := range r.loops {
		if r.spans[i].open() {
			time, gradient := r.choices[i].loop.timeBounds(r.spans[i])[slowest].at(r.point[i])
			rows = append(rows, &lp.Row{
				Constant: time - gradient*r.point[i],
				Terms:    []lp.Term{{Variable: i, Factor: gradient}, {Variable: r.loopTime(slowest, k), Factor: -1}},
			})
		}
	}
	for _, row := range rows {
		if row.At(r.point) > slack {
			cuts = append(cuts, row)
		}
	}
	return cuts
}

func (r *relaxation) timeAtPoint(rank int) float64 {
	time := float64(r.profiles[rank].TimeNS)
	for i, c := range r.choices {
		added := -c.gains[rank] * r.point[i]
		if c.loop != nil {
			added, _ = c.loop.timeBounds(r.spans[i])[rank].at(r.point[i])
		}
		time += added
	}
	return time
}
