package binomial

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"
)

func TestScheduleIsOptimal(t *testing.T) {
	const steps, snapshots = 200, 14
	var best [steps + 1][snapshots + 1]int64
	for n := 2; n <= steps; n++ {
		best[n][0] = math.MaxInt32
		for d := 1; d <= snapshots; d++ {
			cost := func(m int) int64 { return int64(m) + best[m][d] + best[n-m][d-1] }
			best[n][d] = math.MaxInt32
			for m := 1; m < n; m++ {
				best[n][d] = min(best[n][d], cost(m))
			}
			if Advances(n, d) != best[n][d] || cost(Split(n, d)) != best[n][d] {
				t.Fatalf("%d steps, %d snapshots: Advances = %d, Split = %d; the best is %d", n, d, Advances(n, d), Split(n, d), best[n][d])
			}
		}
	}
}

func TestAdvancesEqualTheVectors(t *testing.T) {
	var vectors []struct{ Steps, Snapshots, Advances int }
	data, err := os.ReadFile("../../testdata/vectors/binomial.json")
	if err == nil {
		err = json.Unmarshal(data, &vectors)
	}
	if err != nil || len(vectors) == 0 {
		t.Fatal("no vectors: ", err)
	}
	for _, v := range vectors {
		if got := Advances(v.Steps, v.Snapshots); got != int64(v.Advances) {
			t.Errorf("%+v: got %d", v, got)
		}
	}
}

func TestNothingOverflows(t *testing.T) {
	for _, n := range []int{math.MaxInt32, math.MaxInt / 64, math.MaxInt} {
		for _, d := range []int{1, 2, 3, 99, 1 << 20, math.MaxInt} {
			m := Split(n, d)
			if m < 1 || m >= n {
				t.Fatalf("Split(%d, %d) = %d", n, d, m)
			}
			total, parts := Advances(n, d), float64(m)+float64(Advances(m, d))+float64(Advances(n-m, d-1))
			if want := min(parts, math.MaxInt64); math.Abs(float64(total)-want) > 1e-12*want {
				t.Errorf("Advances(%d, %d) = %d, and its parts take %g", n, d, total, parts)
			}
		}
	}
}

func TestFirstPassStopsWhereTheLoopEnds(t *testing.T) {
	for untaped, want := range map[int][]Segment{
		9: {{0, 4, 3}, {4, 7, 2}, {7, 9, 1}},
		5: {{0, 4, 3}, {4, 5, 2}},
		4: {{0, 4, 3}, {4, 4, 2}},
	} {
		if got := FirstPass(10, untaped, 3, false); !slices.Equal(got, want) {
			t.Errorf("%d steps: got %v, want %v", untaped, got, want)
		}
	}
}
