// Package watch checks, under --verify, that each replay reproduces its first run.
package watch

import (
	"maps"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
)

// An Observation is what one run of a callee, a fragment or a step did to the places it may write.
type Observation struct {
	after   []placeValues
	results Scalars
	largest float64 // of the floats that it was given, on a machine that fuses
}

type placeValues struct {
	mem.Place
	values  Scalars
	changed []bool
}

// ListNothing is an empty list of places.
func ListNothing(*mem.Memory) {}

// Call watches one run of a site's callee, its first or its replay. Inputs and outputs
// list the places that the callee may read and write, and fields names the struct fields on the way to the outputs. Call the result after the run, with
// the callee's results and the outputs that those lead to: it fails if a replay did not
// reproduce the first run. Runs has the first runs that wait for their replays.
func Call(runs *store.Stack[*Observation], site *process.Site, replay bool, inputs, outputs func(*mem.Memory), fields ...string) func(reached func(*mem.Memory), results ...any) {
	var first *Observation
	if replay {
		first = runs.Pop()
	}
	done := observe(inputs, outputs, fields)
	return func(reached func(*mem.Memory), results ...any) {
		o := done(reached)
		for _, r := range results {
			o.results.AddValue(reflect.ValueOf(r))
		}
		if !replay {
			runs.Push(o)
		} else if !first.reproducedBy(o) {
			process.Fail(site, "the replay of %s differs from its first run\n%s", site.Callee, replayRemedy)
		}
	}
}

const replayRemedy = "    list in save(…) all that it reads and that changes later, or remove save(…); " +
	"and check that the forward sweep computes what the primal does"

// watchedScalars bounds what is kept of the first runs of one loop's steps.
const watchedScalars = 1 << 24

// Region returns the Watch of a region, which fails if a replay does not reproduce the first
// run of the fragment or the step. Inputs, outputs and fields are as for Call.
func Region(site *process.Site, inputs, outputs func(*mem.Memory), fields ...string) func(step int) func() {
	// A loop is checkpointed because its steps do not all fit, so of a long one only every stride'th is kept.
	first, stride := map[int]*Observation{}, 1
	return func(step int) func() {
		if step%stride != 0 {
			return func() {}
		}
		done := observe(inputs, outputs, fields)
		return func() {
			switch o := done(ListNothing); {
			case first[step] == nil:
				if first[step] = o; len(first) > 2 && len(first)*o.scalars() > watchedScalars {
					stride *= 2
					maps.DeleteFunc(first, func(step int, _ *Observation) bool { return step%stride != 0 })
				}
			case first[step].reproducedBy(o):
			case site.Callee == "loop":
				process.Fail(site, "the replay of step %d of this loop, counting from 0, differs from its first run\n%s", step, replayRemedy)
			default:
				process.Fail(site, "the replay of this fragment differs from its first run\n%s", replayRemedy)
			}
		}
	}
}

// observe precedes a run, and its result follows it, with any outputs that were not known before.
func observe(inputs, outputs func(*mem.Memory), fields []string) func(more func(*mem.Memory)) *Observation {
	o := new(Observation)
	if Fuses {
		for _, v := range look(inputs) {
			o.largest = max(o.largest, v.values.largest())
		}
	}
	before := newBaseline(inputs, outputs, fields)
	return func(more func(*mem.Memory)) *Observation {
		o.after = append(look(outputs), look(more)...)
		for i := range o.after {
			v := &o.after[i]
			old := before.valuesOf(*v)
			v.Place, v.changed = mem.Place{}, make([]bool, len(v.values.Bits))
			for j, bits := range v.values.Bits {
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

func newBaseline(inputs, outputs func(*mem.Memory), fields []string) *baseline {
	b := &baseline{outputs: look(outputs), byAddress: map[unsafe.Pointer][]uint64{}, entries: map[uint64]bool{}}
	for _, v := range b.outputs {
		if v.P == nil {
			b.entries[v.values.digest()] = true
		} else if b.older.Add(v.Extent()); len(v.values.Bits) >= len(b.byAddress[v.P]) {
			b.byAddress[v.P] = v.values.Bits
		}
	}
	w := mem.Walker{Fields: fields, Table: func(reflect.Value) {}}
	w.Visit = func(p unsafe.Pointer, n int, elem reflect.Type) {
		b.older.Add(mem.Place{P: p, N: n, Elem: elem}.Extent())
	}
	inputs(&mem.Memory{Observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
		for i := 0; i < n && !shadow.Flat(elem); i++ {
			w.Within(unsafe.Add(p, uintptr(i)*elem.Size()), elem)
		}
	}})
	return b
}

// valuesOf returns what a place held, or nothing if the run has allocated it.
func (b *baseline) valuesOf(v placeValues) []uint64 {
	if v.P == nil && b.entries[v.values.digest()] {
		return v.values.Bits
	} else if v.P == nil || !b.older.Overlaps(v.Extent()) {
		return nil
	} else if old := b.byAddress[v.P]; len(old) >= len(v.values.Bits) {
		return old
	}
	// The run has stored a reference to older memory, and has written only what was listed of that.
	old, size := slices.Clone(v.values.Bits), v.Elem.Size()
	for _, o := range b.outputs {
		if o.P == nil || o.Elem != v.Elem {
			continue
		}
		each, start := len(old)/v.N, max(uintptr(o.P), uintptr(v.P))
		if to, from := int((start-uintptr(v.P))/size), int((start-uintptr(o.P))/size); to < v.N && from < o.N {
			copy(old[to*each:], o.values.Bits[from*each:])
		}
	}
	return old
}

// look returns the values in some places. Each entry of a map counts as a place, with no address.
func look(list func(*mem.Memory)) []placeValues {
	var places []placeValues
	list(&mem.Memory{Observe: func(p unsafe.Pointer, n int, t reflect.Type) {
		if t.Kind() != reflect.Map || n != 1 {
			v := placeValues{Place: mem.Place{P: p, N: n, Elem: t}}
			v.values.addPlace(p, n, t)
			places = append(places, v)
			return
		}
		for it := reflect.NewAt(t, p).Elem().MapRange(); it.Next(); {
			var v placeValues
			v.values.AddValue(it.Key())
			v.values.AddValue(it.Value())
			places = append(places, v)
		}
	}})
	return places
}

// scalars returns the room that the observation takes, in scalars.
func (o *Observation) scalars() int {
	const perPlace = 16
	n := perPlace
	for _, v := range o.after {
		n += perPlace + len(v.values.Bits)
	}
	return n
}

func (o *Observation) reproducedBy(replay *Observation) bool {
	if !o.results.match(replay.results, o.largest, func(int) bool { return true }) {
		return false
	}
	// What a map leads to comes in any order, and by the replay there may be more of it.
	return slices.EqualFunc(o.after, replay.after, o.alike) || o.foundIn(replay) && replay.foundIn(o)
}

// alike compares a place after two runs. A value that neither wrote is free to differ.
func (o *Observation) alike(a, b placeValues) bool {
	return a.values.match(b.values, o.largest, func(j int) bool { return a.changed[j] || b.changed[j] })
}

// foundIn reports whether each place that the run changed has its like anywhere in another run.
func (o *Observation) foundIn(other *Observation) bool {
	same := map[uint64]bool{}
	for _, b := range other.after {
		same[b.values.digest()] = true
	}
	return !slices.ContainsFunc(o.after, func(a placeValues) bool {
		return slices.Contains(a.changed, true) && !same[a.values.digest()] &&
			!slices.ContainsFunc(other.after, func(b placeValues) bool { return o.alike(a, b) })
	})
}
