package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// The groups of trials, besides the greedy paths and the numbers of snapshots.
const (
	byDefault  = "default"
	noneActive = "none active"
	onFront    = "tune's front"
	oneSite    = "one site"
	atRandom   = "random"
)

const (
	frontPoints = 12 // that are run
	searchTime  = time.Minute

	// These are shares of the time under the default schedule.
	notableGain = 0.02  // of a site that is timed alone
	notableStep = 0.005 // between the points of a greedy path that are run
)

type timing int

const (
	timed   timing = iota
	untimed        // it is run once, for its peak
	paired         // it is timed side by side with the default schedule
)

// A trial is a schedule, and what the profile predicts for it.
type trial struct {
	Group, Name string
	profile.Schedule
	PeakBytes int64
	Seconds   float64 // for a gradient on a tape that has been used before
	Fill      float64 // what the first gradient takes beyond that

	timing   timing
	runs     int // if it has a number of its own
	measured *measurement
}

type planner struct {
	tune.Problem
	fill   *profile.Profile // the problem's, which leaves the cost of fresh memory out
	sites  []string
	rng    *rand.Rand
	trials []*trial
}

func (p *planner) add(group, name string, inhibit []string, snapshots map[string]int) *trial {
	t := &trial{Group: group, Name: name, Schedule: profile.Schedule{Inhibited: map[string]bool{}, Snapshots: snapshots}}
	for _, id := range inhibit {
		t.Inhibited[id] = true
	}
	peak, ns := p.Profiles[0].Evaluate(t.Schedule)
	t.PeakBytes, t.Seconds = peak, time.Duration(ns/p.fill.RoundTrips).Seconds()
	t.Fill = time.Duration(p.fill.FillNS(peak)).Seconds()
	p.trials = append(p.trials, t)
	return t
}

// plan returns the trials. The front is kept, since a search that is cut short need not repeat itself.
func (l *lab) plan(s study, prof *profile.Profile) ([]*trial, error) {
	warm := *prof
	warm.FillNSPerMB = 0
	p := &planner{Problem: tune.Problem{Profiles: []*profile.Profile{&warm}}, fill: prof, rng: rand.New(rand.NewPCG(1, 1))}
	for _, s := range prof.Sites {
		p.sites = append(p.sites, s.ID)
	}
	slices.Sort(p.sites)
	var front tune.Front
	if !kept(l, "front", &front) {
		ctx, cancel := context.WithTimeout(context.Background(), searchTime)
		defer cancel()
		var err error
		if front, err = p.Front(ctx); err != nil {
			return nil, err
		} else if err := keep(l, "front", front); err != nil {
			return nil, err
		}
	}
	base := p.add(byDefault, "", nil, nil)
	p.add(noneActive, "", p.sites, nil)
	p.addFront(front.Points)
	if s.snapshots != nil {
		p.addSnapshots(s)
		return p.trials, nil
	}
	for _, id := range p.sites {
		t := p.add(oneSite, id, []string{id}, nil)
		if t.timing = untimed; base.Seconds-t.Seconds > notableGain*base.Seconds {
			t.timing = paired
		}
	}
	for _, strategy := range []tune.Strategy{tune.TimeFirst, tune.MemoryFirst} {
		if err := p.addPath(strategy, base); err != nil {
			return nil, err
		}
	}
	p.addRandom(atRandom, s.random, nil)
	return p.trials, nil
}

func (p *planner) addFront(points []tune.Result) {
	for i, n := 0, min(frontPoints, len(points)); i < n; i++ {
		r := points[i*(len(points)-1)/max(1, n-1)]
		name := fmt.Sprint(i + 1)
		for _, d := range r.Snapshots {
			name += fmt.Sprint(", d = ", d)
		}
		p.add(onFront, name, r.Inhibit, r.Snapshots)
	}
}

func (p *planner) addSnapshots(s study) {
	loop := p.fill.Loops[slices.IndexFunc(p.fill.Loops, func(l profile.Loop) bool { return !l.FixedPoint })]
	for _, d := range s.snapshots {
		group, snapshots := fmt.Sprint("d = ", d), map[string]int{loop.ID: d}
		p.add(group, byDefault, nil, snapshots)
		p.add(group, noneActive, p.sites, snapshots)
		p.addRandom(group, s.random, snapshots)
	}
}

// addPath leaves out the steps that barely move: most sites gain microseconds, and no memory.
func (p *planner) addPath(strategy tune.Strategy, base *trial) error {
	r, err := p.Greedy(context.Background(), strategy, tune.NoBudget)
	var path []string
	last := base
	for _, step := range r.Path {
		path = append(path, step.Site)
		t := p.add(string(strategy), fmt.Sprint(len(path)), path, nil)
		if moved := t.PeakBytes - last.PeakBytes; last.Seconds-t.Seconds < notableStep*base.Seconds && max(moved, -moved) < base.PeakBytes/100 {
			p.trials = p.trials[:len(p.trials)-1]
		} else {
			last = t
		}
	}
	return err
}

// addRandom draws the number of sites to inhibit evenly, and then the sites.
func (p *planner) addRandom(group string, n int, snapshots map[string]int) {
	ids := slices.Clone(p.sites)
	for i := range n {
		p.rng.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		p.add(group, fmt.Sprint(atRandom, " ", i+1), ids[:p.rng.IntN(len(ids)+1)], snapshots)
	}
}
