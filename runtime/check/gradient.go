package check

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/difference"
)

// An Entry describes an entry point.
type Entry struct {
	Name, Where string
	Single      bool   // it computes in float32, at least in part
	Captures    bool   // a closure may lead to the inputs, so they cannot be copied
	Obstacle    string // why its head cannot be run again, if it cannot

	calls       atomic.Uint64
	unconverged atomic.Pointer[float64] // the last relative error that was put down to an iteration's tolerance
	notes       sync.Map                // the topics of those that have been given
}

// A Root is a parameter or a package-level variable.
type Root struct {
	// Value points to the variable, and Adjoint to the parameter for its adjoint if there is one.
	// Value may also be the name under which another package gave it to Expose.
	Value, Adjoint        any
	Input, Output, Global bool
	Active                bool // it is package-level, and leads to floats that carry derivatives
	// Used and Written name the struct fields that lead to what the head uses, and to what it writes. Each is nil if there is nothing.
	Used, Written []string
}

var exposed map[string]any

// Expose lets the checks of other packages reach a variable. It is called from init functions.
func Expose(name string, pointer any) {
	if exposed == nil {
		exposed = map[string]any{}
	}
	exposed[name] = pointer
}

// A Tape is what a check needs of the runtime's.
type Tape interface {
	PushInt(int)
	PopInt() int
	Close() error
	// Shadow returns the adjoint of some memory, or nil if it has none.
	Shadow(p unsafe.Pointer, size uintptr) unsafe.Pointer
	// HasSweeps reports whether a function value is a closure that carries derivatives.
	HasSweeps(closure unsafe.Pointer) bool
	// Fail stops the program.
	Fail(message string)
}

// A Gradient is the check of one call of an entry point. It is nil for a call that is not checked.
type Gradient struct {
	entry   *Entry
	tape    Tape
	journal *journal
	rng     *rand.Rand
	difference.Precision

	roots           []Root
	seeds           []any
	primal, adjoint func()
	private         bool     // the arguments lead to memory of the check's own
	before          snapshot // all that an extra run may change, as the entry point found it
	globals         snapshot // the part of that which is package-level
	spans           []span
	inputs          []float
	started         time.Time
	limit           time.Duration // for an extra run
	timeouts        int

	gradient []float64 // from the last run of the entry point
	results  []any     // from the last run of the head
	spare    Tape      // of an extra run of the entry point
	probe    *Probe
}

// A span is consecutive inputs.
type span struct {
	given, own block // where the entry point has them, and the extra runs
	byValue    int   // the position of the parameter that holds them itself, or -1
}

// firstChecked is how many gradients of an entry point are checked in a row. After them, those whose number is a power of two are.
const firstChecked = 8

var (
	running    atomic.Int32  // entry points, not counting those inside a checked one
	runner     atomic.Uint64 // the goroutine of the first of them
	concurrent atomic.Bool   // they have been in more than one goroutine
)

// Begin is told of each call of an entry point. Close must be deferred.
func Begin(e *Entry, t Tape) *Gradient {
	if currentJournal() != nil {
		return nil
	}
	if id := goroutine(); running.Add(1) == 1 {
		runner.Store(id)
	} else if runner.Load() != id {
		concurrent.Store(true)
	}
	n := e.calls.Add(1)
	if n > firstChecked && n&(n-1) != 0 {
		return nil
	} else if e.Obstacle != "" {
		e.note(unchecked, "is not checked: "+e.Obstacle)
		return nil
	}
	c := &Gradient{entry: e, tape: t, journal: openJournal(), rng: rand.New(rand.NewPCG(n, 1)), Precision: difference.Double()}
	if e.Single {
		c.Precision = difference.Single()
	}
	return c
}

// Close follows the call, even if that panics.
func (c *Gradient) Close() {
	if c.Due() {
		c.journal.close()
	}
	if currentJournal() == nil {
		running.Add(-1)
	}
}

// Due reports whether this call is to be checked, and is not itself an extra run.
func (c *Gradient) Due() bool { return c != nil && c.spare == nil }

// Start precedes the forward sweep. Roots has the parameters first, and seeds points
// to that of each result, or has nil. Those variables are the check's own, and are what
// primal passes to the head, and adjoint to the entry point.
func (c *Gradient) Start(roots []Root, seeds []any, primal, adjoint func()) {
	c.seeds, c.primal, c.adjoint = seeds, primal, adjoint
	var arguments []block
	for _, r := range roots {
		if name, ok := r.Value.(string); ok {
			r.Value = exposed[name]
		}
		if r.Value == nil { // Its package is not in this program.
			continue
		}
		if c.roots = append(c.roots, r); !r.Global {
			arguments = append(arguments, variable(r.Value))
		}
		if r.Adjoint != nil {
			arguments = append(arguments, variable(r.Adjoint))
		}
	}
	for _, seed := range seeds {
		if seed != nil {
			arguments = append(arguments, variable(seed))
		}
	}
	given := c.inputSpans()
	c.private = !c.entry.Captures && relocate(arguments, c.roots)
	c.spans = c.inputSpans()
	for i, s := range c.spans {
		c.spans[i].given = given[i].own
		c.inputs = append(c.inputs, s.own.floats()...)
	}
	if slices.ContainsFunc(c.inputs, func(f float) bool { return f.single }) {
		c.Precision = difference.Single()
	}
	c.holdState()
	c.started = time.Now()
}

