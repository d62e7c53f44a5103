package check

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/difference"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A Callee describes a function that has sweeps.
type Callee struct {
	Name string
	File string // "" if it has no source
	Line int
	// Rule names its backward sweep, with the position, if that is hand-written.
	Rule     string
	Iterates bool     // its primal has a loop that stops at a tolerance
	Loops    []string // the positions of its fixed-point loops
}

// A Probe watches extra runs of the sweeps: one at the point, and then some at steps along a
// direction. Across right code, the adjoints at the point times the changes at a step
// have the same sum. A call that changes the sum is at fault, or has a callee that is.
type Probe struct {
	tape    Tape
	globals []Root
	run     int // 0 at the point, and then the number of the step
	focus   *frame
	frames  []*frame // those that this pass has made, by the number that the tape holds for them
	stack   []*frame // nil stands for a call that is not watched
	spent   map[*Callee]int
	ways    int // how many are recorded
	partial bool
}

// The limits on what one pass records.
const (
	floatsPerCallee = 1 << 18
	floatsPerCall   = 32 // what a frame counts for beside its floats
	maxWays         = 1 << 22
)

// sampled is the number of steps: two lengths, each to both sides.
const sampled = 4

// A frame is one call. It is known by its caller, its callee, and how many calls of that callee came before.
type frame struct {
	callee   *Callee
	parent   *frame
	children map[*Callee][]*frame
	order    []*frame
	calls    [1 + sampled]map[*Callee]int
	ways     [1 + sampled][]way
	watched  bool // this pass made it
	opaque   bool // derivatives may cross its boundary unseen
	line     int  // of the call

	memory                []float // what the call can reach at its start, and then what else at its end
	in, out               boundary
	inAdjoint, outAdjoint boundary
	perturbed             boundary // at its start, in this run
	arguments             []any
	steps                 [sampled]imbalance
}

// A boundary is the floats that go into a call, or come out.
type boundary struct {
	values [][]float64 // by argument or result
	memory []float64
}

// An imbalance is by how much a call changes the sum at one step, and the size of the terms.
type imbalance struct {
	sum, size float64
	known     bool
}

// A way is the arm that a branch has taken.
type way struct {
	where string
	arm   int
}

func (p *Probe) top() *frame { return p.stack[len(p.stack)-1] }

func (p *Probe) pop() *frame {
	f := p.top()
	p.stack = p.stack[:len(p.stack)-1]
	return f
}

// child returns the frame of the next call of a callee, or nil.
func (p *Probe) child(parent *frame, callee *Callee) *frame {
	if parent == nil {
		return nil
	}
	if parent.calls[p.run] == nil {
		parent.calls[p.run] = map[*Callee]int{}
	}
	n := parent.calls[p.run][callee]
	switch parent.calls[p.run][callee]++; {
	case n < len(parent.children[callee]):
		return parent.children[callee][n]
	case p.run > 0 || !parent.watched && parent != p.focus:
		return nil
	case p.spent[callee] > floatsPerCallee:
		p.partial = true
		return nil
	}
	f := &frame{callee: callee, parent: parent, watched: true}
	if parent.children == nil {
		parent.children = map[*Callee][]*frame{}
	}
	parent.children[callee], parent.order = append(parent.children[callee], f), append(parent.order, f)
	return f
}

// Forward precedes a forward sweep. An interface is given by its address.
func (p *Probe) Forward(callee *Callee, args ...any) {
	f := p.child(p.top(), callee)
	if p.stack = append(p.stack, f); f == nil || !f.watched {
		return
	}
	f.memory = nil
	if f.perturbed = p.cross(f, args); p.run == 0 {
		f.in = f.perturbed
		p.spent[callee] += len(f.memory) + floatsPerCall
	}
	f.arguments = args
}

// Return follows a forward sweep. It leaves the frame's number on the tape, which is all that a backward sweep shares with it.
func (p *Probe) Return(results ...any) {
	f := p.pop()
	if f == nil {
		p.tape.PushInt(-1)
		return
	}
	p.tape.PushInt(len(p.frames))
	if p.frames = append(p.frames, f); !f.watched {
		return
	}
	out := p.cross(f, slices.Concat(results, f.arguments))
	if out.values = out.values[:len(results)]; p.run == 0 {
		f.out = out
	} else {
		f.steps[p.run-1], f.memory = f.weigh(f.perturbed, out), nil
	}
	f.arguments, f.perturbed = nil, boundary{}
}

