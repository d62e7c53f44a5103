package casetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
)

// These programs are made of what the optimising passes work on: small callees, structs and
// arrays by value, loops long enough for windows and vectors, cursors, dead code, and calls for a part of an array.
func TestRandomKernels(t *testing.T) {
	t.Parallel()
	m := corpus.Module(t)
	var names []string
	for i := range uint64(*corpus.Count) {
		name := fmt.Sprint("kernel", *corpus.Seed+i)
		m.Write(name+"/f.go", strings.Replace(randomKernel(rand.New(rand.NewPCG(*corpus.Seed+i, 6))), "trial/p", "example.com/m/"+name, 1))
		m.Write(name+"/table/table.go", tablePackage)
		names = append(names, name)
	}
	m.KeepOnFailure()
	c := corpus.Judged(t, m, names)
	c.UseSweepsAsReference(true)
	if c.CheckSchedules(*corpus.Seed, 1); !testing.Short() {
		c.CheckVerified()
	}
}

// A kernelWriter fills in templates. Every slice has at least 12 elements, and any two may overlap.
type kernelWriter struct {
	*rand.Rand
	inLoop bool // i is in scope, and from 1 to 9
}

func (w *kernelWriter) pick(depth int, templates ...string) string {
	text := templates[w.IntN(len(templates))]
	text = strings.NewReplacer("@U", w.slice(), "@V", w.slice(), "@B", w.body(), "@L", w.long(), "@M", w.long()).Replace(text)
	for at := strings.IndexByte(text, '@'); at >= 0; at = strings.IndexByte(text, '@') {
		part := map[byte]func(int) string{'i': w.index, 'p': w.place, 'e': w.float, 'v': w.vector, 'w': w.vectorPlace, 'a': w.array, 'l': w.step}[text[at+1]]
		text = text[:at] + part(depth-1) + text[at+2:]
	}
	return text
}

func (w *kernelWriter) slice() string {
	return []string{"u", "u", "v", "s.data", "s.other.data", "s.rows[0]", "s.rows[1]"}[w.IntN(7)]
}

// long returns a slice of at least 40 elements.
func (w *kernelWriter) long() string {
	return []string{"s.long", "s.long[1:]", "s.long[40:]", "s.long[k:]", "s.other.long", "s.other.long[38+k/2:]"}[w.IntN(6)]
}

func (w *kernelWriter) body() string {
	return []string{"s.bodies[0]", "s.bodies[k%3]", "(*b)"}[w.IntN(3)]
}

func (w *kernelWriter) index(int) string {
	if w.inLoop {
		return w.pick(0, "i", "i", "i-1", "i+2", "i+k%2", "10-i", "k", "s.wrap(i+k)")
	}
	return w.pick(0, "0", "3", "k", "s.wrap(k-2)")
}

func (w *kernelWriter) place(int) string {
	return w.pick(0, "@U[@i]", "@U[@i]", "@U[@i]", "a", "@w.x", "@w.y", "r[1]", "r[k%3]", "@B.spin[2]", "@B.mass")
}

func (w *kernelWriter) vectorPlace(int) string { return w.pick(0, "p", "q", "@B.pos", "@B.vel") }

func (w *kernelWriter) vector(depth int) string {
	if depth <= 0 {
		return w.pick(0, "@w", "@w", "vec{@p, @p}", "vec{y: @p}")
	}
	return w.pick(depth, "@w", "@v.mix(@v)", "@v.scale(@e)", "@v.turn()", "@v.larger(@i, @v)", "vec{@e, @e}")
}

func (w *kernelWriter) array(depth int) string {
	if depth <= 0 {
		return w.pick(0, "r", "@B.spin", "[3]float64{@p, 2: @p}")
	}
	return w.pick(depth, "r", "blend(@a, @a)", "roll(@a)", "[3]float64(@U[k:])")
}

