package pointsto

// Flags say what is known of a cell, or how an instruction accesses it.
type Flags uint64

// The flags.
const (
	Read         Flags = 1 << iota
	Written            // in any way
	computed           // written other than by a pop
	Popped             // written by a pop
	Adjoint            // computed by a backward sweep
	JointRead          // read by a joint routine
	JointWritten       // written by a joint routine
	Deep               // the access extends to all that is reachable, which has no cells
	Capacity           // accessed beyond the length of a slice
	Fresh              // allocated
	Taped              // pushed by reference
	fromTape           // reached through a popped reference
	Called             // a function value that is called
	CapturesUsed       // a closure whose variables are used
	Float              // it holds a floating-point number
	Implicit           // allocated implicitly: for a closure, or if tracing, for floats in an interface or a message
	Unregistered       // see originName: a closure whose variables the runtime has not been told of
	Registered         // and one whose variables it has been told of
	Unresolved         // a function value or an interface that is called, and to which no code that is seen gives a value
	Irreversible       // given to code whose effects cannot be undone, such as a lock or a file
	Sent               // a channel that is sent on or closed
	Awaited            // a channel that is received from, or a WaitGroup that is waited for
	Lasting            // in sweeps, what keeps state for goroutines that no snapshot holds: a channel, an atomic variable or a Once
	Forked             // in sweeps, a WaitGroup whose count is changed
	Addressed          // in sweeps, a map of active values, or what its keys point to; the runtime knows those by their addresses

	// The library may have kept a reference to it. See keepers.
	kept
	keptByFlag
	keptByLog
	keptInHead // if tracing: it is given that reference during a head's run

	// A calling context adds these.
	writtenLater       // may be written after the function returns, in the same round trip
	writtenInRoundTrip // may be written anywhere in the round trip
	everWritten        // may be written after the packages are initialized
	FromOutside        // may come from a caller outside the module

	Varied   // if tracing: it depends on an input
	Divided  // if tracing: a reference to a part of it is made
	Shadowed // if tracing: a callee for which it is active in other calls looks its shadow up
	Useful   // if tracing: an output depends on it

	PrimalRead    // read by the primal that runs in place of a forward sweep
	PrimalWritten // written by that

	Accesses  = Read | Written | computed | Popped | Adjoint | JointRead | JointWritten | Deep | Capacity | Called | CapturesUsed | Unresolved | Sent | Awaited | Lasting | Forked
	inherited = Popped | Adjoint | JointRead | JointWritten | Taped | everWritten | FromOutside | AnyKept | keptInHead | Registered | Unregistered | Irreversible | Addressed
)

// Has reports whether c has any of some flags.
func (c *Cell) Has(f Flags) bool { return c.Find().Flags&f != 0 }

// Set adds flags.
func (c *Cell) Set(f Flags) { c.Find().Flags |= f }

// Active reports whether c holds a float that depends on an input, and that an output depends on.
func (c *Cell) Active() bool { return c.Has(Float) && c.Has(Varied) && c.Has(Useful) }

// Tracked reports whether the runtime must know all of the allocation that c is in, before it is asked for the shadow of a part.
func (c *Cell) Tracked() bool { return c.Active() || c.Has(Shadowed) && c.Has(Divided) }

// When returns f if a condition holds, and otherwise no flags.
func When(condition bool, f Flags) Flags {
	if condition {
		return f
	}
	return 0
}
