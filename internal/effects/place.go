package effects

import (
	"cmp"
	"go/token"
	"go/types"
	"maps"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// A Need is a set of reasons to visit a variable.
type Need uint16

// The reasons.
const (
	Snapshot Need = 1 << iota // the replay reads it, and it may change first
	ReadOnly                  // the replay reads it, and no round trip that is seen changes it
	Aside                     // the replay writes it, and the snapshot does not hold it
	Output                    // both the primal and its forward sweep may write it
	Iterated                  // a loop writes it
	Lasting                   // and no backward sweep pops into it
	Avoid                     // restoring it would do harm
	Read                      // a round trip only reads it
	Written                   // a round trip writes it
	Floats                    // it is an active float; or one that the call allocates and hands out
	Changed                   // a head writes it, in a way that its backward sweep may undo
	Moved                     // and it is a reference
)

// sized is the needs whose lists of places count as tape.
const sized = Snapshot | ReadOnly | Aside | Output | Iterated | Lasting

// A Place is a variable or value, and the part of the memory reached from it
// that is needed. Places can form cycles. An array and its elements are one place.
type Place struct {
	Need  Need // of the variable itself, or of a map's entries
	Below Need // of it and of all that it leads to
	Whole bool // the need extends to all that is reachable
	Spare bool // of a slice's elements: the need extends to the capacity
	Class int  // places of different classes are taken not to overlap

	unregistered bool // of a closure, or of how it was made: the runtime may not know its variables
	verified     bool // of how it was made: the runtime is to check that it does
	unused       bool // it is a variable in memory that a region neither reads nor writes
	edges        map[string]*Place
}

// Needs reports whether p, which may be nil, leads to anything needed.
func (p *Place) Needs(n Need) bool { return p != nil && p.Below&n != 0 }

// Field returns the place of a struct's field, or nil.
func (p *Place) Field(name string) *Place {
	if p.Whole {
		return p
	}
	return p.edges[name]
}

// Target returns the place that a reference leads to, or nil.
func (p *Place) Target() *Place { return p.Field(pt.Target) }

// Key returns the place of a map's keys, or nil.
func (p *Place) Key() *Place { return p.Field(pt.MapKey) }

// Value returns the place of a map's values, or nil.
func (p *Place) Value() *Place { return p.Field(pt.MapValue) }

// WrittenAlong reports whether a variable may be written, or anything on a chain of its fields and their pointers.
func (p *Place) WrittenAlong(fields []string) bool {
	for _, name := range fields {
		if p == nil || p.Need&Output != 0 {
			break
		}
		p = cmp.Or(p.Target(), p).Field(name)
	}
	return p != nil && p.Need&(Output|Avoid) != 0
}

// Names returns the struct fields on the way to what is needed, in the form that the runtime's HoldDeep takes.
func (p *Place) Names(n Need) []string {
	names := map[string]bool{}
	p.walk(n, map[*Place]bool{}, func(q *Place) {
		if q.Whole {
			names["*"] = true
		}
		if q.Spare {
			names["[:cap]"] = true
		}
		for name, r := range q.edges {
			if _, ok := pt.CaptureOf(name); ok && r.Needs(n) {
				names["func"] = true
			} else if r.Needs(n) && pt.IsField(name) {
				names[name] = true
			}
		}
	})
	return slices.Sorted(maps.Keys(names))
}

// Classes returns those of p and of the places on the way to what is needed.
func (p *Place) Classes(n Need) (classes []int) {
	p.walk(n, map[*Place]bool{}, func(q *Place) { classes = append(classes, q.Class) })
	return classes
}

// Captured returns the name of a needed variable of a closure that generated code cannot reach, or "".
func (p *Place) Captured(n Need) string {
	if found := p.unregisteredVariables(n, false); len(found) > 0 {
		return slices.Min(found)
	}
	return ""
}

// ChecksClosures reports whether only the runtime can tell that it reaches the needed variables of the closures on the way.
func (p *Place) ChecksClosures(n Need) bool { return len(p.unregisteredVariables(n, true)) > 0 }

// unregisteredVariables returns the needed variables of closures that the runtime may not know: those that it is to check, or the others.
func (p *Place) unregisteredVariables(n Need, checked bool) (found []string) {
	p.walk(n, map[*Place]bool{}, func(q *Place) {
		for name, r := range q.edges {
			if c, ok := pt.CaptureOf(name); ok && r.Needs(n) && q.mayBeUnregistered(c) && q.isVerified() == checked {
				found = append(found, c.Variable)
			}
		}
	})
	return found
}

// mayBeUnregistered reports whether the runtime may not have been told of a variable of the closure at p.
func (p *Place) mayBeUnregistered(variable pt.Capture) bool {
	made := p.edges[variable.Origin]
	return p.unregistered || made == nil || made.unregistered
}

// isVerified reports whether that is left for the runtime to find out, since a sweep makes some of the closures at p.
func (p *Place) isVerified() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(p.edges)), func(made *Place) bool { return made.verified })
}

