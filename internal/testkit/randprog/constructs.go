package randprog

import (
	"slices"
	"strings"
)

// A fitness says which marked loops some statements may stand in, at any depth of calls. adprof refuses them in the others.
type fitness int

const (
	anyLoop fitness = iota
	binomialLoop
	noLoop // they cannot be replayed
)

func (s scope) allows(f fitness) bool {
	return f == anyLoop || f == binomialLoop && s.fixedPoints == 0 || !s.marked
}

// controls are the ways round a block, @B, that adprof rewrites before it differentiates.
// @I is a new counter, @L a new label, and @S a new iterator.
var controls = []struct {
	template string
	fit      fitness
}{
	{"func() {\ndefer func() {\n@B}()\n@B}()", anyLoop},
	{"func() {\ndefer damp(@U, @f)\n@B" + "if @k%2 == 0 {\nreturn\n}\n@U[0] = @e\n}()", anyLoop},
	{"func() {\nfor @I := range 2 {\ndefer func(was float64) {\n@U[@I] = (was + @e) / 2\n}(@f)\n}\n@B}()", anyLoop},
	{"@a = func() (result float64) {\ndefer func() { result *= @f / 2 }()\n@B" + "return @e\n}()", anyLoop},
	{"func() {\nvar mu sync.Mutex\nmu.Lock()\ndefer mu.Unlock()\n@B}()", noLoop},
	{"func() {\ndefer func() {\nif recover() != nil {\n@B}\n}()\n@B" + "insist(@U, @k)\n@U[0] = @e\n}()", binomialLoop},
	{"@a = func() (result float64) {\ndefer func() { _ = recover() }()\nresult = @e\ninsist(@U, @k)\n@B" + "return @e\n}()", binomialLoop},
	{"{\n@I := 0\n@L:\n{\n@B}\nif @I++; @I < 2 {\ngoto @L\n}\n}", anyLoop},
	{"{\nif @k%2 == 0 {\ngoto @L\n}\n{\n@B}\n@L:\n@U[1] = @e\n}", anyLoop},
	{"for @I, was := range slices.Backward(@r[:2]) {\n@U[@I] = (was + @e) / 2\n}", anyLoop},
	{"for @I, was := range @S(@r) {\n@U[0] = (was + @e) / 2\nif @I == @k {\nbreak\n}\n@B}", anyLoop},
}

// Each loop has an iterator of its own, since adprof takes one that is shared to run the bodies of all.
const iterator = `func @S(u []float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for i := 0; i < 2 && yield(i, math.Sin(u[i])); i++ {
		}
	}
}`

// control returns blocks that are deferred, recovered from, jumped to or iterated over.
func (s scope) control() string {
	c := pick(s.generator, controls...)
	for !s.allows(c.fit) {
		c = pick(s.generator, controls...)
	}
	inner, counter, name := s, s.name("k"), s.name("sines")
	if inner.depth--; !strings.Contains(c.template, "defer") && strings.Contains(c.template, "@I") {
		inner.counters = append(slices.Clone(s.counters), counter)
	}
	if strings.Contains(c.template, "@S") {
		s.file.declare(substitute(iterator, "@S", name))
	}
	text := s.fill(c.template+"\n", "@U", s.target().get, "@I", counter, "@L", s.name("label"), "@S", name)
	for strings.Contains(text, "@B") {
		text = strings.Replace(text, "@B", inner.block(), 1)
	}
	return text
}

// A holder is a variable, @V, that keeps floats in some way other than in a slice, and the statements that use it.
type holder struct {
	typ, value string
	uses       []string
	fit        fitness
}

var holders = []holder{
	{"map[int]float64", "map[int]float64{1: 0.5}", []string{
		"@V[@k%2] = (@V[0] + @e) / 2\n@U[0] = @V[1] * @V[0] / 2",
		"@V[0] *= @f / 2\n@V[@k] = @e\n@a = @V[0]\ndelete(@V, 1)",
		"if was, ok := @V[@k]; ok {\n@U[0] = was\nclear(@V)\n}\n@V[1] = @e",
	}, binomialLoop},
	{"map[int]float64", "map[int]float64{1: 0.5}", []string{
		"@V[@k] = @e\nfor _, key := range slices.Sorted(maps.Keys(@V)) {\n@U[1] = (@U[1] + @V[key]) / 2\n}",
		"@V[2] = @e\nfor key, value := range @V {\n@V[key] = math.Sin(value)\n}\n@U[0] = @V[2]",
		"@V[1] = @e\n@V = maps.Clone(@V)\n@V[0], @U[1] = @f, (@V[0]+@V[1])/2",
	}, noLoop},
	{"map[string][2]float64", "map[string][2]float64{}", []string{
		`@V["a"] = [2]float64{@V["a"][1], @e}` + "\n" + `@U[0] = (@V["a"][0] + @V["a"][1]) / 2`,
	}, binomialLoop},
	{"complex128", "0.5i", []string{"@V = (@V + complex(@f, @e)) / 4\n@U[0] = real(@V*@V) / 2"}, binomialLoop},
	{"complex128", "0", []string{
		"@V = cmplx.Exp(complex(@f, @e)/2) / 4\n@U[0], @a = real(@V), imag(@V)",
		"@V = complex(@e, 1) / (3 + cmplx.Conj(complex(@f, @f)))\n@U[1] = cmplx.Abs(@V) / 2",
	}, anyLoop},
	{"*sync.Pool", "&sync.Pool{New: func() any { return new([2]float64) }}", []string{
		"{\nwork := @V.Get().(*[2]float64)\nwork[0], work[1] = @e, @f\n@U[0] = work[0] * work[1] / 2\n@V.Put(work)\n}",
	}, binomialLoop},
	{"*sync.Once", "new(sync.Once)", []string{"@V.Do(func() { @U[0] = @e })"}, noLoop},
	{"[]float64", "make([]float64, 3)", []string{
		"@V[0], @V[1], @V[2] = 2+@f, @e-2, @f/2\nsort.Slice(@V, func(m, n int) bool { return @V[m] < @V[n] })\n@U[0], @a = @V[0]+2, @V[1]",
		"@V[0], @V[1], @V[2] = 2+@f, @e-2, @f/2\nslices.SortFunc(@V, cmp.Compare)\n@U[1] = (@V[2] + slices.Min(@V)) / 2",
	}, anyLoop},
}

// hold returns statements that take floats through a map, a complex number, a pool or a sorting.
func (s scope) hold() string {
	h := pick(s.generator, holders...)
	for !s.allows(h.fit) {
		h = pick(s.generator, holders...)
	}
	outermost := programLevel
	if s.fixedPoints > 0 { // An iteration writes no floats but its own.
		outermost = blockLevel
	}
	v, text := s.variable(s.level(outermost, blockLevel), "held", h.typ, h.value)
	for range 1 + s.IntN(2) {
		text += s.fill(pick(s.generator, h.uses...)+"\n", "@V", v, "@U", s.target().get)
	}
	return text
}
