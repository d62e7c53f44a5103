package check

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// A journal is what the world outside has told the head of a gradient that is being
// checked. The extra runs are told the same, and the world does not hear of them.
type journal struct {
	goroutine uint64
	extra     bool // the extra runs have begun
	answers   map[string][][]reflect.Value
	given     map[string]int // in this extra run
	obstacle  string         // why there can be no extra runs
	overdue   atomic.Bool
}

var (
	journals sync.Map // by goroutine, since a primal is handed nothing that could lead to its journal
	// These counts spare other code the search for its journal.
	openJournals, overdueRuns atomic.Int32
)

func goroutine() uint64 {
	var buf [32]byte
	number, _, _ := bytes.Cut(bytes.TrimPrefix(buf[:runtime.Stack(buf[:], false)], []byte("goroutine ")), []byte(" "))
	id, _ := strconv.ParseUint(string(number), 10, 64) // Every trace starts with that number.
	return id
}

func openJournal() *journal {
	j := &journal{goroutine: goroutine(), answers: map[string][][]reflect.Value{}, given: map[string]int{}}
	journals.Store(j.goroutine, j)
	openJournals.Add(1)
	inExtraRun := func() bool { j := currentJournal(); return j != nil && j.extra }
	findExtra.Store(&inExtraRun)
	return j
}

func (j *journal) close() {
	journals.Delete(j.goroutine)
	openJournals.Add(-1)
}

func currentJournal() *journal {
	if openJournals.Load() == 0 {
		return nil
	}
	found, _ := journals.Load(goroutine())
	j, _ := found.(*journal)
	return j
}

// findExtra is set at run time, so that a program that checks nothing links none of this.
var findExtra atomic.Pointer[func() bool]

// Extra reports whether the calling goroutine is in an extra run, which must leave no trace.
func Extra() bool {
	find := findExtra.Load()
	return find != nil && (*find)()
}

// run makes an extra run, and reports whether that returned. A perturbed input may
// well make the head panic, or keep a solver from ever reaching its tolerance.
func (j *journal) run(limit time.Duration, f func()) (returned bool) {
	clear(j.given)
	j.overdue.Store(false)
	fired := make(chan struct{})
	timer := time.AfterFunc(limit, func() {
		j.overdue.Store(true)
		overdueRuns.Add(1)
		close(fired)
	})
	defer func() {
		if !timer.Stop() {
			<-fired
			overdueRuns.Add(-1)
		}
		returned = recover() == nil
	}()
	f()
	return true
}

var errAbandoned = errors.New("adprof: an extra run of --verify was given up")

// Looping stands in the loops that may never end. It ends an extra run that has taken too long.
func Looping() {
	if overdueRuns.Load() > 0 {
		if j := currentJournal(); j != nil && j.overdue.Load() {
			panic(errAbandoned)
		}
	}
}

// An Effect is what a function of the standard library does to the world outside.
type Effect int

// The effects.
const (
	Prints   Effect = iota // and its results do not matter
	Answers                // its results are all that the head learns
	Exits                  // it ends the program or the test
	Consumes               // it takes input that cannot be given again
)

// Outside returns the function to call in place of f, which has the given name and effect.
func Outside[F any](effect Effect, name string, f F) F {
	j := currentJournal()
	switch {
	case j == nil:
		return f
	case j.extra:
		return reflect.MakeFunc(reflect.TypeFor[F](), func([]reflect.Value) []reflect.Value { return j.answer(effect, name, reflect.TypeFor[F]()) }).Interface().(F)
	case effect == Answers:
		return reflect.MakeFunc(reflect.TypeFor[F](), func(args []reflect.Value) []reflect.Value { return j.record(name, reflect.ValueOf(f), args) }).Interface().(F)
	case effect == Consumes:
		j.obstacle = "it calls " + name + ", which cannot be undone"
	}
	return f
}

func (j *journal) record(name string, f reflect.Value, args []reflect.Value) []reflect.Value {
	call := f.Call
	if f.Type().IsVariadic() {
		call = f.CallSlice
	}
	results := call(args)
	j.answers[name] = append(j.answers[name], cloned(results))
	return results
}

func (j *journal) answer(effect Effect, name string, signature reflect.Type) (results []reflect.Value) {
	switch answers := j.answers[name]; {
	case effect == Prints:
		for i := range signature.NumOut() {
			results = append(results, reflect.Zero(signature.Out(i)))
		}
		return results
	case len(answers) == 0:
		panic(errAbandoned)
	default:
		// A perturbed run may ask more often than the first did.
		j.given[name]++
		return cloned(answers[(j.given[name]-1)%len(answers)])
	}
}

// cloned copies results, and the slices among them, which the head may change.
func cloned(results []reflect.Value) (copies []reflect.Value) {
	for _, v := range results {
		if v.Kind() == reflect.Slice && v.Len() > 0 {
			v = reflect.AppendSlice(reflect.Zero(v.Type()), v)
		}
		copies = append(copies, v)
	}
	return copies
}

// Writer returns the writer to use in place of w. In an extra run only one that keeps to memory is written to.
func Writer(w io.Writer) io.Writer {
	if w == nil || !Extra() {
		return w
	}
	t := reflect.TypeOf(w)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if foreign(t) {
		return io.Discard
	}
	return w
}
