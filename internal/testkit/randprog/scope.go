package randprog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A level says how far from a statement a variable is declared. Its value may use variables of the same or an outer level.
type level int

const (
	programLevel  level = iota // a package-level variable or a field of the world, which F sets at its start
	functionLevel              // a parameter, or a local at the top of the function
	blockLevel                 // a local just before the statement
)

// A scope is the place of a statement: what it can name, and what lies around it.
type scope struct {
	*generator
	file  *file
	top   *[]string // the declarations at the top of the function
	world bool      // the variable w is in scope
	depth int       // how much deeper blocks may nest

	writable, readOnly []store
	scalar             string // a float that may be assigned
	counters           []string

	// marked is set inside a marked loop, at any depth of calls. Such code must be replayable.
	marked bool
	// fixedPoints counts the fixed-point loops around. Their iterations must all be alike, and write no floats but their state's.
	fixedPoints int
	// inPlace forbids handing on new memory, which a binomial loop inside a fixed-point loop may not do.
	inPlace bool
	// ownsState is set if the writable stores are known not to overlap.
	ownsState bool
	// forked is set in a goroutine, at any depth of calls. Such code writes no package-level variable, and has no fixed-point loop.
	forked bool
}

// within returns the scope with only what can be named at a level.
func (s scope) within(l level) scope {
	inner := func(m store) bool { return m.level > l }
	s.writable, s.readOnly = slices.DeleteFunc(slices.Clone(s.writable), inner), slices.DeleteFunc(slices.Clone(s.readOnly), inner)
	if l < blockLevel {
		s.scalar, s.counters = "", nil
	}
	return s
}

// level draws a level in a range.
func (s scope) level(outermost, innermost level) level {
	if !s.world {
		outermost = max(outermost, functionLevel)
	}
	return outermost + level(s.IntN(int(innermost-outermost)+1))
}

// variable declares a variable at a level. It returns the way to name it, and at blockLevel the declaration to place.
func (s scope) variable(l level, prefix, typ, value string) (name, declaration string) {
	name = s.name(prefix)
	declaration = fmt.Sprintf("var %s %s = %s\n", name, typ, value)
	switch {
	case l == blockLevel:
		return name, declaration
	case l == functionLevel:
		*s.top = append(*s.top, declaration)
		return name, ""
	case s.oneIn(3):
		s.p.declare("var " + name + " " + typ)
		if slices.Contains([]string{"int", "float64", "code", "[]int", "[]byte", "[]float64"}, typ) {
			s.shown = append(s.shown, name)
		}
	default:
		s.fields = append(s.fields, name+" "+typ+"\n")
		name = "w." + name
	}
	s.setup = append(s.setup, name+" = "+value+"\n")
	return name, ""
}

// qualified returns the way to name something that a file declares.
func (s scope) qualified(f *file, name string) string {
	if f == s.file {
		return name
	}
	return f.name + "." + name
}

// home draws the file for a new function that this scope is to call.
func (s scope) home() *file {
	if s.has(Routes) && s.oneIn(3) {
		return s.q
	}
	return s.file
}

// substitute replaces each placeholder of a template, such as @U, by the text that follows it in pairs.
func substitute(template string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(template)
}

var drawn = regexp.MustCompile(`@[aefkr]`)

// fill is substitute, and also draws an expression for each @e, a float variable or element
// for each @f, a slice for each @r, and an integer for each @k. @a stands for the scalar.
func (s scope) fill(template string, pairs ...string) string {
	return drawn.ReplaceAllStringFunc(substitute(template, pairs...), func(placeholder string) string {
		switch placeholder {
		case "@a":
			return s.scalar
		case "@e":
			return s.fill(pick(s.generator, "@f", "math.Sin(@f)", "math.Cos(@f)", "@f*@f/2", "math.Tanh(@f-@f)/2"))
		case "@f":
			if s.scalar != "" && s.oneIn(4) {
				return s.scalar
			}
			return s.fill(pick(s.generator, "@r[0]", "@r[1]"))
		case "@k":
			return pick(s.generator, slices.Concat(s.counters, s.counters, []string{"1", "2"})...)
		}
		// What may be written has two chances, so that statements tend to depend on one another.
		return pick(s.generator, slices.Concat(s.writable, s.writable, s.readOnly)...).get
	})
}

// target draws a store to write to.
func (s scope) target() store { return pick(s.generator, s.writable...) }

// block returns one or two statements. Where it can, it adds their effect to the result at once, before later ones damp it.
func (s scope) block() string {
	text := s.statement()
	if s.oneIn(2) {
		text += s.statement()
	}
	if s.world && s.fixedPoints == 0 {
		text += s.fill("w.sum += @r[0] * @a\n")
	}
	return text
}

func (s scope) statement() string {
	var kinds []func() string
	add := func(weight int, allowed bool, kind func() string) {
		if allowed {
			kinds = append(kinds, slices.Repeat([]func() string{kind}, weight)...)
		}
	}
	add(3*s.depth, true, s.region)
	add(3, s.depth > 0, func() string { return s.call(s.function()) })
	add(5, s.has(Rules), s.callRule)
	add(3, s.has(Memory) && !s.inPlace, s.moveMemory)
	add(2, s.has(Library), s.callLibrary)
	add(2*s.depth, s.has(Constructs), s.control)
	add(3, s.has(Constructs), s.hold)
	add(2*s.depth, s.has(Goroutines) && s.fixedPoints == 0, s.fork)
	add(1, true, s.arithmetic)
	return pick(s.generator, kinds...)()
}

func (s scope) arithmetic() string {
	return s.fill(pick(s.generator,
		"@U[1] = (@U[0] + @e) / 2\n",
		"@U[0], @a = @e, @U[0]*@f/2\n",
		"if @k%2 == 0 {\n@U[0] *= @f / 2\n} else {\n@U[1] = @e\n}\n",
		"for i := range @U {\n@U[i] = math.Sin(@U[i]+@f) / 2\n}\n",
	), "@U", s.target().get)
}
