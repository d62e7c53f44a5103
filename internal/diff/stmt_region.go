package diff

import (
	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/hold"
	"github.com/adprof/adprof/internal/region"
)

// A refresh pretends to overwrite variables, so that they are pushed there and the
// backward sweep takes their values from the run that was taped, not from an earlier one.
type refresh struct{ base }

func (*refresh) forward(*forward)   {}
func (*refresh) backward(*backward) {}

// A state is what a fixed-point loop iterates on.
type state struct {
	name      string
	registers []*expr
	roots     []*expr // they lead to the part that is in memory
}

func (s *state) add(place *expr) {
	if place.inMemory() {
		place = addressExpr(place)
	} else if place.active {
		s.registers = append(s.registers, place)
	}
	if effects.HasReferences(place.typ) && place.cells.Place().Needs(effects.Floats) {
		s.roots = append(s.roots, place)
	}
}

// A stateUse tells the runtime where the state is, when an iteration starts or ends.
type stateUse struct {
	base
	*state
	method string
}

func (s *state) use(method string) *stateUse { return &stateUse{state: s, method: method} }

func (u *stateUse) forward(w *forward) {
	// The untaped iterations have not kept what they allocated.
	for _, root := range u.roots {
		if u.method == "Leave" {
			w.line("%s", w.helper("Track", hold.Reaching(w.value(root), root.cells.Place())))
		}
	}
}

func (u *stateUse) backward(w *backward) {
	if len(u.roots) == 0 {
		return
	}
	list := w.once("extents", "extents")
	w.line("%s.%s(func(%s *%s.Extents) {", u.name, u.method, list, w.out.runtime)
	for _, root := range u.roots {
		w.line("%s.Add(%s)", list, hold.Reaching(w.value(root), root.cells.Place()))
	}
	w.line("})")
}

// announce writes the directive in the forward sweep. With no backward sweep there is nothing to save on.
func (m *marked) announce(w *forward) {
	if m == nil || !m.reversed {
		return
	}
	if m.state != nil && !m.inline && !m.Partial() {
		w.line("%s", region.WholeMark)
	}
	w.line("%s%s", mark(m.Directive.Pos), m.directive)
	w.add(mark(m.Pos()))
}

// reach returns the backward sweep of a step or a fragment, with what has it taped.
func (m *marked) reach(body string) string {
	if m == nil {
		return body
	}
	if m.reversed = body != ""; m.reversed && m.state == nil {
		return region.ReachMark + "\n" + body
	}
	return body
}

// repeat writes what precedes the backward loop of a fixed point.
func (m *marked) repeat(w *backward) {
	if m == nil || m.state == nil {
		return
	}
	adjoints := []directives.Expr{{Text: m.state.name + ".Adjoint"}}
	for _, e := range m.state.registers {
		adjoints = append(adjoints, directives.Expr{Text: w.adjoint(e).text})
	}
	w.line("%s := %s.State()", m.state.name, w.tape)
	if len(m.state.roots) == 0 {
		w.line("_ = %s", m.state.name)
	}
	w.line("%s%s", mark(m.Directive.Pos), fixedPoint(m.Region, adjoints))
	w.add(mark(m.Pos()))
}
