package fixedpoint

import (
	"math"
	"slices"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
)

// An update measures what a repeat of the backward sweep has left in the adjoint
// of a loop's state, which is the next term of a series and so shrinks to zero.
//
// The exception is an entry that the iteration never writes, such as a fixed
// boundary value in the array of unknowns. Its adjoint gathers the whole series
// and settles at the sum. Of such an entry the update is its change. If buffers
// rotate, that is the change since they were last in the same places.
type update struct {
	site    *process.Site
	adjoint func(*mem.Memory)
	// shadows, if set, appends the adjoints of memory. With seeds they are those that the first repeat starts from.
	shadows func(strips []strip, seeds bool) []strip
	period  int // of the rotation, or 0 while that is not known

	home      []strip // where the adjoint's variables were before the first repeat
	strips    []strip
	variables int // how many strips are those
	series    []series
	repeats   int
	// An entry's share is its size or its change, whichever is less, over the most that it has carried.
	// Worst is the largest, and share the largest root mean square in a strip.
	share, worst float64
	// spread says that the last repeat reached some entry for the first time.
	spread bool
}

// A series is what the repeats have made of one strip. It is empty while that is all zeros, as work arrays are.
type series struct {
	seeds, first []float64
	history      [][]float64 // the latest values come last
	peaks        []float64
	written      []magnitude // from the footprint, if that is known
}

// settled is the relative change below which an entry is taken to be a sum.
const settled = 1e-6

// outlier is how far one entry's share may exceed the limit for all. In a large array some
// have carried next to nothing by chance, and to wait for those would cost many repeats.
const outlier = 32

// list finds the adjoint, which a hand-written sweep may have moved.
func (u *update) list(seeds bool) {
	strips, listed, mapped := stripsOf(u.adjoint)
	if u.strips, u.variables = strips, len(strips); u.shadows != nil {
		u.strips = u.shadows(strips, seeds)
	}
	// An adjoint that is out of sight would seem to have converged at once.
	if mapped {
		process.Fail(u.site, "the adjoint of this loop's state is in a map, where it cannot be measured\n    keep the state in slices, arrays or structs")
	} else if listed > 0 && len(u.strips) == 0 && !seeds {
		process.Fail(u.site, "the adjoint of this loop's state holds no floating-point number")
	}
	if len(u.series) != len(u.strips) {
		u.series = make([]series, len(u.strips))
	}
}

// begin precedes the first repeat.
func (u *update) begin() {
	u.list(true)
	u.home = u.strips[:u.variables]
	for k, s := range u.strips {
		if e := &u.series[k]; !s.isZero() {
			e.seeds, e.peaks = s.appendTo(nil), make([]float64, s.len())
			for i, v := range e.seeds {
				e.peaks[i] = math.Abs(v)
			}
		}
	}
}

// norm returns the 2-norm of the update since the last call.
func (u *update) norm() float64 {
	u.list(false)
	if u.repeats++; u.period == 0 && u.repeats <= longestPeriod && slices.Equal(u.strips[:u.variables], u.home) {
		u.period = u.repeats
	}
	u.share, u.worst, u.spread = 0, 0, false
	var sizes, motions squares
	for k, s := range u.strips {
		if e := &u.series[k]; e.peaks != nil || !s.isZero() {
			u.measure(e, s, &sizes, &motions)
		}
	}
	u.share = max(u.share, u.worst/outlier)
	return min(sizes.root(), motions.root())
}

// measure adds one strip to the norms and to the share.
func (u *update) measure(e *series, s strip, sizes, motions *squares) {
	values, previous := e.record(s, max(u.period, 1))
	if u.repeats == 1 {
		e.first = slices.Clone(values)
	}
	noise, tiny := 4*s.epsilon(), tiniest(s)
	var shares, moving float64
	for i, v := range values {
		size, change := math.Abs(v), math.Abs(v-previous[i])
		m := motion(size, change, noise)
		if i < len(e.written) && e.written[i] == 0 && change < m {
			m = change // It is known to be a sum, and need not settle to show that.
		}
		if sizes.add(size); m <= tiny {
			continue
		}
		if motions.add(m); m > e.peaks[i] {
			u.spread, e.peaks[i] = u.spread || e.peaks[i] == 0, m
		}
		share := min(size, change) / e.peaks[i]
		if shares, moving = shares+share*share, moving+1; share > u.worst {
			u.worst = share
		}
	}
	if moving > 0 {
		u.share = max(u.share, math.Sqrt(shares/moving))
	}
}

// tiniest returns the size below which numbers have too few digits to go on shrinking.
func tiniest(s strip) float64 {
	if s.single {
		return 0x1p-140
	}
	return 0x1p-1060
}

// record adds a strip's values to the history, and returns them with those of a period ago.
func (e *series) record(s strip, period int) (values, previous []float64) {
	if len(e.peaks) != s.len() {
		e.peaks, e.history = make([]float64, s.len()), nil
	}
	for len(e.history) <= period {
		e.history = slices.Insert(e.history, 0, make([]float64, s.len()))
	}
	values = s.appendTo(e.history[0][:0])
	e.history = append(e.history[:copy(e.history, e.history[1:])], values)
	return values, e.history[0]
}

// latest returns the last values and those of a period before, or nil if all have been zero.
func (e *series) latest() (values, previous []float64) {
	if e.history == nil {
		return nil, nil
	}
	return e.history[len(e.history)-1], e.history[0]
}

// motion is never less than the change, so terms that happen to be equal do not pass
// for sums while others move. A change within the relative noise is rounding, and counts as none.
func motion(size, change, noise float64) float64 {
	switch {
	case change < noise*size:
		return 0
	case change < settled*size || change > size:
		return change
	default:
		return size
	}
}

// isSum reports whether an entry has settled to within a relative change. One
// that has shrunk like the others is a term, even if it equals the last.
func (u *update) isSum(value, previous, peak, change float64) bool {
	size := math.Abs(value)
	return math.Abs(value-previous) < change*size && size > peak*min(max(settled, 16*u.worst), 0.5)
}

// drop zeroes the terms that are within the last norm, since the loop's result does not depend on
// where it starts. To keep a term does little harm, so whatever may be a sum in small units is kept.
func (u *update) drop(norm float64) {
	for k, s := range u.strips {
		e := &u.series[k]
		values, previous := e.latest()
		for i, v := range values {
			if v != 0 && math.Abs(v) <= norm*(1+settled) && !u.isSum(v, previous[i], e.peaks[i], 0.1) {
				s.set(i, 0)
			}
		}
	}
}

// squares is a sum of squares. It is scaled by a power of 2 to stay near 1, where it cannot be out of range.
type squares struct{ sum, limit, inverse float64 }

func (s *squares) add(size float64) {
	if size > s.limit {
		_, exponent := math.Frexp(min(size, math.MaxFloat64))
		limit := math.Ldexp(1, min(max(exponent, -1000), 1000))
		ratio := s.limit / limit
		s.sum, s.limit, s.inverse = s.sum*ratio*ratio, limit, 1/limit
	}
	size *= s.inverse
	s.sum += size * size
}

func (s *squares) root() float64 { return s.limit * math.Sqrt(s.sum) }
