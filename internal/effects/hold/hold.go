// Package hold writes the statements that add places to the runtime's Memory.
// It follows the analysis's places and the program's types side by side, and
// leaves to HoldDeep only what Go cannot spell.
package hold

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Writer collects statements.
type Writer struct {
	Imports *gosource.Imports
	Need    effects.Need
	Memory  func(*effects.Place) string // the expression for the list that a place goes in
	Local   func(want string) string    // makes a name for a variable
	// Coarse lets a slice of structs be held whole for the sake of any one field.
	Coarse bool
	// Held is the places so far, in words.
	Held []string

	code    strings.Builder
	linked  *attempt // inside a type that leads back to itself
	classes *classes // of a Layout
	path    []types.Type
	vars    []string // for loops, by depth
	loop    int

	narrowed []Part
	inputs   *strings.Replacer // of what stands for those in them
}

// Into returns a writer of the statements that add what is needed to one list.
func Into(memory string, need effects.Need, imports *gosource.Imports, local func(string) string) *Writer {
	return &Writer{Imports: imports, Need: need, Memory: func(*effects.Place) string { return memory }, Local: local}
}

func (h *Writer) String() string {
	if h.classes != nil {
		return h.classes.resolve(h.code.String())
	}
	return h.code.String()
}

// Self holds a variable, and nothing that it refers to.
func (h *Writer) Self(name string) { h.emit("Hold", nil, "&"+name, name) }

// Globals holds what is needed of those package-level variables that pass a test.
func (h *Writer) Globals(globals []effects.Global, nameable func(types.Object) bool) {
	for _, g := range globals {
		if g.Place.Needs(h.Need) && nameable(g.Var) {
			h.Variable(h.Imports.Object(g.Var), g.Var.Type(), g.Place)
		}
	}
}

func (h *Writer) emit(verb string, p *effects.Place, args, words string) {
	fmt.Fprintf(&h.code, "%s.%s(%s, %s)\n", h.Imports.Name(sweep.Gen, "gen"), verb, h.Memory(p), args)
	h.Held = append(h.Held, words)
}

