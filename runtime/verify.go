package ad

import (
	"maps"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// An observation is what one run of a callee, a fragment or a step did to the places it may write.
type observation struct {
	after   []placeValues
	results scalars
	largest float64 // of the floats that it was given, on a machine that fuses
}

type placeValues struct {
	place
	values  scalars
	changed []bool
}

func listNothing(*Memory) {}

// Verify is WatchCall with only the outputs listed. It is for generated code.
func (t *Tape) Verify(site *Site, replay bool, outputs func(*Memory)) func(results ...any) {
	done := t.WatchCall(site, replay, listNothing, outputs)
	return func(results ...any) { done(listNothing, results...) }
}

// WatchCall watches one run of a site's callee, its first or its replay. Inputs and outputs
// list the places that the callee may read and write, and fields names the struct fields on the way to the outputs. Call the result after the run, with
// the callee's results and the outputs that those lead to: it fails if a replay did not
// reproduce the first run. It is for generated code.
func (t *Tape) WatchCall(site *Site, replay bool, inputs, outputs func(*Memory), fields ...string) func(reached func(*Memory), results ...any) {
	var first *observation
	if replay {
		first = t.checkpoints.runs.pop()
	}
	done := observe(inputs, outputs, fields)
	return func(reached func(*Memory), results ...any) {
		o := done(reached)
		for _, r := range results {
			o.results.addValue(reflect.ValueOf(r))
		}
		if !replay {
			t.checkpoints.runs.push(o)
		} else if !first.reproducedBy(o) {
			fail(site, "the replay of %s differs from its first run\n%s", site.Callee, replayRemedy)
		}
	}
}

const replayRemedy = "    list in save(…) all that it reads and that changes later, or remove save(…); " +
	"and check that the forward sweep computes what the primal does"

// watchedScalars bounds what is kept of the first runs of one loop's steps.
const watchedScalars = 1 << 24

// WatchRegion returns the Watch of a region, which fails if a replay does not reproduce the first
// run of the fragment or the step. Inputs, outputs and fields are as for WatchCall. It is for generated code.
func (t *Tape) WatchRegion(site *Site, inputs, outputs func(*Memory), fields ...string) func(step int) func() {
	// A loop is checkpointed because its steps do not all fit, so of a long one only every stride'th is kept.
	first, stride := map[int]*observation{}, 1
	return func(step int) func() {
		if step%stride != 0 {
			return func() {}
		}
		done := observe(inputs, outputs, fields)
		return func() {
			switch o := done(listNothing); {
			case first[step] == nil:
				if first[step] = o; len(first) > 2 && len(first)*o.scalars() > watchedScalars {
					stride *= 2
					maps.DeleteFunc(first, func(step int, _ *observation) bool { return step%stride != 0 })
				}
			case first[step].reproducedBy(o):
			case site.Callee == "loop":
				fail(site, "the replay of step %d of this loop, counting from 0, differs from its first run\n%s", step, replayRemedy)
			default:
				fail(site, "the replay of this fragment differs from its first run\n%s", replayRemedy)
			}
		}
	}
}

// observe precedes a run, and its result follows it, with any outputs that were not known before.
func observe(inputs, outputs func(*Memory), fields []string) func(more func(*Memory)) *observation {
	o := new(observation)
	if Fuses {
		for _, v := range look(inputs) {
			o.largest = max(o.largest, v.values.largest())
		}
	}
	before := newBaseline(inputs, outputs, fields)
	return func(more func(*Memory)) *observation {
		o.after = append(look(outputs), look(more)...)
		for i := range o.after {
			v := &o.after[i]
			old := before.valuesOf(*v)
			v.place, v.changed = place{}, make([]bool, len(v.values.bits))
			for j, bits := range v.values.bits {
				v.changed[j] = j >= len(old) || old[j] != bits
			}
		}
		return o
	}
}

// A baseline is memory as it was before a run.
type baseline struct {
	outputs   []placeValues
	byAddress map[unsafe.Pointer][]uint64
	entries   map[uint64]bool // of maps, by digest
	older     shadow.Map      // the outputs, and what the run may store a reference to
}

func newBaseline(inputs, outputs func(*Memory), fields []string) *baseline {
	b := &baseline{outputs: look(outputs), byAddress: map[unsafe.Pointer][]uint64{}, entries: map[uint64]bool{}}
	for _, v := range b.outputs {
		if v.p == nil {
			b.entries[v.values.digest()] = true
		} else if b.older.Add(v.extent()); len(v.values.bits) >= len(b.byAddress[v.p]) {
			b.byAddress[v.p] = v.values.bits
		}
	}
	w := walker{fields: fields, table: func(reflect.Value) {}}
	w.place = func(p unsafe.Pointer, n int, elem reflect.Type) { b.older.Add(place{p, n, elem}.extent()) }
	inputs(&Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
		for i := 0; i < n && !shadow.Flat(elem); i++ {
			w.within(unsafe.Add(p, uintptr(i)*elem.Size()), elem)
		}
	}})
	return b
}

