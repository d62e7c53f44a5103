// Package refuse lists all that cannot be differentiated.
package refuse

// A Reason is something that cannot be differentiated, and a way round it. A %s in the cause stands for its subject.
type Reason struct{ Cause, Remedy string }

// InDependency returns the way round a reason that is met in code which the user cannot change.
func (r Reason) InDependency() string {
	if r.Remedy == NoRule.Remedy || r.Remedy == ElementWise.Remedy {
		return r.Remedy
	}
	return "wrap the call in a function of your own, and write that function's sweeps; or keep active values away from it"
}

const writeSweeps = "write the sweeps of the function around it yourself, and adprof will use them"

// The reasons.
var (
	Goroutine    = Reason{"a goroutine that works on active values", "call the function directly; to run in parallel, give each goroutine a gradient and a tape of its own"}
	Deferred     = Reason{"a deferred call that works on active values", "make the call before each return"}
	Recover      = Reason{"a function that recovers from a panic", "test for the condition and return an error, or recover in the caller of the gradient"}
	Channel      = Reason{"active values that go through a channel", "pass them in a slice"}
	Map          = Reason{"a map of active values", "keep the values in a slice, and their indices in the map; or let the map hold pointers or slices"}
	Goto         = Reason{"goto", "use a loop, with labelled break and continue"}
	Iterator     = Reason{"a range over an iterator that works on active values", "range over a slice or an integer"}
	Select       = Reason{"a select that works on active values", "let it set a passive variable, and act on that after it"}
	JumpOut      = Reason{"a jump out of %s", "let it set a variable, and jump after it"}
	Unsafe       = Reason{"active values that are reached through package unsafe", "use slices and pointers of their own types"}
	InError      = Reason{"active values that are taken out of an error", "return them beside the error"}
	LoopVariable = Reason{"the variable %s of a marked loop, whose address may outlive a step", "declare it before the loop, or copy it in the body"}

	MarkedRange = Reason{"a marked loop that ranges over this", "range over an integer, a slice or an array"}
	StateForm   = Reason{"a fixed point whose state is %s", "name variables, or their fields"}
	Uncaptured  = Reason{"a directive that uses %s, which the function literal around it does not", "use it in the literal, or pass it as an argument"}
	Summed      = Reason{"a fixed point that adds to %s in every iteration, and computes nothing from it", "a sum over the iterations needs a loop without FP-LOOP"}

	NoBody           = Reason{"%s: adprof has no rule for it, and no Go code to work from", "wrap it in a function of your own, and write that function's sweeps; or keep active values away from it"}
	NoRule           = Reason{"%s: adprof has no rule for its derivative", "compute the result in another way, or wrap the call in a function of your own and write that function's sweeps; docs/gonum.md lists the rules"}
	ElementWise      = Reason{"%s of gonum's implementation, which takes short cuts at zeros", "call it through package blas64 or lapack64, for which adprof has rules"}
	Sealed           = Reason{"the putting of this value in the interface %s, whose methods are not exported", writeSweeps}
	CallsC           = Reason{"%s, which uses cgo", "describe it as an external in adprof.toml, and adprof will list the sweeps to write; see docs/diff.md"}
	HeadCallsC       = Reason{"%s, which uses cgo", "move the calls of C to a function of their own"}
	NoTarget         = Reason{"this call: no function that it may run is known, or made during the head's run", "pass a named function, or make the closure in the function that is differentiated"}
	GenericDispatch  = Reason{"a dynamic call of %s, whose signature has type parameters", "pass the method as a function value"}
	HiddenType       = Reason{"code that uses %s, a type that its package does not export", writeSweeps}
	HiddenVariable   = Reason{"code that uses %s, a variable that its package changes and does not export", writeSweeps}
	LocalGenericType = Reason{"code that declares the type %s inside a generic function", "declare it at package level"}
	Mismatch         = Reason{"a call of %s", "see the form of hand-written sweeps in docs/diff.md"}
	Unsaved          = Reason{"this call: its hand-written sweeps use %s, and changes before the backward sweep", "pass that value as an argument"}
)