// within writes a block, unless its body turns out to be empty.
func (h *Writer) within(header string, body func()) {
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
func (h *Writer) each(header string, body func(v string)) {
	if h.loop == len(h.vars) {
		h.vars = append(h.vars, h.Local(string("ijk"[min(h.loop, 2)])))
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

// Variable holds what is needed of an addressable expression, and of what it refers to.
func (h *Writer) Variable(expr string, t types.Type, p *effects.Place) {
	if !p.Needs(h.Need) || sweep.IsTape(t) {
		return
	}
	if h.whole(t, p) {
		h.emit("Hold", p, address(expr), expr)
		h.References(expr, t, p)
		return
	}
	h.parts(expr, t, p, true)
}

// References holds what is needed of the memory that a value refers to.
func (h *Writer) References(expr string, t types.Type, p *effects.Place) {
	if p.Needs(h.Need) && effects.HasReferences(t) {
		h.parts(expr, t, p, false)
	}
}

// whole reports whether all of a variable is needed.
func (h *Writer) whole(t types.Type, p *effects.Place) bool {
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
	return p.Need&h.Need != 0
}

// parts goes one step into a value. With own, that is a variable whose parts may be needed themselves.
func (h *Writer) parts(expr string, t types.Type, p *effects.Place, own bool) {
	switch _, isStruct := t.Underlying().(*types.Struct); {
	case h.linked == nil && isStruct && effects.LeadsBack(t):
		h.tryToSpell(expr, t, p, own)
	case h.linked != nil && h.linked.fails():
	case slices.ContainsFunc(h.path, func(outer types.Type) bool { return types.Identical(outer, t) }):
		if h.linked != nil {
			h.linked.cycles++
		}
		h.deep(expr, p, own)
	default:
		h.spell(expr, t, p, own)
	}
}

// An attempt is that to spell the paths through a type that leads back to itself. Where types point to
// one another there are too many, and each that ends in HoldDeep would hold the same memory again.
type attempt struct{ steps, cycles int }

const mostSteps, mostCycles = 400, 2

func (a *attempt) fails() bool {
	a.steps++
	return a.steps > mostSteps || a.cycles > mostCycles
}

func (h *Writer) tryToSpell(expr string, t types.Type, p *effects.Place, own bool) {
	before, held := h.code.String(), len(h.Held)
	h.linked = &attempt{}
	if h.spell(expr, t, p, own); h.linked.fails() {
		h.code.Reset()
		h.code.WriteString(before)
		h.Held = h.Held[:held]
		h.deep(expr, p, own)
	}
	h.linked = nil
}

func (h *Writer) spell(expr string, t types.Type, p *effects.Place, own bool) {
	visit := h.References
	if own {
		visit = h.Variable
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
			h.deep(expr, p, false)
			return
		}
		h.within("if "+expr+" != nil", func() { h.Variable("*"+expr, u.Elem(), p.Target()) })
	case *types.Slice:
		h.elements(expr, u.Elem(), p)
	case *types.Map:
		h.entries(expr, u, p.Target())
	case *types.Signature:
		if p.Target().Needs(h.Need) && !h.Coarse {
			h.deep(expr, p, false)
		}
	case *types.Interface:
		// Of a type parameter, the needed parts may lie in the variable itself.
		_, param := types.Unalias(t).(*types.TypeParam)
		if param || p.Target().Needs(h.Need) {
			h.deep(expr, p, own && param)
		}
	}
}

func (h *Writer) fields(expr string, s *types.Struct, p *effects.Place, own bool, visit func(string, types.Type, *effects.Place)) {
	var hidden []string
	checked := false
	for f := range s.Fields() {
		switch q := p.Field(f.Name()); {
		case !q.Needs(h.Need) || f.Name() == "_":
		case gosource.Visible(h.Imports.Package(), f):
			base, starred := strings.CutPrefix(expr, "*")
			if starred {
				base = operand(base)
			}
			visit(base+"."+f.Name(), f.Type(), q)
		case own || effects.HasReferences(f.Type()):
			hidden = append(append(hidden, f.Name()), q.Names(h.Need)...)
			checked = checked || q.ChecksClosures(h.Need)
		}
	}
	if len(hidden) > 0 {
		slices.Sort(hidden)
		h.through(expr, p, own, slices.Compact(hidden), checked)
	}
}

func (h *Writer) elements(expr string, elem types.Type, slice *effects.Place) {
	p := slice.Target()
	if !p.Needs(h.Need) {
		return
	}
	words := operand(expr) + "[:]"
	if p.Spare && !h.Coarse {
		if _, hidden := h.Imports.Package().Scope().LookupParent("cap", 0); hidden.Pkg() != nil {
			h.deep(expr, slice, false)
			return
		}
		expr = fmt.Sprintf("%s[:cap(%s)]", operand(expr), expr)
		words = expr
	} else if pieces := h.pieces(expr); pieces != nil {
		for _, piece := range pieces {
			h.all(piece[0], piece[1], elem, p)
		}
		return
	}
	h.all(expr, words, elem, p)
}

// all holds what is needed of each element of a slice.
func (h *Writer) all(expr, words string, elem types.Type, p *effects.Place) {
	visit := h.Variable
	if h.whole(elem, p) || h.cheaperWhole(elem, p) {
		h.emit("HoldSlice", p, expr, words)
		visit = h.References
	}
	h.each("for %s := range "+expr, func(i string) { visit(operand(expr)+"["+i+"]", elem, p) })
}

// placeOverhead is the bytes of bookkeeping for each place in a snapshot.
const placeOverhead = 16

// cheaperWhole reports whether a slice's elements are better held whole than field by field.
func (h *Writer) cheaperWhole(elem types.Type, p *effects.Place) bool {
	s, ok := elem.Underlying().(*types.Struct)
	if !ok || effects.HasReferences(elem) || p.Needs(effects.Avoid) {
		return false
	}
	generic := false
	gosource.Parts(elem, func(t types.Type) {
		_, param := t.(*types.TypeParam)
		generic = generic || param
	})
	if h.Coarse || generic {
		return true
	}
	// The choice must not depend on the machine that generates the code.
	sizes, apart := types.SizesFor("gc", "amd64"), int64(0)
	for f := range s.Fields() {
		if p.Field(f.Name()).Needs(h.Need) {
			apart += sizes.Sizeof(f.Type()) + placeOverhead
		}
	}
	return sizes.Sizeof(elem) <= apart
}

func (h *Writer) entries(expr string, m *types.Map, p *effects.Place) {
	if !p.Needs(h.Need) {
		return
	}
	if p.Need&h.Need != 0 && !h.Coarse {
		h.emit("HoldMap", p, expr, expr)
	}
	h.each("for %s := range "+expr, func(k string) { h.References(k, m.Key(), p.Key()) })
	h.each("for _, %s := range "+expr, func(v string) { h.References(v, m.Elem(), p.Value()) })
}

func (h *Writer) deep(expr string, p *effects.Place, own bool) {
	h.through(expr, p, own, p.Names(h.Need), p.ChecksClosures(h.Need))
}

// through holds what some fields lead to. With checked, the runtime stops at a closure whose variables it cannot reach.
func (h *Writer) through(expr string, p *effects.Place, own bool, names []string, checked bool) {
	words := expr + " in depth"
	if len(names) > 0 && !slices.Contains(names, "*") {
		words = expr + " through " + strings.Join(names, " and ")
	}
	if own {
		expr = address(expr)
	}
	if h.classes != nil {
		h.classes.join(p.Classes(h.Need))
	}
	for _, name := range names {
		expr += ", " + strconv.Quote(name)
	}
	verb := "HoldDeep"
	if checked {
		verb = "HoldDeepChecked"
	}
	h.emit(verb, p, expr, words)
}

// Reaching returns the arguments with which the runtime finds a place's floats from a root: that, and the fields on the way.
func Reaching(root string, p *effects.Place) string {
	for _, name := range p.Names(effects.Floats) {
		if name != "[:cap]" {
			root += ", " + strconv.Quote(name)
		}
	}
	return root
}
