package gen

import (
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
)

// Function gives a named function its sweeps, for calls through a value.
func Function[F any](f F, forward, backward any) { adjoint.Function(f, forward, backward) }

// Literal gives sweeps to a function literal that captures nothing, and is at some lines of a package's file.
func Literal[F any](path, file string, first, last int, forward, backward any) {
	adjoint.Literal[F](path, file, first, last, forward, backward)
}

// Closure gives a closure its sweeps.
func Closure[F any](t *ad.Tape, f F, forward, backward any) {
	adjoint.Closure(core(t), f, forward, backward)
}

// Captures lets snapshots reach the variables of a closure.
func Captures[F any](t *ad.Tape, f F, variables ...any) { adjoint.Captures(core(t), f, variables...) }

// Forget undoes Closure or Captures.
func Forget[F any](t *ad.Tape, f F) { adjoint.Forget(core(t), f) }

// Forward returns the forward sweep of a function value.
func Forward[S, F any](t *ad.Tape, f F) S { return adjoint.Forward[S](core(t), f) }

// Backward returns its backward sweep.
func Backward[S, F any](t *ad.Tape, f F) S { return adjoint.Backward[S](core(t), f) }

// Method gives a method of T its sweeps, for interface calls in packages that cannot name T.
func Method[T any](name string, forward, backward any) { adjoint.Method[T](name, forward, backward) }

// ForwardMethod returns the forward sweep that Method was given.
func ForwardMethod[S any](receiver any, name string) S {
	return adjoint.ForwardMethod[S](receiver, name)
}

// BackwardMethod returns the backward one.
func BackwardMethod[S any](receiver any, name string) S {
	return adjoint.BackwardMethod[S](receiver, name)
}

// NoSweeps returns the error for an interface that holds an unforeseen type.
func NoSweeps(receiver any, name string) error { return adjoint.NoSweeps(receiver, name) }
