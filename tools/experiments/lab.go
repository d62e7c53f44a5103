package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
	"github.com/adprof/adprof/tools/scratch"
)

// A lab is a module with some subjects in it. Each is a package of its own, so one build serves a trial of each.
type lab struct {
	*scratch.Module
	subjects []*subject
	settings map[string]string // each adprof.toml as it was, by path
}

// A subject is a function whose gradient is studied.
type subject struct {
	name       string
	idle, busy profiled
	trials     []*trial
}

// A profiled is a run under the default schedule, with its profile.
type profiled struct {
	measurement
	tune.Problem
}

// A measurement is what testdata/driver.go prints.
type measurement struct {
	Rounds                   int
	Primal, Gradient         time.Duration
	PeakBytes, ResidentBytes int64
	Digest                   uint32
}

func newLab(m *scratch.Module, subjects []*subject) *lab {
	m.Copy("tools/experiments/testdata/driver.go", ".")
	return &lab{m, subjects, map[string]string{}}
}

// apply writes a schedule to the packages of a subject.
func (l *lab) apply(s *subject, all tune.Schedule) {
	byPackage, o := map[string]tune.Schedule{}, s.idle.Profiles[0].Outline
	part := func(pkg string) tune.Schedule {
		if _, ok := byPackage[pkg]; !ok {
			byPackage[pkg] = tune.Schedule{Inhibited: map[string]bool{}, Shapes: tune.Shapes{}, ProcessBudget: all.ProcessBudget}
		}
		return byPackage[pkg]
	}
	for _, site := range o.Sites {
		if own := part(site.Package); all.Inhibited[site.ID] {
			own.Inhibited[site.ID] = true
		}
	}
	for _, loop := range o.Loops {
		part(loop.Package).Shapes[loop.ID] = all.Shapes[loop.ID]
	}
	for pkg, schedule := range byPackage {
		name := strings.TrimPrefix(pkg+"/adprof.toml", scratch.Path+"/")
		if _, ok := l.settings[name]; !ok {
			text, _ := os.ReadFile(filepath.Join(l.Dir, name)) // A package with no head may have none.
			l.settings[name] = string(text)
		}
		l.Write(name, withSchedule(l.settings[name], schedule))
	}
}

func (l *lab) build(profiling bool) string {
	l.Adprof("diff", "--profile="+strconv.FormatBool(profiling), "./...")
	return l.Build("driver")
}

func (l *lab) run(program string, s *subject, rounds int) (m measurement) {
	if out := l.Run(program, s.name, strconv.Itoa(rounds)); l.Err == nil {
		l.Err = json.Unmarshal([]byte(out), &m)
	}
	return m
}

// profile profiles each subject on an idle machine and on a busy one. It drops those that have nothing to tune.
func (l *lab) profile() {
	program := l.build(true)
	run := func(s *subject, rounds int) profiled {
		return profiled{l.run(program, s, rounds), tune.Problem{Profiles: []*profile.Profile{l.Profile()}}}
	}
	for _, s := range l.subjects {
		s.idle = run(s, 0)
	}
	l.subjects = slices.DeleteFunc(l.subjects, func(s *subject) bool {
		o := s.idle.Profiles[0].Outline
		return o == nil || len(o.Sites)+len(o.Loops) == 0
	})
	defer occupyEveryCore()()
	for _, s := range l.subjects {
		s.busy = run(s, s.idle.Rounds)
	}
}

func occupyEveryCore() (stop func()) {
	var stopped atomic.Bool
	for range runtime.NumCPU() {
		go func() {
			for !stopped.Load() {
				continue
			}
		}()
	}
	return func() { stopped.Store(true) }
}

// measure runs every trial, without profiling.
func (l *lab) measure() {
	for round := 0; ; round++ {
		due := slices.DeleteFunc(slices.Clone(l.subjects), func(s *subject) bool { return round >= len(s.trials) })
		if len(due) == 0 {
			return
		}
		for _, s := range due {
			l.apply(s, s.trials[round].Schedule)
		}
		program := l.build(false)
		for _, s := range due {
			s.trials[round].measured = l.run(program, s, s.idle.Rounds)
		}
	}
}

// withSchedule returns the text of adprof.toml with a schedule in it.
func withSchedule(settings string, s tune.Schedule) string {
	text := fmt.Sprintf("process_budget = %d\n%s\n[schedule]\n", s.ProcessBudget, settings)
	for _, id := range slices.Sorted(maps.Keys(s.Inhibited)) {
		text += fmt.Sprintf("%q = \"nocheckpoint\"\n", id)
	}
	table := func(name string, part func(binomial.Shape) int) {
		text += "[" + name + "]\n"
		for _, id := range slices.Sorted(maps.Keys(s.Shapes)) {
			if count := part(s.Shapes[id]); count > 0 {
				text += fmt.Sprintf("%q = %d\n", id, count)
			}
		}
	}
	table("snapshots", func(s binomial.Shape) int { return s.Snapshots })
	table("block", func(s binomial.Shape) int { return s.Block })
	table("tail", func(s binomial.Shape) int { return s.Tail })
	table("steps", func(s binomial.Shape) int { return s.Steps })
	return text
}
