// Package ad is what adjoint programs link. Its one main type is the [Tape].
//
// To call an adjoint that adprof diff has written, pass it a tape:
//
//	t := ad.NewTape()
//	cost := CostAdj(t, x, xb, 1) // adds the gradient to xb
//
// To write one by hand, have the forward sweep push what it is about to
// overwrite, and the backward sweep pop it again:
//
//	func squareFwd(t *ad.Tape, u []float64) {
//		t.PushFloat64s(u)
//		for i := range u {
//			u[i] *= u[i]
//		}
//	}
//
//	func squareBwd(t *ad.Tape, u, ub []float64) {
//		t.PopFloat64s(u)
//		for i := range u {
//			ub[i] *= 2 * u[i]
//		}
//	}
//
// These are all the names that a program needs:
//
//   - [NewTape] makes a tape, and [Tape.Close] releases its memory.
//   - [Tape.PushFloat64], [Tape.PushFloat64s], [Tape.PushInt], [Tape.PushBool] and [Push] each have a pop.
//   - [Tape.Len] and [Tape.Peak] say how large the tape is, and has been.
//   - [WithMemoryLimit] and [WithSpillDir] keep a part of it on disk.
//   - [WithStoppingRule] says when the adjoint of a fixed-point loop has converged.
//   - [Try] returns the errors that a correct program can meet: a [SpillError] or a [ConvergenceError].
//   - [Tape.Turn] and [Report] help the profiler.
//
// The other names are deprecated. They remain for the code that earlier releases
// generated; today's takes its helpers from [github.com/adprof/adprof/runtime/gen].
//
// Misuse that would give a wrong gradient, such as popping more than was
// pushed, panics with an error that names the site where it was noticed.
package ad
