package check

import (
	"math"
	"slices"

	"github.com/adprof/adprof/runtime/internal/difference"
)

// A search follows a mismatch down the tree of calls.
type search struct {
	*point
	steps [2]float64
}

// locate finds the innermost call that accounts for a mismatch along a direction, and what in it does.
func (p *point) locate(v direction, f difference.Finding) culprit {
	s, root := search{p, f.Steps}, new(frame)
	blamed, excess := root, f.Excess()
	// A pass cannot record every call of a large program, so the next one looks only at the call that it blames.
	for focus := root; ; focus = blamed {
		probe := s.watch(root, focus, v)
		if probe == nil {
			break
		}
		for next := s.suspect(blamed, excess); next != nil; next = s.suspect(blamed, excess) {
			blamed = next
			excess, _ = s.excess(next)
		}
		if !probe.partial || blamed == focus {
			break
		}
	}
	return s.explain(blamed)
}

// step returns the step of a probe's run.
func (s search) step(run int) float64 {
	return [1 + sampled]float64{0, s.steps[0], -s.steps[0], s.steps[1], -s.steps[1]}[run]
}

// watch makes one pass, which records the calls under focus. It returns nil if a run fails.
func (s search) watch(root, focus *frame, v direction) *Probe {
	focus.children, focus.order, focus.ways = nil, nil, [1 + sampled][]way{}
	root.each(func(f *frame) { f.watched, f.calls = false, [1 + sampled]map[*Callee]int{} })
	p := &Probe{focus: focus, spent: map[*Callee]int{}}
	p.globals = slices.DeleteFunc(slices.Clone(s.roots), func(r Root) bool { return !r.Active })
	for p.run = range 1 + sampled {
		p.stack, p.frames, p.ways = []*frame{root}, nil, 0
		if s.move(v, s.step(p.run)); !s.differentiate(p) {
			return nil
		}
	}
	return p
}

func (f *frame) each(visit func(*frame)) {
	visit(f)
	for _, child := range f.order {
		child.each(visit)
	}
}

// excess returns the part of the mismatch that arises in a call, and whether that is known.
// It is infinite for a call that makes adjoints which are not finite out of ones that are.
func (s search) excess(f *frame) (excess float64, known bool) {
	if f.opaque || slices.ContainsFunc(f.steps[:], func(b imbalance) bool { return !b.known }) {
		return 0, false
	}
	if !f.inAdjoint.finite() && f.outAdjoint.finite() {
		return math.Inf(1), true
	}
	run := 0
	excess, bound := s.Measure(func(float64) difference.Sample {
		run++
		return difference.Sample{Change: f.steps[run-1].sum}
	}, s.steps)
	// A call that is right has an excess of nearly nothing, whose error is that of the terms.
	return excess, bound < math.Abs(excess)/4 || max(math.Abs(excess), bound) <= s.Coarse*s.size(f)
}

// size returns that of the slopes across a call.
func (s search) size(f *frame) float64 { return f.steps[sampled-1].size / s.steps[1] }

func (b boundary) finite() bool {
	return !slices.ContainsFunc(slices.Concat(append(b.values, b.memory)...), func(v float64) bool { return !difference.Finite(v) })
}

// below sorts the calls under f. Those whose excess is known are judged by it. The others are looked into, and count as part of f.
func (s search) below(f *frame) (known, parts []*frame) {
	parts = []*frame{f}
	for i := 0; i < len(parts); i++ {
		for _, child := range parts[i].order {
			if _, ok := s.excess(child); ok {
				known = append(known, child)
			} else if child.reversed() { // A forward sweep that is never undone has no part in the gradient.
				parts = append(parts, child)
			}
		}
	}
	return known, parts
}

// suspect returns the call under f that has most to do with f's excess, or nil if that is f's own.
func (s search) suspect(f *frame, excess float64) (worst *frame) {
	known, _ := s.below(f)
	totals, largest, faulty := map[*Callee]float64{}, 0.0, map[*frame]float64{}
	for _, child := range known {
		if e, _ := s.excess(child); math.IsInf(e, 0) || math.Abs(e) > s.Tolerance*s.size(child) {
			// It stands for its share of the calls that were not recorded.
			calls, recorded := child.parent.calls[0][child.callee], len(child.parent.children[child.callee])
			faulty[child] = math.Abs(e)
			totals[child.callee] += math.Abs(e) * float64(calls) / float64(recorded)
		}
	}
	for _, child := range known {
		if faulty[child] > largest && totals[child.callee] >= math.Abs(excess)/10 {
			worst, largest = child, faulty[child]
		}
	}
	return worst
}

// explain finds what is at fault in a call whose callees are not.
func (s search) explain(blamed *frame) culprit {
	_, parts := s.below(blamed)
	found := culprit{frame: blamed, relative: 1}
	if e, known := s.excess(blamed); math.IsInf(e, 0) && blamed.callee.Rule == "" {
		found.cause = infinite
	} else if known && s.size(blamed) > 0 {
		found.relative = math.Abs(e) / s.size(blamed)
	}
	for _, f := range parts {
		c := culprit{frame: f, relative: found.relative}
		c.branch, c.cause = f.divergence()
		switch {
		case f.callee == nil:
		case f.callee.Rule != "" && f == blamed:
			c.cause = rule
		case f.callee.Rule != "":
			c.cause = unjudgedRule
		case len(f.callee.Loops) > 0 && c.cause != shortCut:
			c.cause = fixedPoint
		}
		if c.cause > found.cause {
			found = c
		}
	}
	for found.callee != nil && found.callee.File == "" {
		found.frame = found.parent
	}
	if found.callee == nil && len(found.order) > 0 {
		found.frame = found.order[0]
	} else if found.callee == nil {
		found.frame = &frame{callee: &Callee{Name: "the head"}}
	}
	found.entry = s.entry
	return found
}

// divergence returns the first branch of a call that goes one way at the point and another at all
// the steps; or else the first that is not the same at all the steps.
func (f *frame) divergence() (where string, kind cause) {
	var arms [1 + sampled]map[string][]int
	for run, ways := range f.ways {
		arms[run] = map[string][]int{}
		for _, w := range ways {
			arms[run][w.where] = append(arms[run][w.where], w.arm)
		}
	}
	// Once a branch has gone another way, its later runs may no longer correspond.
	count, diverged := map[string]int{}, map[string]bool{}
	for _, w := range f.ways[0] {
		n, others := count[w.where], 0
		count[w.where]++
		for _, at := range arms[1:] {
			if n < len(at[w.where]) && at[w.where][n] != w.arm {
				others++
			}
		}
		if others == sampled && !diverged[w.where] {
			return w.where, shortCut
		} else if others > 0 && where == "" {
			where, kind = w.where, decision
		}
		diverged[w.where] = diverged[w.where] || others > 0
	}
	return where, kind
}
