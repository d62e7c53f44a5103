package effects

import (
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// Cells is what a variable or value may be, in each instance of its function.
type Cells []ref

type ref struct {
	f *pt.Function
	c *pt.Cell
}

func cellsIn(f *pt.Function, cells []*pt.Cell) (refs Cells) {
	for _, c := range cells {
		refs = append(refs, ref{f, c})
	}
	return refs
}

func touchedBy(f *pt.Function, s *pt.Instr, how pt.Flags) Cells { return cellsIn(f, f.Touched(s, how)) }
func carriedBy(f *pt.Function, s *pt.Instr, how pt.Flags) Cells { return cellsIn(f, f.Carries(s, how)) }

func (cs Cells) edge(name string) Cells {
	var next Cells
	for _, r := range cs {
		if c := r.c.Lookup(name); c != nil && !slices.Contains(next, ref{r.f, c}) {
			next = append(next, ref{r.f, c})
		}
	}
	return next
}

// Target returns what a reference refers to.
func (cs Cells) Target() Cells { return cs.edge(pt.Target) }

// Pointer returns a reference to the cells.
func (cs Cells) Pointer() Cells {
	pointers := make(Cells, len(cs))
	for i, r := range cs {
		pointers[i] = ref{r.f, &pt.Cell{Edges: []pt.Edge{{Name: pt.Target, To: r.c}}}}
	}
	return pointers
}

// Field returns a struct's field.
func (cs Cells) Field(name string) Cells { return cs.edge(name) }

// Entries returns a map's keys and values, or what a channel carries.
func (cs Cells) Entries() Cells {
	return append(cs.Target().edge(pt.MapKey), cs.Target().edge(pt.MapValue)...)
}

// parts returns the variables and their fields, at any depth.
func (cs Cells) parts() Cells {
	var parts Cells
	for _, r := range cs {
		if r.c = r.c.Find(); len(r.c.Edges) == 0 {
			parts = append(parts, r)
			continue
		}
		r.c.AnyPart(func(c *pt.Cell) bool { parts = append(parts, ref{r.f, c}); return false })
	}
	return parts
}

// Active reports whether a variable or value holds an active float in itself.
func (cs Cells) Active() bool {
	return slices.ContainsFunc(cs, func(r ref) bool { return r.c.AnyPart((*pt.Cell).Active) })
}

// Tracked reports whether the runtime must be told of the allocation of a variable.
func (cs Cells) Tracked() bool {
	return slices.ContainsFunc(cs, func(r ref) bool { return r.c.AnyPart((*pt.Cell).Tracked) })
}

// Varied reports whether it holds a float that depends on an input, whether or not an output depends on that.
func (cs Cells) Varied() bool {
	return slices.ContainsFunc(cs, func(r ref) bool { return r.c.Has(pt.Float) && r.c.Has(pt.Varied) })
}

// Keys returns a map's keys.
func (cs Cells) Keys() Cells { return cs.Target().edge(pt.MapKey) }

// Values returns a map's values.
func (cs Cells) Values() Cells { return cs.Target().edge(pt.MapValue) }

// PassiveFloats returns those that hold a float which is not active.
func (cs Cells) PassiveFloats() Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !r.c.Has(pt.Float) || r.c.Active() })
}

// All returns the cells and all that they lead to.
func (cs Cells) All() Cells {
	var all Cells
	seen := map[*pt.Cell]bool{}
	for _, r := range cs {
		r.c.Reach(seen, func(c *pt.Cell) { all = append(all, ref{r.f, c}) })
	}
	return all
}

// Where returns those that pass a test, one by one.
func (cs Cells) Where(test func(Cells) bool) Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !test(Cells{r}) })
}

// Among returns those that are also in another list.
func (cs Cells) Among(others Cells) Cells {
	set := map[*pt.Cell]bool{}
	for _, r := range others {
		set[r.c.Find()] = true
	}
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !set[r.c.Find()] })
}

// Select returns the place of a value, in which the given cells have the need Snapshot.
func (cs Cells) Select(chosen Cells) *Place {
	pl, set := newPlaceBuilder(), map[*pt.Cell]bool{}
	for _, r := range chosen {
		set[r.c.Find()] = true
	}
	p := pl.place()
	for _, r := range cs {
		pl.fill(p, r.c, r.c, func(c, _ *pt.Cell) Need {
			return Need(pt.When(set[c] && c.Has(pt.Read|pt.Written) && !beyondRestoring(c), pt.Flags(Snapshot)))
		})
	}
	pl.finish()
	return p
}

// Written returns those that their function may write.
func (cs Cells) Written() Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !r.c.Has(pt.Written) })
}

// Place returns the place of a value, with the needs Read, Written, Floats, Changed and Moved.
func (cs Cells) Place() *Place { return Places([]Cells{cs})[0] }

// Places is Place for several values, whose classes it numbers as one.
func Places(values []Cells) []*Place {
	pl := newPlaceBuilder()
	var places []*Place
	for _, cs := range values {
		p := pl.place()
		for _, r := range cs {
			pl.fill(p, r.c, r.c, func(c, _ *pt.Cell) Need { return headNeed(c) })
		}
		places = append(places, p)
	}
	pl.finish()
	return places
}

// beyondRestoring reports whether c is a lock, a file or the like. Only code that is never undone touches it.
func beyondRestoring(c *pt.Cell) bool { return c.Has(pt.Deep) && c.Has(pt.Irreversible) }

// headNeed says how a head uses a cell.
func headNeed(c *pt.Cell) Need {
	n := Need(pt.When(c.Tracked(), pt.Flags(Floats)))
	switch {
	case beyondRestoring(c):
	case c.Has(pt.Written) && c.Lookup(pt.Target) != nil:
		n |= Written | Changed | Moved
	case c.Has(pt.Written):
		n |= Written | Changed
	case c.Has(pt.Read):
		n |= Read
	}
	if c.Has(pt.Deep | pt.AnyKept) {
		n &^= Read | Written // The analysis does not take the library's memory to be apart from any other.
	}
	return n
}

// Overlap reports whether any part of these variables may be a part of the others.
func (cs Cells) Overlap(others Cells) bool {
	parts := others.parts()
	return slices.ContainsFunc(cs.parts(), func(r ref) bool { return slices.Contains(parts, r) })
}

// Touched returns the place of a value, with the needs Read, Written and Floats. Unlike
// Place it counts what code that is never undone does, as running a whole head again must.
func (cs Cells) Touched() *Place {
	pl := newPlaceBuilder()
	p := pl.place()
	for _, r := range cs {
		pl.fill(p, r.c, r.c, func(c, _ *pt.Cell) (n Need) {
			if c.Has(pt.Written) {
				n = Written
			} else if c.Has(pt.Read | pt.Called) {
				n = Read
			}
			if c.Active() {
				n |= Floats
			}
			return n
		})
	}
	pl.finish()
	return p
}
