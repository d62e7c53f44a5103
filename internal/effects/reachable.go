package effects

import "go/types"

// reachable touches all the memory that a value of type t refers to, for code that is not analysed.
func (b *builder) reachable(c *cell, t types.Type, f flags) { b.typeWalk(f).value(c, t) }

// A typeWalk does that, by following the types.
type typeWalk struct {
	*builder
	how    flags
	enters func(field string) bool
	linked map[types.Type]*cell // the first variable of each type that leads back to itself
	done   map[*cell]bool
}

func (b *builder) typeWalk(how flags) *typeWalk {
	return &typeWalk{b, how, func(string) bool { return true }, map[types.Type]*cell{}, map[*cell]bool{}}
}

// target visits a variable that a reference leads to.
func (w *typeWalk) target(c *cell, t types.Type) {
	if t = types.Unalias(t); w.how&kept != 0 && !w.ofLibrary(t) {
		w.keep(c, t)
	}
	if c.label(t); w.isLinked(t) {
		if first, ok := w.linked[t]; ok {
			unify(first, c) // A linked structure is folded onto its first node.
			return
		}
		w.linked[t] = c
	}
	if !w.done[c.find()] {
		w.done[c.find()] = true
		w.parts(c, t, true)
	}
}

func (w *typeWalk) value(c *cell, t types.Type) {
	if HasReferences(t) {
		w.parts(c, t, false)
	}
}

// ofLibrary reports whether t is one of the library's structs, whose insides are not analysed.
func (a *Analysis) ofLibrary(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok {
		return false
	}
	_, isStruct := named.Underlying().(*types.Struct)
	return isStruct && a.opaque[named.Obj().Pkg()]
}

// parts visits what a value refers to, and if it is a variable, that itself.
func (w *typeWalk) parts(c *cell, t types.Type, variable bool) {
	if w.ofLibrary(t) {
		w.library(c, t, variable)
		return
	}
	switch u := Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if w.enters(f.Name()) && (variable || HasReferences(f.Type())) {
				w.parts(c.follow(f.Name()), f.Type(), variable)
			}
		}
		return
	case *types.Array:
		w.parts(c, u.Elem(), variable)
		return
	}
	if variable {
		w.access(c, t, w.how)
	}
	if HasReferences(t) {
		w.refer(c.follow(target), t)
	}
}

func (w *typeWalk) library(c *cell, t types.Type, variable bool) {
	if variable {
		w.touch(c, w.how|whole)
		return
	}
	// A copy of such a struct still shares what it refers to.
	leaves(c, t, func(leaf *cell, t types.Type) {
		if HasReferences(t) {
			w.touch(leaf.follow(target), w.how|whole)
		}
	})
}

// refer visits what a reference of type t leads to.
func (w *typeWalk) refer(c *cell, t types.Type) {
	switch u := Core(t).(type) {
	case *types.Pointer:
		w.target(c, u.Elem())
	case *types.Slice:
		w.target(c, u.Elem())
	case *types.Map:
		if !w.done[c.find()] {
			w.done[c.find()] = true
			w.touch(c, w.how)
			w.entry(c.follow(mapKey), u.Key())
			w.entry(c.follow(mapValue), u.Elem())
		}
	case *types.Signature:
		// What calling it does is found from its code.
		w.touch(c, w.how&^(read|written|computed|fresh)|when(w.how&read != 0, entered))
	default:
		if w.how&kept != 0 {
			w.keep(c, anyType)
		}
		w.touch(c, w.how|whole)
	}
}

func (w *typeWalk) entry(c *cell, t types.Type) {
	if HasFloats(t) {
		leaves(c, t, func(leaf *cell, t types.Type) { leaf.set(when(HasFloats(t), float)) })
	}
	if t = types.Unalias(t); w.isLinked(t) {
		w.target(c, t)
	} else {
		w.value(c, t)
	}
}
