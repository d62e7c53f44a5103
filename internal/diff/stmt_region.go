package diff

import (
	"strings"

	"github.com/adprof/adprof/internal/source/region"
)

// A refresh pretends to overwrite variables, so that they are pushed there and the
// backward sweep takes their values from the run that was taped, not from an earlier one.
type refresh struct{ base }

func (*refresh) forward(*forward)   {}
func (*refresh) backward(*backward) {}

// A state is what a fixed-point loop iterates on. Package instrument finds the part that is in memory.
type state struct {
	registers []*variable // the active variables without an address that an iteration may leave for the next
	named     []string    // the user's items, but for those that are passive
	passive   []string    // the words of its region.PassiveMark
}

// announce writes the directive in the forward sweep. With no backward sweep there is nothing to save on.
func (m *marked) announce(w *forward) {
	if m == nil || !m.reversed {
		return
	}
	if m.state != nil && !m.inline && !m.Partial() {
		w.line("%s", region.WholeMark)
	}
	if m.state != nil && len(m.state.passive) > 0 {
		w.line("%s %s", region.PassiveMark, strings.Join(m.state.passive, " "))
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
	var adjoints []string
	for _, v := range m.state.registers {
		adjoints = append(adjoints, w.adjoint(v.expr()).text)
	}
	w.line("%s%s", mark(m.Directive.Pos), fixedPoint(m.Region, adjoints))
	w.add(mark(m.Pos()))
}
