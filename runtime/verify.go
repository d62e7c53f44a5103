package ad

import (
	"hash/fnv"
	"math"
	"reflect"
	"slices"
	"unsafe"
)

// An observation is what one run of a callee did to the places it may write.
type observation struct {
	before  map[unsafe.Pointer][]uint64
	after   []placeValues
	results []uint64
}

type placeValues struct {
	p      unsafe.Pointer
	values []uint64
}

// Verify watches one run of a site's callee, its first or its replay. Outputs
// lists the places that the callee may write. Call the result after the run: it
// fails if a replay did not reproduce the first run. It is for generated code.
func (t *Tape) Verify(site *Site, replay bool, outputs func(*Memory)) func(results ...any) {
	var first *observation
	if replay {
		first = t.checkpoints.runs.pop()
	}
	o := &observation{before: map[unsafe.Pointer][]uint64{}}
	for _, v := range look(outputs) {
		if len(v.values) >= len(o.before[v.p]) {
			o.before[v.p] = v.values
		}
	}
	return func(results ...any) {
		o.after = look(outputs)
		for _, r := range results {
			o.results = appendDeep(o.results, reflect.ValueOf(r))
		}
		if !replay {
			t.checkpoints.runs.push(o)
		} else if !first.reproducedBy(o) {
			fail(site, "the replay of %s differs from its first run\n"+
				"    list in save(…) all that it reads and that changes later, or remove save(…); "+
				"and check that the forward sweep computes what the primal does", site.Callee)
		}
	}
}

func look(outputs func(*Memory)) []placeValues {
	var places []placeValues
	outputs(&Memory{observe: func(p unsafe.Pointer, n int, t reflect.Type) {
		places = append(places, placeValues{p, appendPlace(nil, p, n, t)})
	}})
	return places
}

func (o *observation) reproducedBy(replay *observation) bool {
	if len(o.after) != len(replay.after) || !slices.Equal(o.results, replay.results) {
		return false
	}
	for i, a := range o.after {
		b := replay.after[i]
		if len(a.values) != len(b.values) {
			return false
		}
		// A value that neither run wrote is free to differ.
		for j := range a.values {
			if a.values[j] != b.values[j] && (o.changed(a, j) || replay.changed(b, j)) {
				return false
			}
		}
	}
	return true
}

func (o *observation) changed(v placeValues, j int) bool {
	old := o.before[v.p]
	return j >= len(old) || old[j] != v.values[j]
}

func appendPlace(values []uint64, p unsafe.Pointer, n int, t reflect.Type) []uint64 {
	if t.Kind() == reflect.Float64 {
		return append(values, unsafe.Slice((*uint64)(p), n)...)
	}
	for i := range uintptr(n) {
		values = appendScalars(values, reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem())
	}
	return values
}

// appendDeep appends the scalars in v and in what it refers to.
func appendDeep(values []uint64, v reflect.Value) []uint64 {
	values = appendScalars(values, v)
	w := walker{
		fields: []string{"*"},
		place:  func(p unsafe.Pointer, n int, t reflect.Type) { values = appendPlace(values, p, n, t) },
		table:  func(m reflect.Value) { values = appendScalars(values, m) },
	}
	w.references(v)
	return values
}

// appendScalars appends the scalars in v. Addresses are left out, because a
// replay allocates elsewhere than the first run did.
func appendScalars(values []uint64, v reflect.Value) []uint64 {
	switch {
	case v.CanInt():
		return append(values, uint64(v.Int()))
	case v.CanUint():
		return append(values, v.Uint())
	case v.CanFloat():
		return append(values, math.Float64bits(v.Float()))
	case v.CanComplex():
		return append(values, math.Float64bits(real(v.Complex())), math.Float64bits(imag(v.Complex())))
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			return append(values, 1)
		}
		return append(values, 0)
	case reflect.String:
		return append(values, digest([]byte(v.String())))
	case reflect.Slice:
		return append(values, uint64(v.Len()))
	case reflect.Interface:
		return append(values, digest(bytesOfSlice(appendScalars(nil, v.Elem()))))
	case reflect.Map:
		var sum uint64 // a sum does not depend on the order of the entries
		for it := v.MapRange(); it.Next(); {
			sum += digest(bytesOfSlice(appendScalars(appendScalars(nil, it.Key()), it.Value())))
		}
		return append(values, sum)
	case reflect.Array:
		for i := range v.Len() {
			values = appendScalars(values, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			values = appendScalars(values, v.Field(i))
		}
	default:
	}
	return values
}

func digest(b []byte) uint64 {
	h := fnv.New64a()
	h.Write(b)
	return h.Sum64()
}
