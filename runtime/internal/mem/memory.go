// Package mem lists places in a program's memory, and restores them. A snapshot
// is such a list. Where Go cannot spell the way to a place, a [Walker] finds it.
package mem

import (
	"bytes"
	"maps"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/store"
)

// A Memory is a list of places, with the values they had when they were added,
// that can be restored in place.
type Memory struct {
	store.Store
	addresses store.Stack[unsafe.Pointer]
	opaque    int64 // bytes held by the copies in the lane of restorers

	// Observe, if set, is shown each place, and nothing is held.
	Observe func(p unsafe.Pointer, n int, elem reflect.Type)
	// dry, if set, makes opaque grow by what each place would take, and nothing is held.
	dry bool
	// Incomplete is set by Measure if the places could not all be held.
	Incomplete bool

	listing, walked bool // see BeginList; and whether any of the walks has seen anything
	walks           []walk
}

// placeSize is what a place takes beside its values: its address and its extent.
const placeSize = 2 * store.Word

// copyOverhead is the same for a place that is held as a [Restorer].
const copyOverhead = placeSize + int64(unsafe.Sizeof(Restorer(nil)))

// An extent is the word that follows a place's values in the stream: its number
// of elements, and in the low bits the lane that holds them.
const (
	laneBits   = 16
	streamLane = 1<<laneBits - 1 // the elements are bytes, in the stream
)

// Bytes returns what the list counts for on a tape.
func (m *Memory) Bytes() int64 { return m.Size() + store.Word*int64(m.addresses.N) + m.opaque }

// Count returns the number of places.
func (m *Memory) Count() uint { return m.addresses.N }

// RestoreAll restores every place, which leaves the list empty.
func (m *Memory) RestoreAll() { m.Restore(m.Count(), nil) }

// Measure returns the bytes that the places which list adds would take. It holds none of them.
func (m *Memory) Measure(list func(*Memory)) int64 {
	m.dry, m.opaque, m.Incomplete = true, 0, false
	list(m)
	return m.opaque
}

func (m *Memory) add(p unsafe.Pointer, n, lane int) {
	store.WriteAt(m.ClaimWord(), uint64(n)<<laneBits|uint64(lane))
	m.addresses.Push(p)
}

// HoldBytes adds memory that has no pointers in it.
func (m *Memory) HoldBytes(b []byte) {
	switch {
	case len(b) == 0:
	case m.dry:
		m.opaque += int64(len(b)) + placeSize
	default:
		m.PushParallel(b)
		m.add(unsafe.Pointer(&b[0]), len(b), streamLane)
	}
}

// Hold adds the variable *p to m.
func Hold[T any](m *Memory, p *T) { HoldSlice(m, unsafe.Slice(p, 1)) }

// HoldSlice adds the elements of s to m.
func HoldSlice[S ~[]T, T any](m *Memory, s S) {
	if len(s) == 0 {
		return
	}
	if m.Observe != nil {
		m.Observe(unsafe.Pointer(&s[0]), len(s), reflect.TypeFor[T]())
		return
	}
	l := store.LaneOf[T](&m.Store)
	if l.Flat || m.dry {
		m.HoldBytes(store.BytesOfSlice(s))
		return
	}
	m.add(unsafe.Pointer(&s[0]), len(s), l.PushAll(&m.Store, s))
}

// HoldMap adds the entries of a map to m.
func HoldMap[M ~map[K]V, K comparable, V any](m *Memory, entries M) {
	switch {
	case entries == nil:
	case m.Observe != nil:
		holdMapValue(m, reflect.ValueOf(entries))
	default:
		m.HoldCopy(mapCopy[K, V]{entries, maps.Clone(entries)})
	}
}

// Restore gives the last count places their values back and forgets them.
// Their present values go to aside, unless that is nil. A place that has not
// changed is not written, since other goroutines may be reading it.
func (m *Memory) Restore(count uint, aside *Memory) {
	for range count {
		e := store.ReadAt[uint64](m.ReleaseWord())
		p, n, lane := m.addresses.Pop(), int(e>>laneBits), int(e&streamLane)
		switch {
		case p == nil:
			m.restoreCopy(aside)
		case lane == streamLane:
			b := unsafe.Slice((*byte)(p), n)
			if aside != nil {
				aside.HoldBytes(b)
			}
			m.PopParallel(b)
		default:
			l := m.Lanes[lane]
			if aside != nil {
				aside.add(p, n, l.CopyTo(&aside.Store, p, n))
			}
			l.PopChanged(p, n)
			m.LaneBytes -= int64(n) * l.ElemSize()
		}
	}
}

// Forget drops the last count places, and leaves them as they are.
func (m *Memory) Forget(count uint) {
	for range count {
		e := store.ReadAt[uint64](m.ReleaseWord())
		p, n, lane := m.addresses.Pop(), int64(e>>laneBits), int(e&streamLane)
		switch {
		case p == nil:
			r, _ := store.Get[Restorer](&m.Store)
			m.opaque -= r.Size()
		case lane == streamLane:
			m.Truncate(m.StreamLen() - n)
		default:
			m.Lanes[lane].Drop(uint(n))
			m.LaneBytes -= n * m.Lanes[lane].ElemSize()
		}
	}
}

// A Restorer is a copy of a place that has no address or no static type.
type Restorer interface {
	Restore()
	Current() Restorer // a new copy of the same place
	Size() int64
}

// HoldCopy adds a place that has been copied already.
func (m *Memory) HoldCopy(r Restorer) {
	if m.dry {
		m.opaque += copyOverhead + r.Size()
		return
	}
	store.Put(&m.Store, r)
	m.opaque += r.Size()
	m.add(nil, 0, 0)
}

func (m *Memory) restoreCopy(aside *Memory) {
	r, _ := store.Get[Restorer](&m.Store)
	m.opaque -= r.Size()
	if aside != nil {
		aside.HoldCopy(r.Current())
	}
	r.Restore()
}

type mapCopy[K comparable, V any] struct{ place, saved map[K]V }

func (c mapCopy[K, V]) Restore() {
	if maps.EqualFunc(c.place, c.saved, func(a, b V) bool { return bytes.Equal(store.BytesOf(&a), store.BytesOf(&b)) }) {
		return
	}
	clear(c.place)
	maps.Copy(c.place, c.saved)
}

func (c mapCopy[K, V]) Current() Restorer { return mapCopy[K, V]{c.place, maps.Clone(c.place)} }

func (c mapCopy[K, V]) Size() int64 {
	return int64(len(c.saved)) * int64(unsafe.Sizeof(*new(K))+unsafe.Sizeof(*new(V)))
}
