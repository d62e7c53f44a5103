package ir

import (
	"cmp"
	"go/constant"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// This file is for the passes that change the primal.

// EachSlot visits where all the expressions of a primal's statement are, but not those of the blocks inside it.
// The variables that it defines are not among them.
func EachSlot(s Stmt, visit func(**Expr)) {
	some := func(slots ...**Expr) {
		for _, e := range slots {
			if *e != nil {
				visit(e)
			}
		}
	}
	all := func(lists ...[]*Expr) {
		for _, list := range lists {
			for i := range list {
				visit(&list[i])
			}
		}
	}
	switch EachExpr(s, visit); s := s.(type) {
	case *Assign:
		if s.Tok != token.DEFINE {
			visit(&s.LHS)
		}
		visit(&s.RHS)
	case *Keep:
		visit(&s.Reference)
	case *Fill:
		some(&s.Dst, &s.Src)
	case *Grow:
		some(&s.Value, &s.Old, &s.Count)
	case *Undoable:
		some(&s.Do, &s.Undo)
	case *Enclose:
		all(s.Captured, s.Changing)
	case *Call:
		some(&s.Value)
		all(s.Captured, s.Args)
	case *Loop:
		some(&s.Start, &s.Step, &s.Last)
	}
}

// EachNode visits every node of the expressions in a primal's statement, and in those inside it.
func EachNode(s Stmt, visit func(*Expr)) {
	Each(s, func(s Stmt) {
		EachSlot(s, func(e **Expr) { (*e).Any(func(n *Expr) bool { visit(n); return false }) })
	})
}

// Size returns the number of those nodes.
func Size(s Stmt) (nodes int) {
	EachNode(s, func(*Expr) { nodes++ })
	return nodes
}

// Uses returns how often a statement mentions each variable, other than to define it.
func Uses(s Stmt) map[*Var]int {
	uses := map[*Var]int{}
	EachNode(s, func(e *Expr) {
		for _, v := range []*Var{e.Var, e.Companion} {
			if v != nil {
				uses[v]++
			}
		}
	})
	return uses
}

// Transform returns a new expression, made from the bottom up. Change is given each new node, and returns it or another.
func (e *Expr) Transform(change func(*Expr) *Expr) *Expr {
	c := *e
	c.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		c.Args[i] = arg.Transform(change)
	}
	if c.Op == OpDeref && c.Args[0].Op == OpAddress {
		return c.Args[0].Args[0].Args[0]
	}
	return change(&c).refresh()
}

// refresh makes a node agree with its operands, which may have become places in memory, or passive.
func (e *Expr) refresh() *Expr {
	if e.Op == OpField && e.InMemory() {
		e.Cells = e.Args[0].Cells.Field(e.Name)
	} else if e.OfArray() && e.InMemory() {
		e.Cells = e.Args[0].Cells
	}
	switch {
	case !e.Active:
	case !effects.HasFloats(e.Type):
		e.Active = false
	case e.Op == OpLocal:
		e.Active = e.Var.Active
	case e.InMemory():
		e.Active = len(e.Whole().Cells) == 0 || e.Cells.Active()
	default:
		e.Active = AnyActive(e.Args...)
	}
	return e
}

// TransformAll transforms the expressions of a primal's statement, and of those inside it.
func TransformAll(s Stmt, change func(*Expr) *Expr) {
	Each(s, func(s Stmt) {
		EachSlot(s, func(e **Expr) { *e = (*e).Transform(change) })
		if a, ok := s.(*Assign); ok && a.Tok == token.DEFINE {
			a.LHS.refresh()
		} else if ok && a.Tok != token.ASSIGN && (a.RHS.Op != OpBinary || !Same(a.RHS.Args[0], a.LHS)) {
			a.Tok = token.ASSIGN
		}
	})
}

// Store returns the statement that gives a new value to a place.
func Store(place, value *Expr, like *Base) *Assign {
	a := &Assign{Base: like.Source(), LHS: place, RHS: value, Tok: token.ASSIGN}
	if place.Op == OpLocal && !place.Var.Memory {
		a.Assigns = []*Var{place.Var}
	}
	return a
}

