package watch

import (
	"hash/fnv"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/store"
)

// Scalars is the values in some memory. Addresses are left out, because a
// replay allocates elsewhere than the first run did.
type Scalars struct {
	Bits  []uint64
	kinds []scalarKind
}

type scalarKind uint8

const (
	exactScalar scalarKind = iota
	singleScalar
	doubleScalar
)

// match reports whether the scalars that count are the same in s and other. Where
// products are fused, floats may differ by rounding. That is a small part of the
// largest among them; or if they are what cancellation has left, a few last places of the largest input.
func (s Scalars) match(other Scalars, largestInput float64, counts func(i int) bool) bool {
	if len(s.Bits) != len(other.Bits) {
		return false
	}
	var allowed [doubleScalar + 1]float64
	for i, bits := range s.Bits {
		if bits == other.Bits[i] || !counts(i) {
			continue
		} else if s.kinds[i] == exactScalar || !Fuses {
			return false
		}
		if allowed[doubleScalar] == 0 {
			largest := s.largest()
			allowed[singleScalar], allowed[doubleScalar] = 1e-4*largest+1e-5*largestInput, 1e-10*largest+1e-13*largestInput
		}
		if !(math.Abs(math.Float64frombits(bits)-math.Float64frombits(other.Bits[i])) <= allowed[s.kinds[i]]) {
			return false
		}
	}
	return true
}

// largest returns the greatest magnitude of a finite float.
func (s Scalars) largest() (largest float64) {
	for i, bits := range s.Bits {
		if x := math.Abs(math.Float64frombits(bits)); s.kinds[i] != exactScalar && x > largest && x <= math.MaxFloat64 {
			largest = x
		}
	}
	return largest
}

func (s *Scalars) add(kind scalarKind, bits ...uint64) {
	s.Bits = append(s.Bits, bits...)
	s.kinds = slices.Grow(s.kinds, len(bits))
	for range bits {
		s.kinds = append(s.kinds, kind)
	}
}

func (s *Scalars) addPlace(p unsafe.Pointer, n int, t reflect.Type) {
	if t.Kind() == reflect.Float64 {
		s.add(doubleScalar, unsafe.Slice((*uint64)(p), n)...)
		return
	}
	for i := range uintptr(n) {
		s.AddValue(reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem())
	}
}

// AddValue adds the scalars in v.
func (s *Scalars) AddValue(v reflect.Value) {
	kind := doubleScalar
	if v.Kind() == reflect.Float32 || v.Kind() == reflect.Complex64 {
		kind = singleScalar
	}
	switch {
	case v.CanInt():
		s.add(exactScalar, uint64(v.Int()))
	case v.CanUint():
		s.add(exactScalar, v.Uint())
	case v.CanFloat():
		s.add(kind, math.Float64bits(v.Float()))
	case v.CanComplex():
		s.add(kind, math.Float64bits(real(v.Complex())), math.Float64bits(imag(v.Complex())))
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			s.add(exactScalar, 1)
		} else {
			s.add(exactScalar, 0)
		}
	case reflect.String:
		s.add(exactScalar, digest([]byte(v.String())))
	case reflect.Slice:
		s.add(exactScalar, uint64(v.Len()))
	case reflect.Interface:
		s.addSummary([]reflect.Value{v.Elem()})
	case reflect.Map:
		var entries [][]reflect.Value
		for it := v.MapRange(); it.Next(); {
			entries = append(entries, []reflect.Value{it.Key(), it.Value()})
		}
		s.addSummary(entries...)
	case reflect.Array:
		for i := range v.Len() {
			s.AddValue(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			s.AddValue(v.Field(i))
		}
	default:
	}
}

// addSummary adds one scalar for any number of entries, in any order. It cannot allow for rounding, so where that may differ it leaves out floats.
func (s *Scalars) addSummary(entries ...[]reflect.Value) {
	var sum uint64
	for _, entry := range entries {
		var e Scalars
		for _, v := range entry {
			e.AddValue(v)
		}
		for i, kind := range e.kinds {
			if kind != exactScalar && Fuses {
				e.Bits[i] = 0
			}
		}
		sum += e.digest()
	}
	s.add(exactScalar, sum)
}

func (s Scalars) digest() uint64 { return digest(store.BytesOfSlice(s.Bits)) }

func digest(b []byte) uint64 {
	h := fnv.New64a()
	h.Write(b)
	return h.Sum64()
}
