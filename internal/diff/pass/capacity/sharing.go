package capacity

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/diag"
)

// This file has what is known of slices, and how expressions change that.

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
func isPrefix(e *ir.Expr) bool { return e.Op == ir.OpSlice && e.Bounds&ir.High != 0 }

// frame returns what starts the keys of the current call, or of one that is deeper by depth.
func (c *checker) frame(depth int) string { return strconv.Itoa(len(c.stack)+depth) + " " }

// name returns the key of a local variable or a part of one, or else "".
func (c *checker) name(e *ir.Expr) string {
	if e.Whole().Op != ir.OpLocal {
		return ""
	}
	return c.frame(0) + e.String()
}

// parts returns the sharings of a name and its parts, by what follows the name.
func (c *checker) parts(name string) sharings {
	parts := sharings{}
	for key, v := range c.now {
		if rest, ok := strings.CutPrefix(key, name); ok && name != "" && (rest == "" || rest[0] == '.' || rest[0] == '[') {
			parts[rest] = v
		}
	}
	return parts
}

func (c *checker) set(name string, parts sharings) {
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
func (c *checker) value(e *ir.Expr) sharings {
	parts := c.parts(c.name(e))
	switch {
	case len(e.Args) == 0 && !e.IsPlace(), e.Op == ir.OpBuiltin && e.Name == "make" && e.Args[len(e.Args)-1].HasSign(token.EQL):
		return sharings{"": {empty: true}}
	case e.Op == ir.OpLiteral:
		parts[""] = sharing{empty: true}
		for i, arg := range e.Args {
			parts[e.Parts[i].String()] = sharing{}
			for rest, v := range c.value(arg) {
				parts[e.Parts[i].String()+rest] = v
			}
		}
	case e.Op == ir.OpAddress:
		return sharings{"": c.container(e.Args[0].Args[0])}
	case (e.Op == ir.OpSlice || e.Op == ir.OpConvert) && kind.Is[*types.Slice](e.Type) && kind.Is[*types.Slice](e.Args[0].Type):
		v := c.value(e.Args[0])[""]
		// With a capacity of its own, a part of a slice is copied by any append.
		v.chosen = v.chosen && e.Bounds&ir.Max == 0
		return sharings{"": v}
	case len(parts) == 0 && e != e.Whole(): // It is empty if it is a part of a zero value.
		return sharings{"": {empty: c.value(e.Args[0])[""].empty}}
	}
	return parts
}

// container returns the sharing of the slice or pointer that a place is reached through.
func (c *checker) container(place *ir.Expr) sharing {
	if whole := place.Whole(); whole.Op == ir.OpIndex || whole.Op == ir.OpDeref {
		return c.value(whole.Args[0])[""]
	}
	return sharing{}
}

// write notes a write through v. With spare set it is beyond v's length, which only the longer slices see.
func (c *checker) write(v sharing, spare bool) {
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

func (c *checker) read(v sharing) {
	if v.stale.IsValid() && c.found[v.stale] == "" {
		c.found[v.stale] = fmt.Sprintf("what is read at %s depends on whether this append has to copy", diag.Line(c.source.Fset.Position(c.pos)))
	}
}

// lose is for values that go where they are not followed, and so may be read.
func (c *checker) lose(values ...*ir.Expr) {
	for _, e := range values {
		for _, v := range c.value(e) {
			c.read(v)
		}
	}
}

// evaluate notes what an expression reads.
func (c *checker) evaluate(e *ir.Expr) {
	e.Walk(func(n *ir.Expr) {
		if n.InMemory() {
			c.read(c.container(n))
		}
	})
}

// compute is evaluate for a value that is kept. A capacity that is only compared, to see whether a buffer will do, does no harm.
func (c *checker) compute(e *ir.Expr) {
	c.evaluate(e)
	e.Walk(func(n *ir.Expr) {
		if n.Op == ir.OpBuiltin && n.Name == "cap" && kind.Number(e.Type) && c.value(n.Args[0])[""].chosen {
			c.found[c.pos] = "this computes with a capacity that append has chosen"
		}
	})
}
