package instrument_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

func TestRandomPrograms(t *testing.T) {
	t.Parallel()
	m := testmod.New(t)
	var names []string
	for i := range uint64(*corpus.Count) {
		name := fmt.Sprint("seed", *corpus.Seed+i)
		m.Write(name+"/f.go", randomProgram(name, rand.New(rand.NewPCG(*corpus.Seed+i, 2))))
		names = append(names, name)
	}
	c := corpus.HandWritten(t, m, names)
	rng := rand.New(rand.NewPCG(*corpus.Seed, 3))
	all := c.Inhibit(nil)
	checked := c.CheckPredictions(nil, all)
	c.CheckTuning(all, "1.2x")
	some := c.RandomSites(all, rng, 0.6)
	checked += c.CheckPredictions(some, c.FewSites(c.Inhibit(some), rng, *corpus.Count/3))
	if checked < 2**corpus.Count {
		t.Errorf("only %d predictions were checked", checked)
	}
}

// A fragment is the same statements in a primal and in its two sweeps.
type fragment struct{ primal, forward, backward string }

func (f fragment) then(g fragment) fragment {
	return fragment{f.primal + g.primal, f.forward + g.forward, g.backward + f.backward}
}

// An author writes a random adjoint. Function i calls only those after it, and itself at a lower depth.
type author struct {
	*rand.Rand
	function, functions int
	calls               int // left to write
}

// array returns a slice of at least 4 elements, and its adjoint.
func (a *author) array() (x, xb string) {
	window := []string{"", "", "[1:]", "[:4]"}[a.IntN(4)]
	x = []string{"u", "v", "m.a", "m.b", "m.c", "m.rows[1]", "global"}[a.IntN(7)]
	if x == "u" || x == "v" {
		return x, x + "b"
	}
	return x + window, strings.Replace(strings.Replace(x, "m.", "mb.", 1), "global", "globalb", 1) + window
}

func (a *author) statement(nesting int) fragment {
	y, yb := a.array()
	x, xb := a.array()
	switch kind := a.IntN(15); {
	case kind < 4 && a.calls > 0:
		return a.call(y, yb, x, xb)
	case kind == 4 && nesting > 0:
		body, n := a.block(nesting-1), a.IntN(4)
		loop := func(s string) string { return fmt.Sprintf("for range %d {\n%s}\n", n, s) }
		return fragment{loop(body.primal), loop(body.forward), loop(body.backward)}
	case kind == 11 && nesting > 0:
		return a.binomial(a.block(nesting - 1))
	case kind == 12 && nesting > 0:
		return a.block(nesting - 1).checkpointed()
	case kind == 13:
		return a.fixedPoint(y, yb, x, xb)
	case kind == 5 && nesting > 0:
		p, q := a.block(nesting-1), a.block(nesting-1)
		branch := func(condition, p, q string) string { return fmt.Sprintf("if %s {\n%s} else {\n%s}\n", condition, p, q) }
		condition := fmt.Sprintf("%s[0] > %s[1]", x, y)
		return fragment{
			branch(condition, p.primal, q.primal),
			branch(condition, p.forward+"t.PushBool(true)\n", q.forward+"t.PushBool(false)\n"),
			branch("t.PopBool()", p.backward, q.backward),
		}
	case kind == 6:
		swap := "m.a, m.b = m.b, m.a\n"
		return fragment{swap, swap, "mb.a, mb.b = mb.b, mb.a\n"}
	case kind == 7: // an overwrite that needs no push
		assign := fmt.Sprintf("%s[2] = %s[3] / 2\n", y, x)
		return fragment{assign, assign, fmt.Sprintf("{\nb := %s[2]\n%[1]s[2] = 0\n%s[3] += b / 2\n}\n", yb, xb)}
	case kind == 8:
		scale := fmt.Sprintf("m.state = m.state*31 + count\ncount++\n%s[0] *= m.gain()\n", y)
		return fragment{scale, scale + "t.PushFloat64(m.gain())\n", yb + "[0] *= t.PopFloat64()\n"}
	case kind == 9:
		cost := fmt.Sprintf("m.cost += %s[1]\n", x)
		return fragment{cost, cost, xb + "[1] += m.cost\n"}
	case kind == 10:
		size := a.IntN(400)
		return fragment{"", fmt.Sprintf("ad.Push(t, [%d]float32{})\n", size), fmt.Sprintf("ad.Pop[[%d]float32](t)\n", size)}
	}
	return fragment{
		fmt.Sprintf("mix(%s, %s)\n", y, x),
		fmt.Sprintf("mixTaped(t, %s, %s)\n", y, x),
		fmt.Sprintf("mixUndone(t, %s, %s, %s)\n", y, yb, xb),
	}
}

