package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A callback is analysed code that the library may call: a function value, or a method of a value in an interface.
type callback struct {
	callee *function
	roots  []pair // its variables or its receiver, with the caller's cells for them
}

// conventional lists the methods that the standard library looks for in any value that it is given.
var conventional = []string{
	"As", "Error", "Format", "GoString", "GobDecode", "GobEncode", "Is", "IsZero", "LogValue", "MarshalBinary", "MarshalJSON", "MarshalText",
	"Scan", "String", "UnmarshalBinary", "UnmarshalJSON", "UnmarshalText", "Unwrap", "WriteString",
}

// callBack binds a callback.
func (b *builder) callBack(c *call, back callback) {
	c.bindings = append(c.bindings, binding{callee: back.callee, calledBack: true, roots: func(_ []*cell, _, globals *cell) []pair {
		return append(slices.Clip(back.roots), pair{back.callee.component.globals, globals})
	}})
}

// A callbackSearch finds what the library can call, given some values.
type callbackSearch struct {
	*Analysis
	from   *ssa.Function
	caller *function // the same; or nil, if only the callbacks are wanted and not their cells
	// anyMethod is set if it may call any exported method, as reflection can.
	anyMethod bool
	seen      map[searched]bool
	onPath    map[types.Type]bool
	found     []callback
}

type searched struct {
	c *cell
	t types.Type
}

// callbacksOf returns the callbacks of a call that follows a rule.
func (a *Analysis) callbacksOf(rule libraryRule, common *ssa.CallCommon, from *ssa.Function, caller *function) []callback {
	s := &callbackSearch{Analysis: a, from: from, caller: caller, anyMethod: rule.keeper == kept, seen: map[searched]bool{}, onPath: map[types.Type]bool{}}
	for _, input := range inputsOf(common) {
		if !rule.callsNothing {
			s.operand(input)
		}
	}
	return s.found
}

// operand goes by the very function or type that a value is made from, where that is plain.
func (s *callbackSearch) operand(v ssa.Value) {
	if elements := elementsOf(v); elements != nil {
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

func (s *callbackSearch) cellOf(v ssa.Value) *cell {
	if s.caller == nil {
		return new(cell)
	}
	return s.caller.value(v)
}

func (s *callbackSearch) function(c *cell, g *function) {
	if g != nil && s.caller != nil {
		s.found = append(s.found, callback{g, s.caller.closure(c, g)})
	} else if g != nil {
		s.found = append(s.found, callback{callee: g})
	}
}

// callable returns the methods of type t that can be called through an interface.
func (s *callbackSearch) callable(t, iface types.Type) (methods []*function) {
	for m := range s.ssa.MethodSets.MethodSet(t).Methods() {
		name := m.Obj().Name()
		inInterface, _, _ := types.LookupFieldOrMethod(iface, false, nil, name)
		if !m.Obj().Exported() || inInterface == nil && !s.anyMethod && !slices.Contains(conventional, name) {
			continue
		}
		if g := s.functions[s.ssa.MethodValue(m)]; g != nil && s.mayReach(g.fn, s.from) {
			methods = append(methods, g)
		}
	}
	return methods
}

func (s *callbackSearch) methods(c *cell, t, iface types.Type) {
	for _, g := range s.callable(t, iface) {
		back := callback{callee: g}
		if s.caller != nil {
			receiver := new(cell)
			link(receiver, c, t)
			back.roots = []pair{{g.value(g.fn.Params[0]), receiver}}
		}
		s.found = append(s.found, back)
	}
}

// value searches a value of type t. One that is a part of another has its methods called too, as fmt does.
func (s *callbackSearch) value(c *cell, t types.Type, part bool) {
	t = types.Unalias(t)
	if _, param := t.(*types.TypeParam); param || s.onPath[t] || s.seen[searched{c.find(), t}] || !s.leadsToCode(t) {
		return // The instances of a generic function are analysed with their own types.
	}
	s.onPath[t], s.seen[searched{c.find(), t}] = true, true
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
				s.value(c.follow(f.Name()), f.Type(), true)
			}
		}
	case *types.Array:
		s.value(c, u.Elem(), true)
	case *types.Map:
		s.value(c.follow(target).follow(mapKey), u.Key(), true)
		s.value(c.follow(target).follow(mapValue), u.Elem(), true)
	case *types.Pointer, *types.Slice:
		s.value(c.follow(target), elem(t), true)
	case *types.Signature:
		for _, g := range s.order {
			if g.isValue && !g.differentiates && (s.anyMethod || !part) && types.Identical(g.fn.Signature, u) && s.mayReach(g.fn, s.from) {
				s.function(c, g)
			}
		}
	case *types.Interface:
		s.held(c, t, u)
	}
}

// held adds the methods of all that an interface may hold.
func (s *callbackSearch) held(c *cell, t types.Type, iface *types.Interface) {
	for _, held := range s.boxedTypes {
		if !types.Implements(held, iface) || len(s.callable(held, t)) == 0 {
			continue
		}
		in := box(c, held)
		if !HasReferences(t) && s.caller != nil {
			in = s.caller.inError(held)
		}
		s.methods(in, held, t)
	}
}

var anyType = types.Universe.Lookup("any").Type()

// leadsToCode reports whether a value of type t may lead to a method, a function or an interface.
func (a *Analysis) leadsToCode(t types.Type) bool {
	switch u := types.Unalias(t).(type) {
	case *types.Basic:
		return false
	case *types.Slice, *types.Pointer, *types.Array:
		return a.leadsToCode(elem(u))
	}
	return true
}

func receivers(fn *ssa.Function) int { return len(fn.Params) - fn.Signature.Params().Len() }

func (a *Analysis) functionOf(v ssa.Value) *function {
	if m, ok := v.(*ssa.MakeClosure); ok {
		v = m.Fn
	}
	fn, _ := v.(*ssa.Function)
	return a.functions[fn]
}
