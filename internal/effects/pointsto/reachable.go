package pointsto

import (
	"go/types"

	"github.com/adprof/adprof/internal/effects/shape"
)

// reachable touches all the memory that a value of type t refers to, for code that is not analysed.
func (b *builder) reachable(c *Cell, t types.Type, f Flags) { b.typeWalk(f).value(c, t) }

// A typeWalk does that, by following the types.
type typeWalk struct {
	*builder
	how    Flags
	enters func(field string) bool
	linked map[types.Type]*Cell // the first variable of each type that leads back to itself
	done   map[*Cell]bool
}

func (b *builder) typeWalk(how Flags) *typeWalk {
	return &typeWalk{b, how, func(string) bool { return true }, map[types.Type]*Cell{}, map[*Cell]bool{}}
}

// target visits a variable that a reference leads to.
func (w *typeWalk) target(c *Cell, t types.Type) {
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
	if !w.done[c.Find()] {
		w.done[c.Find()] = true
		w.parts(c, t, true)
	}
}

func (w *typeWalk) value(c *Cell, t types.Type) {
	if shape.HasReferences(t) {
		w.parts(c, t, false)
	}
}

// ofLibrary reports whether t is one of the library's structs, whose insides are not analysed.
func (prog *Program) ofLibrary(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok {
		return false
	}
	_, isStruct := named.Underlying().(*types.Struct)
	return isStruct && prog.Library[named.Obj().Pkg()]
}

// parts visits what a value refers to, and if it is a variable, that itself.
func (w *typeWalk) parts(c *Cell, t types.Type, variable bool) {
	if w.ofLibrary(t) {
		w.libraryStruct(c, t, variable)
		return
	}
	switch u := shape.Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if w.enters(f.Name()) && (variable || shape.HasReferences(f.Type())) {
				w.parts(c.Follow(f.Name()), f.Type(), variable)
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
	if shape.HasReferences(t) {
		w.refer(c.Follow(Target), t)
	}
}

func (w *typeWalk) libraryStruct(c *Cell, t types.Type, variable bool) {
	if variable {
		w.touch(c, w.how|Deep)
		return
	}
	// A copy of such a struct still shares what it refers to.
	Leaves(c, t, func(leaf *Cell, t types.Type) {
		if shape.HasReferences(t) {
			w.touch(leaf.Follow(Target), w.how|Deep)
		}
	})
}

// refer visits what a reference of type t leads to.
func (w *typeWalk) refer(c *Cell, t types.Type) {
	switch u := shape.Core(t).(type) {
	case *types.Pointer:
		w.target(c, u.Elem())
	case *types.Slice:
		w.target(c, u.Elem())
	case *types.Map:
		if !w.done[c.Find()] {
			w.done[c.Find()] = true
			w.touch(c, w.how)
			w.entry(c.Follow(MapKey), u.Key())
			w.entry(c.Follow(MapValue), u.Elem())
		}
	case *types.Signature:
		// What calling it does is found from its code.
		w.touch(c, w.how&^(Read|Written|computed|Fresh)|When(w.how&Read != 0, CapturesUsed))
	default:
		if w.how&kept != 0 {
			w.keep(c, anyType)
		}
		w.touch(c, w.how|Deep)
	}
}

func (w *typeWalk) entry(c *Cell, t types.Type) {
	if shape.HasFloats(t) {
		Leaves(c, t, func(leaf *Cell, t types.Type) { leaf.Set(When(shape.HasFloats(t), Float)) })
	}
	if t = types.Unalias(t); w.isLinked(t) {
		w.target(c, t)
	} else {
		w.value(c, t)
	}
}