// cross adds to a frame's memory all that some values and the package-level variables lead to, and returns all the floats.
func (p *Probe) cross(f *frame, values []any) (b boundary) {
	seen := make(map[unsafe.Pointer]bool, len(f.memory))
	for _, x := range f.memory {
		seen[x.p] = true
	}
	add := func(target block) {
		for _, x := range target.floats() {
			if !seen[x.p] {
				seen[x.p], f.memory = true, append(f.memory, x)
			}
		}
	}
	w := walker{fields: []string{"*"}, reached: func(_ *unsafe.Pointer, target block) { add(target) }}
	w.other = func(v block) bool {
		closure := v.t.Kind() == reflect.Func && p.tape.HasSweeps(*(*unsafe.Pointer)(v.p))
		references := v.t.Kind() == reflect.Map && !shadow.Flat(v.t.Elem()) && v.t.Elem().Kind() != reflect.String
		f.opaque = f.opaque || f.callee.Rule == "" && (closure || references) // Hand-written sweeps give neither an adjoint.
		return false
	}
	for _, v := range values {
		if b.values = append(b.values, numbersIn(v)); v != nil {
			w.walk(copyOf(reflect.ValueOf(v)))
		}
	}
	for _, r := range p.globals {
		w.fields = r.Used
		add(variable(r.Value))
		w.walk(variable(r.Value))
	}
	b.memory = valuesOf(f.memory)
	return b
}

// Backward precedes a backward sweep. It is given the adjoint of each result, or nil.
func (p *Probe) Backward(seeds ...any) {
	var f *frame
	if n := p.tape.PopInt(); n >= 0 {
		f = p.frames[n]
	}
	if p.stack = append(p.stack, f); f != nil && f.watched && p.run == 0 {
		p.gather(&f.outAdjoint, f.out, seeds, f.memory)
		f.line = callLine(f)
	}
}

// Reversed follows a backward sweep. It is given the adjoint of each argument, or nil.
func (p *Probe) Reversed(adjoints ...any) {
	if f := p.pop(); f != nil && f.watched && p.run == 0 {
		p.gather(&f.inAdjoint, f.in, adjoints, f.memory)
	}
}

// gather adds the present adjoints of a boundary to sum. A fixed-point loop reverses one call many times.
func (p *Probe) gather(sum *boundary, b boundary, adjoints []any, memory []float) {
	if sum.memory == nil {
		sum.memory = make([]float64, len(b.memory))
		for _, v := range b.values {
			sum.values = append(sum.values, make([]float64, len(v)))
		}
	}
	for i := range min(len(adjoints), len(sum.values)) {
		for j, v := range numbersIn(adjoints[i]) {
			if j < len(sum.values[i]) {
				sum.values[i][j] += v
			}
		}
	}
	for i, x := range memory[:len(sum.memory)] {
		if x.p = p.tape.Shadow(x.p, x.width()); x.p != nil {
			sum.memory[i] += x.get()
		}
	}
}

// callLine returns the line from which a frame's backward sweep is being called, or 0.
func callLine(f *frame) int {
	var counters [12]uintptr
	callers := runtime.CallersFrames(counters[:runtime.Callers(3, counters[:])])
	if f.callee.Rule == "" {
		callers.Next() // A generated sweep tells the probe itself.
	}
	for more := f.parent.callee != nil && f.parent.callee.File != ""; more; {
		var caller runtime.Frame
		if caller, more = callers.Next(); strings.HasSuffix(caller.File, "/"+f.parent.callee.File) {
			return caller.Line
		}
	}
	return 0
}

func (f *frame) reversed() bool { return f.inAdjoint.memory != nil && f.outAdjoint.memory != nil }

// weigh returns the imbalance, given the boundaries at a step.
func (f *frame) weigh(in, out boundary) (b imbalance) {
	if !f.reversed() || !sameShape(in, f.in) || !sameShape(out, f.out) {
		return b
	}
	product := func(adjoint, now, then float64) float64 {
		if adjoint == 0 || now == then || !difference.Finite(then) {
			return 0
		}
		return adjoint * (now - then)
	}
	add := func(term float64) { b.sum, b.size = b.sum+term, math.Hypot(b.size, term) }
	for i, values := range out.values {
		for j, v := range values {
			add(product(f.outAdjoint.values[i][j], v, f.out.values[i][j]))
		}
	}
	for i, values := range in.values {
		for j, v := range values {
			add(-product(f.inAdjoint.values[i][j], v, f.in.values[i][j]))
		}
	}
	// What the call leaves alone cancels, and must not add to the size.
	for i, v := range out.memory {
		term := product(f.outAdjoint.memory[i], v, f.out.memory[i])
		if i < len(in.memory) {
			term -= product(f.inAdjoint.memory[i], in.memory[i], f.in.memory[i])
		}
		add(term)
	}
	b.known = true
	return b
}

func sameShape(a, b boundary) bool {
	return len(a.memory) == len(b.memory) && slices.EqualFunc(a.values, b.values, func(u, v []float64) bool { return len(u) == len(v) })
}

// Took is told that a switch has taken an arm. The probe may be nil.
func (p *Probe) Took(where string, arm int) {
	if p == nil {
		return
	}
	if f := p.top(); f != nil && (f.watched || f == p.focus) && p.ways < maxWays {
		f.ways[p.run] = append(f.ways[p.run], way{where, arm})
		p.ways++
	}
}

// Branch returns the condition of an if or a for, and tells the probe, which may be nil.
func Branch[B ~bool](p *Probe, where string, condition B) B {
	if condition {
		p.Took(where, 1)
	} else {
		p.Took(where, 0)
	}
	return condition
}
