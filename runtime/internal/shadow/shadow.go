// Package shadow gives every float in memory an adjoint, by its address.
//
// A region of the program's memory has a shadow of the same size and layout.
// Slices and pointers that alias therefore have shadows that alias in the same
// way, whatever the program did to make them.
package shadow

import (
	"math/bits"
	"slices"
	"unsafe"
)

// An Extent is a stretch of the program's memory.
type Extent struct {
	Base unsafe.Pointer
	Size uintptr
}

func (e Extent) start() uintptr { return uintptr(e.Base) }
func (e Extent) end() uintptr   { return uintptr(e.Base) + e.Size }

// Contains reports whether all of f lies in e.
func (e Extent) Contains(f Extent) bool { return e.start() <= f.start() && f.end() <= e.end() }

// A region keeps its memory from being collected, so its address is not reused.
type region struct {
	Extent
	words  []uint64 // nil until the shadow is first asked for
	shadow unsafe.Pointer
	limit  uintptr // its end, once it has a shadow
}

// A Map holds regions that do not overlap. The zero value is empty.
type Map struct {
	blocks [][]*region // sorted by address, and none is empty
	recent []*region   // a hash table with no chains, which grows with the regions
	shift  uint8       // leaves a place in recent
	count  int         // of regions
	free   []*region
	pool   [bits.UintSize][][]uint64 // by the logarithm of their capacity
	// Bytes is the size of the shadows, and Peak the largest that it has been.
	Bytes, Peak int64
	lane        *Lane // that it is the map of, if any
}

const blockSize = 128

// These bound the length of recent.
const (
	fewestRecent = 1 << 8
	mostRecent   = 1 << 18
)

// slot returns the place in recent for an allocation that ends at an address. All
// the slices of an array end where it does, when they are taken to their capacity.
func (m *Map) slot(end uintptr) uint64 { return uint64(end) * 0x9e3779b97f4a7c15 >> (m.shift & 63) }

// remember puts a region in recent, which it keeps at most a quarter full.
func (m *Map) remember(r *region, end uintptr) {
	if n := len(m.recent); n < min(4*m.count, mostRecent) {
		m.recent = make([]*region, max(4*n, fewestRecent))
		m.shift = uint8(64 - bits.TrailingZeros(uint(len(m.recent))))
	}
	m.recent[m.slot(end)] = r
}

// Recent is Of for memory that was asked for lately, and otherwise returns nil. It can be inlined.
func (m *Map) Recent(start, size, spare uintptr) unsafe.Pointer {
	if i := m.slot(start + size + spare); i < uint64(len(m.recent)) {
		if r := m.recent[i]; r != nil && start >= uintptr(r.Base) && start+size <= r.limit {
			return unsafe.Add(r.shadow, start-uintptr(r.Base))
		}
	}
	return nil
}

// OfElements is Of for memory that has elements of the given size, and is the only way to look in a lane.
func (m *Map) OfElements(e Extent, spare, elem uintptr) unsafe.Pointer {
	if m.lane != nil {
		return m.lane.look(e, spare, elem)
	}
	return m.Of(e, spare)
}

// Provide is Of with no result, for which a lane copies nothing.
func (m *Map) Provide(e Extent, spare uintptr) {
	if m.lane != nil {
		m.lane.of.lock.Lock()
		defer m.lane.of.lock.Unlock()
		m = m.lane.of.Shared
	}
	m.Of(e, spare)
}

// Of returns the shadow of e, which must not be empty. Spare is how far e's
// allocation is known to go on. Of returns nil if the shadow cannot be had
// without moving one that has been handed out.
func (m *Map) Of(e Extent, spare uintptr) unsafe.Pointer {
	var r *region
	if m.recent != nil {
		r = m.recent[m.slot(e.end()+spare)]
	}
	if r == nil || !r.Contains(e) {
		if r = m.find(e); r == nil {
			m.Add(Extent{e.Base, e.Size + spare})
			if r = m.find(e); r == nil {
				return nil
			}
		}
		m.remember(r, e.end()+spare)
	}
	if r.shadow == nil {
		m.allocate(r)
	}
	return unsafe.Add(r.shadow, e.start()-r.start())
}

func (m *Map) allocate(r *region) {
	// The shadow is aligned as the memory is, and has a word to spare so that no pointer into it lies past its end.
	n := int(r.Size/8) + 2
	if r.words = m.reuse(n); r.words == nil {
		r.words = make([]uint64, n)
	} else {
		clear(r.words)
	}
	m.Bytes += 8 * int64(n)
	m.Peak = max(m.Peak, m.Bytes)
	r.shadow, r.limit = unsafe.Add(unsafe.Pointer(&r.words[0]), r.start()%8), r.end()
}

// reuse returns n words with any values, or nil if there are none to spare.
func (m *Map) reuse(n int) (words []uint64) {
	class := bits.Len(uint(n))
	last := len(m.pool[class]) - 1
	if last < 0 || cap(m.pool[class][last]) < n {
		return nil
	}
	words, m.pool[class] = m.pool[class][last][:n], m.pool[class][:last]
	return words
}

// search returns the position of the first region that ends after an address.
func (m *Map) search(address uintptr) (block, i int) {
	for high := len(m.blocks); block < high; {
		if mid := (block + high) / 2; m.blocks[mid][len(m.blocks[mid])-1].end() <= address {
			block = mid + 1
		} else {
			high = mid
		}
	}
	if block == len(m.blocks) {
		return block, 0
	}
	regions := m.blocks[block]
	for high := len(regions); i < high; {
		if mid := (i + high) / 2; regions[mid].end() <= address {
			i = mid + 1
		} else {
			high = mid
		}
	}
	return block, i
}

