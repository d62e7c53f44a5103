package casetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
)

func TestRandomPrimals(t *testing.T) {
	t.Parallel()
	m := corpus.Module(t)
	var names []string
	for i := range uint64(*corpus.Count) {
		name := fmt.Sprint("seed", *corpus.Seed+i)
		m.Write(name+"/f.go", randomPrimal(rand.New(rand.NewPCG(*corpus.Seed+i, 5))))
		names = append(names, name)
	}
	m.KeepOnFailure()
	c := corpus.Judged(t, m, names)
	c.UseSweepsAsReference(true)
	c.CheckTuning(c.CheckSchedules(*corpus.Seed, 1+*corpus.Count/10), "1.2x")
}

// A programmer writes random Go. Values stay bounded and smooth, and conditions
// are mostly on integers, so that finite differences can judge the gradient.
type programmer struct {
	*rand.Rand
	function, functions int
	calls, labels       int
	floats, ints        []string // the locals in scope
	loops               []string // their labels
	inClosure           bool
	// Regions cannot pass on closures or floats in interfaces, so a program has those or these.
	regions, inFragment bool
	// A fixed-point loop cannot run in a goroutine, so it is the same with those.
	forks bool
	// inMarkedLoop is set in a binomial loop of the present function, and recovers if the function's callers recover from panics.
	inMarkedLoop, recovers bool
}

// pick returns one of the templates, with its placeholders filled.
func (p *programmer) pick(depth int, templates ...string) string {
	text := templates[p.IntN(len(templates))]
	for at := strings.IndexByte(text, '@'); at >= 0; at = strings.IndexByte(text, '@') {
		var part string
		switch text[at+1] {
		case 's':
			part = p.slice()
		case 'i':
			part = p.index()
		case 'p':
			part = p.place()
		case 'e':
			part = p.expr(depth - 1)
		case 'c':
			part = p.condition()
		case 'f':
			part = p.closure(depth - 1)
		case 'b':
			part = p.block(depth - 1)
		}
		text = text[:at] + part + text[at+2:]
	}
	return text
}

// slice returns a slice variable, which always has at least 3 elements.
func (p *programmer) slice() string {
	return p.pick(0, "u", "u", "v", "m.a", "m.b", "m.rows[0]", "m.rows[1]", "m.next.a", "shared")
}

func (p *programmer) index() string {
	return p.pick(0, "0", "1", "2", p.ints[p.IntN(len(p.ints))]+"%3", p.ints[p.IntN(len(p.ints))]+"%3", "m.order[k%3]", "wrap(k)")
}

func (p *programmer) place() string {
	local := p.floats[p.IntN(len(p.floats))]
	return p.pick(0, local, local, "@s[@i]", "@s[@i]", "*q", "m.c", "m.at.x", "pt.x", "pt.y[@i]", "total")
}

func (p *programmer) expr(depth int) string {
	if depth <= 0 {
		return p.pick(0, "@p", "@p", "@p", "0.3")
	}
	if p.calls > 0 && p.function+1 < p.functions && p.IntN(5) == 0 {
		p.calls--
		callee := p.function + 1 + p.IntN(p.functions-p.function-1)
		return fmt.Sprintf("f%d(%s)", callee, p.pick(depth, "m, @s, @s, &@p, @e", "m.next, @s[:3], @s, q, @e", "m, wide[1:], wide, &@p, @e"))
	}
	return p.pick(depth, "@p", "math.Sin(@e + @p)", "math.Tanh(@e*@e)", "(@e - @e) / 2", "@e*math.Cos(@p)", "@p/(2 + math.Sin(@e))",
		"pt.scaled(@e).x", "m.shape.at(@e)", "sum(@s[:2]...)", "sum(@e, @p)", "twist(&@p)", "m.table[@i]", "imag(m.z*complex(@e, @p))/2")
}

func (p *programmer) condition() string {
	return p.pick(1, "@i == 1", "@i != @i", "k%2 == 0", "@i > 0 && twist(&@p) < 5", "@i == 0 || twist(&@p) > 5", "@p > 0.77")
}

