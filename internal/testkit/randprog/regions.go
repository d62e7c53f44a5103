package randprog

import (
	"fmt"
	"slices"
)

// region returns a block with a loop or a directive around it.
func (s scope) region() string {
	s.depth--
	switch kind := s.IntN(9); {
	case kind == 0 || !s.has(Regions):
		return s.loop(2)
	case kind < 3:
		return "// $AD CHECKPOINT-START\n" + s.block() + "// $AD CHECKPOINT-END\n"
	case kind < 6 || s.fixedPoints == 2 || s.forked:
		steps := 2 + s.IntN(3)
		s = s.replayable()
		s.inPlace = s.fixedPoints > 0
		return fmt.Sprintf("// $AD BINOMIAL-CKP %d %d\n", steps+s.IntN(2), 1+s.IntN(3)) + s.loop(steps)
	}
	return s.fixedPoint()
}

func (s scope) loop(steps int) string {
	k := s.name("k")
	s.counters = append(slices.Clone(s.counters), k)
	body, header := s.block(), pick(s.generator, "@K := range @N", "@K := 0; @K < @N; @K++", "@K := @N; @K > 0; @K--")
	if !mentions(body, k) && s.oneIn(2) {
		header = "range @N"
	} else if !mentions(body, k) {
		header = "@K := 0; @K < @N; @K++"
	}
	return "for " + substitute(header, "@K", k, "@N", fmt.Sprint(steps)) + " {\n" + body + "}\n"
}

// replayable returns the scope for the body of a marked loop.
func (s scope) replayable() scope {
	hidden := func(m store) bool { return m.hidden }
	s.writable, s.readOnly = slices.DeleteFunc(slices.Clone(s.writable), hidden), slices.DeleteFunc(slices.Clone(s.readOnly), hidden)
	s.marked = true
	return s
}

// An iteration is the parts of a fixed-point loop.
type iteration struct {
	declarations string
	named        string // the state that the directive names, which need not be all of it
	body         string
	measure      string // a sum over all the state
	solution     store
}

// iteration returns a contraction: any block that writes only to the state, and then the damping of all the state.
func (s scope) iteration() (it iteration) {
	outer := s.replayable()
	inner := outer
	inner.fixedPoints, inner.inPlace, inner.ownsState = s.fixedPoints+1, false, true
	inner.writable, inner.readOnly = nil, slices.Concat(outer.writable, outer.readOnly)
	damping := ""
	for i := range 1 + s.IntN(2) {
		m, variable, declaration := s.newStore(blockLevel, s.fill(pick(s.generator, "make([]float64, 2)", "[]float64{@f, 0.5}")))
		if i == 0 {
			it.solution, it.named = m, variable
		} else if it.measure += " + "; s.oneIn(2) {
			it.named += "," + variable
		}
		it.declarations += declaration
		it.measure += "total(" + m.get + ")"
		damping += outer.fill("damp(@U, @f)\n", "@U", m.get)
		inner.writable = append(inner.writable, m)
	}
	if inner.scalar = s.name("a"); s.oneIn(2) {
		it.declarations += inner.scalar + " := 0.0\n"
		it.measure += " + " + inner.scalar
		damping += inner.scalar + " *= 0.3\n"
	} else {
		it.body = inner.scalar + outer.fill(" := @e\n")
	}
	it.body += inner.block() + inner.fill("@Z[1] = (@r[0] + @a) / 2\n", "@Z", it.solution.get) + damping
	return it
}

// fixedPoint returns a fixed-point loop, with the declaration of its state and a use of its solution.
func (s scope) fixedPoint() string {
	it := s.iteration()
	const (
		counted  = "@Mark\nfor range steps {\n@Body}\n"
		tested   = "@Mark\nfor @Change := 1.0; @Change > @Tolerance; {\n@Measured}\n"
		breaks   = "@Mark\nfor range 2 * steps {\n@Old := @Sum\n@Body" + "if math.Abs(@Sum-@Old) < @Tolerance {\nbreak\n}\n}\n"
		use      = "@U[0] = (@Z[0] + @Z[1]) / 2\n"
		measured = "@Old := @Sum\n@Body@Change = math.Abs(@Sum - @Old)\n"
		// The second solve starts from a copy of the solution that has no derivative, and so does not iterate.
		converged = "@Change := 1.0\nfor range 2 {\n@Z[0], @Z[1] = math.Round(@Z[0]*1e15)/1e15, math.Round(@Z[1]*1e15)/1e15\n" +
			"@Mark\nfor @Change > @Tolerance {\n@Measured}\n}\n"
	)
	form := pick(s.generator, counted+use, counted+use, tested+use, breaks+use, "for range 2 {\n"+tested+use+"}\n", converged+use)
	// An inner loop is solved more closely, or its error could keep the outer one from ending.
	tolerance := []string{"1e-13", "1e-14"}[s.fixedPoints]
	return "{\n" + it.declarations + substitute(substitute(form, "@Measured", measured),
		"@Mark", fmt.Sprintf("// $AD FP-LOOP %q", it.named), "@Body", it.body, "@Sum", "("+it.measure+")", "@Tolerance", tolerance,
		"@Change", s.name("change"), "@Old", s.name("old"), "@Z", it.solution.get, "@U", s.target().get) + "}\n"
}
