package shadow

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

func extentOf[F any](s []F) Extent {
	return Extent{unsafe.Pointer(&s[0]), uintptr(len(s)) * unsafe.Sizeof(s[0])}
}

func adjoints[F any](m *Map, s []F) []F {
	size := unsafe.Sizeof(s[0])
	return unsafe.Slice((*F)(m.OfElements(extentOf(s), uintptr(cap(s)-len(s))*size, size)), len(s))
}

// lanesOver returns two lanes, for memory whose adjoints start as it is.
func lanesOver(u []float64) (ls *Lanes, left, right *Lane) {
	ls = &Lanes{Shared: new(Map)}
	copy(adjoints(ls.Shared, u), u)
	return ls, ls.Lane(0), ls.Lane(1)
}

// Small integers add up exactly, so any order of merging must give the plain sums.
func checkSums[F float32 | float64](t *testing.T) {
	rng, u := rand.New(rand.NewPCG(1, 2)), make([]F, 5*pieceWords+3)[1:]
	ls, want := &Lanes{Shared: new(Map)}, make([]F, len(u))
	ls.Shared.Add(extentOf(u))
	for round := range 12 {
		var ran []*Lane
		for i := range 1 + round%4 {
			l := ls.Lane(i)
			l.Refresh()
			for range 2 {
				low := rng.IntN(len(u))
				high := low + 1 + rng.IntN(len(u)-low)
				part := adjoints(&l.Map, u[low:high])
				for k := rng.IntN(3); k < len(part); k += 1 + rng.IntN(1+round*100) {
					part[k] += F(1 + i)
					want[low+k] += F(1 + i)
				}
			}
			ran = append(ran, l)
		}
		if ls.Merge(ran); !slices.Equal(adjoints(ls.Shared, u), want) {
			t.Fatalf("after round %d the shadow does not have the sums", round)
		} else if round%3 == 0 {
			ls.Lane(0).Forget()
		}
	}
}

func TestMergeAddsWhatLanesAdd(t *testing.T) {
	t.Run("float64", checkSums[float64])
	t.Run("float32", checkSums[float32])
}

// Adding the difference would lose the small value beside the large one that it replaces.
func TestMergeTakesTheValueOfTheOnlyLaneToChangeIt(t *testing.T) {
	u := []float64{1e20, 1e20, 1}
	ls, left, right := lanesOver(u)
	adjoints(&left.Map, u)[0], adjoints(&right.Map, u)[1] = 0.1, 0.3
	if got := adjoints(ls.Shared, u); !slices.Equal(got, u) {
		t.Errorf("before the merge the shadow is %v", got)
	}
	ls.Merge([]*Lane{left, right})
	if got := adjoints(ls.Shared, u); !slices.Equal(got, []float64{0.1, 0.3, 1}) {
		t.Errorf("after the merge the shadow is %v", got)
	}
}

func TestRefreshShowsWhatOthersHaveChanged(t *testing.T) {
	u := []float64{1, 2}
	ls, left, right := lanesOver(u)
	held := adjoints(&left.Map, u)
	adjoints(&right.Map, u)[0] = 5
	ls.Merge([]*Lane{left, right})
	if left.Refresh(); held[0] != 5 {
		t.Errorf("after another lane's change the copy is %v", held)
	}
	adjoints(ls.Shared, u)[1] = 7
	ls.Changed()
	if left.Refresh(); held[1] != 7 {
		t.Errorf("after the leader's change the copy is %v", held)
	}
}

func TestCopiesGoWithTheirShadow(t *testing.T) {
	u := []float64{1, 2}
	ls, left, right := lanesOver(u)
	adjoints(&left.Map, u)[0] = 5
	right.Remove(extentOf(u))
	ls.Merge([]*Lane{left, right})
	for _, m := range []*Map{ls.Shared, &left.Map, &right.Map} {
		if got := adjoints(m, u); !slices.Equal(got, []float64{0, 0}) {
			t.Errorf("memory that is used again has the adjoints %v", got)
		}
	}
}
