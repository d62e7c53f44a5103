package shadow

import (
	"bytes"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Shadows are merged in pieces of at most pieceWords, which may go to different cores, and compared in blocks.
const (
	pieceWords = 1 << 14
	blockWords = 1 << 9
)

// A piece is a stretch of one shadow, with its views in the order of their lanes.
type piece struct {
	views     []*view
	low, high int
}

// Merge adds to the shadows what some lanes have changed in their copies since those were refreshed.
func (ls *Lanes) Merge(ran []*Lane) {
	for _, l := range ls.lanes {
		l.dropReleased()
	}
	pieces, words := piecesOf(ran)
	var next atomic.Int64
	var changed atomic.Bool
	var helpers sync.WaitGroup
	work := func() {
		defer helpers.Done()
		for i := int(next.Add(1)) - 1; i < len(pieces); i = int(next.Add(1)) - 1 {
			if pieces[i].merge() {
				changed.Store(true)
			}
		}
	}
	cores := max(1, min(runtime.GOMAXPROCS(0), words/(2*pieceWords)))
	helpers.Add(cores)
	for range cores - 1 {
		go work()
	}
	work()
	helpers.Wait()
	for _, l := range ls.lanes {
		l.stale = l.stale || changed.Load() && (len(ran) > 1 || l != ran[0])
	}
}

func piecesOf(lanes []*Lane) (pieces []piece, words int) {
	views := map[*region][]*view{}
	for _, l := range lanes {
		for r, v := range l.views {
			views[r] = append(views[r], v)
		}
	}
	for _, list := range views {
		low, high := list[0].low, list[0].high
		for _, v := range list {
			low, high = min(low, v.low), max(high, v.high)
		}
		for words += high - low; low < high; low += pieceWords {
			pieces = append(pieces, piece{list, low, min(high, low+pieceWords)})
		}
	}
	return pieces, words
}

// merge reports whether it has changed anything.
func (p piece) merge() (changed bool) {
	shared := p.views[0].original.words
	var before [blockWords]uint64
	for start := p.low; start < p.high; start += blockWords {
		old, first := shared[start:min(start+blockWords, p.high)], true
		for _, v := range p.views {
			low, high := max(start, v.low), min(start+len(old), v.high)
			switch {
			case low >= high || bytes.Equal(bytesOf(v.words[low:high]), bytesOf(old[low-start:high-start])):
			case first:
				old, first, changed = before[:copy(before[:], old)], false, true
				copy(shared[low:high], v.words[low:high])
			case v.narrow:
				addChanges[uint32, float32](shared[low:high], v.words[low:high], old[low-start:high-start])
			default:
				addChanges[uint64, float64](shared[low:high], v.words[low:high], old[low-start:high-start])
			}
		}
	}
	return changed
}

func bytesOf(words []uint64) []byte { return wordsAs[byte](words) }

func wordsAs[T any](words []uint64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), uintptr(len(words))*8/unsafe.Sizeof(*new(T)))
}

// addChanges adds the difference between a copy and what it was made from. An adjoint that only one copy has changed, as it
// is for memory that a goroutine writes, gets that copy's very value.
func addChanges[Bits uint32 | uint64, F float32 | float64](shared, copied, old []uint64) {
	sum, now, was := wordsAs[F](shared), wordsAs[F](copied), wordsAs[F](old)
	sumBits, nowBits, wasBits := wordsAs[Bits](shared), wordsAs[Bits](copied), wordsAs[Bits](old)
	for i, bits := range wasBits {
		switch {
		case nowBits[i] == bits:
		case sumBits[i] == bits:
			sum[i] = now[i]
		default:
			sum[i] += now[i] - was[i]
		}
	}
}