// untapable replaces what a region could not run untaped.
func (f fragment) untapable() fragment {
	sweeps := strings.NewReplacer("mixTaped", "mixFwd", "mixUndone", "mixBwd")
	return fragment{f.primal, sweeps.Replace(f.forward), sweeps.Replace(f.backward)}
}

func (f fragment) checkpointed() fragment {
	f = f.untapable()
	f.forward = "// $AD CHECKPOINT-START\ncount++\n" + f.forward + "// $AD CHECKPOINT-END\n"
	f.primal = "count++\n" + f.primal
	return f
}

// binomial returns a loop that may end before its bound.
func (a *author) binomial(body fragment) fragment {
	body = body.untapable()
	n, last := a.IntN(7), a.IntN(9)
	loop := func(s string) string {
		return fmt.Sprintf("for i := 0; i < %d; i++ {\nif i == %d {\nbreak\n}\nm.state += i\n%s}\n", n, last, s)
	}
	directive := fmt.Sprintf("// $AD BINOMIAL-CKP %d %d\n", n+a.IntN(2), 1+a.IntN(3))
	return fragment{loop(body.primal), directive + loop(body.forward), fmt.Sprintf("for range %d {\n%s}\n", min(n, last), body.backward)}
}

// fixedPoint returns a loop that converges to the bit in three steps, so that its gradient is that of storing everything.
func (a *author) fixedPoint(y, yb, x, xb string) fragment {
	body := fragment{"m.shift(" + x + ")\n", "m.shiftFwd(t, " + x + ")\n", "m.shiftBwd(t, mb, " + xb + ")\n"}
	if a.IntN(3) == 0 {
		body.forward = "// $AD CHECKPOINT-START\n" + body.forward + "// $AD CHECKPOINT-END\n"
	}
	loop := func(s string) string { return "for range 7 {\n" + s + "}\n" }
	use := y + "[0] += m.fixed[2]\n"
	return fragment{
		loop(body.primal) + use,
		"// $AD FP-LOOP \"m.fixed\"\n" + loop(body.forward) + use,
		"mb.fixed[2] += " + yb + "[0]\n// $AD FP-LOOP \"mb.fixed\"\n" + loop(body.backward),
	}
}

func (a *author) call(y, yb, x, xb string) fragment {
	a.calls--
	callee := min(a.function+a.IntN(3), a.functions-1)
	args := y + ", " + x
	f := fragment{
		fmt.Sprintf("m.cost += m.f%d(%s, depth)\n", callee, args),
		fmt.Sprintf("m.cost += m.f%dFwd(t, %s, depth)\n", callee, args),
		fmt.Sprintf("m.f%dBwd(t, mb, %s, %s, %s, %s, depth)\n", callee, y, yb, x, xb),
	}
	if callee > a.function {
		return f
	}
	recurse := func(s string) string { return "if depth := depth - 1; depth >= 0 {\n" + s + "}\n" }
	return fragment{recurse(f.primal), recurse(f.forward), recurse(f.backward)}
}

