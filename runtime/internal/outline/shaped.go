package outline

import (
	"slices"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// Shapes returns the shapes that the loops had.
func (o *Outline) Shapes() []binomial.Shape {
	shapes := make([]binomial.Shape, len(o.Loops))
	for i, l := range o.Loops {
		shapes[i] = l.Shape
	}
	return shapes
}

// A Variant is the run with a shape for each loop, and its sites active.
type Variant struct {
	Tree  tree.Tree
	Sites []Time // what inhibiting each would gain
	Loops []LoopTime
}

// A LoopTime is what a loop takes for its snapshots and its untaped steps.
type LoopTime struct {
	Time
	// Reversals say how that changes with the number of snapshots. They count each step that is run again once.
	Reversals []Reversal
}

// A Reversal counts backward sweeps of the binomial schedule.
type Reversal struct {
	Planned, Untaped, Snapshots int
	Count                       int64
}

// Variant returns that for some shapes, with some sites inhibited for good. Given the ends of a range of
// shapes, it returns one that under any schedule has no higher peak and no longer time than any in the range.
func (o *Outline) Variant(low, high []binomial.Shape, inhibited func(site int) bool) Variant {
	v := Variant{Tree: o.shaped(low, high, inhibited)}
	fastest := &v.Tree
	if !slices.Equal(low, high) {
		t := o.shaped(high, high, inhibited)
		fastest = &t
	}
	active, all := tree.Calls(fastest, len(o.Sites)), tree.Calls(&o.Tree, len(o.Sites))
	for i, s := range o.Sites {
		v.Sites = append(v.Sites, s.Cost.times(min(1, active[i]/max(1, all[i]))))
	}
	for i, l := range o.Loops {
		v.Loops = append(v.Loops, l.time(high[i], low[i] != high[i]))
	}
	return v
}

func (o *Outline) shaped(low, high []binomial.Shape, inhibited func(site int) bool) tree.Tree {
	return tree.Lower(&o.Tree, tree.Lowering{
		Shapes: func(loop int) (_, _ binomial.Shape) { return low[loop], high[loop] },
		Loop:   func(loop int) int { return loop },
		Site: func(site int) (int, bool) {
			if inhibited(site) {
				return -1, false
			}
			return site, o.Sites[site].Yields
		},
	})
}

func (t Time) times(factor float64) Time {
	scale := func(ns int64) int64 { return int64(min(float64(ns)*factor, 1<<60)) }
	return Time{scale(t.NS), scale(t.Error)}
}

// time returns the loop's under a shape; or if least is set, one that no smaller blocks are below.
func (l *Loop) time(shape binomial.Shape, least bool) (t LoopTime) {
	var advances, snapshots float64
	reverse := func(r Reversal) {
		if r.Untaped > 0 && r.Count > 0 {
			t.Reversals = append(t.Reversals, r)
			advances += float64(r.Count) * binomial.Reruns(r.Planned, r.Untaped, r.Snapshots)
		}
	}
	for _, run := range l.Runs {
		b := shape.For(run.Planned, run.Snapshots)
		untaped, first := b.Untaped(run.Steps), int64(b.Start(1))
		advances += float64(run.Count) * float64(untaped)
		switch blocks := b.Covering(untaped); {
		case b.Count == 1:
		case untaped == b.Start(b.Count-1):
			// The first block is run again as often as any, so its steps count as a block more, and the rest as one fewer.
			reverse(Reversal{b.Count, b.Count - 1, b.Snapshots, run.Count * first})
			reverse(Reversal{b.Count - 1, b.Count - 2, b.Snapshots, run.Count * (int64(b.Size) - first)})
			snapshots += float64(run.Count) * float64(blocks)
		case !least:
			reverse(Reversal{b.Count, blocks, b.Snapshots, run.Count * int64(b.Size)})
			snapshots += float64(run.Count) * float64(blocks)
		}
	}
	t.Time = l.Advance.times(advances / float64(max(1, l.Advances)))
	t.Add(l.Snapshot.times(snapshots / float64(max(1, l.Snapshots))))
	return t
}

// A Regret is what checkpointing an inhibited site again would do.
type Regret struct {
	Site
	DeltaPeakBytes int64
}

// Regrets returns one for each inhibited site.
func (o *Outline) Regrets() (regrets []Regret) {
	var shaped tree.Tree
	peak := func(again int) int64 {
		return shaped.Peak(func(site int) bool { return site == again || !o.Sites[site].Inhibited() }, func(int) int { return 0 })
	}
	var now int64
	for i, s := range o.Sites {
		if !s.Inhibited() || s.Pinned {
			continue
		} else if regrets == nil {
			shaped = o.shaped(o.Shapes(), o.Shapes(), func(int) bool { return false })
			now = peak(-1)
		}
		regrets = append(regrets, Regret{s, peak(i) - now})
	}
	return regrets
}

// HasTail reports whether any loop had one. Inhibiting a site that does not yield then puts
// the calls inside it in the tail, which only [Outline.Peak] takes into account.
func (o *Outline) HasTail() bool {
	return o != nil && slices.ContainsFunc(o.Loops, func(l Loop) bool { return l.Shape.Tail > 0 })
}

// Peak returns that with some more sites inhibited, and other numbers of snapshots for some loops.
func (o *Outline) Peak(inhibited map[string]bool, snapshots map[string]int) int64 {
	shaped := o.shaped(o.Shapes(), o.Shapes(), func(i int) bool { return o.Sites[i].Inhibited() || inhibited[o.Sites[i].ID] })
	return shaped.Peak(func(int) bool { return true }, func(i int) int { return snapshots[o.Loops[i].ID] })
}
