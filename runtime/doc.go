// Package ad is what adjoint programs link: the tape, and the checkpoints and
// profiler that adprof's generated code drives.
//
// A forward sweep pushes what it is about to overwrite, and its backward sweep
// pops it again:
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
// Hand-written code needs only [NewTape], the pushes and pops, and perhaps
// [Report]. Names documented as "for generated code" stay compatible, but there
// is no reason to call them by hand.
//
// Misuse that would give a wrong gradient, such as popping more than was
// pushed, panics with an error that names the site where it was noticed.
// [Try] returns the errors that a correct program can meet.
package ad
