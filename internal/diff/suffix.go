package diff

import (
	"fmt"
	"go/token"
	"slices"
)

// The pass for slices that are consumed from the front, as by s = s[n:]. Such a
// variable is always the end of its first value, so its length is all that has to
// be pushed, and its shadow is the end of that value's.

// suffixOf returns s if e is s[n:] for a slice s, and otherwise nil.
func suffixOf(e *expr) *expr {
	if e.kind == other && e.format == "%s[%s:]" && e.args[0].kind != located && byReference(e.typ) && alike(e.typ, e.args[0].typ) {
		return e.args[0]
	}
	return nil
}

func (f *function) findSuffixes() {
	consumed, marks := map[*variable]bool{}, false
	each(f.body, func(s stmt) {
		_, refreshes := s.(*refresh)
		marks = marks || refreshes
		for _, v := range s.common().assigns {
			a, _ := s.(*assign)
			if soFar, seen := consumed[v]; !seen || soFar {
				consumed[v] = a != nil && suffixOf(a.rhs) != nil && suffixOf(a.rhs).v == v && !v.quoted
			}
		}
	})
	if marks { // A directive may have spelt the variable's name.
		return
	}
	for i, v := range f.params {
		if consumed[v] {
			v.whole = &variable{name: v.name, typ: v.typ, cells: v.cells, param: true}
			v.name, v.param, f.params[i], f.body.vars[slices.Index(f.body.vars, v)] = f.fresh(v.name), false, v.whole, v.whole
			f.body.stmts = slices.Insert(f.body.stmts, 0, stmt(definition(v, v.whole.expr(), f.body.pos, f.body.pos+1)))
		}
	}
	each(f.body, func(s stmt) {
		for _, b := range blocksOf(s) {
			for i := 0; i < len(b.stmts); i++ {
				if a, ok := b.stmts[i].(*assign); ok && a.op == token.DEFINE && consumed[a.lhs.v] && a.lhs.v.whole == nil {
					v := a.lhs.v
					v.whole = &variable{name: f.fresh("whole"), typ: v.typ, cells: v.cells, loop: v.loop}
					b.stmts = slices.Replace(b.stmts, i, i+1, stmt(definition(v.whole, a.rhs, a.pos, a.end)), stmt(definition(v, v.whole.expr(), a.pos, a.end)))
				}
			}
		}
	})
}

// tail spells the last elements of a slice that is as long as v's first value.
func (v *variable) tail(slice, length string) string {
	return fmt.Sprintf("%s[len(%s)-%s:]", slice, v.whole.name, length)
}

// lengthOf returns the name under which v's length waits for its first value to be known.
func (f *function) lengthOf(v *variable) string { return f.once(fmt.Sprintf("length %p", v), "length") }