func (w *kernelWriter) float(depth int) string {
	if depth <= 0 {
		return w.pick(0, "@p", "@p", "@p", "0.4", "s.at(@i)", "get(@i)", "s.table.At(@i)")
	}
	return w.pick(depth, "@p", "math.Sin(@e*@e)", "(@e + @e) / 2", "@e*math.Cos(@p)", "@v.dot(@v)", "norm(@a)", "fold(@e, @i)", "pick(@i, @e, @e)",
		"bump(&@p)", "mean(@U[k:k+6])", "float64(pick(k, 1, 2))*@e/3", "s.table.Scaled(@i)")
}

// step returns a statement that has no loop of any length.
func (w *kernelWriter) step(int) string {
	return w.pick(3, "@p = @e", "@p = @e", "@p = (@p + @e) / 2", "@p += (@e - @p) / 9", "@p *= math.Cos(@e)", "@w = @v", "@w = @w.mix(@v)", "@w, @w = @v, @v", "@w.swap()",
		"r = @a", "@B.spin = @a", "s.set(@i, @e)", "s.table.Set(@i, @e)", "@B.kick(&@B, @e)", "s.bodies[1] = @B.moved()", "a, @p = both(@e, @e)",
		"if @i > 4 {\n@p = @e\n}", "for c := range r {\nr[c] = math.Sin(r[c] + @B.spin[c]*@p)\n}")
}

func (w *kernelWriter) statement() string {
	switch w.IntN(10) {
	case 0, 1:
		return w.step(0)
	case 2:
		return w.pick(0, "u, v = v, u", "s.data = @U", "s.rows[0] = @U", "k = (k + 3) % 5", "s = s.other", "b = &s.bodies[2]",
			"row(@U, @V, k)", "for j := range 3 {\ns.band(@U, j)\n}", "smooth(@U, s.work, 7+k)", "smooth(@U, @V, 9)")
	case 3, 4:
		return w.pick(0, "axpy(@L[:30+k], math.Sin(@p)/9, @M)", "a = math.Sin(a + inner(@L[:21+2*k], @M))", "product(@U[:3], @L, @V)", "product(s.work[:3], @L, @V)",
			"flux(@U, s.work, @V)", "flux(@U, @V, s.work)",
			"for i := range 33 {\n@L[i] = 0.4*@M[i] - q.x*@M[i+2]/9\n}", "for i := 2; i < 36+k; i++ {\n@L[i] -= 0.1 * @M[i-2]\n}",
			"for i, e := range @L[:27] {\np.x += 0.01 * e * @M[i]\n}", "{\nc := math.Cos(a) / 4\nfor i := range 25 {\n@L[i] = c*@M[i] + c*@L[i+1]\n}\n}",
			"for i := 1; i < 11; i++ {\n@U[i] = (@V[i-1] + @V[i+1]) / 2\n}", "{\nrest := @L\nfor i := range 4 {\nrest[i] *= math.Cos(rest[4])\nrest = rest[i+1:]\n}\n}")
	}
	w.inLoop = true
	defer func() { w.inLoop = false }()
	return w.pick(1,
		"for i := 1; i < 10; i++ {\n_ = i\n@l\n@l\n}", "for i := 9; i >= 1+k; i-- {\n_ = i\n@l\n}", "for i := 1; i <= 3*k-3; i++ {\n_ = i\n@l\n@l\n}",
		"for i := 1; i < 9; i++ {\nat := i + k%2\n@U[at] = math.Sin(@U[at-1]*@V[at+1] + @e)\n}",
		"for i := 1; i < 9; i++ {\nif i > 3 {\n@p = @U[i-4] * math.Cos(@V[i])\n}\n@l\n}",
		"for i := 1; i < 8; i++ {\na += @U[i] * @V[i+1] / 9\n}\na = math.Sin(a)",
		"{\nat := k % 3\nfor i := 2; i < 9; i++ {\n@U[at] = @V[at+1] * math.Cos(@e)\nat++\n}\na += @U[at] / 9\n}",
		"{\nat := 0\nfor i := 1; i < 5; i++ {\npart := @U[at : at+5-i]\nfor j, e := range part {\n@V[i+j] += math.Sin(e*a) / 9\n}\nat += len(part)\n@l\n}\n}",
		"for i := 1; i < 4; i++ {\nshort := @U[:2]\nlong := short[i : i+7]\nfor j := range long {\nlong[j] = math.Sin(long[j] * @V[j])\n}\n}",
		"for i := 1; i < 7; i++ {\nc := &s.bodies[i%3]\nc.vel = c.vel.mix(@v)\n@l\n}",
		"for range 700 {\na = math.Sin(a*@U[k]/2 + 0.1)\n}",
	)
}

