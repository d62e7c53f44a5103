package tune

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/adprof/adprof/runtime/profile"
)

// threeCalls is a run whose figures can be checked by hand. With all sites
// active its peak is the 10 kB of big, which is replayed on an empty tape.
func threeCalls() Problem {
	p := &profile.Profile{PeakBytes: 10_000, TimeNS: 10e9, Sites: []profile.Site{
		{ID: "m.run/big", DeltaTimeNS: -4e9}, {ID: "m.run/middle", DeltaTimeNS: -2e9}, {ID: "m.run/small", DeltaTimeNS: -1e9},
	}}
	var run profile.Node
	for site, bytes := range []int64{10_000, 3000, 500} {
		call := addNode(&p.Tree, profile.Node{Kind: profile.Call, Site: site, Snapshot: 1000, Bytes: bytes})
		run.Items = append(run.Items, profile.Item{Node: call, Count: 1})
	}
	p.Tree.Roots = []int{addNode(&p.Tree, run)}
	return Problem{Profiles: []*profile.Profile{p}}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func frontOf(ctx context.Context, p Problem) Front {
	front, err := p.Front(ctx)
	must(err)
	return front
}

func ExampleProblem_Fastest() {
	p := threeCalls()
	r, err := p.Fastest(context.Background(), 12_999)
	must(errors.Join(err, p.Write(os.Stdout, r, "text"), p.Write(os.Stdout, r, "json")))
	_, err = p.Fastest(context.Background(), 900)
	fmt.Println(err)
	// Output:
	// profiled:  peak 10.0 kB (10000 bytes)  time 10.00 s
	// tuned:     peak 10.0 kB (10000 bytes)  time 7.00 s (optimal)
	//
	// inhibit m.run/middle
	// inhibit m.run/small
	// {
	//   "version": 1,
	//   "inhibit": [
	//     "m.run/middle",
	//     "m.run/small"
	//   ],
	//   "snapshots": {},
	//   "peak_bytes": 10000,
	//   "time_ns": 7000000000,
	//   "optimal": true,
	//   "gap": 0
	// }
	// no schedule fits in 900 B: the least possible peak is 10.0 kB (10000 bytes)
	//     raise the budget to 10000B or more
}

func ExampleProblem_Greedy() {
	p := threeCalls()
	r, err := p.Greedy(context.Background(), MemoryFirst, NoBudget)
	must(errors.Join(err, p.Write(os.Stdout, r, "text")))
	// Output:
	// step  peak     time    inhibit
	// 1     10.0 kB  8.00 s  m.run/middle
	// 2     10.0 kB  7.00 s  m.run/small
	// 3     13.5 kB  3.00 s  m.run/big
	//
	// profiled:  peak 10.0 kB (10000 bytes)  time 10.00 s
	// tuned:     peak 13.5 kB (13500 bytes)  time 3.00 s (optimal)
	//
	// inhibit m.run/big
	// inhibit m.run/middle
	// inhibit m.run/small
}

func ExampleProblem_Front() {
	must(frontOf(context.Background(), threeCalls()).Write(os.Stdout, "text"))
	// Output:
	// peak     budget  time    inhibited  proof
	// 10.0 kB  10000B  7.00 s  2          optimal
	// 13.0 kB  13000B  5.00 s  2          optimal
	// 13.5 kB  13500B  3.00 s  3          optimal
	//
	// To apply a row, give its budget to adprof tune --budget.
}

func TestTimeFirstPutsOffLargeCosts(t *testing.T) {
	p := threeCalls()
	path := func(budget int64) (sites string) {
		r, err := p.Greedy(t.Context(), TimeFirst, budget)
		must(err)
		for _, s := range r.Path {
			sites += s.Site[len("m.run/"):] + " "
		}
		return sites
	}
	// Inhibiting big first would add 3 kB to 10 kB.
	if got := path(NoBudget); got != "middle small big " {
		t.Errorf("the path is %s", got)
	}
	p.Profiles[0].Tree.Nodes[1].Bytes = 2000
	if got := path(NoBudget); got != "big middle small " {
		t.Errorf("with a smaller cost, the path is %s", got)
	}
	if got := path(11_000); got != "middle small " {
		t.Errorf("under a budget, the path is %s", got)
	}
	if _, err := p.Greedy(t.Context(), "fastest", NoBudget); err == nil {
		t.Error("an unknown strategy was followed")
	}
}

func TestCoarseTreeProvesNothingAboutMemory(t *testing.T) {
	p := threeCalls()
	p.Profiles[0].Tree.Coarse = true
	r, err := p.Fastest(t.Context(), 12_999)
	if err != nil || r.Optimal || r.Gap != 4.0/7 || !r.PeakIsBound || frontOf(t.Context(), p).Complete {
		t.Errorf("got %+v, %v", r, err)
	}
	var text strings.Builder
	if must(p.Write(&text, r, "text")); !strings.Contains(text.String(), "peak at most 10.0 kB") {
		t.Errorf("the text does not call the peak a bound:\n%s", &text)
	}
	var short *BudgetError
	if _, err := p.Fastest(t.Context(), 1); !errors.As(err, &short) || short.Proven {
		t.Errorf("got %v", err)
	}
}

func TestProfileWithoutATreeIsRefused(t *testing.T) {
	p := threeCalls()
	p.Profiles[0].Tree = profile.Tree{}
	if r, err := p.Fastest(t.Context(), 1); err == nil || !strings.Contains(err.Error(), "no dynamic tree") {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestFrontAsJSON(t *testing.T) {
	var text, compact bytes.Buffer
	must(errors.Join(frontOf(t.Context(), threeCalls()).Write(&text, "json"), json.Compact(&compact, text.Bytes())))
	want := `{"version":1,"front":[` +
		`{"version":1,"inhibit":["m.run/middle","m.run/small"],"snapshots":{},"peak_bytes":10000,"time_ns":7000000000,"optimal":true,"gap":0},` +
		`{"version":1,"inhibit":["m.run/big","m.run/small"],"snapshots":{},"peak_bytes":13000,"time_ns":5000000000,"optimal":true,"gap":0},` +
		`{"version":1,"inhibit":["m.run/big","m.run/middle","m.run/small"],"snapshots":{},"peak_bytes":13500,"time_ns":3000000000,"optimal":true,"gap":0}]}`
	if compact.String() != want {
		t.Errorf("got %s", &compact)
	}
}

// A table of every number of snapshots would take hours here.
func TestLongLoop(t *testing.T) {
	const steps = 200_000
	p := &profile.Profile{TimeNS: 1e9, Loops: []profile.Loop{{
		ID: "m.run/loop", Snapshots: 10, Advances: 1, AdvanceNS: 100,
		Reversals: []profile.Reversal{{Planned: steps, Untaped: steps - 1, Snapshots: 10, Count: 1}},
	}}}
	step := addNode(&p.Tree, profile.Node{Kind: profile.Step, Snapshot: 1000, Bytes: 500})
	loop := addNode(&p.Tree, profile.Node{Kind: profile.Binomial, Planned: steps, Snapshots: 10, Items: []profile.Item{{Node: step, Count: steps - 1}}})
	p.Tree.Roots = []int{addNode(&p.Tree, profile.Node{Items: []profile.Item{{Node: loop, Bytes: 500, Count: 1}}})}
	r, err := Problem{Profiles: []*profile.Profile{p}}.Fastest(t.Context(), 30_000_700)
	if err != nil || !r.Optimal || r.Snapshots["m.run/loop"] != 30_000 {
		t.Errorf("got %+v, %v", r, err)
	}
}