// overlapping returns the first region that overlaps the addresses from start to end, or nil.
func (m *Map) overlapping(start, end uintptr) *region {
	if block, i := m.search(start); start < end && block < len(m.blocks) && m.blocks[block][i].start() < end {
		return m.blocks[block][i]
	}
	return nil
}

// Overlaps reports whether any part of e is in a region.
func (m *Map) Overlaps(e Extent) bool { return m.overlapping(e.start(), e.end()) != nil }

func (m *Map) find(e Extent) *region {
	if r := m.overlapping(e.start(), e.end()); r != nil && r.Contains(e) {
		return r
	}
	return nil
}

// Add makes e part of one region, unless that would move a shadow in use.
// It returns the number of bytes that were in no region before.
func (m *Map) Add(e Extent) (added uintptr) {
	if e.Size == 0 {
		return 0
	}
	if block, i := m.search(e.start()); block == len(m.blocks) || m.blocks[block][i].start() >= e.end() {
		m.insert(block, i, e)
		return e.Size
	} else if m.blocks[block][i].Contains(e) {
		return 0
	}
	for r := m.overlapping(e.start(), e.end()); r != nil; r = m.overlapping(r.end(), e.end()) {
		if r.shadow != nil {
			return 0
		}
	}
	var known uintptr
	for r := m.overlapping(e.start(), e.end()); r != nil; r = m.overlapping(e.start(), e.end()) {
		end := max(e.end(), r.end())
		if r.start() < e.start() {
			e.Base = r.Base
		}
		e.Size, known = end-e.start(), known+r.Size
		m.remove(m.search(r.start()))
	}
	block, i := m.search(e.start())
	m.insert(block, i, e)
	return e.Size - known
}

// insert makes e a region, at the position that search gave for it.
func (m *Map) insert(block, i int, e Extent) {
	var r *region
	if last := len(m.free) - 1; last >= 0 {
		r, m.free = m.free[last], m.free[:last]
	} else {
		r = new(region)
	}
	r.Extent, m.count = e, m.count+1
	m.remember(r, e.end())
	if len(m.blocks) == 0 {
		// The first block of an earlier round trip is still there to be used.
		m.blocks = slices.Grow(m.blocks, 1)[:1]
		m.blocks[0] = m.blocks[0][:0]
	} else if block == len(m.blocks) {
		block, i = block-1, len(m.blocks[block-1])
	}
	m.blocks[block] = append(m.blocks[block], r)
	regions := m.blocks[block]
	for j := len(regions) - 1; j > i; j-- {
		regions[j], regions[j-1] = regions[j-1], r
	}
	if len(regions) > blockSize {
		m.blocks[block] = regions[:blockSize/2]
		m.blocks = slices.Insert(m.blocks, block+1, slices.Clone(regions[blockSize/2:]))
	}
}

func (m *Map) remove(block, i int) {
	regions := m.blocks[block]
	r := regions[i]
	switch m.blocks[block] = append(regions[:i], regions[i+1:]...); {
	case len(m.blocks[block]) > 0:
	case len(m.blocks) == 1:
		m.blocks = m.blocks[:0]
	default:
		m.blocks = slices.Delete(m.blocks, block, block+1)
	}
	m.recycle(r)
}

// pooled bounds the shadows of one size that wait for reuse.
const pooled = 64

func (m *Map) spare(words []uint64) {
	if class := bits.Len(uint(cap(words))); words != nil && len(m.pool[class]) < pooled {
		m.pool[class] = append(m.pool[class], words)
	}
}

func (m *Map) recycle(r *region) {
	m.Bytes -= 8 * int64(len(r.words))
	m.spare(r.words)
	*r = region{}
	m.free, m.count = append(m.free, r), m.count-1
}

// Remove forgets the regions that overlap e, and their shadows.
func (m *Map) Remove(e Extent) {
	if m.lane != nil {
		m.lane.remove(e)
		return
	}
	for at := e.start(); at < e.end(); {
		block, i := m.search(at)
		if block == len(m.blocks) || m.blocks[block][i].start() >= e.end() {
			return
		}
		at = m.blocks[block][i].end()
		m.remove(block, i)
	}
}

// ClearRegions zeroes all the shadows that Remove would forget.
func (m *Map) ClearRegions(e Extent) {
	for r := m.overlapping(e.start(), e.end()); r != nil; r = m.overlapping(r.end(), e.end()) {
		clear(r.words)
	}
}

// Clear zeroes the shadow of e, which is a part of one region, if that has any.
func (m *Map) Clear(e Extent) {
	s := m.Recent(e.start(), e.Size, 0)
	if s == nil {
		r := m.find(e)
		if r == nil || r.shadow == nil {
			return
		}
		s = unsafe.Add(r.shadow, e.start()-r.start())
	}
	clear(unsafe.Slice((*byte)(s), e.Size))
}

// Transfer moves the adjoints of one extent to another of its size, where they must be zero if they are not in the first.
func (m *Map) Transfer(to, from Extent) {
	if r := m.find(from); r != nil && r.shadow != nil {
		source := unsafe.Slice((*byte)(m.Of(from, 0)), from.Size)
		target := unsafe.Slice((*byte)(m.Of(to, 0)), to.Size)
		for i, b := range source {
			target[i] |= b
		}
		clear(source)
	}
}

// Reset forgets all regions.
func (m *Map) Reset() {
	for _, regions := range m.blocks {
		for _, r := range regions {
			m.recycle(r)
		}
	}
	m.blocks = m.blocks[:0]
}