func randomKernel(rng *rand.Rand) string {
	text, w := kernelPrelude, &kernelWriter{Rand: rng}
	for _, name := range []string{"first", "second"} {
		text += "\nfunc " + name + "(s *sheet, u, v []float64, p vec, a float64) float64 {\n" +
			"k, q, r, b, own := len(u)%5, vec{a, 1}, [3]float64{a, p.x}, &s.bodies[1], v\nget := func(i int) float64 { return own[i] * own[0] }\n"
		for range 5 {
			text += w.statement() + "\n"
		}
		text += "return math.Sin(a + p.dot(q) + norm(r) + b.mass + get(k))\n}\n"
	}
	return text
}

const tablePackage = `// Package table is a generic array that checks its indices.
package table

import "fmt"

const half = 0.5

type Of[T float32 | float64] struct {
	first int8
	cells []T
}

func Over[T float32 | float64](cells []T) *Of[T] { return &Of[T]{1, cells} }

func (t *Of[T]) index(i int) int {
	if i < 0 || i > 11 {
		panic(fmt.Sprint("no cell ", i))
	}
	return i + int(t.first)
}

func (t *Of[T]) At(i int) T     { return t.cells[t.index(i)] }
func (t *Of[T]) Set(i int, v T) { t.cells[t.index(i)] = v }
func (t *Of[T]) Scaled(i int) T { return half * t.At(i) }
`

