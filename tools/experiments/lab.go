package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/runtime/profile"
	"github.com/adprof/adprof/tools/scratch"
)

// A lab is a copy of an example, with all that has been measured on it. Its folder
// is named by a digest of the example and of adprof, so a change to either starts afresh.
type lab struct {
	*scratch.Module
	dir      string
	settings string // the example's adprof.toml
	runs     int
}

// A measurement is of one process, which computes the gradient some times on one tape.
type measurement struct {
	PeakBytes int64
	Gradient  string    // a digest
	Seconds   []float64 // of each gradient
	Base      float64   // of a paired trial, the median of its partner
}

func (m *measurement) median() float64 { return median(m.Seconds) }

// median takes the lower of two, since the first gradient is the slow one.
func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[(len(values)-1)/2] }

func openLab(adprof string, s study, runs int) (*lab, error) {
	source := filepath.Join("examples", s.example, "*")
	paths, _ := filepath.Glob(source)
	inputs := fmt.Append(nil, runs)
	for _, path := range append(paths, adprof) {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, content...)
	}
	l := &lab{dir: filepath.Join("bin", "experiments", s.name+"-"+profile.Digest(inputs)), runs: runs}
	l.Module = scratch.New(filepath.Join(l.dir, "module"), adprof)
	if l.Copy(source, "."); s.plainLoopIn != "" {
		l.DropDirective(s.plainLoopIn, "BINOMIAL-CKP")
	}
	l.settings = l.Read("adprof.toml")
	return l, l.Err
}

// tables spells a schedule for adprof.toml.
func tables(s profile.Schedule) string {
	text := "\n[schedule]\n"
	for _, id := range slices.Sorted(maps.Keys(s.Inhibited)) {
		text += fmt.Sprintf("%q = \"nocheckpoint\"\n", id)
	}
	text += "\n[snapshots]\n"
	for _, id := range slices.Sorted(maps.Keys(s.Snapshots)) {
		text += fmt.Sprintf("%q = %d\n", id, s.Snapshots[id])
	}
	return text
}

// key returns the name under which a trial's measurement is kept. Trials that are alike share it.
func (t *trial) key() string {
	return profile.Digest(fmt.Append(nil, tables(t.Schedule), int(t.timing)+t.runs<<8))
}

func (l *lab) build(s profile.Schedule, profiling bool, name string) string {
	l.Write("adprof.toml", l.settings+tables(s))
	l.Adprof("diff", "--profile="+strconv.FormatBool(profiling))
	return l.Build(name)
}

// profile returns the profile of one process, under the default schedule.
func (l *lab) profile() (*profile.Profile, error) {
	path := filepath.Join(l.dir, "adprof.out")
	if p, err := report.Read(path); err == nil {
		return p, nil
	}
	l.Run(l.build(profile.Schedule{}, true, "model"), "-runs", strconv.Itoa(l.runs))
	p := l.Profile()
	if l.Err != nil {
		return nil, l.Err
	}
	return p, p.WriteFile(path)
}

var (
	printedResult = regexp.MustCompile(`(?s)digest of the gradient (\w+).*peak tape (\d+) bytes`)
	printedTime   = regexp.MustCompile(`gradient in ([\d.]+) s`)
)

// run runs a model, and returns what it prints.
func run(m *scratch.Module, runs int, command ...string) *measurement {
	out, result := m.Run(command[0], append(command[1:], "-runs", strconv.Itoa(runs))...), new(measurement)
	for _, found := range printedTime.FindAllStringSubmatch(out, -1) {
		seconds, _ := strconv.ParseFloat(found[1], 64) // The pattern allows nothing else.
		result.Seconds = append(result.Seconds, seconds)
	}
	if found := printedResult.FindStringSubmatch(out); found != nil && len(result.Seconds) == runs {
		result.Gradient = found[1]
		result.PeakBytes, m.Err = strconv.ParseInt(found[2], 10, 64)
	} else if m.Err == nil {
		m.Err = fmt.Errorf("the model's output lacks its gradient, peak or times:\n%s", out)
	}
	return result
}

// measure runs a trial without profiling, and keeps the result.
func (l *lab) measure(t, base *trial) error {
	switch model := l.build(t.Schedule, false, "model"); t.timing {
	case untimed:
		t.measured = run(l.Module, 1, model)
	case timed:
		t.measured = run(l.Module, cmp.Or(t.runs, l.runs), model)
	case paired:
		t.measured = l.race(model, l.build(base.Schedule, false, "base"), base.Seconds/t.Seconds)
	}
	if l.Err != nil {
		return l.Err
	}
	return keep(l, t.key(), t.measured)
}

// race runs two models at once, on one core if taskset is there to keep them on it. They take turns
// every few milliseconds, so a machine whose speed drifts slows both alike.
func (l *lab) race(model, base string, speedup float64) *measurement {
	var pin []string
	if taskset, err := exec.LookPath("taskset"); err == nil {
		pin = []string{taskset, "-c", "0"}
	}
	other, done := *l.Module, make(chan *measurement)
	go func() { done <- run(&other, l.runs, append(slices.Clip(pin), base)...) }()
	// The faster goes on until the other should have finished.
	m := run(l.Module, int(math.Round(float64(l.runs)*speedup)), append(slices.Clip(pin), model)...)
	partner := <-done
	if l.Err = errors.Join(l.Err, other.Err); l.Err == nil {
		m.Seconds, m.Base = m.Seconds[:l.runs], partner.median()
	}
	return m
}

func keep[T any](l *lab, name string, value T) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(l.dir, name+".json"), text, 0o666)
}

// kept reads what keep wrote. A file that was cut short counts as missing.
func kept[T any](l *lab, name string, value *T) bool {
	text, err := os.ReadFile(filepath.Join(l.dir, name+".json"))
	return err == nil && json.Unmarshal(text, value) == nil
}
