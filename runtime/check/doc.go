// Package check compares the gradients of a program with finite differences, and
// finds the code at fault when they differ. It is for the code that adprof run
// --verify and adprof test --verify generate; docs/verify.md is its manual.
//
// An entry point hands its arguments to [Gradient.Start], and then runs as it
// always does. Afterwards the head is run again several times, from the state
// in which the entry point found it. These are the extra runs. After a
// mismatch the sweeps are run again too, and tell a [Probe] what crosses the
// boundary of each call.
package check
