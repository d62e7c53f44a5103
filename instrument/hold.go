package instrument

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/gosource"
	"github.com/adprof/adprof/internal/sweep"
)

// A holder writes the statements that add places to an ad.Memory. It follows
// the analysis's places and the program's types side by side, and leaves to the
// runtime's HoldDeep only what Go cannot spell.
type holder struct {
	*twin
	need   effects.Need
	memory func(*effects.Place) string
	local  func(want string) string
	// coarse lets a slice of structs be held whole for the sake of any one field.
	coarse bool

	code strings.Builder
	held []string // in words
	path []types.Type
	vars []string // for loops, by depth
	loop int
}

func (s *shape) holding(memory string, need effects.Need) *holder {
	return &holder{twin: s.twin, need: need, memory: func(*effects.Place) string { return memory }, local: s.local}
}

func (h *holder) String() string { return h.code.String() }

// inputs holds what is needed of a call's arguments and of package-level variables.
func (h *holder) inputs(s *shape, r effects.Replay) *holder {
	for i, p := range s.params {
		if i < len(r.Args) {
			h.references(p.name, p.typ, r.Args[i])
		}
	}
	h.globals(r.Globals)
	return h
}

func (h *holder) globals(globals []effects.Global) {
	for _, g := range globals {
		// Only the user's own variables can be changed by a caller that is not seen.
		if g.Place.Needs(h.need) && h.canName(g.Var) && (h.need != effects.Wary || h.project.unitOf[g.Var.Pkg()] != nil) {
			h.variable(h.imports.Object(g.Var), g.Var.Type(), g.Place)
		}
	}
}

func (h *holder) emit(verb string, p *effects.Place, args, words string) {
	fmt.Fprintf(&h.code, "%s.%s(%s, %s)\n", h.runtime(), verb, h.memory(p), args)
	h.held = append(h.held, words)
}

// within writes a block, unless its body turns out to be empty.
func (h *holder) within(header string, body func()) {
	before := h.code.String()
	h.code.Reset()
	body()
	inner := h.code.String()
	h.code.Reset()
	h.code.WriteString(before)
	if inner != "" {
		fmt.Fprintf(&h.code, "%s {\n%s}\n", header, inner)
	}
}

// each writes a loop. The header has a %s for its variable.
func (h *holder) each(header string, body func(v string)) {
	if h.loop == len(h.vars) {
		h.vars = append(h.vars, h.local(string("ijk"[min(h.loop, 2)])))
	}
	v := h.vars[h.loop]
	h.loop++
	h.within(strings.Replace(header, "%s", v, 1), func() { body(v) })
	h.loop--
}

func address(expr string) string {
	if pointer, ok := strings.CutPrefix(expr, "*"); ok {
		return pointer
	}
	return "&" + expr
}

// operand makes an expression fit to be indexed or selected from.
func operand(expr string) string {
	if strings.HasPrefix(expr, "*") {
		return "(" + expr + ")"
	}
	return expr
}

// variable holds what is needed of an addressable expression, and of what it refers to.
func (h *holder) variable(expr string, t types.Type, p *effects.Place) {
	if !p.Needs(h.need) || sweep.IsTape(t) {
		return
	}
	if h.whole(t, p) {
		h.emit("Hold", p, address(expr), expr)
		h.references(expr, t, p)
		return
	}
	h.parts(expr, t, p, true)
}

// references holds what is needed of the memory that a value refers to.
func (h *holder) references(expr string, t types.Type, p *effects.Place) {
	if p.Needs(h.need) && effects.HasReferences(t) {
		h.parts(expr, t, p, false)
	}
}

// whole reports whether all of a variable is needed.
func (h *holder) whole(t types.Type, p *effects.Place) bool {
	if p == nil {
		return false
	}
	switch u := effects.Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if !h.whole(f.Type(), p.Field(f.Name())) {
				return false
			}
		}
		return u.NumFields() > 0
	case *types.Array:
		return h.whole(u.Elem(), p)
	}
	return p.Need&h.need != 0
}

