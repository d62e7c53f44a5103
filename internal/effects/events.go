package effects

import (
	"go/token"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// Events is a set of things that happen to memory, such as reads. It answers
// whether one may come before or after a position, anywhere in a head's run.
type Events struct {
	flow *Flow
	own  map[*pt.Function]map[*pt.Cell][]event
	// all adds to own the events of callees, placed at their calls.
	all           map[*pt.Function]map[*pt.Cell][]event
	before, after map[*pt.Cell]bool // in a caller
	grown         bool
}

type event struct {
	pos   token.Pos
	instr *pt.Instr // if it is that instruction's doing
}

// NewEvents returns an empty set.
func (fl *Flow) NewEvents() *Events {
	return &Events{flow: fl, own: map[*pt.Function]map[*pt.Cell][]event{}}
}

// Add adds an event at pos, to a variable and its fields.
func (ev *Events) Add(cells Cells, pos token.Pos) {
	for _, r := range cells.parts() {
		ev.add(r.f, r.c, event{pos: pos})
	}
}

func (ev *Events) add(f *pt.Function, c *pt.Cell, e event) {
	if ev.own[f] == nil {
		ev.own[f] = map[*pt.Cell][]event{}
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
	ev.all, ev.before, ev.after, ev.grown = map[*pt.Function]map[*pt.Cell][]event{}, map[*pt.Cell]bool{}, map[*pt.Cell]bool{}, false
	inside := map[*pt.Cell]bool{}
	for _, c := range slices.Backward(ev.flow.reached) {
		for _, f := range c.Members {
			ev.gather(f, inside)
		}
	}
	for f := range ev.flow.functions() {
		if f.Recursive() {
			for _, g := range f.Component.Members {
				for c := range ev.all[g] {
					ev.before[c], ev.after[c] = true, true
				}
			}
		}
	}
	for f := range ev.flow.functions() {
		for _, call := range f.Calls {
			ev.descend(call, inside)
		}
	}
	return true
}

func (ev *Events) gather(f *pt.Function, inside map[*pt.Cell]bool) {
	all := map[*pt.Cell][]event{}
	for c, events := range ev.own[f] {
		all[c] = slices.Clip(events)
	}
	for _, call := range f.Calls {
		for _, pairs := range call.Pairs {
			for _, p := range pairs {
				if e := (event{call.Pos, call.Instr}); inside[p.Inner] && !slices.Contains(all[p.Outer], e) {
					all[p.Outer] = append(all[p.Outer], e)
				}
			}
		}
	}
	for c := range all {
		inside[c] = true
	}
	ev.all[f] = all
}

func (ev *Events) descend(c *pt.Call, inside map[*pt.Cell]bool) {
	if len(c.Pairs) == 0 {
		return
	}
	from, to, repeats := c.Caller.Around(c.Pos, nil)
	if ev.flow.forking[c.Instr] {
		from, to, repeats = 0, Always, true
	}
	for _, pairs := range c.Pairs {
		for _, p := range pairs {
			before, after := ev.before[p.Outer], ev.after[p.Outer]
			if inside[p.Outer] {
				for _, e := range ev.all[c.Caller][p.Outer] {
					if e.instr != c.Instr || repeats {
						forked := ev.flow.forking[e.instr]
						before, after = before || forked || e.pos < to, after || forked || e.pos >= from
					}
				}
			}
			if before {
				ev.before[p.Inner] = true
			}
			if after {
				ev.after[p.Inner] = true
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
	from, to, _ := r.f.Around(pos, nil)
	return slices.ContainsFunc(events, func(e event) bool { return ev.flow.forking[e.instr] || test(e, from, to) })
}

// Within reports whether an event may come in a stretch of the source.
func (ev *Events) Within(cells Cells, from, to token.Pos) bool {
	return slices.ContainsFunc(cells.parts(), func(r ref) bool {
		if slices.ContainsFunc(ev.flow.synchronizing[r.f], func(pos token.Pos) bool { return from <= pos && pos < to }) {
			return ev.before[r.c] || ev.after[r.c] || len(ev.all[r.f][r.c]) > 0
		}
		if r.f.Recursive() && ev.after[r.c] && slices.ContainsFunc(r.f.Calls, func(c *pt.Call) bool { return from <= c.Pos && c.Pos < to && len(c.Bindings) > 0 }) {
			return true
		}
		return slices.ContainsFunc(ev.all[r.f][r.c], func(e event) bool { return e.pos == pt.LastPos || from <= e.pos && e.pos < to })
	})
}

// Always is the position of an event that may come at any time.
const Always = pt.LastPos
