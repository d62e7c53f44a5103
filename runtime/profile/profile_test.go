package profile

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// version1 is a file as the first release wrote it. Every release must read it.
const version1 = `{"format": "adprof profile", "version": 1, "peak_bytes": 119100000, "time_ns": 155400000000, "round_trips": 1, "sites": [
{"id": "ice.run/step#1", "callee": "step", "package": "m/ice", "file": "ice/run.go", "line": 9, "calls": 80, "delta_time_ns": -9100000000, "delta_peak_bytes": 700000000},
{"id": "ice.step/flux#1", "callee": "flux", "package": "m/ice", "file": "ice/step.go", "line": 42, "calls": 160, "delta_time_ns": -12500000, "delta_peak_bytes": 1000},
{"id": "ice.step/melt#1", "callee": "melt", "package": "m/ice", "file": "ice/step.go", "line": 43, "calls": 80, "delta_time_ns": 300, "delta_peak_bytes": -24},
{"id": "ice.step/solve#1", "callee": "solve", "package": "m/ice", "file": "ice/step.go", "line": 44, "joint": true, "calls": 8, "delta_time_ns": -4200, "delta_peak_bytes": -2500}]}`

const summary = `adprof: peak tape 119.1 MB (119100000 bytes), run time 155.40 s in 1 round trip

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
sites do not simply add up, so profile again after a change.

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

func TestReadSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"":               "not an adprof profile",
		`{"version": 1}`: "not an adprof profile",
		version1[:300]:   "truncated",
		strings.Replace(version1, `"version": 1`, `"version": 99`, 1): "upgrade adprof",
		strings.Replace(version1, `"calls": 80`, `"calls": "x"`, 1):   "damaged",
		strings.Replace(version1, `119100000`, `-1`, 1):               "damaged",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(version1)
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Read(strings.NewReader(text)); err == nil && !strings.Contains(p.Summary(), "peak tape") {
			t.Error("no summary")
		}
	})
}