// parts goes one step into a value. With own, that is a variable whose parts may be needed themselves.
func (h *holder) parts(expr string, t types.Type, p *effects.Place, own bool) {
	visit := h.references
	if own {
		visit = h.variable
	}
	if slices.ContainsFunc(h.path, func(outer types.Type) bool { return types.Identical(outer, t) }) {
		h.deep(expr, p, own, p.Names(h.need))
		return
	}
	h.path = append(h.path, t)
	defer func() { h.path = h.path[:len(h.path)-1] }()

	switch u := effects.Core(t).(type) {
	case *types.Struct:
		h.fields(expr, u, p, own, visit)
	case *types.Array:
		h.each("for %s := range "+expr, func(i string) { visit(operand(expr)+"["+i+"]", u.Elem(), p) })
	case *types.Pointer:
		if _, param := types.Unalias(t).(*types.TypeParam); param {
			h.deep(expr, p, false, p.Names(h.need))
			return
		}
		h.within("if "+expr+" != nil", func() { h.variable("*"+expr, u.Elem(), p.Target()) })
	case *types.Slice:
		h.elements(expr, u.Elem(), p)
	case *types.Map:
		h.entries(expr, u, p.Target())
	case *types.Interface:
		// Of a type parameter, the needed parts may lie in the variable itself.
		_, param := types.Unalias(t).(*types.TypeParam)
		if param || p.Target().Needs(h.need) {
			h.deep(expr, p, own && param, p.Names(h.need))
		}
	}
}

func (h *holder) fields(expr string, s *types.Struct, p *effects.Place, own bool, visit func(string, types.Type, *effects.Place)) {
	var hidden []string
	for f := range s.Fields() {
		switch q := p.Field(f.Name()); {
		case !q.Needs(h.need) || f.Name() == "_":
		case gosource.Visible(h.Types, f):
			base, starred := strings.CutPrefix(expr, "*")
			if starred {
				base = operand(base)
			}
			visit(base+"."+f.Name(), f.Type(), q)
		case own || effects.HasReferences(f.Type()):
			hidden = append(append(hidden, f.Name()), q.Names(h.need)...)
		}
	}
	if len(hidden) > 0 {
		slices.Sort(hidden)
		h.deep(expr, p, own, slices.Compact(hidden))
	}
}

func (h *holder) elements(expr string, elem types.Type, slice *effects.Place) {
	p := slice.Target()
	if !p.Needs(h.need) {
		return
	}
	words := operand(expr) + "[:]"
	if p.Spare && !h.coarse {
		if _, hidden := h.Types.Scope().LookupParent("cap", 0); hidden.Pkg() != nil {
			h.deep(expr, slice, false, slice.Names(h.need))
			return
		}
		expr = fmt.Sprintf("%s[:cap(%s)]", operand(expr), expr)
		words = expr
	}
	visit := h.variable
	if h.whole(elem, p) || h.cheaperWhole(elem, p) {
		h.emit("HoldSlice", p, expr, words)
		visit = h.references
	}
	h.each("for %s := range "+expr, func(i string) { visit(operand(expr)+"["+i+"]", elem, p) })
}

// placeOverhead is the bytes of bookkeeping for each place in a snapshot.
const placeOverhead = 16

// cheaperWhole reports whether a slice's elements are better held whole than field by field.
func (h *holder) cheaperWhole(elem types.Type, p *effects.Place) bool {
	s, ok := elem.Underlying().(*types.Struct)
	if !ok || effects.HasReferences(elem) || p.Needs(effects.Avoid) {
		return false
	}
	generic := false
	gosource.Parts(elem, func(t types.Type) {
		_, param := t.(*types.TypeParam)
		generic = generic || param
	})
	if h.coarse || generic {
		return true
	}
	// The choice must not depend on the machine that generates the code.
	sizes, apart := types.SizesFor("gc", "amd64"), int64(0)
	for f := range s.Fields() {
		if p.Field(f.Name()).Needs(h.need) {
			apart += sizes.Sizeof(f.Type()) + placeOverhead
		}
	}
	return sizes.Sizeof(elem) <= apart
}

func (h *holder) entries(expr string, m *types.Map, p *effects.Place) {
	if !p.Needs(h.need) {
		return
	}
	if p.Need&h.need != 0 && !h.coarse {
		h.emit("HoldMap", p, expr, expr)
	}
	h.each("for %s := range "+expr, func(k string) { h.references(k, m.Key(), p.Key()) })
	h.each("for _, %s := range "+expr, func(v string) { h.references(v, m.Elem(), p.Value()) })
}

func (h *holder) deep(expr string, p *effects.Place, own bool, names []string) {
	words := expr + " in depth"
	if len(names) > 0 && !slices.Contains(names, "*") {
		words = expr + " through " + strings.Join(names, " and ")
	}
	if own {
		expr = address(expr)
	}
	for _, name := range names {
		expr += ", " + strconv.Quote(name)
	}
	h.emit("HoldDeep", p, expr, words)
}