func (a *author) block(nesting int) fragment {
	var f fragment
	for range 1 + a.IntN(2+2*nesting) {
		f = f.then(a.statement(nesting))
	}
	return f
}

func randomProgram(name string, rng *rand.Rand) string {
	text := "package " + name + randomPrelude
	a := &author{Rand: rng, functions: 3}
	for ; a.function < a.functions; a.function++ {
		a.calls = []int{2, 1, 1}[a.function]
		f := a.block(2)
		if a.function == 0 {
			f = f.then(a.call("u", "ub", "m.c", "mb.c"))
		}
		text += fmt.Sprintf(`
func (m *model) f%[1]d(u, v []float64, depth int) float64 {
%[2]sreturn u[0]
}

func (m *model) f%[1]dFwd(t *ad.Tape, u, v []float64, depth int) float64 {
%[3]sreturn u[0]
}

func (m *model) f%[1]dBwd(t *ad.Tape, mb *model, u, ub, v, vb []float64, depth int) {
ub[0]++
%[4]s}
`, a.function, f.primal, f.forward, f.backward)
	}
	return text
}

const randomPrelude = `

import (
	"fmt"
	"math"

	ad "github.com/adprof/adprof/runtime"
)

type model struct {
	a, b, c []float64
	rows    [][]float64
	fixed   [3]float64
	cost    float64
	state   int
}

var (
	global, globalb = ramp(5), ramp(5)
	count           int
)

func ramp(n int) []float64 {
	u := make([]float64, n)
	for i := range u {
		u[i] = math.Cos(float64(n * i))
	}
	return u
}

func newModel() *model { return &model{a: ramp(6), b: ramp(6), c: ramp(9), rows: [][]float64{nil, ramp(7)}} }

func (m *model) gain() float64 { return 0.5 + float64(m.state&7)/8 }

func mix(y, x []float64) {
	for i := range 4 {
		y[i] = math.Sin(y[i] + x[i])
	}
}

func mixTaped(t *ad.Tape, y, x []float64) {
	for i := range 4 {
		t.PushFloat64(y[i])
		t.PushFloat64(math.Cos(y[i] + x[i]))
		y[i] = math.Sin(y[i] + x[i])
	}
}

func mixUndone(t *ad.Tape, y, yb, xb []float64) {
	for i := 3; i >= 0; i-- {
		b := yb[i] * t.PopFloat64()
		y[i], yb[i] = t.PopFloat64(), b
		xb[i] += b
	}
}

func mixFwd(t *ad.Tape, y, x []float64)      { mixTaped(t, y, x) }
func mixBwd(t *ad.Tape, y, yb, xb []float64) { mixUndone(t, y, yb, xb) }

func (m *model) shift(x []float64) {
	m.fixed = [3]float64{math.Sin(x[0]), math.Sin(x[1] + m.fixed[0]), math.Sin(x[2] + m.fixed[1])}
}

func (m *model) shiftFwd(t *ad.Tape, x []float64) {
	ad.Push(t, m.fixed)
	ad.Push(t, [3]float64{math.Cos(x[0]), math.Cos(x[1] + m.fixed[0]), math.Cos(x[2] + m.fixed[1])})
	m.shift(x)
}

func (m *model) shiftBwd(t *ad.Tape, mb *model, xb []float64) {
	b := ad.Pop[[3]float64](t)
	for i := range b {
		b[i] *= mb.fixed[i]
		xb[i] += b[i]
	}
	m.fixed, mb.fixed = ad.Pop[[3]float64](t), [3]float64{b[1], b[2]}
}

func Main() {
	t, m, mb, u, ub := ad.NewTape(), newModel(), newModel(), ramp(8), ramp(8)
	for range 2 {
		y := m.f0Fwd(t, u, u[3:], 2)
		m.f0Bwd(t, mb, u, ub, u[3:], ub[3:], 2)
		fmt.Println(y, *m, mb.a, mb.b, mb.c, mb.rows, u, ub, global, globalb, count)
	}
}
`
