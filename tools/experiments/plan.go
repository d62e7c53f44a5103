package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adprof/adprof/internal/tune"
)

// The groups of trials.
const (
	byDefault     = "default"
	onFront       = "tune's front"
	atRandom      = "random sites"
	processBudget = "process budget"
)

const (
	searchTime = 5 * time.Second
	slowest    = 2 // times the default, of the points of a front that are run
)

// A trial is a schedule, with what each of the two profiles predicts for it.
type trial struct {
	tune.Schedule
	subject    *subject
	group      string
	idle, busy tune.Prediction
	resident   int64 // predicted, under a process budget
	measured   measurement
}

func (s *subject) add(group string, schedule tune.Schedule) *trial {
	t := &trial{Schedule: schedule, subject: s, group: group, idle: s.idle.Predict(schedule), busy: s.busy.Predict(schedule)}
	s.trials = append(s.trials, t)
	return t
}

// plan chooses the subject's trials.
func (s *subject) plan(of study) error {
	ctx, cancel := context.WithTimeout(context.Background(), searchTime)
	defer cancel()
	front, err := s.idle.Front(ctx)
	if err != nil {
		return err
	}
	base := s.add(byDefault, tune.Schedule{})
	points := slices.DeleteFunc(front.Points, func(r tune.Result) bool { return r.TimeNS > slowest*base.idle.TimeNS })
	for i, n := 0, min(of.front, len(points)); i < n; i++ {
		s.add(onFront, points[i*(len(points)-1)/max(1, n-1)].Schedule())
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range of.random {
		inhibited := map[string]bool{}
		for _, site := range s.idle.Profiles[0].Sites {
			if rng.IntN(2) == 0 {
				inhibited[site.ID] = true
			}
		}
		s.add(atRandom, tune.Schedule{Inhibited: inhibited})
	}
	for i := range of.process {
		if err := s.addProcessBudget(points[len(points)*(i+1)/(of.process+1)].ProcessBytes); err != nil {
			return err
		}
	}
	return nil
}

func (s *subject) addProcessBudget(bytes int64) error {
	ctx, cancel := context.WithTimeout(context.Background(), searchTime)
	defer cancel()
	problem := s.idle.Problem
	problem.ProcessBudget = bytes
	budget, err := problem.TapeBudget()
	if err != nil {
		return err
	}
	r, err := problem.Fastest(ctx, budget)
	if err == nil {
		s.add(processBudget, r.Schedule()).resident = r.ProcessBytes
	}
	return err
}
