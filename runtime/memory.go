package ad

import (
	"bytes"
	"maps"
	"reflect"
	"unsafe"
)

// A Memory is a list of places, with the values they had when they were added,
// that can be restored in place. It is for generated code.
type Memory struct {
	store
	addresses stack[unsafe.Pointer]
	opaque    int64 // bytes held by the copies in the lane of restorers

	// observe, if set, is shown each place, and nothing is held.
	observe func(p unsafe.Pointer, n int, elem reflect.Type)
	// dry, if set, makes opaque grow by what each place would take, and nothing is held.
	dry bool
}

// placeSize is what a place takes beside its values: its address and its extent.
const placeSize = 2 * word

// An extent is the word that follows a place's values in the stream: its number
// of elements, and in the low bits the lane that holds them.
const (
	laneBits   = 16
	streamLane = 1<<laneBits - 1 // the elements are bytes, in the stream
)

func (m *Memory) bytes() int64 { return m.size() + word*int64(m.addresses.n) + m.opaque }

func (m *Memory) add(p unsafe.Pointer, n, lane int) {
	storeAt(m.claimWord(), uint64(n)<<laneBits|uint64(lane))
	m.addresses.push(p)
}

func (m *Memory) holdBytes(b []byte) {
	switch {
	case len(b) == 0:
	case m.dry:
		m.opaque += int64(len(b)) + placeSize
	default:
		m.push(b)
		m.add(unsafe.Pointer(&b[0]), len(b), streamLane)
	}
}

// Hold adds the variable *p to m. It is for generated code.
func Hold[T any](m *Memory, p *T) { HoldSlice(m, unsafe.Slice(p, 1)) }

// HoldSlice adds the elements of s to m. It is for generated code.
func HoldSlice[S ~[]T, T any](m *Memory, s S) {
	if len(s) == 0 {
		return
	}
	if m.observe != nil {
		m.observe(unsafe.Pointer(&s[0]), len(s), reflect.TypeFor[T]())
		return
	}
	l := laneOf[T](&m.store)
	if l.flat || m.dry {
		m.holdBytes(bytesOfSlice(s))
		return
	}
	for _, v := range s {
		l.push(v)
	}
	m.laneBytes += int64(len(bytesOfSlice(s)))
	m.add(unsafe.Pointer(&s[0]), len(s), l.index)
}

// HoldMap adds the entries of a map to m. It is for generated code.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) {
	switch {
	case entries == nil:
	case m.observe != nil:
		holdMapValue(m, reflect.ValueOf(entries))
	default:
		m.holdCopy(mapCopy[K, V]{entries, maps.Clone(entries)})
	}
}

// restore gives the last count places their values back and forgets them.
// Their present values go to aside, unless that is nil. A place that has not
// changed is not written, since other goroutines may be reading it.
func (m *Memory) restore(count uint, aside *Memory) {
	for range count {
		e := loadFrom[uint64](m.releaseWord())
		p, n, lane := m.addresses.pop(), int(e>>laneBits), int(e&streamLane)
		switch {
		case p == nil:
			m.restoreCopy(aside)
		case lane == streamLane:
			b := unsafe.Slice((*byte)(p), n)
			if aside != nil {
				aside.holdBytes(b)
			}
			m.popChanged(b)
		default:
			m.lanes[lane].restore(m, aside, p, n)
		}
	}
}

// forget drops the last count places, and leaves them as they are.
func (m *Memory) forget(count uint) {
	for range count {
		e := loadFrom[uint64](m.releaseWord())
		p, n, lane := m.addresses.pop(), int64(e>>laneBits), int(e&streamLane)
		switch {
		case p == nil:
			r, _ := get[restorer](&m.store)
			m.opaque -= r.size()
		case lane == streamLane:
			m.truncate(m.len() - n)
		default:
			m.lanes[lane].drop(uint(n))
			m.laneBytes -= n * m.lanes[lane].elemSize()
		}
	}
}

func (l *lane[T]) restore(m, aside *Memory, p unsafe.Pointer, n int) {
	s := unsafe.Slice((*T)(p), n)
	if aside != nil {
		HoldSlice(aside, s)
	}
	for i := n - 1; i >= 0; i-- {
		if v := l.pop(); !bytes.Equal(bytesOf(&v), bytesOf(&s[i])) {
			s[i] = v
		}
	}
	m.laneBytes -= int64(len(bytesOfSlice(s)))
}

// A restorer is a copy of a place that has no address or no static type.
type restorer interface {
	restore()
	current() restorer // a new copy of the same place
	size() int64
}

func (m *Memory) holdCopy(r restorer) {
	if m.dry {
		m.opaque += int64(unsafe.Sizeof(r)) + r.size() + placeSize
		return
	}
	put(&m.store, r)
	m.opaque += r.size()
	m.add(nil, 0, 0)
}

func (m *Memory) restoreCopy(aside *Memory) {
	r, _ := get[restorer](&m.store)
	m.opaque -= r.size()
	if aside != nil {
		aside.holdCopy(r.current())
	}
	r.restore()
}

type mapCopy[K comparable, V any] struct{ place, saved map[K]V }

func (c mapCopy[K, V]) restore() {
	if maps.EqualFunc(c.place, c.saved, func(a, b V) bool { return bytes.Equal(bytesOf(&a), bytesOf(&b)) }) {
		return
	}
	clear(c.place)
	maps.Copy(c.place, c.saved)
}

func (c mapCopy[K, V]) current() restorer { return mapCopy[K, V]{c.place, maps.Clone(c.place)} }

func (c mapCopy[K, V]) size() int64 {
	return int64(len(c.saved)) * int64(unsafe.Sizeof(*new(K))+unsafe.Sizeof(*new(V)))
}
