package randprog

import "slices"

// A store holds a slice of at least two floats.
type store struct {
	get    string // an expression for the slice
	set    string // a statement that replaces it by @S
	level  level
	hidden bool // it is a package-level variable that q does not export, which no replay can restore
}

func (m store) assign(slice string) string { return substitute(m.set, "@S", slice) + "\n" }

func plainStore(name string, l level) store { return store{get: name, set: name + " = @S", level: l} }

// A container is a type of variable, @V, that leads to a slice, @S.
type container struct{ typ, value, get, set string }

var (
	plain      = container{"[]float64", "@S", "@V", "@V = @S"}
	containers = []container{
		plain,
		plain,
		{"node", "node{@S}", "@V.u", "@V.u = @S"},
		{"map[int][]float64", "map[int][]float64{0: @S}", "@V[0]", "@V[0] = @S"},
		{"map[string]*node", `map[string]*node{"n": {@S}}`, `@V["n"].u`, `@V["n"] = &node{@S}`},
		{"*owner", "new(owner).add(@S)", "@V.last.u", "@V.add(@S)"},
		{"*owner", "new(owner).add(@S)", "@V.last.in.last.u", "@V.last.in.add(@S)"},
	}
	foreign = container{"*q.Field", "q.NewField(@S)", "@V.Row()", "@V.SetRow(@S)"}
)

const hiddenField = `type Field struct{ u []float64 }

func NewField(u []float64) *Field { return &Field{u} }
func (f *Field) Row() []float64 { return f.u }
func (f *Field) SetRow(u []float64) { f.u = u }`

// newStore declares a store that starts with a slice. It returns its variable too, and at blockLevel the declaration to place.
func (s scope) newStore(l level, slice string) (m store, variable, declaration string) {
	c := plain
	if s.has(Memory) {
		if c = pick(s.generator, containers...); s.file == s.p && s.oneIn(7) {
			c = foreign
		}
	}
	variable, declaration = s.variable(l, "m", c.typ, substitute(c.value, "@S", slice))
	return store{get: substitute(c.get, "@V", variable), set: substitute(c.set, "@V", variable), level: l}, variable, declaration
}

// addStores gives F its memory, some of which may overlap, and makes its result depend on all of it.
func (s *scope) addStores() {
	first, _, _ := s.newStore(programLevel, pick(s.generator, "x[:3]", "grow(x)"))
	second, _, _ := s.newStore(s.level(programLevel, functionLevel), pick(s.generator, "x[2:5]", "x[3:]", "[]float64{x[3], x[4]}"))
	s.writable = []store{first, second}
	if s.has(Memory) && s.oneIn(6) {
		s.q.declare("var row []float64\n\nfunc Row() []float64 { return row }\nfunc SetRow(u []float64) { row = u }")
		s.setup = append(s.setup, "q.SetRow([]float64{x[2], x[4]})\n")
		s.writable = append(s.writable, store{get: "q.Row()", set: "q.SetRow(@S)", hidden: true})
	}
	for _, m := range s.writable {
		s.terms = append(s.terms, "total("+m.get+")")
	}
}

// fresh returns a slice that is all or part of a new array. In a fixed-point loop its length is always two.
func (s scope) fresh() string {
	sources := []string{"grow(@r)[1:]", "[]float64{@e, @f}", "(&[3]float64{1, @f, @e})[1:]", "append(@r[:1:1], @e)"}
	if s.fixedPoints == 0 {
		sources = append(sources, "grow(@r)", "slices.Clone(@r)")
	}
	return s.fill(pick(s.generator, sources...))
}

// moveMemory returns statements that change which memory the program refers to.
func (s scope) moveMemory() string {
	m, other := s.target(), s.target()
	switch kind := s.IntN(6); {
	case kind == 0 && m != other && (s.fixedPoints == 0 || s.ownsState):
		old := s.name("old")
		return old + " := " + m.get + "\n" + m.assign(other.get) + other.assign(old)
	case kind == 1 && s.fixedPoints == 0:
		return m.assign(substitute("@U[len(@U)-2:]", "@U", other.get))
	case kind > 2 && s.fixedPoints == 0 && s.world:
		// Either order may leave an array of which only the part that is kept can be reached.
		statements := []string{m.assign(s.fresh()), s.keep(m)}
		if s.oneIn(2) {
			slices.Reverse(statements)
		}
		return statements[0] + statements[1]
	}
	return m.assign(s.fresh())
}

// keep returns a statement that holds on to a store's present memory, or part of it, for F's result.
func (s scope) keep(m store) string {
	k := pick(s.generator, []struct{ typ, value, keep, term string }{
		{"[]*float64", "nil", "@V = append(@V, &@U[1])", "squares(@V)"},
		{"*float64", "&x[0]", "@V = &@U[1]", "*@V"},
		{"[]float64", "x", "if @k != 0 {\n@V = @U[1:]\n}", "total(@V)"},
		{"map[int][]float64", "map[int][]float64{0: x}", "@V[len(@V)] = @U", "total(@V[len(@V)/2])"},
	}...)
	v, _ := s.variable(programLevel, "kept", k.typ, k.value)
	s.terms = append(s.terms, substitute(k.term, "@V", v))
	return s.fill(k.keep+"\n", "@V", v, "@U", m.get)
}