const kernelPrelude = `package p

import (
	"math"

	"trial/p/table"
)

var X = []float64{0.3, -0.7, 0.5, 0.9, -0.2, 0.6, 0.1, -0.4, 0.8, -0.6, 0.2, 0.7, -0.1, 0.4, -0.9, 0.35}

type vec struct{ x, y float64 }

func (a vec) mix(b vec) vec       { return vec{(a.x + b.y) / 2, (a.y - b.x) / 2} }
func (a vec) scale(k float64) vec { return vec{a.x * math.Cos(k), a.y * math.Sin(k)} }
func (a vec) dot(b vec) float64   { return math.Sin(a.x*b.x + a.y*b.y) }
func (a *vec) swap()              { *a = vec{a.y, a.x} }

func (a vec) turn() vec {
	a.x, a.y = -a.y, a.x
	return a
}

func (a vec) larger(i int, b vec) (c vec) {
	if i > 5 {
		return a
	} else if c.x = b.y; i == 1 {
		return
	}
	c.y = a.dot(b)
	return c
}

func blend(a, b [3]float64) [3]float64 {
	for i := range a {
		a[i] = math.Sin(a[i] * b[2-i])
	}
	return a
}

func roll(a [3]float64) [3]float64 { return [3]float64{a[1], a[2], a[0]} }

func norm(a [3]float64) (n float64) {
	for _, e := range a {
		n += e * e
	}
	return math.Sin(n)
}

func fold(x float64, i int) float64 {
	switch i % 3 {
	case 0:
		return x - 0.5
	case 1:
		x += 0.25
	}
	return x
}

func pick[T any](i int, a, b T) T {
	if i%2 == 0 {
		return a
	}
	return b
}

func both(a, b float64) (float64, float64) { return math.Sincos(a - b) }

func bump(p *float64) float64 {
	old := *p
	*p = math.Sin(old + 0.3)
	return old
}

func mean(u []float64) (m float64) {
	for _, e := range u {
		m += e * e / 6
	}
	return math.Sin(m)
}

type body struct {
	pos, vel vec
	spin     [3]float64
	mass     float64
}

func (b *body) kick(other *body, k float64) {
	b.vel = b.vel.mix(other.pos.scale(k))
	other.vel = other.vel.mix(b.vel)
	other.spin = roll(b.spin)
}

func (b body) moved() body {
	b.pos = b.pos.mix(b.vel)
	return b
}

type sheet struct {
	width      int
	data, work []float64
	long       []float64
	rows       [][]float64
	bodies     []body
	table      *table.Of[float64]
	other      *sheet
}

func (s *sheet) at(i int) float64     { return s.data[i] }
func (s *sheet) set(i int, v float64) { s.data[i] = v }

func (s *sheet) wrap(i int) int {
	if i < 0 {
		return i + 12
	}
	return i % 12
}

func (s *sheet) band(u []float64, j int) {
	for i := 1; i < s.width; i++ {
		s.data[j*s.width+i] = math.Sin(s.data[j*s.width+i-1] * u[j+i])
	}
}

func row(u, v []float64, k int) {
	for i := k; i < k+6; i++ {
		u[i+1] = math.Sin(u[i] * v[i+2])
	}
}

func smooth(u, work []float64, n int) {
	for i := range n {
		work[i] = u[i] / 2
	}
	for i := range 12 {
		u[i] = (u[i] + work[(i+1)%12]) / 2
	}
}

func axpy(y []float64, a float64, x []float64) {
	for i := range y {
		y[i] += a * x[i]
	}
}

func inner[T float32 | float64](x, y []T) (sum T) {
	for i, e := range x {
		sum += e * y[i]
	}
	return sum / 30
}

func product(y, matrix, x []float64) {
	for i := range y {
		sum := 0.0
		for j := range 12 {
			sum += matrix[12*i+j] * x[j]
		}
		y[i] = sum / 12
	}
}

func flux(out, work, u []float64) {
	for i := range 11 {
		work[i] = (u[i] - u[i+1]) / 2
	}
	for i := range 10 {
		out[i+1] = work[i] * work[i+1]
	}
}

func stretch(u []float64) (long []float64) {
	for i := range 80 {
		long = append(long, math.Cos(u[i%len(u)]+float64(i)))
	}
	return long[:80:80]
}

func squash(u []float64) []float64 {
	out := make([]float64, len(u))
	for i := range u {
		out[i] = math.Sin(u[i] + u[0])
	}
	return out
}

func F(x []float64) float64 {
	y, z := squash(x), squash(x)
	bodies := []body{{pos: vec{x[0], x[1]}, mass: x[2]}, {vel: vec{x[3], 1}, spin: [3]float64{x[4], x[5]}}, {mass: 0.5}}
	s := &sheet{width: 4, data: y[1:], work: squash(x), long: stretch(x), rows: [][]float64{y[3:], z}, bodies: bodies, table: table.Over(z)}
	s.other = &sheet{width: 3, data: z[2:], work: s.work, long: stretch(y), rows: s.rows, bodies: bodies, table: table.Over(y), other: s}
	sum, scratch := x[6], make([]float64, 11)
	for n := range 2 {
		flux(s.long[5:], scratch, z)
		sum = first(s, y, z[n:], vec{x[7], sum}, x[8]) + second(s, z[1:], z, bodies[0].pos, sum)
	}
	for _, b := range bodies {
		sum += b.pos.dot(b.vel) + norm(b.spin)*b.mass
	}
	return sum + mean(y) + mean(z) + inner(s.long, s.other.long)
}
`