// Closures returns the positions of the functions whose captured variables are needed: of a literal, or of a method that is bound.
func (p *Place) Closures(n Need) (found []token.Pos) {
	p.walk(n, map[*Place]bool{}, func(q *Place) {
		for name, r := range q.edges {
			if c, ok := pt.CaptureOf(name); ok && r.Needs(n) {
				found = append(found, c.Function)
			}
		}
	})
	slices.Sort(found)
	return slices.Compact(found)
}

func (p *Place) walk(n Need, seen map[*Place]bool, visit func(*Place)) {
	if !p.Needs(n) || seen[p] {
		return
	}
	seen[p] = true
	visit(p)
	for _, q := range p.edges {
		q.walk(n, seen, visit)
	}
}

// Everything returns the place that stands for all the memory reachable from a value.
func Everything(n Need) *Place { return &Place{Need: n, Below: n, Whole: true} }

// A Global is a package-level variable and its place.
type Global struct {
	Var   *types.Var
	Place *Place
}

// A placeBuilder turns graphs into places. Given several, as for the instances of a
// generic function, it yields their union.
type placeBuilder struct {
	places  []*Place
	classes map[*pt.Cell]int
	filled  map[filling]bool
	made    map[pt.Pair]*Place
	enters  func(closure *pt.Cell) bool // if set, it says whose variables are of any concern
	// verifies leaves it to the runtime to tell a sweep's closure from the primal's, which may be in the same place.
	verifies bool
}

type filling struct {
	pt.Pair
	place *Place
}

func newPlaceBuilder() *placeBuilder {
	return &placeBuilder{classes: map[*pt.Cell]int{}, filled: map[filling]bool{}, made: map[pt.Pair]*Place{}}
}

func (pl *placeBuilder) place() *Place {
	p := &Place{edges: map[string]*Place{}}
	pl.places = append(pl.places, p)
	return p
}

// fill adds to p the shape of the inner graph, and the needs that the outer one decides.
func (pl *placeBuilder) fill(p *Place, inner, outer *pt.Cell, need func(inner, outer *pt.Cell) Need) {
	inner, outer = inner.Find(), outer.Find()
	if pl.filled[filling{pt.Pair{Inner: inner, Outer: outer}, p}] {
		return
	}
	pl.filled[filling{pt.Pair{Inner: inner, Outer: outer}, p}] = true
	if pl.classes[outer] == 0 {
		pl.classes[outer] = len(pl.classes) + 1
	}
	p.Need |= need(inner, outer)
	p.Whole = p.Whole || inner.Has(pt.Deep)
	p.Spare = p.Spare || inner.Has(pt.Capacity)
	p.unregistered = p.unregistered || outer.Has(pt.Unregistered|pt.FromOutside)
	p.verified = p.verified || pl.verifies && outer.Has(pt.Registered)
	p.Class = pl.classes[outer]
	for _, e := range inner.Edges {
		if _, captured := pt.CaptureOf(e.Name); captured && pl.enters != nil && !pl.enters(inner) {
			continue
		}
		next := pt.Pair{Inner: e.To.Find(), Outer: outer.Follow(e.Name)}
		if p.edges[e.Name] == nil {
			if pl.made[next] == nil {
				pl.made[next] = pl.place()
			}
			p.edges[e.Name] = pl.made[next]
		}
		pl.fill(p.edges[e.Name], next.Inner, next.Outer, need)
	}
}

// finish computes Below.
func (pl *placeBuilder) finish() {
	for changed := true; changed; {
		changed = false
		for _, p := range slices.Backward(pl.places) {
			below := p.Need
			for name, q := range p.edges {
				if name == pt.Target && p.unused && !p.Whole {
					below |= q.Below &^ sized
				} else {
					below |= q.Below
				}
			}
			if p.Whole {
				p.Need = below
			}
			changed = changed || below != p.Below
			p.Below = below
		}
	}
}

func (a *Analysis) globalsOf(root *Place) []Global {
	var globals []Global
	for _, name := range slices.Sorted(maps.Keys(root.edges)) {
		if v := a.prog.Globals[name]; v != nil && root.edges[name].Below != 0 {
			globals = append(globals, Global{v, root.edges[name]})
		}
	}
	return globals
}
