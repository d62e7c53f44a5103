package gen

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
)

func TestAWindowEndsAtTheLength(t *testing.T) {
	s := []int{0, 1, 2, 3, 4}[:4]
	if got := Window(s, 1, 3); !slices.Equal(got, []int{1, 2, 3}) || &got[0] != &s[1] {
		t.Errorf("the window is %v", got)
	}
	for _, bounds := range [][2]int{{-1, 2}, {2, 3}, {4, 1}, {1, math.MaxInt}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%d elements from %d of 4 are no panic", bounds[1], bounds[0])
				}
			}()
			Window(s, bounds[0], bounds[1])
		}()
	}
}

func TestClipTakesAnyBounds(t *testing.T) {
	for bounds, want := range map[[2]int][]int{{1, 3}: {1, 2}, {-5, 1}: {0}, {2, 9}: {2}, {2, 1}: {}, {7, 9}: {}, {-3, -1}: {}} {
		if got := Clip([]int{0, 1, 2, 3}[:3], bounds[0], bounds[1]); !slices.Equal(got, want) {
			t.Errorf("from %d to %d is %v, want %v", bounds[0], bounds[1], got, want)
		}
	}
}

// The bools make the rooms unaligned, and the longest of those span several chunks.
func TestRoomsHoldWhatPushesWould(t *testing.T) {
	rooms, plain, counts := ad.NewTape(), ad.NewTape(), []int{1, 7, 100_000, 3, 400_001}
	for _, count := range counts {
		rooms.PushBool(true)
		for from := 0; from < count; {
			room := PushRoom[[3]Word](rooms, count-from)
			for i := range room {
				Put(&room[i][2], float64(from+i))
			}
			from += len(room)
		}
		plain.PushBool(true)
		plain.PushFloat64s(make([]float64, 3*count))
	}
	for _, count := range slices.Backward(counts) {
		for count > 0 {
			room := PopRoom[[3]Word](rooms, count)
			count -= len(room)
			for i := range room {
				if got := Get(&room[i][2]); got != float64(count+i) {
					t.Fatalf("step %d has %v", count+i, got)
				}
			}
		}
		if !rooms.PopBool() {
			t.Fatal("the bool under a room has changed")
		}
	}
	if rooms.Len() != 0 || rooms.Peak() != plain.Peak() {
		t.Errorf("%d bytes are left, and the peak is %d where pushes make it %d", rooms.Len(), rooms.Peak(), plain.Peak())
	}
}

func TestSincosHasTheBitsOfSinAndCos(t *testing.T) {
	rng, xs := rand.New(rand.NewPCG(1, 2)), []float64{0, math.Copysign(0, -1), math.Pi, 1e300}
	for range 100_000 {
		xs = append(xs, math.Ldexp(rng.NormFloat64(), rng.IntN(60)-25))
	}
	for _, x := range xs {
		if sin, cos := Sincos(x); math.Float64bits(sin) != math.Float64bits(math.Sin(x)) || cos != math.Cos(x) {
			t.Fatalf("Sincos(%v) = %v, %v, want %v, %v", x, sin, cos, math.Sin(x), math.Cos(x))
		}
	}
}

func TestEachKindOfFloat(t *testing.T) {
	type metres float64
	checkFloats[float32](t)
	checkFloats[metres](t)
}

func checkFloats[T float](t *testing.T) {
	t.Helper()
	y, x := []T{1, 2, 0}, []T{3, -1, T(math.Inf(1))}
	if got := Dot(2, y, x); got != 2 {
		t.Errorf("the product of %T is %v, want 2", y, got)
	}
	if Axpy(y[:2], -2, x); !slices.Equal(y, []T{-5, 4, 0}) {
		t.Errorf("the sum of %T is %v", y, y)
	}
	tape := ad.NewTape()
	tape.PushBool(true)
	if PushFloat(tape, x[1]); tape.Len() != 1+int64(unsafe.Sizeof(x[1])) || PopFloat[T](tape) != -1 || !tape.PopBool() {
		t.Errorf("a %T does not come back from the tape", x[1])
	}
	if !Disjoint(y[:1], y[1:]) || Disjoint(y[:2], y[1:]) {
		t.Errorf("Disjoint is wrong about the parts of a %T", y)
	}
}