func (p *programmer) block(depth int) string {
	floats, text := len(p.floats), ""
	for range 1 + p.IntN(3) {
		text += p.statement(depth) + "\n"
	}
	p.floats = p.floats[:floats]
	return text
}

// closure returns a function literal whose body is a block.
func (p *programmer) closure(depth int) string {
	loops, inClosure := p.loops, p.inClosure
	p.loops, p.inClosure = nil, true
	defer func() { p.loops, p.inClosure = loops, inClosure }()
	return "func() {\n" + p.block(depth) + "}"
}

func (p *programmer) statement(depth int) string {
	switch kind := p.IntN(20); {
	case kind > 15:
		return p.construct(depth)
	case kind < 2 && depth > 0:
		return p.loop(depth)
	case kind == 2 && depth > 0:
		return p.pick(depth, "if @c {\n@b}", "if @c {\n@b} else {\n@b}", "switch @i + k%2 {\ncase 0:\n@b\nfallthrough\ncase 2:\n@bdefault:\n@b}")
	case kind == 3 && len(p.loops) > 0:
		return p.pick(1, "if @c {\n"+p.pick(0, "break ", "continue ")+p.loops[p.IntN(len(p.loops))]+"\n}")
	case kind == 4 && !p.inClosure && !p.inFragment:
		return p.pick(2, "if @c && k%3 == 0 {\nreturn @e\n}")
	case kind == 5:
		p.labels++
		name := fmt.Sprint("w", p.labels)
		text := p.pick(3, name+" := @e\ntotal += "+name+" / 9")
		p.floats = append(p.floats, name)
		return text
	case kind == 6 && depth > 0 && p.regions:
		loops, inFragment := p.loops, p.inFragment
		p.loops, p.inFragment = nil, true
		defer func() { p.loops, p.inFragment = loops, inFragment }()
		return p.pick(depth, "// $AD CHECKPOINT-START\n@b// $AD CHECKPOINT-END")
	case kind == 7 && p.regions && !p.forks && p.IntN(3) == 0:
		// This converges to the bit in two steps, so its gradient is that of storing everything.
		return p.pick(1, "{\nz := make([]float64, 2)\n// $AD FP-LOOP \"z\"\nfor range 5 {\nz[1], z[0] = sum(z[0], @p)*z[0], math.Sin(@p)\n}\n@p = z[1]\n}")
	case kind == 6 && depth > 0 && p.IntN(3) == 0:
		return p.pick(depth, "twice(@f)")
	case kind == 8 && !p.regions && p.IntN(4) == 0:
		return p.pick(0, "m.shape = pt", "m.shape = &m.at")
	case kind == 9 || kind == 10:
		return p.sweep()
	case kind < 9:
		return p.pick(2, "u, v = v, u", "m.a, m.b = m.b, m.a", "m.rows[0] = @s", "@s = squash(@s)", "q = &@p", "m = m.next", "k++",
			"m.order[0], m.order[@i] = m.order[2], 1", "copy(@s[1:], @s)", "@s = append(@s[:2], @e)", "@s = append(@s[:3:3], @s[:2]...)",
			"pt = m.at.scaled(@e)", "m.at = pt", "clear(@s[:1])", "@s = []float64{@e, 1, @p}", "rotate(m.order[:])")
	}
	return p.pick(3, "@p = @e", "@p = @e", "@p += @e / 3", "@p *= math.Cos(@e)", "@p -= @p / 2", "@p, @p = @e, @p")
}

