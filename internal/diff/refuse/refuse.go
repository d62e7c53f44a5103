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
	Outlives         = Reason{"a goroutine that may outlive the call of the head", "wait for it before the head returns, with a WaitGroup or a channel"}
	Workers          = Reason{"work that is handed to goroutines which the head does not start", "start the workers in the head, and let them end before it returns"}
	Synchronization  = Reason{"goroutines that use %s", "use a channel, a WaitGroup, or Lock and Unlock"}
	SyncValue        = Reason{"goroutines that call %s through a function value or an interface", "call the method itself, as in func() { wg.Done() }; a lock may also be a sync.Locker"}
	ForkedFixedPoint = Reason{"a fixed-point loop in a goroutine (%s)", "solve it outside the goroutine; or take out FP-LOOP, so that each iteration is differentiated"}
	Recover          = Reason{"this recovery from a panic", "test for the condition and return an error, or recover in the caller of the gradient"}
	InPanic          = Reason{"floats that are taken out of the value of a panic", "leave them in a variable, and panic with an error or a string"}
	MapKey           = Reason{"a map whose keys are active", "keep the floats in a slice, and their indices in the map"}
	// These are what package desugar could not rewrite.
	Goroutine = Reason{"this form of go statement", "write it as go func() { … }()"}
	Deferred  = Reason{"this deferred call, which works on active values", "make the call before each return"}
	Channel   = Reason{"active values that come through a channel from outside the head", "pass them in a slice"}
	Goto      = Reason{"this goto", "use a loop, with labelled break and continue"}
	Iterator  = Reason{"this range over an iterator, whose values have a type that cannot be named here", "call the iterator with a function of the package that has the type"}
	Select    = Reason{"a select on channels from outside the head, which works on active values", "let it set a passive variable, and act on that after it"}

	JumpOut      = Reason{"a jump out of %s", "let it set a variable, and jump after it"}
	Unsafe       = Reason{"active values that are reached through package unsafe", "use slices and pointers of their own types"}
	InError      = Reason{"active values that are taken out of an error", "return them beside the error"}
	LoopVariable = Reason{"the variable %s of a marked loop, whose address may outlive a step", "declare it before the loop, or copy it in the body"}

	MarkedRange  = Reason{"a marked loop that ranges over this", "range over an integer, a slice or an array"}
	StateForm    = Reason{"a fixed point whose state is %s", "name variables, or their fields"}
	Uncaptured   = Reason{"a directive that uses %s, which the function literal around it does not", "use it in the literal, or pass it as an argument"}
	Unrepeatable = Reason{"a fixed-point loop that %s", "take out FP-LOOP, so that each iteration is differentiated"}
	Summed       = Reason{"a fixed point that adds to %s in every iteration, and computes nothing from it", "a sum over the iterations needs a loop without FP-LOOP"}

	NoBody           = Reason{"%s: adprof has no rule for it, and does not read its code", "wrap it in a function of your own, and write that function's sweeps; or keep active values away from it"}
	NoRule           = Reason{"%s: adprof has no rule for its derivative", "compute the result in another way, or wrap the call in a function of your own and write that function's sweeps; docs/gonum.md lists the rules"}
	ElementWise      = Reason{"%s of gonum's implementation, which takes short cuts at zeros", "call it through package blas64 or lapack64, for which adprof has rules"}
	Sealed           = Reason{"the putting of this value in the interface %s, whose methods are not exported", writeSweeps}
	SealedTest       = Reason{"a test for the interface %s, which has methods that its package keeps to itself", writeSweeps}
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