func (c *Gradient) inputSpans() (spans []span) {
	for i, r := range c.roots {
		if !r.Input {
			continue
		}
		var p pairer
		p.pair(variable(r.Value), variable(r.Adjoint))
		for _, found := range p.found {
			s := span{own: found.primal, byValue: -1}
			if s.own == variable(r.Value) {
				s.byValue = i
			}
			spans = append(spans, s)
		}
	}
	return spans
}

// holdState takes the snapshot from which each extra run starts.
func (c *Gradient) holdState() {
	for _, r := range c.roots {
		s := &c.before
		if r.Global {
			s = &c.globals
		}
		if r.Written != nil {
			w := walker{fields: r.Written, part: s.hold, other: func(b block) bool {
				if b.t.Kind() == reflect.Map {
					s.holdEntries(b)
				}
				return true
			}}
			w.walk(variable(r.Value))
		}
		if r.Used != nil {
			w := walker{fields: r.Used, other: c.noteObstacle}
			w.walk(variable(r.Value))
		}
		if r.Adjoint != nil {
			var p pairer
			p.pair(variable(r.Value), variable(r.Adjoint))
			for _, found := range p.found {
				s.hold(found.primal)
				s.hold(found.adjoint)
			}
		}
	}
	c.before = append(c.before, c.globals...)
}

// noteObstacle is shown what the head uses that has no floats, and looks for what an extra run must not touch.
func (c *Gradient) noteObstacle(b block) bool {
	switch b.t.Kind() {
	case reflect.Chan:
		c.journal.obstacle = "it uses a channel that it did not make"
	case reflect.Func:
		f := runtime.FuncForPC(b.value().Pointer())
		if file, _ := f.FileLine(f.Entry()); strings.HasSuffix(file, "_test.go") {
			c.journal.obstacle = "it is given " + f.Name() + ", and adprof does not know the effects of a test's functions"
		}
	default:
	}
	return true
}

// Read follows the backward sweep, when the gradient is in the shadows. It is given what that sweep returned for each parameter.
func (c *Gradient) Read(returned ...any) {
	if c == nil {
		return
	}
	c.gradient = nil
	for _, s := range c.spans {
		adjoint := block{n: s.own.n, t: s.own.t}
		switch {
		case s.byValue < 0 && c.Due():
			adjoint.p = c.tape.Shadow(s.given.p, s.given.size())
		case s.byValue < 0:
			adjoint.p = c.spare.Shadow(s.own.p, s.own.size())
		case returned[s.byValue] != nil:
			adjoint = copyOf(reflect.ValueOf(returned[s.byValue]))
		}
		if adjoint.p == nil {
			c.gradient = append(c.gradient, make([]float64, len(s.own.floats()))...)
		} else {
			c.gradient = append(c.gradient, valuesOf(adjoint.floats())...)
		}
	}
}

// Results is given pointers to the results of an extra run of the head.
func (c *Gradient) Results(results ...any) { c.results = results }

// Again is given the tape of an extra run of the entry point. It returns the probe for that, or nil.
func (c *Gradient) Again(t Tape) *Probe {
	if c.spare = t; c.probe != nil {
		c.probe.tape = t
	}
	return c.probe
}

// Compare makes the extra runs, once the entry point has done its work. It is given pointers to the results.
func (c *Gradient) Compare(results ...any) {
	switch {
	case !c.Due():
	case c.journal.obstacle != "":
		c.entry.note(unchecked, "is not checked: "+c.journal.obstacle)
	case concurrent.Load() && (!c.private || c.globals.changed()):
		c.entry.note(unchecked, "is not checked: other goroutines may be using memory that the check would have to change")
	default:
		c.limit, c.results = time.Second/2+50*time.Since(c.started), results
		value, _ := c.outputs(false)
		after := c.before.current()
		c.journal.extra = true
		fault := c.examine(value)
		c.journal.extra = false
		if after.restore(); fault != "" {
			c.tape.Fail(fault)
		}
	}
}

// NotesVariable names the environment variable that has the file to append notes to. Without it they go to standard error.
const NotesVariable = "ADPROF_NOTES"

// A topic is a kind of note, of which each entry point gives one at most.
type topic int

const (
	unchecked topic = iota
	otherValue
	undecided
	inexact
)

// note tells the user something about the gradient that is not a failure.
func (e *Entry) note(about topic, predicate string) {
	if _, given := e.notes.LoadOrStore(about, true); given {
		return
	}
	out := os.Stderr
	if f, err := os.OpenFile(os.Getenv(NotesVariable), os.O_WRONLY|os.O_APPEND, 0); err == nil {
		defer f.Close()
		out = f
	}
	fmt.Fprintf(out, "adprof: note: %s: the gradient of %s %s\n", e.Where, e.Name, predicate)
}
