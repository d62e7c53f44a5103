package diff

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

// What the pass in capacity.go knows of slices, and how expressions change that.

// A sharing is what is known of a slice or a pointer.
type sharing struct {
	array  int  // Those with the same number surely share their array, and 0 is for one of no interest.
	empty  bool // it has no capacity
	chosen bool // append chose its capacity
	// earlier has the arrays that it may still share, each with the append that may have copied it.
	earlier map[int]token.Pos
	stale   token.Pos // the append that decides whether it has seen a write
}

// weight says how much there is to go wrong. Where two ways meet, the heavier is followed.
func (v sharing) weight() int { return 2*len(v.earlier) + min(v.array, 1) }

// sharings has those of variables and their parts, by their text and the depth of their call.
type sharings map[string]sharing

// join returns what may hold after either of two ways, which are nil if control does not take them.
func (ss sharings) join(other sharings) sharings {
	if ss == nil {
		return maps.Clone(other)
	}
	for name, v := range other {
		if old, ok := ss[name]; !ok || !old.stale.IsValid() && (v.stale.IsValid() || v.weight() > old.weight() || v.empty && old.weight() == 0) {
			ss[name] = v
		}
	}
	return ss
}

// isPrefix reports whether e is s[:n] or s[m:n], to which an append may well fit within s.
func isPrefix(e *expr) bool { return e.kind == other && strings.HasSuffix(e.format, ":%s]") }

// frame returns what starts the keys of the current call, or of one that is deeper by depth.
func (c *capacityChecker) frame(depth int) string { return itoa(len(c.stack)+depth) + " " }

// name returns the key of a local variable or a part of one, or else "".
func (c *capacityChecker) name(e *expr) string {
	if e.whole().kind != local {
		return ""
	}
	return c.frame(0) + printer{use: func(*variable) {}}.text(e)
}

// parts returns the sharings of a name and its parts, by what follows the name.
func (c *capacityChecker) parts(name string) sharings {
	parts := sharings{}
	for key, v := range c.now {
		if rest, ok := strings.CutPrefix(key, name); ok && name != "" && (rest == "" || rest[0] == '.' || rest[0] == '[') {
			parts[rest] = v
		}
	}
	return parts
}

func (c *capacityChecker) set(name string, parts sharings) {
	for rest := range c.parts(name) {
		delete(c.now, name+rest)
	}
	for rest, v := range parts {
		if name != "" {
			c.now[name+rest] = v
		}
	}
}

// value returns the sharings of an expression and its parts.
func (c *capacityChecker) value(e *expr) sharings {
	parts := c.parts(c.name(e))
	switch {
	case e.kind == constant, e.kind == other && (len(e.args) == 0 || strings.HasPrefix(e.format, "make(") && hasSign(e.args[len(e.args)-1], token.EQL)):
		return sharings{"": {empty: true}}
	case e.kind == literal:
		parts[""] = sharing{empty: true}
		for i, arg := range e.args {
			parts[e.parts[i]] = sharing{}
			for rest, v := range c.value(arg) {
				parts[e.parts[i]+rest] = v
			}
		}
	case e.kind == addressOf:
		return sharings{"": c.container(e.args[0].args[0])}
	case e.kind == other && is[*types.Slice](e.typ) && len(e.args) > 0 && e.args[0].typ != nil && is[*types.Slice](e.args[0].typ) && !strings.Contains(e.format, "{"):
		v := c.value(e.args[0])[""]
		// With a capacity of its own, a part of a slice is copied by any append.
		v.chosen = v.chosen && strings.Count(e.format, ":") < 2
		return sharings{"": v}
	case len(parts) == 0 && e != e.whole(): // It is empty if it is a part of a zero value.
		return sharings{"": {empty: c.value(e.args[0])[""].empty}}
	}
	return parts
}

// container returns the sharing of the slice or pointer that a place is reached through.
func (c *capacityChecker) container(place *expr) sharing {
	if whole := place.whole(); whole.kind == index || whole.kind == deref {
		return c.value(whole.args[0])[""]
	}
	return sharing{}
}

// write notes a write through v. With spare set it is beyond v's length, which only the longer slices see.
func (c *capacityChecker) write(v sharing, spare bool) {
	for name, other := range c.now {
		at := other.earlier[v.array]
		if !spare && !at.IsValid() {
			at = v.earlier[other.array]
		}
		if at.IsValid() {
			other.stale = at
			c.now[name] = other
		}
	}
}

func (c *capacityChecker) read(v sharing) {
	if v.stale.IsValid() && c.found[v.stale] == "" {
		c.found[v.stale] = fmt.Sprintf("what is read at %s depends on whether this append has to copy", diag.Line(c.g.prog.Fset.Position(c.pos)))
	}
}

// lose is for values that go where they are not followed, and so may be read.
func (c *capacityChecker) lose(values ...*expr) {
	for _, e := range values {
		for _, v := range c.value(e) {
			c.read(v)
		}
	}
}

// evaluate notes what an expression reads.
func (c *capacityChecker) evaluate(e *expr) {
	e.walk(func(n *expr) {
		if n.inMemory() {
			c.read(c.container(n))
		}
	})
}

// compute is evaluate for a value that is kept. A capacity that is only compared, to see whether a buffer will do, does no harm.
func (c *capacityChecker) compute(e *expr) {
	c.evaluate(e)
	e.walk(func(n *expr) {
		if n.format == "cap(%s)" && arithmetic(e.typ) && c.value(n.args[0])[""].chosen {
			c.found[c.pos] = "this computes with a capacity that append has chosen"
		}
	})
}