// valuesOf returns what a place held, or nothing if the run has allocated it.
func (b *baseline) valuesOf(v placeValues) []uint64 {
	if v.p == nil && b.entries[v.values.digest()] {
		return v.values.bits
	} else if v.p == nil || !b.older.Overlaps(v.extent()) {
		return nil
	} else if old := b.byAddress[v.p]; len(old) >= len(v.values.bits) {
		return old
	}
	// The run has stored a reference to older memory, and has written only what was listed of that.
	old, size := slices.Clone(v.values.bits), v.elem.Size()
	for _, o := range b.outputs {
		if o.p == nil || o.elem != v.elem {
			continue
		}
		each, start := len(old)/v.n, max(uintptr(o.p), uintptr(v.p))
		if to, from := int((start-uintptr(v.p))/size), int((start-uintptr(o.p))/size); to < v.n && from < o.n {
			copy(old[to*each:], o.values.bits[from*each:])
		}
	}
	return old
}

// look returns the values in some places. Each entry of a map counts as a place, with no address.
func look(list func(*Memory)) []placeValues {
	var places []placeValues
	list(&Memory{observe: func(p unsafe.Pointer, n int, t reflect.Type) {
		if t.Kind() != reflect.Map || n != 1 {
			v := placeValues{place: place{p, n, t}}
			v.values.addPlace(p, n, t)
			places = append(places, v)
			return
		}
		for it := reflect.NewAt(t, p).Elem().MapRange(); it.Next(); {
			var v placeValues
			v.values.addValue(it.Key())
			v.values.addValue(it.Value())
			places = append(places, v)
		}
	}})
	return places
}

// scalars returns the room that the observation takes, in scalars.
func (o *observation) scalars() int {
	const perPlace = 16
	n := perPlace
	for _, v := range o.after {
		n += perPlace + len(v.values.bits)
	}
	return n
}

func (o *observation) reproducedBy(replay *observation) bool {
	if !o.results.match(replay.results, o.largest, func(int) bool { return true }) {
		return false
	}
	// What a map leads to comes in any order, and by the replay there may be more of it.
	return slices.EqualFunc(o.after, replay.after, o.alike) || o.foundIn(replay) && replay.foundIn(o)
}

// alike compares a place after two runs. A value that neither wrote is free to differ.
func (o *observation) alike(a, b placeValues) bool {
	return a.values.match(b.values, o.largest, func(j int) bool { return a.changed[j] || b.changed[j] })
}

// foundIn reports whether each place that the run changed has its like anywhere in another run.
func (o *observation) foundIn(other *observation) bool {
	same := map[uint64]bool{}
	for _, b := range other.after {
		same[b.values.digest()] = true
	}
	return !slices.ContainsFunc(o.after, func(a placeValues) bool {
		return slices.Contains(a.changed, true) && !same[a.values.digest()] &&
			!slices.ContainsFunc(other.after, func(b placeValues) bool { return o.alike(a, b) })
	})
}
