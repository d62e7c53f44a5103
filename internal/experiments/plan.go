package main

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"time"

	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// The groups of trials, in the order in which they are run.
const (
	allActive  = "all active"
	noneActive = "none active"
	onFront    = "tune's front"
	binomial   = "snapshots"
	oneSite    = "one site"
	atRandom   = "random"
)

const (
	frontPoints = 12 // that are run
	searchTime  = time.Minute
)

// A trial is a schedule, and what the profile predicts for it.
type trial struct {
	Group, Name string
	profile.Schedule
	PeakBytes int64
	Seconds   float64

	measured *measurement
}

type planner struct {
	*profile.Profile
	trials []*trial
}

func (p *planner) add(group, name string, inhibit []string, snapshots map[string]int) {
	t := &trial{Group: group, Name: name, Schedule: profile.Schedule{Inhibited: map[string]bool{}, Snapshots: maps.Clone(snapshots)}}
	for _, id := range inhibit {
		t.Inhibited[id] = true
	}
	peak, ns := p.Evaluate(t.Schedule)
	t.PeakBytes, t.Seconds = peak, time.Duration(ns).Seconds()
	p.trials = append(p.trials, t)
}

// plan returns the trials. The front is kept, since a search that is cut short need not repeat itself.
func (l *lab) plan(p *profile.Profile, random int) ([]*trial, error) {
	var front tune.Front
	if !kept(l, "front", &front) {
		ctx, cancel := context.WithTimeout(context.Background(), searchTime)
		defer cancel()
		var err error
		if front, err = (tune.Problem{Profiles: []*profile.Profile{p}}).Front(ctx); err != nil {
			return nil, err
		}
		if err := keep(l, "front", front); err != nil {
			return nil, err
		}
	}
	return plan(p, front.Points, random)
}

func plan(prof *profile.Profile, front []tune.Result, random int) ([]*trial, error) {
	p := &planner{Profile: prof}
	var ids []string
	for _, s := range p.Sites {
		if !s.Joint && !s.Pinned {
			ids = append(ids, s.ID)
		}
	}
	p.add(allActive, "", nil, nil)
	p.add(noneActive, "", ids, nil)
	for i, n := 0, min(frontPoints, len(front)); i < n; i++ {
		r := front[i*(len(front)-1)/max(1, n-1)]
		p.add(onFront, fmt.Sprint(i+1), r.Inhibit, r.Snapshots)
	}
	for _, loop := range p.Loops {
		for _, d := range []int{80, 20, 5} {
			if !loop.FixedPoint {
				p.add(binomial, fmt.Sprintf("d = %d, all active", d), nil, map[string]int{loop.ID: d})
				p.add(binomial, fmt.Sprintf("d = %d, none active", d), ids, map[string]int{loop.ID: d})
			}
		}
	}
	for _, id := range ids {
		p.add(oneSite, id, []string{id}, nil)
	}
	for _, strategy := range []tune.Strategy{tune.TimeFirst, tune.MemoryFirst} {
		r, err := tune.Problem{Profiles: []*profile.Profile{prof}}.Greedy(context.Background(), strategy, tune.NoBudget)
		if err != nil {
			return nil, err
		}
		var path []string
		for _, step := range r.Path {
			path = append(path, step.Site)
			p.add(string(strategy), fmt.Sprint(len(path)), path, nil)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range random {
		rng.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		p.add(atRandom, fmt.Sprint(i+1), ids[:rng.IntN(len(ids)+1)], nil)
	}
	return p.trials, nil
}