// sweep returns loops over whole slices, and the work arrays and running indices that go with them.
func (p *programmer) sweep() string {
	text := p.pick(1,
		"for n := range U {\nU[n] = @e\n}\nfor n := range U {\nU[n] += V[n%3] * @p / 4\n}\n@p = math.Sin(U[@i] * U[0])",
		"for n := 1; n < len(U)-1; n++ {\nU[n+1] = V[n%3] / 2\n@s[@i] = @p\n}",
		"for n := 2; n >= 0; n-- {\nU[n] = @p / 2\nV[n] = math.Sin(U[n]) * math.Cos(U[n])\n}",
		"for n := range min(len(U), 3) {\nU[n] = @p / 2\n}\nfor n := 1; n < min(len(U), 3); n++ {\nU[n] += @p / 3\n}\nU[len(U)-1] = @p",
		"clear(U)\nfor n := range 3 {\nU[n] += @p\n@p += V[1] / 9\n}",
		"U[1] = @e\nU[1] += @p / 2\nU[1] *= math.Cos(@p)",
		"{\nrest, n := U, 0\nfor len(rest) > 1 {\nrest[1] = math.Sin(rest[0] * V[n%3])\nrest = rest[1:]\nn += 2\n}\n}",
		"{\nwork := make([]float64, 3+k%2*200)\ncopy(work, U)\nwork[@i] = twist(&work[1]) * @p\n@p = sum(work[:3]...) / 2\n}",
		"{\nwork := [3]float64{@p, 1}\nwork[2] = twist(&work[0])\ncopy(U, squash(work[:]))\n}",
		"{\nwork := [3]float64{@p, @p, 1}\npart := work[:]\n@s = part\n}",
	)
	return strings.NewReplacer("U", p.slice(), "V", p.slice()).Replace(text)
}

func (p *programmer) loop(depth int) string {
	p.labels++
	label, i, ints, floats := fmt.Sprint("loop", p.labels), fmt.Sprint("i", p.labels), len(p.ints), len(p.floats)
	header := p.pick(0, "I := range @i + 1", "I := 2; I > 0; I--", "I := 0; I < 4; I += 3", "I, j := 0, 1; I < 2; I, j = I+j, j+1", "I, E := range @s[:2]")
	marked, inMarkedLoop := p.regions && p.IntN(2) == 0, p.inMarkedLoop
	if !marked && p.IntN(3) == 0 {
		header = p.pick(0, "I, E := range each(@s)", "I, E := range slices.Backward(@s[:2])")
	}
	p.inMarkedLoop = inMarkedLoop || marked
	header = strings.NewReplacer("I", i, "E", "e"+i).Replace(header)
	p.ints, p.loops = append(p.ints, i), append(p.loops, label)
	use := fmt.Sprintf("if %s > 9 {\ncontinue %s\n}\n", i, label)
	if strings.Contains(header, "e"+i) {
		p.floats, use = append(p.floats, "e"+i), use+"total += e"+i+" / 9\n"
	}
	body := p.block(depth - 1)
	p.ints, p.floats, p.loops = p.ints[:ints], p.floats[:floats], p.loops[:len(p.loops)-1]
	if p.inMarkedLoop = inMarkedLoop; marked {
		label = fmt.Sprintf("// $AD BINOMIAL-CKP %d %d\n%s", 3+p.IntN(3), 1+p.IntN(2), label)
	}
	return fmt.Sprintf("%s:\nfor %s {\n%s%s}", label, header, use, body)
}

func randomPrimal(rng *rand.Rand) string {
	text := primalPrelude
	p := &programmer{Rand: rng, functions: 4, regions: rng.IntN(3) > 0, forks: rng.IntN(2) == 0, recovers: rng.IntN(3) == 0}
	for ; p.function < p.functions; p.function++ {
		p.calls, p.floats, p.ints = 3, []string{"a"}, []string{"k"}
		text += fmt.Sprintf("\nfunc f%d(m *model, u, v []float64, q *float64, a float64) (r float64) {\nk, pt := m.order[1], point{x: a}\n", p.function)
		if p.recovers && (p.function == 0 || p.IntN(2) == 0) {
			text += p.pick(0, "defer func() {\nif recover() != nil {\nr = math.Sin(r + a + @p)\n}\n}()\n")
		}
		if p.function+1 < p.functions {
			text += fmt.Sprintf("for range 2 {\na = f%d(%s)\n}\n", p.function+1, p.pick(1, "m, @s, @s, &@p, @e"))
		}
		text += p.block(3) + p.block(2) + p.pick(2, "return math.Sin(@e + a + pt.y[k%3])\n}\n")
	}
	return text
}