// Define is Definition for a statement in a loop, or in none, that stands for the same source as another.
func Define(v *Var, value *Expr, like *Base, in *Loop) *Assign {
	a := Definition(v, value, like.Pos, like.End)
	v.Loop, a.Line = in, like.Line
	return a
}

// Source returns the base of a statement that stands for the same source.
func (b *Base) Source() Base { return Base{Pos: b.Pos, End: b.End, Line: b.Line} }

// Shown returns the position that a panic in the statement names.
func (b *Base) Shown() token.Pos { return cmp.Or(b.Line, b.Pos) }

// Int returns the value of an integer constant.
func (e *Expr) Int() (int, bool) {
	n, exact := constant.Int64Val(constant.ToInt(e.Folded()))
	return int(n), exact
}

// Constant reports whether Go may take an expression for a constant.
func (e *Expr) Constant() bool {
	return e.Op == OpConst || (e.Op == OpUnary || e.Op == OpBinary || e.Op == OpConvert) && !slices.ContainsFunc(e.Args, func(arg *Expr) bool { return !arg.Constant() })
}

// Disturbs reports whether running a primal's statement may change the value of an expression.
func Disturbs(s Stmt, e *Expr) (disturbs bool) {
	if e.Any(func(n *Expr) bool { return n.Var != nil && Changes(s, n.Var) }) {
		return true
	} else if !e.ReadsMemory() {
		return false
	}
	Each(s, func(s Stmt) {
		switch s := s.(type) {
		case *Assign:
			if s.LHS.InMemory() && s.Tok != token.DEFINE {
				e.Walk(func(n *Expr) { disturbs = disturbs || overwrites(s.LHS, n) })
			}
		case *Exec:
			disturbs = disturbs || !s.Panics
		case *Call, *Fill, *Grow:
			disturbs = true
		}
	})
	return disturbs
}

// overwrites reports whether a store to a place in memory may change what a node itself loads.
func overwrites(place, n *Expr) bool {
	if place.OfArray() && n.OfArray() && Same(place.Args[0], n.Args[0]) {
		i, known := place.Args[1].Int()
		if j, also := n.Args[1].Int(); known && also && i != j {
			return false
		}
	}
	return n.InMemory() && (len(n.Cells) == 0 || len(place.Cells) == 0) || n.Load().Overlap(place.Cells)
}

// HasRegions reports whether any part of the function is a region.
func (f *Func) HasRegions() bool { return hasRegions(f.Body) }

// HasDirectives reports whether a directive marks one. That may spell the names of its variables.
func (f *Func) HasDirectives() (found bool) {
	Each(f.Body, func(s Stmt) {
		b, _ := s.(*Block)
		l, _ := s.(*Loop)
		found = found || b != nil && b.Region != nil || l != nil && l.Region.Directed()
	})
	return found
}

func hasRegions(in *Block) (found bool) {
	Each(in, func(s Stmt) {
		b, _ := s.(*Block)
		l, _ := s.(*Loop)
		found = found || b != nil && b.Region != nil || l != nil && l.Region != nil
	})
	return found
}

// CopiesText reports whether the function has code whose places the trees do not show.
func (f *Func) CopiesText() (found bool) {
	EachNode(f.Body, func(e *Expr) { found = found || e.Op == OpVerbatim })
	Each(f.Body, func(s Stmt) { _, encloses := s.(*Enclose); found = found || encloses })
	return found
}

// Opaque returns the memory that a primal's statement may touch other than through the places in its expressions.
func Opaque(s Stmt) (cells effects.Cells) {
	switch s := s.(type) {
	case *Assign, *Jump, *Block, *Branch, *Loop, *Keep:
		return nil
	case *Call:
		cells = s.Info.Reads().With(s.Info.Writes())
	}
	EachSlot(s, func(slot **Expr) {
		(*slot).Any(func(e *Expr) bool {
			if _, isCall := s.(*Call); !isCall && e.Type != nil && effects.HasReferences(e.Type) {
				cells = cells.With(e.Cells.All())
			}
			return false
		})
	})
	return cells
}
