package report

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	pprof "github.com/google/pprof/profile"

	"github.com/adprof/adprof/runtime/profile"
)

func TestTapenadeLines(t *testing.T) {
	p := &profile.Profile{PeakBytes: 119100000, Sites: []profile.Site{
		{ID: "m.run/step#1", Callee: "step", File: "m.go", Line: 7, Calls: 80, DeltaTimeNS: -112_345_900_000, DeltaPeakBytes: 56_000_900},
		{ID: "m.step/flux#1", Callee: "flux", File: "a/b.go", Line: 42, Calls: 1, DeltaTimeNS: -9_005_000_000, DeltaPeakBytes: -64},
		{ID: "m.step/fragment#1", Callee: "fragment", File: "m.go", Line: 9, Calls: 3, DeltaTimeNS: 12},
	}}
	want := `PEAK STACK:119100000 bytes
SUGGESTED NOCHECKPOINTs:
 * Peak memory gain:
  - Time gain - 9.005 s. and peak memory gain -64b for call flux (1 times), at location#2: line 42 of file a/b.go
 * Peak memory neutral:
  - Time gain - 0.000 s. at peak memory cost zero for checkpoint (3 times) starting at location#3: line 9 of file m.go
 * Peak memory cost:
  - Time gain -112.345 s. at peak memory cost   56.000900 Mb for call step (80 times), at location#1: line 7 of file m.go
`
	if diff := cmp.Diff(want, tapenade(p)); diff != "" {
		t.Error(diff)
	}
}

// twoCallers calls ice.flux from its own package and from another, and another flux within the first call.
func twoCallers() *profile.Profile {
	return &profile.Profile{
		PeakBytes: 310, RoundTrips: 1,
		Sites: []profile.Site{
			{ID: "ice.step/flux#1", Callee: "flux", File: "ice.go", Line: 3, Calls: 1, DeltaTimeNS: -5, DeltaPeakBytes: 90},
			{ID: "sea.step/ice.flux#1", Callee: "flux", File: "sea.go", Line: 4, Calls: 1, DeltaTimeNS: -7, DeltaPeakBytes: -209},
			{ID: "ice.flux/sea.flux#1", Callee: "flux", File: "ice.go", Line: 9, Calls: 1, DeltaTimeNS: -1},
		},
		Tree: profile.Tree{Roots: []int{3}, Nodes: []profile.Node{
			{Kind: profile.Call, Site: 2, Snapshot: 1, Bytes: 2},
			{Kind: profile.Call, Snapshot: 10, Bytes: 99, Items: []profile.Item{{Node: 0, Count: 1}}},
			{Kind: profile.Call, Site: 1, Snapshot: 300, Bytes: 20},
			{Items: []profile.Item{{Node: 1, Count: 1}, {Node: 2, Count: 1}}},
		}},
	}
}

// Alone, the sites of ice.flux change the peak by 90 and -209 bytes.
func TestCalleeHasTheJointEffect(t *testing.T) {
	v, err := ByCallee(twoCallers())
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, s := range v.Sites {
		got = append(got, fmt.Sprint(s.ID, " ", s.Calls, s.DeltaTimeNS, s.DeltaPeakBytes))
	}
	if diff := cmp.Diff([]string{"ice.flux 2 -12 -190", "sea.flux 1 -1 0"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestPprofStacks(t *testing.T) {
	var b bytes.Buffer
	if err := Pprof(&b, twoCallers()); err != nil {
		t.Fatal(err)
	}
	parsed, err := pprof.Parse(&b)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, s := range parsed.Sample {
		var stack []string
		for _, l := range s.Location {
			stack = append(stack, fmt.Sprint(l.Line[0].Function.Name, ":", l.Line[0].Line))
		}
		got = append(got, fmt.Sprint(s.Value, " ", strings.Join(stack, " ")))
	}
	want := []string{
		"[1 0 0 0] (round trip):0",
		"[1 7 300 20] ice.flux:0 sea.step:4 (round trip):0",
		"[1 5 10 99] ice.flux:0 ice.step:3 (round trip):0",
		"[1 1 1 2] sea.flux:0 ice.flux:9 ice.step:3 (round trip):0",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
