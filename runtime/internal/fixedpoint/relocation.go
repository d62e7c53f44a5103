package fixedpoint

import (
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/adjoint"
)

// A relocation says where the state of a fixed-point loop is in memory. An
// iteration may leave its result elsewhere than it found its input, by swapping
// buffers or by allocating, and each repeat must find the adjoint where the result is.
type relocation struct {
	starts []strip // before the taped iteration
	ends   []strip // what the same paths lead to after it
	// The adjoints make these moves before the first repeat, between two, and after the last.
	arrive, again, leave []move
}

type move struct{ from, to strip }

func (r *relocation) size() int64 {
	return int64(len(r.starts)+len(r.ends)+2*(len(r.arrive)+len(r.again)+len(r.leave))) * int64(unsafe.Sizeof(strip{}))
}

// relocate is given the memory before the loop, and before and after its taped iteration.
func relocate(entry, starts, after []strip) relocation {
	ends := slices.Clone(starts)
	for i, j := range counterparts(starts, after) {
		if ends[i].p = nil; j >= 0 {
			ends[i] = after[j]
		}
	}
	return relocation{starts: starts, ends: ends, again: movesBetween(starts, after), leave: movesBetween(starts, entry)}
}

// counterparts returns, for each strip, the index of the one among others that has its path, or -1.
func counterparts(strips, others []strip) []int {
	var byPath map[uint64]int
	indices := make([]int, len(strips))
	for i, s := range strips {
		if indices[i] = i; i < len(others) && others[i].path == s.path {
			continue
		}
		if byPath == nil {
			byPath = map[uint64]int{}
			for j, other := range others {
				byPath[other.path] = j + 1
			}
		}
		indices[i] = byPath[s.path] - 1
	}
	return indices
}

func movesBetween(from, to []strip) (moves []move) {
	for i, j := range counterparts(from, to) {
		if j >= 0 && to[j].p != nil && from[i].p != to[j].p && from[i].cols == to[j].cols {
			m := move{from[i], to[j]}
			m.from.rows = min(m.from.rows, m.to.rows)
			m.to.rows = m.from.rows
			moves = append(moves, m)
		}
	}
	return moves
}

func reversed(moves []move) (back []move) {
	for _, m := range moves {
		back = append(back, move{m.to, m.from})
	}
	return back
}

// longestPeriod bounds the rotations of buffers that are followed.
const longestPeriod = 12

// periodOf returns how many times some moves must be made for rotated buffers to be
// back in their places, and whether any move is not part of a rotation.
func periodOf(moves []move) (period int, open bool) {
	if len(moves) == 0 {
		return 1, false
	}
	next := map[unsafe.Pointer]unsafe.Pointer{}
	for _, m := range moves {
		next[m.from.p] = m.to.p
	}
	period = 1
	for _, m := range moves {
		p, length := m.to.p, 1
		for ; p != nil && p != m.from.p && length < longestPeriod; length++ {
			p = next[p]
		}
		multiple := period
		for multiple%length != 0 {
			multiple += period
		}
		if p != m.from.p {
			open = true
		} else if multiple <= longestPeriod {
			period = multiple
		}
	}
	return period, open
}

// memory lists the floats in memory that the loop may write.
func (d *driver) memory() *Roots {
	roots := new(Roots)
	if d.Roots != nil {
		d.Roots(roots)
	}
	return roots
}

// allocates reports whether some of the state has left the memory that it was in before the loop.
func (d *driver) allocates(now []strip) bool {
	_, open := periodOf(movesBetween(d.entry.memory(), now))
	return open
}

// track returns the state's memory, and notes what the untaped steps have allocated, since they kept nothing.
func (d *driver) track() []strip {
	now := d.memory()
	if !slices.Equal(now.strips, d.entry.memory()) {
		for _, e := range now.allocations {
			d.t.Shadows.Add(e)
		}
	}
	return now.strips
}

// shadowOf returns the adjoints of a strip, which are nil if none has been asked for.
func shadowOf(t *adjoint.Tape, s strip) strip {
	if s.p != nil {
		s.p = t.Shadows.Existing(s.extent())
	}
	return s
}

// moveAdjoints takes all before it adds any, since buffers may rotate.
func moveAdjoints(t *adjoint.Tape, moves []move) {
	var values []float64
	taken := make([]bool, len(moves))
	for k, m := range moves {
		from := shadowOf(t, m.from)
		if taken[k] = !from.isZero(); taken[k] {
			values = from.appendTo(values)
			from.clear()
		}
	}
	for k, m := range moves {
		if to := m.to; taken[k] {
			to.p = t.ShadowAt(to.p, to.extent().Size, 0)
			to.add(values[:to.len()])
			values = values[to.len():]
		}
	}
}
