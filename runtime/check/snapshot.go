package check

import (
	"bytes"
	"reflect"
	"slices"
)

// A snapshot is memory with the values that it had. It can be restored any number of times.
type snapshot []held

// A held is a block and its copy; or if entries is set, a variable that refers to a map, and one that refers to its copy.
type held struct {
	place, saved block
	entries      bool
}

func (s *snapshot) hold(b block) {
	saved := reflect.MakeSlice(reflect.SliceOf(b.t), b.n, b.n)
	reflect.Copy(saved, b.slice())
	*s = append(*s, held{place: b, saved: block{saved.UnsafePointer(), b.n, b.t}})
}

func (s *snapshot) holdEntries(b block) {
	saved := reflect.MakeMapWithSize(b.t, b.value().Len())
	copyEntries(saved, b.value())
	*s = append(*s, held{copyOf(b.value()), copyOf(saved), true})
}

func copyEntries(to, from reflect.Value) {
	for it := from.MapRange(); it.Next(); {
		to.SetMapIndex(it.Key(), it.Value())
	}
}

// current returns a snapshot of the same memory, as it is now.
func (s snapshot) current() (now snapshot) {
	for _, h := range s {
		if h.entries {
			now.holdEntries(h.place)
		} else {
			now.hold(h.place)
		}
	}
	return now
}

func (h held) changed() bool {
	if !h.entries {
		return !bytes.Equal(h.place.bytes(), h.saved.bytes())
	}
	now, saved := h.place.value(), h.saved.value()
	for it := saved.MapRange(); it.Next(); {
		if v := now.MapIndex(it.Key()); !v.IsValid() || !bytes.Equal(copyOf(v).bytes(), copyOf(it.Value()).bytes()) {
			return true
		}
	}
	return now.Len() != saved.Len()
}

func (s snapshot) changed() bool { return slices.ContainsFunc(s, held.changed) }

// restore writes only what has changed, since other goroutines may be reading the rest.
func (s snapshot) restore() {
	for _, h := range s {
		switch {
		case !h.changed():
		case h.entries:
			h.place.value().Clear()
			copyEntries(h.place.value(), h.saved.value())
		default:
			reflect.Copy(h.place.slice(), h.saved.slice())
		}
	}
}
