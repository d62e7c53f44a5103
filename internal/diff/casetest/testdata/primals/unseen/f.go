// Package p changes values that its derivative needs, in ways that only the library or a hand-written sweep knows of.
package p

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/unseen/dial"
)

var X = []float64{0.7, 1.3, 0.4}

var trail strings.Builder

// State describes the package's variables.
func State() string { return fmt.Sprint(trail.String(), dial.Setting()) }

// weigh sums the inputs, each times the number that a variable has after a change.
func weigh[N int | int64 | byte](x []float64, n *N, change func(i int)) (s float64) {
	for i := range x {
		change(i)
		s += float64(*n) * x[i] * x[i]
	}
	return s
}

type counter struct{ n int }

func (c *counter) String() string              { c.n++; return "" }
func (c *counter) Write(p []byte) (int, error) { c.n += len(p); return len(p), nil }

type attempt struct{ n int }

func (a *attempt) Error() string { return "failed" }

func written(x []float64) float64 {
	b, n := make([]byte, 4), 0
	var wide int64
	s := weigh(x, &b[0], func(i int) { utf8.EncodeRune(b, rune('a'+i)) })
	s += weigh(x, &b[0], func(i int) { _ = strconv.AppendInt(b[:0], int64(i), 10) })
	s += weigh(x, &b[1], func(i int) { _, _ = io.ReadFull(strings.NewReader("uvwxyz"[i:]), b) })
	s += weigh(x, &n, func(i int) { _, _ = fmt.Sscan(fmt.Sprint(i+3), &n) })
	s += weigh(x, &n, func(i int) { _ = json.Unmarshal([]byte{byte('4' + i)}, &n) })
	return s + weigh(x, &wide, func(int) { atomic.AddInt64(&wide, 2) })
}

func kept(x []float64) float64 {
	n, m := 1, 1
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.IntVar(&n, "n", 1, "")
	s := weigh(x, &n, func(i int) { _ = flags.Set("n", fmt.Sprint(i+2)) })

	v := reflect.ValueOf(&m).Elem()
	s += weigh(x, &m, func(i int) { v.SetInt(int64(i + 5)) })

	backing := make([]byte, 2)
	buffer := bytes.NewBuffer(backing)
	s += weigh(x, &backing[0], func(i int) { buffer.Reset(); buffer.WriteByte(byte(i + 1)) })

	var table sync.Map
	entry := &counter{}
	table.Store(0, entry)
	return s + weigh(x, &entry.n, func(int) { found, _ := table.Load(0); found.(*counter).n += 2 })
}

func calledBack(x []float64) float64 {
	shown, sink, n := &counter{}, &counter{}, 0
	s := weigh(x, &shown.n, func(int) { _ = fmt.Sprint([]fmt.Stringer{shown}) })
	w := bufio.NewWriter(sink)
	s += weigh(x, &sink.n, func(int) { _, _ = w.WriteString("ab"); _ = w.Flush() })
	once := sync.OnceFunc(func() { n = 7 })
	s += weigh(x, &n, func(i int) {
		if i == 1 {
			once()
		}
	})
	last := &attempt{}
	var err error = last
	return s + weigh(x, &last.n, func(int) {
		if found, ok := errors.AsType[*attempt](err); ok {
			found.n += 3
		}
	})
}

func ticker() func() float64 {
	now := 0.0
	return func() float64 { now += 0.1; return now }
}

func note(v float64) float64 {
	trail.WriteByte('.')
	return v * v
}

// replayed has the library and closures in steps that run more than once.
func replayed(x []float64) float64 {
	s, tick, rng, order, count := x[0], ticker(), rand.New(rand.NewSource(3)), []int{2, 0, 1}, big.NewInt(1)
	// $AD BINOMIAL-CKP 6 2
	for k := range 6 {
		sort.Slice(order, func(i, j int) bool { return (order[i]+k)%3 < (order[j]+k)%3 })
		count.Lsh(count, 1)
		s = math.Sin(s*tick()+rng.Float64()) + note(x[order[0]])/float64(count.Int64())
	}
	return s
}

type law interface{ at(u []float64) float64 }
type spring struct{ stiffness map[string]float64 }

func (s spring) at(u []float64) float64 { u[0] *= u[0]; return s.stiffness["k"] * u[0] }
func (s spring) atAdj(_ *ad.Tape, u, ub []float64, seed float64) {
	ub[0] = 2 * u[0] * (ub[0] + s.stiffness["k"]*seed)
}

func through[L law](l L, u []float64) float64 { return l.at(u) }

func rules(x []float64) float64 {
	sp, u := spring{map[string]float64{"k": 2}}, []float64{x[1] * x[2]}
	s := u[0] * x[0]
	for k, f := range []func([]float64) float64{sp.at, law(sp).at, func(u []float64) float64 { return through(sp, u) }} {
		dial.Turn(float64(k + 2))
		s += dial.Amplify(f(u)) * x[0]
		sp.stiffness["k"]++
	}
	dial.Turn(9)
	return s
}

var viscosity float64

// damp is an external, and its spec cannot say that it reads a package-level variable.
func damp(u []float64)                    { u[0] *= viscosity * u[0] }
func dampFwd(_ *ad.Tape, u []float64)     { damp(u) }
func dampBwd(_ *ad.Tape, u, ub []float64) { ub[0] *= 2 * viscosity * u[0] }

func external(x []float64) float64 {
	u := []float64{x[0]}
	for k := range 3 {
		viscosity = float64(k + 1)
		damp(u)
	}
	return u[0]
}

// indexed updates entries whose index the library changes.
func indexed(x []float64) (s float64) {
	u, order := slices.Clone(x), []int{0, 1, 2}
	input, i := strings.NewReader("0 1 2"), 0
	for k := range 3 {
		sort.Slice(order, func(a, b int) bool { return (order[a]+k)%3 < (order[b]+k)%3 })
		u[order[0]] += u[2] * u[1]
		_, _ = fmt.Fscan(input, &i)
		s += u[i] * u[0]
		u[i]++
	}
	return s + u[0] + 2*u[1] + 3*u[2]
}

// table has an external for a method.
type table struct{ c float64 }

func (m *table) at(a float64) float64                { return m.c * a }
func (m *table) atFwd(_ *ad.Tape, a float64) float64 { return m.at(a) }
func (m *table) atBwd(_ *ad.Tape, mb *table, a float64, ab *float64, seed float64) {
	mb.c += seed * a
	*ab += seed * m.c
}

func methodValues(x []float64) (s float64) {
	m := &table{}
	expression, value := (*table).at, m.at
	for k := range 2 {
		m.c = x[k]
		s += expression(m, x[2]) * value(x[1])
	}
	return s
}

func F(x []float64) float64 {
	trail.Reset()
	return indexed(x) + methodValues(x) + 0.01*written(x) + kept(x) + calledBack(x) + replayed(x) + rules(x) + external(x)
}
