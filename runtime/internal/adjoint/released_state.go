package adjoint

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A State is the memory that a fixed-point loop iterates on. An iteration may
// leave its result elsewhere than it found its input, and the next repeat must
// be given the adjoint where the result is. It is for code that was generated
// before there was gen.FixedLoop.Roots.
type State struct {
	t    *Tape
	left Extents // where the last backward sweep left the adjoint
}

// State precedes the backward sweep of a fixed-point loop.
func (t *Tape) State() *State { return &State{t: t} }

// Leave follows the backward sweep of an iteration.
func (s *State) Leave(list func(*Extents)) {
	s.left = Extents{exact: true}
	list(&s.left)
}

// Enter precedes the backward sweep of an iteration, or of the code before the loop.
func (s *State) Enter(list func(*Extents)) {
	now := Extents{exact: true}
	if list(&now); len(now.list) != len(s.left.list) {
		return
	}
	// All are taken before any is added, since the iteration may rotate its buffers.
	var adds []func()
	for i, from := range s.left.list {
		if to, l := now.list[i], shadow.LayoutOf(now.elems[i]); from.Base != to.Base && from.Size == to.Size && to.Size > 0 {
			n, held := int(to.Size/now.elems[i].Size()), unsafe.Pointer(&make([]uint64, to.Size/store.Word+1)[0])
			l.Move(held, s.t.ShadowAt(from.Base, from.Size, 0), n)
			adds = append(adds, func() { l.Move(s.t.ShadowAt(to.Base, to.Size, 0), held, n) })
		}
	}
	for _, add := range adds {
		add()
	}
}

// Adjoint adds the state's shadows to m.
func (s *State) Adjoint(m *mem.Memory) {
	for i, e := range s.left.list {
		if elem := s.left.elems[i]; e.Size > 0 {
			m.HoldValues(s.t.ShadowAt(e.Base, e.Size, 0), int(e.Size/elem.Size()), elem)
		}
	}
}
