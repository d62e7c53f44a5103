package profile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

// sealed wraps the JSON of a profile as a file does.
func sealed(body string) string {
	var compact bytes.Buffer
	_ = json.Compact(&compact, []byte(body)) // Read must find what is wrong with it.
	return fmt.Sprintf(`{"format": "adprof profile", "version": 1, "checksum": "%08x", "profile": %s}`, crc32.ChecksumIEEE(compact.Bytes()), body)
}

// version1 is a file as the first release wrote it. Every release must read it.
var version1 = sealed(body)

const body = `{"peak_bytes": 119100000, "time_ns": 155400000000, "round_trips": 1, "sites": [
{"id": "ice.run/step#1", "callee": "step", "package": "m/ice", "file": "ice/run.go", "line": 9, "calls": 80, "delta_time_ns": -9100000000, "delta_peak_bytes": 700000000},
{"id": "ice.step/flux#1", "callee": "flux", "package": "m/ice", "file": "ice/step.go", "line": 42, "calls": 160, "delta_time_ns": -12500000, "delta_peak_bytes": 1000},
{"id": "ice.step/melt#1", "callee": "melt", "package": "m/ice", "file": "ice/step.go", "line": 43, "calls": 80, "delta_time_ns": 300, "delta_peak_bytes": -24},
{"id": "ice.step/solve#1", "callee": "solve", "package": "m/ice", "file": "ice/step.go", "line": 44, "joint": true, "calls": 8, "delta_time_ns": -4200, "delta_peak_bytes": -2500}],
"ranks": [3], "builds": [{"package": "m/ice", "source": "0123456789ab", "inhibited": ["ice.step/drag#1"]}],
"loops": [
{"id": "ice.run/loop#1", "package": "m/ice", "file": "ice/run.go", "line": 8, "calls": 1, "steps": 10, "snapshots": 3, "reruns": 6,
 "advances": 15, "advance_ns": 1500, "reversals": [{"planned": 10, "untaped": 9, "snapshots": 3, "count": 1}]},
{"id": "ice.melt/loop#1", "package": "m/ice", "file": "ice/melt.go", "line": 5, "fixed_point": true, "calls": 80, "steps": 900, "repeats": 1200}],
"tree": {"roots": [3], "nodes": [
{"kind": 1, "site": 1, "snapshot": 100, "bytes": 700},
{"kind": 6, "snapshot": 1000, "items": [{"node": 0, "bytes": 8, "count": 2}]},
{"kind": 5, "planned": 10, "snapshots": 3, "items": [{"node": 1, "count": 9}]},
{"bytes": 16, "items": [{"node": 2, "count": 1}]}]}}`

const summary = `adprof: peak tape 119.1 MB (119100000 bytes), run time 155.40 s in 1 round trip
This is rank 3 alone. Once the job has ended, adprof report merges all ranks.

Binomial loops:
      steps   snapshots     re-runs     calls  loop            at
         10           3           6         1  ice.run/loop#1  ice/run.go:8

Fixed-point loops:
 iterations     repeats     calls  loop             at
        900        1200        80  ice.melt/loop#1  ice/melt.go:5

Inhibiting lowers the peak:
       time        peak     calls  site              at
    -4.2 µs     -2.5 kB         8  ice.step/solve#1  ice/step.go:44 (joint: needs split sweeps)
     0.0 µs       -24 B        80  ice.step/melt#1   ice/step.go:43

Inhibiting leaves the peak alone:
    no site

Inhibiting raises the peak (most time per byte first):
       time        peak     calls  site              at
   -12.5 ms     +1.0 kB       160  ice.step/flux#1   ice/step.go:42
    -9.10 s   +700.0 MB        80  ice.run/step#1    ice/run.go:9

Each row is the effect of inhibiting that site alone. The memory costs of several
sites do not simply add up, but adprof tune --budget finds the best set that fits.

    adprof nocheckpoint ice.step/melt#1
`

func TestVersion1ReadsAndIsSummarized(t *testing.T) {
	p, err := Read(strings.NewReader(version1))
	if err != nil {
		t.Fatal(err)
	}
	if got := p.Summary(); got != summary {
		t.Errorf("got\n%s\nwant\n%s", got, summary)
	}
	path := filepath.Join(t.TempDir(), "p")
	if err := p.WriteFile(path); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	if again, err := Read(bytes.NewReader(data)); !reflect.DeepEqual(again, p) {
		t.Errorf("read back %+v, %v", again, err)
	}
}

func TestEvaluate(t *testing.T) {
	p, err := Read(strings.NewReader(version1))
	if err != nil {
		t.Fatal(err)
	}
	// Ten steps take 15 untaped runs with three snapshots, and 20 with two.
	peak, time := p.Evaluate(Schedule{map[string]bool{"ice.step/flux#1": true}, map[string]int{"ice.run/loop#1": 2}})
	if peak != 16+2*1000+2*708 || time != p.TimeNS-12500000+5*100 {
		t.Errorf("got %d bytes, %d ns", peak, time)
	}
}

