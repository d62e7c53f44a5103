package fixedpoint

import (
	"math"
	"slices"
	"sync"
	"unsafe"
)

// A reading is the floats of the state at one time: its variables, and then its memory.
type reading struct {
	strips    []strip
	values    [][]float64
	variables int // how many strips are those
}

func (r reading) memory() []strip { return r.strips[r.variables:] }

// spoilt reports whether any value is NaN.
func (r reading) spoilt() bool {
	return slices.ContainsFunc(r.values, func(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) })
}

// buffers holds the memory of old readings, since new memory for each would cost more than filling it.
var buffers = sync.Pool{New: func() any { return new([]float64) }}

// dropReadings ends the use of all that read has returned.
func (d *driver) dropReadings() {
	for _, buffer := range d.buffers {
		buffers.Put(buffer)
	}
}

func (d *driver) read() reading {
	strips, _, mapped := stripsOf(d.State)
	if mapped {
		strips = nil
	}
	r := reading{strips: append(strips, d.memory().strips...), variables: len(strips)}
	buffer := buffers.Get().(*[]float64)
	*buffer, d.buffers = slices.Grow((*buffer)[:0], countFloats(r.strips)), append(d.buffers, buffer)
	all := *buffer
	r.values = make([][]float64, len(r.strips))
	for i, s := range r.strips {
		all = s.appendTo(all)
		r.values[i] = all[len(all)-s.len():]
	}
	return r
}

// like returns the values of the strip at an index, which may be -1 for none.
func (r reading) like(index int) []float64 {
	if index < 0 {
		return nil
	}
	return r.values[index]
}

// A change is what has become of one strip between two readings.
type change struct {
	strip, offset int // its index, and that of its first entry
	now, old      []float64
	// others is what a buffer that has only changed places with another may hold instead.
	others [][]float64
	scale  float64 // the largest size, then or now
}

// at returns how far an entry has moved. That is infinite if it is new, or has become NaN.
func (c *change) at(i int) float64 {
	distance := gap(c.now[i], c.old, i)
	for _, values := range c.others {
		distance = min(distance, gap(c.now[i], values, i))
	}
	return distance
}

func gap(v float64, values []float64, i int) float64 {
	switch {
	case i < len(values) && math.Float64bits(v) == math.Float64bits(values[i]):
		return 0
	case i >= len(values) || math.IsNaN(v-values[i]):
		return math.Inf(1)
	}
	return math.Abs(v - values[i])
}

// changes follows the paths of some strips through two readings. A path that has
// come to lead elsewhere may also show what it did in readings that are alike.
func changes(strips []strip, before, after reading, alike []reading) []change {
	var wasAt map[unsafe.Pointer][]float64
	from, offset := counterparts(strips, before.strips), 0
	var alikes [][]int
	for _, r := range alike {
		alikes = append(alikes, counterparts(strips, r.strips))
	}
	all := make([]change, len(strips))
	for k, j := range counterparts(strips, after.strips) {
		c := change{strip: k, offset: offset, now: after.like(j), old: before.like(from[k])}
		c.now, offset = c.now[:min(len(c.now), strips[k].len())], offset+strips[k].len()
		if j >= 0 && (from[k] < 0 || before.strips[from[k]].p != after.strips[j].p) {
			if wasAt == nil {
				wasAt = before.byAddress()
			}
			c.others = append(c.others, wasAt[after.strips[j].p])
			for n, r := range alike {
				c.others = append(c.others, r.like(alikes[n][k]))
			}
		}
		c.scale = max(largest(c.old), largest(c.now))
		all[k] = c
	}
	return all
}

func (r reading) byAddress() map[unsafe.Pointer][]float64 {
	values := map[unsafe.Pointer][]float64{}
	for i, s := range r.strips {
		values[s.p] = r.values[i]
	}
	return values
}
