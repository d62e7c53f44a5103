package fixedpoint

import (
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// The repeats give the right gradient only if the taped iteration computes anew all
// that the loop writes. An entry that it leaves alone keeps its adjoint, as a
// boundary value does. The forward phase therefore notes which entries are no such thing.

// A footprint has two bytes for each float of the state, in the order of a reading.
type footprint struct {
	variables int // how many of the floats are not in shadowed memory
	// written has the size of each entry that the loop writes, and 0 for the others.
	written []magnitude
	// moved has how far an entry has gone that should have stood still: in a
	// trial, or in the last step of a loop that ran out. It is nil if none has.
	moved []magnitude
	// lastStep is the relative change of the named state in the taped iteration.
	lastStep float64
}

// size counts moved even if it is nil, so that the tape does not change with the number of steps.
func (f *footprint) size() int64 { return 2 * int64(len(f.written)) }

// A magnitude is a number's size, to within a factor of 2. Only 0 stands for none.
type magnitude uint8

func magnitudeOf(x float64) magnitude {
	exponent := int(math.Float64bits(x)>>52&0x7ff) - 1022
	return magnitude(min(max(exponent>>1+128, 1), 255))
}

func (m magnitude) value() float64 {
	if m == 0 {
		return 0
	}
	return math.Ldexp(1, 2*(int(m)-128))
}

// A survey makes a footprint.
type survey struct {
	*driver
	footprint
	start reading // before the taped iteration
	named []bool  // for each of its strips
}

// survey is called in the state before the last step of a run. Entry holds that before the loop, and is used up.
func (d *driver) survey(it *iteration, run course, entry *mem.Memory) *survey {
	s := &survey{driver: d, start: d.read()}
	s.variables, s.named = countFloats(s.start.strips[:s.start.variables]), d.namedOf(s.start)
	s.written = make([]magnitude, countFloats(s.start.strips))
	s.compare(d.entry, run.final, 1e-9)
	s.lastStep = s.distance(s.start, run.final)
	switch {
	case it.extra && it.steps == 0:
		s.noteMoved(d.entry, run.final, d.Tests.reach(), negligible)
	case !it.extra && !run.tested && !d.Tests.Unseen:
		s.noteMoved(s.start, run.final, unconverged/100, 0)
	}
	if slices.Contains(s.written, 0) && !s.stirred(run) {
		s.probe(run, entry)
	}
	s.omitPassive()
	return s
}

// omitPassive has passive memory count as unwritten. A callee may add to its adjoint, and
// no backward sweep clears that where the loop writes it, so it gathers a sum as a boundary value does.
func (s *survey) omitPassive() {
	if s.Active == nil {
		return
	}
	var roots Roots
	s.Active(&roots)
	active := map[unsafe.Pointer]bool{}
	for _, strip := range roots.strips {
		active[strip.p] = true
	}
	written := s.written[s.variables:]
	for _, strip := range s.start.memory() {
		if !active[strip.p] {
			clear(written[:strip.len()])
		}
		written = written[strip.len():]
	}
}

// stirred reports whether a run has moved all of the named state, and far enough to wake whatever depends on that.
func (s *survey) stirred(run course) bool {
	written := s.written
	for k, strip := range s.start.strips {
		if s.named[k] && slices.Contains(written[:strip.len()], 0) {
			return false
		}
		written = written[strip.len():]
	}
	return s.distance(s.entry, run.final) > nudge/10
}

// namedOf reports which strips of a reading the directive names, and the loop may write.
func (d *driver) namedOf(r reading) []bool {
	named, list := make([]bool, len(r.strips)), d.Named
	if !d.Direct {
		list = d.Iterated
	}
	var places []shadow.Extent
	d.t.Survives(func() {
		d.t.List(d.site, list, &mem.Memory{Observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
			places = append(places, mem.Place{P: p, N: n, Elem: elem}.Extent())
		}})
	})
	overlaps := overlapTest(places)
	for i, s := range r.strips {
		named[i] = overlaps(s.extent())
	}
	// The directive is only a hint, and may name none of the state.
	if d.Direct && !slices.Contains(named, true) {
		return slices.Repeat([]bool{true}, len(named))
	}
	return named
}

// overlapTest returns a test of whether an extent overlaps any of some others. Most loops name just a few.
func overlapTest(extents []shadow.Extent) func(shadow.Extent) bool {
	if len(extents) <= 8 {
		return func(e shadow.Extent) bool {
			return slices.ContainsFunc(extents, func(f shadow.Extent) bool {
				return uintptr(e.Base) < uintptr(f.Base)+f.Size && uintptr(f.Base) < uintptr(e.Base)+e.Size
			})
		}
	}
	all := new(shadow.Map)
	for _, e := range extents {
		all.Add(e)
	}
	return all.Overlaps
}

// compare notes the entries that have changed by more than a relative tolerance.
func (s *survey) compare(before, after reading, tolerance float64, alike ...reading) {
	for _, c := range changes(s.start.strips, before, after, alike) {
		epsilon := s.start.strips[c.strip].epsilon()
		relative, noise, written := max(tolerance, 64*epsilon), 4*epsilon*c.scale, s.written[c.offset:]
		for i, v := range c.now {
			if i < len(c.old) && v == c.old[i] {
				continue
			}
			if !(c.at(i) <= relative*math.Abs(v)+noise) {
				// An entry that happens to be near zero matters as much as its neighbours do.
				written[i] = max(written[i], magnitudeOf(math.Abs(v)+nudge*c.scale))
			}
		}
	}
}

// distance returns the largest change of a named strip, relative to its largest entry.
func (s *survey) distance(before, after reading) (distance float64) {
	for _, c := range changes(s.start.strips, before, after, nil) {
		for i := 0; s.named[c.strip] && i < len(c.now); i++ {
			if c.at(i) > distance*c.scale {
				distance = min(c.at(i)/c.scale, 2)
			}
		}
	}
	return distance
}

// negligible is a change that a test with an absolute tolerance may pass over, however small the state is.
const negligible = 1e-10

// noteMoved notes the changes that exceed both a fraction of the largest entry in their strip, and a floor.
func (s *survey) noteMoved(before, after reading, fraction, floor float64) {
	for _, c := range changes(s.start.strips, before, after, nil) {
		for i := range c.now {
			if c.at(i) <= max(fraction*c.scale, floor) {
				continue
			}
			if s.moved == nil {
				s.moved = make([]magnitude, len(s.written))
			}
			s.moved[c.offset+i] = magnitudeOf(min(c.at(i), 2*c.scale))
		}
	}
}