func TestReadSaysWhatIsWrong(t *testing.T) {
	changed := func(pairs ...string) string { return sealed(strings.NewReplacer(pairs...).Replace(body)) }
	for text, want := range map[string]string{
		"":               "not an adprof profile",
		`{"version": 1}`: "not an adprof profile",
		version1[:300]:   "truncated",
		strings.Replace(version1, `"version": 1`, `"version": 99`, 1): "upgrade adprof",
		strings.Replace(version1, `"calls": 80`, `"calls": 81`, 1):    "checksum",
		changed(`"calls": 80`, `"calls": "x"`):                        "damaged",
		changed(`119100000`, `-1`):                                    "impossible",
		changed(`"node": 1`, `"node": 3`):                             "impossible",
		changed(`"site": 1`, `"site": 4`):                             "impossible",
		changed(`"roots": [3]`, `"roots": [4]`):                       "impossible",
		changed(`"count": 9`, `"count": 10`):                          "impossible",
		changed(`"untaped": 9`, `"untaped": 10`):                      "impossible",
		changed(`"count": 9}`, `"count": 9}, {"node": 1, "count": 1000000000}`, `"planned": 10`, `"planned": 2000000000`): "impossible",
		changed(`"ranks": [`, `"ranks": [`+strings.Repeat("0,", mostValues)):                                              "larger than any profile",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func TestAnExponentialTreeIsEvaluatedAtOnceAndDoesNotOverflow(t *testing.T) {
	p := Profile{Tree: Tree{Nodes: []Node{{Bytes: 8}}, Roots: []int{200}}}
	for i := range 200 {
		p.Tree.Nodes = append(p.Tree.Nodes, Node{Items: []Item{{Node: i, Count: 3}, {Node: i, Bytes: 1, Count: 1}}})
	}
	if peak, _ := p.Evaluate(Schedule{}); peak != math.MaxInt64 {
		t.Errorf("peak = %d", peak)
	}
}

func TestEachRankHasItsOwnPath(t *testing.T) {
	t.Setenv("ADPROF_OUT", "run.out")
	t.Setenv("SLURM_STEP_ID", "0")
	for i, name := range []string{"SLURM_PROCID", "PALS_RANKID", "PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK"} {
		t.Setenv(name, fmt.Sprint(i))
		if got := Path(); got != fmt.Sprint("run.out.", i) {
			t.Errorf("with %s=%d the path is %s", name, i, got)
		}
	}
}

// The fuzzer cannot guess a checksum, so its text is tried both as a file and inside one.
func TestOnlyAProfileIsReplaced(t *testing.T) {
	path, p := filepath.Join(t.TempDir(), "out"), &Profile{RoundTrips: 1}
	for content, replaced := range map[string]bool{"": true, `{"form`: true, `{ "format": "adprof profile"`: true, "package main\n": false, "{}": false} {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		err := p.WriteFile(path)
		if now, _ := os.ReadFile(path); (err == nil) != replaced || (string(now) != content) != replaced {
			t.Errorf("%q became %q, with the error %v", content, now, err)
		}
	}
	path = filepath.Join(t.TempDir(), "adprof.out.3")
	if os.WriteFile(path, []byte("damaged"), 0o666) != nil || p.WriteFile(path) != nil {
		t.Error("a damaged profile stands in the way of a new one")
	}
}

func TestStaleTemporariesAreRemoved(t *testing.T) {
	dir, hour := t.TempDir(), time.Now().Add(-time.Hour)
	for name, content := range map[string]string{"out.1.tmp": `{"for`, "out.2.tmp": "mine", "out.x.tmp": "", "out.3.tmp": ""} {
		path := filepath.Join(dir, name)
		err := os.WriteFile(path, []byte(content), 0o666)
		if err != nil || name != "out.3.tmp" && os.Chtimes(path, hour, hour) != nil {
			t.Fatal("cannot make", name)
		}
	}
	removeTemporaries(filepath.Join(dir, "out"))
	if left, _ := os.ReadDir(dir); len(left) != 3 || left[0].Name() != "out.2.tmp" {
		t.Errorf("left %v, want all but out.1.tmp", left)
	}
}

func TestAHigherPeakTakesTimeToFill(t *testing.T) {
	p := &Profile{PeakBytes: 10e6, TimeNS: 1e6, FillNSPerMB: 300, Sites: []Site{{ID: "up", DeltaTimeNS: -1000}}}
	p.Tree = Tree{Nodes: []Node{{Kind: Call, Bytes: 10e6}, {Items: []Item{{Count: 3}}}}, Roots: []int{1}}
	if peak, time := p.Evaluate(Schedule{Inhibited: map[string]bool{"up": true}}); peak != 30e6 || time != 1e6-1000+(20-16)*300 {
		t.Errorf("got %d bytes and %d ns", peak, time)
	}
	p.Sites[0].DeltaTimeNS = -2e6
	if _, time := p.Evaluate(Schedule{Inhibited: map[string]bool{"up": true}}); time != (20-16)*300 {
		t.Errorf("with a gain that exceeds the run, got %d ns", time)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(version1)
	f.Add(body)
	f.Fuzz(func(t *testing.T, text string) {
		for _, text := range []string{text, sealed(text)} {
			p, err := Read(strings.NewReader(text))
			if err != nil {
				continue
			}
			s := Schedule{map[string]bool{"ice.step/flux#1": true}, map[string]int{"ice.run/loop#1": 2}}
			peak, time := p.Evaluate(s)
			var merged Profile
			merged.Merge(p)
			merged.Merge(p)
			if again, _ := merged.Evaluate(s); peak < 0 || time < 0 || again < peak || !strings.Contains(p.Summary(), "peak tape") {
				t.Errorf("peak %d, merged %d, time %d", peak, again, time)
			}
		}
	})
}

func TestOnlyAStepOfSlurmHasRanks(t *testing.T) {
	for _, c := range []struct{ task, step, want string }{
		{"0", "", "adprof.out"}, {"0", "4294967290", "adprof.out"}, {"0", "0", "adprof.out.0"}, {"2", "7", "adprof.out.2"},
	} {
		t.Setenv("ADPROF_OUT", "")
		t.Setenv("SLURM_PROCID", c.task)
		if t.Setenv("SLURM_STEP_ID", c.step); Path() != c.want {
			t.Errorf("task %s of step %q writes %s, want %s", c.task, c.step, Path(), c.want)
		}
	}
}
