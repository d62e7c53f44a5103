package fixedpoint

import (
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A strip is floats of one width, in rows that are evenly spaced: a slice of
// numbers, or one field of each struct in a slice. A nil strip reads as zeros.
type strip struct {
	p          unsafe.Pointer
	rows, cols int
	stride     uintptr
	single     bool
	// path stands for the way to it, which stays the same when buffers are swapped or made anew.
	path uint64
}

func (s strip) len() int { return s.rows * s.cols }

func (s strip) width() uintptr {
	if s.single {
		return 4
	}
	return 8
}

// epsilon returns the relative spacing of its numbers.
func (s strip) epsilon() float64 {
	if s.single {
		return 0x1p-23
	}
	return 0x1p-52
}

func (s strip) extent() shadow.Extent {
	return shadow.Extent{Base: s.p, Size: uintptr(s.rows-1)*s.stride + uintptr(s.cols)*s.width()}
}

// doubles returns the numbers in place, if they are adjacent and in double precision.
func (s strip) doubles() ([]float64, bool) {
	if s.p == nil || s.single || s.rows > 1 && s.stride != 8*uintptr(s.cols) {
		return nil, false
	}
	return unsafe.Slice((*float64)(s.p), s.len()), true
}

func (s strip) address(i int) unsafe.Pointer {
	return unsafe.Add(s.p, uintptr(i/s.cols)*s.stride+uintptr(i%s.cols)*s.width())
}

func (s strip) at(i int) float64 {
	switch {
	case s.p == nil:
		return 0
	case s.single:
		return float64(*(*float32)(s.address(i)))
	}
	return *(*float64)(s.address(i))
}

func (s strip) set(i int, v float64) {
	if s.single {
		*(*float32)(s.address(i)) = float32(v)
	} else {
		*(*float64)(s.address(i)) = v
	}
}

// appendTo appends its numbers to a list.
func (s strip) appendTo(values []float64) []float64 {
	if x, ok := s.doubles(); ok {
		return append(values, x...)
	}
	values = slices.Grow(values, s.len())
	if s.p == nil || s.single {
		for i := range s.len() {
			values = append(values, s.at(i))
		}
		return values
	}
	for row := range uintptr(s.rows) {
		for col := range uintptr(s.cols) {
			values = append(values, *(*float64)(unsafe.Add(s.p, row*s.stride+8*col)))
		}
	}
	return values
}

func (s strip) add(values []float64) {
	x, adjacent := s.doubles()
	for i, v := range values {
		if adjacent {
			x[i] += v
		} else {
			s.set(i, s.at(i)+v)
		}
	}
}

func (s strip) clear() {
	x, adjacent := s.doubles()
	clear(x)
	for i := 0; !adjacent && i < s.len(); i++ {
		s.set(i, 0)
	}
}

// hold adds its numbers to m, and nothing that lies between its rows.
func (s strip) hold(m *mem.Memory) {
	if x, ok := s.doubles(); ok {
		mem.HoldSlice(m, x)
		return
	}
	for row := range s.rows {
		m.HoldBytes(unsafe.Slice((*byte)(s.address(row*s.cols)), uintptr(s.cols)*s.width()))
	}
}

func (s strip) isZero() bool {
	if x, ok := s.doubles(); ok {
		return allZero(x)
	}
	for i := 0; s.p != nil && i < s.len(); i++ {
		if s.at(i) != 0 {
			return false
		}
	}
	return true
}

// allZero has no branch in its loop, since most of what it is given is large work arrays that are zero.
func allZero(x []float64) bool {
	var bits uint64
	for ; len(x) >= 4; x = x[4:] {
		bits |= math.Float64bits(x[0]) | math.Float64bits(x[1]) | math.Float64bits(x[2]) | math.Float64bits(x[3])
	}
	for _, v := range x {
		bits |= math.Float64bits(v)
	}
	return bits<<1 == 0
}

// appendStrips appends the floats in n variables of type t, without following
// references. It enters the struct fields that pass a test.
func appendStrips(strips []strip, p unsafe.Pointer, n int, t reflect.Type, path uint64, enters func(field string) bool) []strip {
	var add func(p unsafe.Pointer, count int, part reflect.Type, path uint64)
	add = func(p unsafe.Pointer, count int, part reflect.Type, path uint64) {
		switch kind := part.Kind(); kind {
		case reflect.Float64, reflect.Float32, reflect.Complex128, reflect.Complex64:
			s := strip{p: p, rows: n, stride: t.Size(), single: kind == reflect.Float32 || kind == reflect.Complex64, path: path}
			if s.cols = count * int(part.Size()/s.width()); s.len() > 0 {
				strips = append(strips, s)
			}
		case reflect.Array:
			add(p, count*part.Len(), part.Elem(), path)
		case reflect.Struct:
			for j := range part.NumField() {
				field := part.Field(j)
				for i := 0; i < count && enters(field.Name); i++ {
					add(unsafe.Add(p, uintptr(i)*part.Size()+field.Offset), 1, field.Type, mem.Along(mem.Along(path, i), j))
				}
			}
		default:
		}
	}
	add(p, 1, t, path)
	return strips
}

func everyField(string) bool { return true }

// stripsOf returns the floats in some places, and whether any of those is a map, whose order is random.
func stripsOf(places func(*mem.Memory)) (strips []strip, listed int, mapped bool) {
	if places != nil {
		places(&mem.Memory{Observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
			strips, mapped = appendStrips(strips, p, n, elem, mem.Along(0, listed), everyField), mapped || elem.Kind() == reflect.Map
			listed++
		}})
	}
	return strips, listed, mapped
}

func countFloats(strips []strip) (n int) {
	for _, s := range strips {
		n += s.len()
	}
	return n
}

// largest returns the largest finite size among some numbers.
func largest(values []float64) (size float64) {
	for _, v := range values {
		if math.Abs(v) > size && !math.IsInf(v, 0) {
			size = math.Abs(v)
		}
	}
	return size
}
