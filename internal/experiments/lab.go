package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/runtime/profile"
)

// A lab is a copy of an example, in a module of its own, with all that has been measured on it.
// Its folder is named by a digest of the example and of adprof, so a change to either starts afresh.
type lab struct {
	dir, adprof string
	settings    string // the example's adprof.toml
	runs        int
}

type measurement struct {
	PeakBytes int64
	Seconds   float64
	Gradient  string // a digest
}

func openLab(adprof, example string, runs int) (*lab, error) {
	source := filepath.Join("examples", example)
	paths, _ := filepath.Glob(filepath.Join(source, "*"))
	inputs := fmt.Append(nil, runs)
	for _, path := range append(paths, adprof) {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, content...)
	}
	settings, err := os.ReadFile(filepath.Join(source, "adprof.toml"))
	if err != nil {
		return nil, err
	}
	l := &lab{dir: filepath.Join("bin", "experiments", example+"-"+profile.Digest(inputs)), settings: string(settings), runs: runs}
	if l.adprof, err = filepath.Abs(adprof); err != nil {
		return nil, err
	}
	module := filepath.Join(l.dir, "module")
	if err := errors.Join(os.RemoveAll(module), os.CopyFS(module, os.DirFS(source))); err != nil {
		return nil, err
	}
	if _, err = l.run("go", "mod", "init", example); err == nil {
		_, err = l.run(l.adprof, "init")
	}
	return l, err
}

func (l *lab) run(name string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = filepath.Join(l.dir, "module"), &stderr
	cmd.Env = append(os.Environ(), "ADPROF_OUT=", "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return string(out), nil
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

// nameOf returns the name under which a schedule's measurement is kept.
func nameOf(s profile.Schedule) string { return profile.Digest([]byte(tables(s))) }

func (l *lab) build(s profile.Schedule, profiling bool) error {
	err := os.WriteFile(filepath.Join(l.dir, "module", "adprof.toml"), []byte(l.settings+tables(s)), 0o666)
	if err == nil {
		_, err = l.run(l.adprof, "diff", "--profile="+strconv.FormatBool(profiling))
	}
	if err == nil {
		_, err = l.run("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", "model.exe")
	}
	return err
}

// profile returns the profile of the run with the median time, with all sites active.
func (l *lab) profile() (*profile.Profile, error) {
	path := filepath.Join(l.dir, "adprof.out")
	if p, err := report.Read(path); err == nil {
		return p, nil
	}
	if err := l.build(profile.Schedule{}, true); err != nil {
		return nil, err
	}
	p, err := median(l.runs, func(p *profile.Profile) float64 { return float64(p.TimeNS) }, func() (*profile.Profile, error) {
		if _, err := l.run("./model.exe"); err != nil {
			return nil, err
		}
		return report.Read(filepath.Join(l.dir, "module", "adprof.out"))
	})
	if err != nil {
		return nil, err
	}
	return p, p.WriteFile(path)
}

func median[T any](n int, key func(T) float64, run func() (T, error)) (middle T, err error) {
	all := make([]T, n)
	for i := range all {
		if all[i], err = run(); err != nil {
			return middle, err
		}
	}
	slices.SortFunc(all, func(a, b T) int { return cmp.Compare(key(a), key(b)) })
	return all[n/2], nil
}

var printed = regexp.MustCompile(`(?s)digest of the gradient (\w+).*peak tape (\d+) bytes, gradient in ([\d.]+) s`)

// measure runs a schedule without profiling, and keeps the result.
func (l *lab) measure(s profile.Schedule) (*measurement, error) {
	if err := l.build(s, false); err != nil {
		return nil, err
	}
	m, err := median(l.runs, func(m *measurement) float64 { return m.Seconds }, func() (*measurement, error) {
		out, err := l.run("./model.exe")
		found := printed.FindStringSubmatch(out)
		if found == nil {
			return nil, cmp.Or(err, fmt.Errorf("the model's output lacks its gradient, peak or time:\n%s", out))
		}
		m := &measurement{Gradient: found[1]}
		_, err = fmt.Sscan(found[2]+" "+found[3], &m.PeakBytes, &m.Seconds)
		return m, err
	})
	if err != nil {
		return nil, err
	}
	return m, keep(l, nameOf(s), m)
}

// recall returns what an earlier measure gave, or nil.
func (l *lab) recall(s profile.Schedule) (m *measurement) {
	if !kept(l, nameOf(s), &m) {
		return nil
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
