package effects

import (
	"go/token"
	"slices"
)

// Events is a set of things that happen to memory, such as reads. It answers
// whether one may come before or after a position, anywhere in a head's run.
type Events struct {
	flow *Flow
	own  map[*function]map[*cell][]event
	// all adds to own the events of callees, placed at their calls.
	all           map[*function]map[*cell][]event
	before, after map[*cell]bool // in a caller
	grown         bool
}

type event struct {
	pos  token.Pos
	step *step // if it is that step's doing
}

// NewEvents returns an empty set.
func (fl *Flow) NewEvents() *Events { return &Events{flow: fl, own: map[*function]map[*cell][]event{}} }

// Add adds an event at pos, to a variable and its fields.
func (ev *Events) Add(cells Cells, pos token.Pos) {
	for _, r := range cells.parts() {
		ev.add(r.f, r.c, event{pos: pos})
	}
}

func (ev *Events) add(f *function, c *cell, e event) {
	if ev.own[f] == nil {
		ev.own[f] = map[*cell][]event{}
	}
	if !slices.Contains(ev.own[f][c], e) {
		ev.own[f][c], ev.grown = append(ev.own[f][c], e), true
	}
}

// Solve must come between Add and the questions. It reports whether anything has been added.
func (ev *Events) Solve() bool {
	if !ev.grown && ev.all != nil {
		return false
	}
	ev.all, ev.before, ev.after, ev.grown = map[*function]map[*cell][]event{}, map[*cell]bool{}, map[*cell]bool{}, false
	inside := map[*cell]bool{}
	for _, c := range slices.Backward(ev.flow.reached) {
		for _, f := range c.members {
			ev.gather(f, inside)
		}
	}
	for f := range ev.flow.functions() {
		if f.recursive() {
			for _, g := range f.component.members {
				for c := range ev.all[g] {
					ev.before[c], ev.after[c] = true, true
				}
			}
		}
	}
	for f := range ev.flow.functions() {
		for _, call := range f.calls {
			ev.descend(call, inside)
		}
	}
	return true
}

func (ev *Events) gather(f *function, inside map[*cell]bool) {
	all := map[*cell][]event{}
	for c, events := range ev.own[f] {
		all[c] = slices.Clip(events)
	}
	for _, call := range f.calls {
		for _, pairs := range call.pairs {
			for _, p := range pairs {
				if e := (event{call.pos, call.step}); inside[p.inner] && !slices.Contains(all[p.outer], e) {
					all[p.outer] = append(all[p.outer], e)
				}
			}
		}
	}
	for c := range all {
		inside[c] = true
	}
	ev.all[f] = all
}

func (ev *Events) descend(c *call, inside map[*cell]bool) {
	if len(c.pairs) == 0 {
		return
	}
	from, to, repeats := c.caller.around(c.pos, nil)
	for _, pairs := range c.pairs {
		for _, p := range pairs {
			before, after := ev.before[p.outer], ev.after[p.outer]
			if inside[p.outer] {
				for _, e := range ev.all[c.caller][p.outer] {
					if e.step != c.step || repeats {
						before, after = before || e.pos < to, after || e.pos >= from
					}
				}
			}
			if before {
				ev.before[p.inner] = true
			}
			if after {
				ev.after[p.inner] = true
			}
		}
	}
}

// Before reports whether an event may come before the end of the statement at pos.
func (ev *Events) Before(cells Cells, pos token.Pos) bool {
	return slices.ContainsFunc(cells.parts(), func(r ref) bool {
		return ev.before[r.c] || ev.any(r, pos, func(e event, _, to token.Pos) bool { return e.pos < to })
	})
}

// After reports whether an event may come after the start of the statement at pos.
func (ev *Events) After(cells Cells, pos token.Pos) bool {
	return slices.ContainsFunc(cells.parts(), func(r ref) bool {
		return ev.after[r.c] || ev.any(r, pos, func(e event, from, _ token.Pos) bool { return e.pos >= from })
	})
}

func (ev *Events) any(r ref, pos token.Pos, test func(e event, from, to token.Pos) bool) bool {
	events := ev.all[r.f][r.c]
	if len(events) == 0 {
		return false
	}
	from, to, _ := r.f.around(pos, nil)
	return slices.ContainsFunc(events, func(e event) bool { return test(e, from, to) })
}

// Within reports whether an event may come in a stretch of the source.
func (ev *Events) Within(cells Cells, from, to token.Pos) bool {
	return slices.ContainsFunc(cells.parts(), func(r ref) bool {
		if r.f.recursive() && ev.after[r.c] && slices.ContainsFunc(r.f.calls, func(c *call) bool { return from <= c.pos && c.pos < to && len(c.bindings) > 0 }) {
			return true
		}
		return slices.ContainsFunc(ev.all[r.f][r.c], func(e event) bool { return e.pos == lastPos || from <= e.pos && e.pos < to })
	})
}

// Always is the position of an event that may come at any time.
const Always = lastPos
