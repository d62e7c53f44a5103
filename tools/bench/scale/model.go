package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// The shape of a model. A larger one has more processes, and so more files, types and levels of calls.
const (
	fieldsPerProcess  = 8
	kernelsPerProcess = 12
	fanOut            = 4
)

const shared = `package model

// State is what all processes share.
type State struct {
	n          int
	dt         float64
	u, v, h, q []float64
}

// Cost is the head.
func Cost(m *Model, control []float64, steps int) float64 {
	copy(m.state.q, control)
	for range steps {
		m.step()
	}
	sum := 0.0
	for i, h := range m.state.h {
		sum += h*h + m.state.u[i]*m.state.v[i]
	}
	return sum
}
`

// A model writes the source of a simulation: processes with arrays of their own, coupled through a shared state.
type model struct {
	random *rand.Rand
	text   strings.Builder
}

// generate returns the files of a package of about so many lines, by name.
func generate(lines int, seed uint64) map[string]string {
	m := &model{random: rand.New(rand.NewPCG(seed, 0))}
	files := map[string]string{"cost.go": shared}
	for written := countLines(shared); written < lines; {
		m.process(len(files) - 1)
		written += countLines(m.text.String())
		files[fmt.Sprintf("process%d.go", len(files)-1)] = m.take()
	}
	m.driver(len(files) - 1)
	files["model.go"] = m.take()
	return files
}

func countLines(text string) int { return strings.Count(text, "\n") }

func (m *model) printf(format string, args ...any) { fmt.Fprintf(&m.text, format+"\n", args...) }

func (m *model) take() string {
	defer m.text.Reset()
	return m.text.String()
}

func (m *model) driver(processes int) {
	m.printf("package model\n\n// Model is the whole simulation.\ntype Model struct {\nstate *State")
	var calls []string
	for i := range processes {
		m.printf("p%d *process%[1]d", i)
		calls = append(calls, fmt.Sprintf("m.p%d.update(m.state)", i))
	}
	m.printf("}")
	m.tree("(m *Model)", "m", "step", "", "", calls)
}

// tree writes a method that makes the calls, through as many levels of methods as that takes.
func (m *model) tree(receiver, self, name, params, args string, calls []string) {
	for level := 0; len(calls) > fanOut; level++ {
		var above []string
		for i := 0; i < len(calls); i += fanOut {
			part := fmt.Sprintf("%s%dPart%d", name, level, len(above))
			m.printf("\nfunc %s %s(%s) {\n%s\n}", receiver, part, params, strings.Join(calls[i:min(i+fanOut, len(calls))], "\n"))
			above = append(above, fmt.Sprintf("%s.%s(%s)", self, part, args))
		}
		calls = above
	}
	m.printf("\nfunc %s %s(%s) {\n%s\n}", receiver, name, params, strings.Join(calls, "\n"))
}

func (m *model) process(id int) {
	m.printf("package model\n\nimport \"math\"\n\ntype process%d struct {\nrate float64", id)
	for i := range fieldsPerProcess {
		m.printf("f%d []float64", i)
	}
	m.printf("}\n\nfunc limit%d(a, b float64) float64 {\nif a*b <= 0 {\nreturn 0\n}\nreturn 2 * a * b / (a + b + math.Copysign(1e-9, a))\n}", id)
	receiver := fmt.Sprintf("(p *process%d)", id)
	var calls []string
	for k := range kernelsPerProcess {
		m.printf("\n// kernel%d advances some of the process's fields.\nfunc %s kernel%[1]d(s *State) {", k, receiver)
		for range 2 + m.random.IntN(2) {
			m.loop(id)
		}
		m.printf("}")
		calls = append(calls, fmt.Sprintf("p.kernel%d(s)", k))
	}
	m.tree(receiver, "p", "update", "s *State", "s", calls)
}

// array picks one of the process's arrays, or less often a shared one.
func (m *model) array() string {
	if m.random.IntN(3) == 0 {
		return "s." + []string{"u", "v", "h", "q"}[m.random.IntN(4)]
	}
	return fmt.Sprintf("p.f%d", m.random.IntN(fieldsPerProcess))
}

func (m *model) loop(id int) {
	a, b, c, weight := m.array(), m.array(), m.array(), 0.01*float64(1+m.random.IntN(99))
	switch m.random.IntN(5) {
	case 0:
		m.printf("for i := 1; i < s.n-1; i++ {\nleft := %s[i] - %[1]s[i-1]\nright := %[1]s[i+1] - %[1]s[i]\nflux := %s[i] * (right - left)\n%s[i] += s.dt * %.2f * flux\n}", a, b, c, weight)
	case 1:
		m.printf("for i := range s.n {\nx := %s[i] * p.rate\nif x > %.2f {\nx = math.Sqrt(x)\n} else {\nx *= %s[i]\n}\n%s[i] -= s.dt * x\n}", a, weight, b, c)
	case 2:
		m.printf("if s.n > 0 {\nmean := 0.0\nfor i, x := range %s {\nmean += x * %s[i]\n}\nmean /= float64(s.n)\nfor i := range s.n {\n%s[i] += %.2f * mean\n}\n}", a, b, c, weight)
	case 3:
		m.printf("for i := 1; i < s.n-1; i++ {\nslope := limit%d(%s[i]-%[2]s[i-1], %[2]s[i+1]-%[2]s[i])\n%s[i] += s.dt * slope * %s[i]\n}", id, a, c, b)
	default:
		m.printf("for range 2 {\nfor i := range s.n {\ndecay := math.Exp(-%.2f * %s[i])\n%s[i] = decay*%[3]s[i] + (1-decay)*%s[i]\n}\n}", weight, a, c, b)
	}
}
