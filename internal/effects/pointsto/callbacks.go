package pointsto

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// A callback is analysed code that the library may call: a function value, or a method of a value in an interface.
type callback struct {
	callee *Function
	roots  []Pair // its variables or its receiver, with the caller's cells for them
}

// callBack binds a callback.
func (b *builder) callBack(c *Call, back callback) {
	c.Bindings = append(c.Bindings, Binding{Callee: back.callee, calledBack: true, roots: func(_ []*Cell, _, globals *Cell) []Pair {
		return append(slices.Clip(back.roots), Pair{back.callee.Component.Globals, globals})
	}})
}

// A callbackSearch finds what the library can call, given some values.
type callbackSearch struct {
	*Program
	from   *ssa.Function
	caller *Function // the same; or nil, if only the callbacks are wanted and not their cells
	// anyMethod is set if it may call any exported method, as reflection can.
	anyMethod   bool
	onlyFormats bool // as for a library.Rule
	seen        map[searched]bool
	onPath      map[types.Type]bool
	found       []callback
}

type searched struct {
	c *Cell
	t types.Type
}

// callbacksOf returns the callbacks of a call that follows a rule.
func (prog *Program) callbacksOf(rule library.Rule, common *ssa.CallCommon, from *ssa.Function, caller *Function) []callback {
	s := &callbackSearch{
		Program: prog, from: from, caller: caller, anyMethod: rule.Keeper == library.Any, onlyFormats: rule.OnlyFormats,
		seen: map[searched]bool{}, onPath: map[types.Type]bool{},
	}
	for _, input := range ssaform.InputsOf(common) {
		if !rule.CallsNothing {
			s.operand(input)
		}
	}
	return s.found
}

// operand goes by the very function or type that a value is made from, where that is plain.
func (s *callbackSearch) operand(v ssa.Value) {
	if elements := ssaform.ElementsOf(v); elements != nil {
		for _, e := range elements {
			s.operand(e)
		}
		return
	}
	switch v := v.(type) {
	case *ssa.Const:
	case *ssa.Function, *ssa.MakeClosure:
		s.function(s.cellOf(v), s.functionOf(v))
	case *ssa.MakeInterface:
		s.methods(s.cellOf(v.X), v.X.Type(), v.Type())
		s.operand(v.X)
	default:
		s.value(s.cellOf(v), v.Type(), false)
	}
}

func (s *callbackSearch) cellOf(v ssa.Value) *Cell {
	if s.caller == nil {
		return new(Cell)
	}
	return s.caller.Value(v)
}

func (s *callbackSearch) function(c *Cell, g *Function) {
	if g != nil && s.caller != nil {
		s.found = append(s.found, callback{g, s.caller.closure(c, g)})
	} else if g != nil {
		s.found = append(s.found, callback{callee: g})
	}
}

// callable returns the methods of type t that can be called through an interface.
func (s *callbackSearch) callable(t, iface types.Type) (methods []*Function) {
	for m := range s.Prog.MethodSets.MethodSet(t).Methods() {
		name := m.Obj().Name()
		inInterface, _, _ := types.LookupFieldOrMethod(iface, false, nil, name)
		if !m.Obj().Exported() || inInterface == nil && !s.anyMethod && (!library.LooksFor(name) || s.onlyFormats && library.Codes(name)) {
			continue
		}
		if g := s.BySSA[s.Prog.MethodValue(m)]; g != nil && s.MayReach(g.Fn, s.from) {
			methods = append(methods, g)
		}
	}
	return methods
}

func (s *callbackSearch) methods(c *Cell, t, iface types.Type) {
	for _, g := range s.callable(t, iface) {
		back := callback{callee: g}
		if s.caller != nil {
			receiver := new(Cell)
			link(receiver, c, t)
			back.roots = []Pair{{g.Value(g.Fn.Params[0]), receiver}}
		}
		s.found = append(s.found, back)
	}
}

// value searches a value of type t. One that is a part of another has its methods called too, as fmt does.
func (s *callbackSearch) value(c *Cell, t types.Type, part bool) {
	t = types.Unalias(t)
	if _, param := t.(*types.TypeParam); param || s.onPath[t] || s.seen[searched{c.Find(), t}] || !s.leadsToCode(t) {
		return // The instances of a generic function are analysed with their own types.
	}
	s.onPath[t], s.seen[searched{c.Find(), t}] = true, true
	// Searching each path through types that point to one another would take for ever.
	if !s.isLinked(t) {
		defer delete(s.onPath, t)
	}
	if part && !types.IsInterface(t) {
		s.methods(c, t, anyType)
	}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if f.Exported() || f.Embedded() {
				s.value(c.Follow(f.Name()), f.Type(), true)
			}
		}
	case *types.Array:
		s.value(c, u.Elem(), true)
	case *types.Map:
		s.value(c.Follow(Target).Follow(MapKey), u.Key(), true)
		s.value(c.Follow(Target).Follow(MapValue), u.Elem(), true)
	case *types.Pointer, *types.Slice:
		s.value(c.Follow(Target), shape.Elem(t), true)
	case *types.Signature:
		for _, g := range s.Functions {
			if g.IsValue && !g.Differentiates && (s.anyMethod || !part) && types.Identical(g.Fn.Signature, u) && s.MayReach(g.Fn, s.from) {
				s.function(c, g)
			}
		}
	case *types.Interface:
		s.held(c, t, u)
	}
}

// held adds the methods of all that an interface may hold.
func (s *callbackSearch) held(c *Cell, t types.Type, iface *types.Interface) {
	for _, held := range s.BoxedTypes {
		if !types.Implements(held, iface) || len(s.callable(held, t)) == 0 {
			continue
		}
		in := s.box(c, held)
		if !shape.HasReferences(t) && s.caller != nil {
			in = s.caller.inError(held)
		}
		s.methods(in, held, t)
	}
}

var anyType = types.Universe.Lookup("any").Type()

// leadsToCode reports whether a value of type t may lead to a method, a function or an interface.
func (prog *Program) leadsToCode(t types.Type) bool {
	switch u := types.Unalias(t).(type) {
	case *types.Basic:
		return false
	case *types.Slice, *types.Pointer, *types.Array:
		return prog.leadsToCode(shape.Elem(u))
	}
	return true
}
