// Package library says what the functions do whose code is not analysed: most of the standard library, and assembly.
//
// Such a function is taken to read, write, keep and call all that it can reach, unless
// the table says that it does less. Tests check the table against the library's source.
package library

import (
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Rule says what a function does to the memory that its arguments lead to. It
// reads all of that, and calls the functions and the methods that it is given.
type Rule struct {
	only         condition // the calls for which it holds
	writes       string    // the positions of those that it writes, counting the receiver from 0; or all
	CallsNothing bool
	// OnlyFormats says that of the methods which the library looks for, it calls none that decodes or encodes.
	OnlyFormats bool
	// Keeper, if set, says that it may keep its arguments, and that its results may be memory which it keeps.
	// It may write all that the same keeper has, and so may a function that Uses that keeper.
	Keeper, Uses Keeper
	FromError    Extraction
	// obstacle, if set, says why it cannot be replayed. A %s stands for its name.
	obstacle string
	outside  Outside
}

// An Outside is what a function does to the world outside the program, which the extra runs
// of --verify must leave alone. It is the name of a constant in the runtime's package check.
type Outside string

// The ways to deal with the world outside.
const (
	Prints   Outside = "Prints"   // and its results do not matter
	Answers  Outside = "Answers"  // its results are all that the caller learns
	Stops    Outside = "Exits"    // it ends the program or the test, or panics
	Consumes Outside = "Consumes" // it takes input that cannot be given again
)

// OutsideOf returns what a function of a package does to the world outside, or "".
func OutsideOf(f *types.Func) Outside {
	rule, _ := lookup(f, nil)
	return rule.outside
}

// A Keeper is a part of the library that keeps references from one call to the next.
type Keeper int

// The packages flag and log keep references as a matter of course, and use them only in their own calls.
const (
	Any Keeper = iota + 1
	Flag
	Log
)

// An Extraction says where a function puts a value that it takes out of an error.
type Extraction int

// It goes where the second argument points, or is the first result.
const (
	IntoArgument Extraction = iota + 1
	IntoResult
)

// Unseen is the rule for a function value or a method that no code that is seen provides.
var Unseen = Rule{writes: all}

// Writes reports whether the function may write what an input leads to. A receiver is input 0.
func (r Rule) Writes(input int) bool {
	return r.writes == all || input < 10 && strings.Contains(r.writes, strconv.Itoa(input))
}

// Irreversible reports whether the function has effects that cannot be undone, and so cannot be replayed.
func (r Rule) Irreversible() bool { return r.obstacle != "" }

// Obstacle says why that is so of f, as a clause.
func (r Rule) Obstacle(f *types.Func) string {
	return strings.Replace(r.obstacle, "%s", ssaform.Qualified(f), 1)
}

// Packages is the set of those that are known by their declarations alone.
type Packages map[*types.Package]bool

// RuleFor returns the rule for a call of f, whose code is not analysed. Either may be nil if it is not known.
func (ps Packages) RuleFor(f *types.Func, call *ssa.CallCommon) Rule {
	if f == nil || f.Pkg() == nil {
		return Rule{writes: all, Keeper: Any, obstacle: "it calls code that adprof cannot see"}
	}
	if rule, ok := lookup(f, call); ok {
		rule.OnlyFormats = slices.Contains([]string{"fmt", "log", "errors", "testing"}, f.Pkg().Path()) && !strings.Contains(f.Name(), "can")
		return rule
	}
	switch results := f.Signature().Results(); {
	case ps[f.Pkg()]:
		return worst
	case !strings.HasPrefix(f.Pkg().Path(), "gonum.org/v1/gonum/internal/asm/"):
		// Assembly cannot keep a pointer from the collector, nor may C.
		return Rule{writes: all, obstacle: "it calls %s, which has no Go body"}
	case results.Len() == 1 && !shape.HasReferences(results.At(0).Type()):
		return readOnly // Of gonum's kernels, those that return a number are reductions.
	}
	return Rule{writes: all}
}

func lookup(f *types.Func, call *ssa.CallCommon) (Rule, bool) {
	matches := func(pattern string) bool {
		matched, _ := path.Match(pattern, sweep.Name(f)) // A test checks the patterns.
		return matched
	}
	for _, e := range table[f.Pkg().Path()] {
		if slices.ContainsFunc(strings.Fields(e.patterns), matches) && e.only.holds(call) {
			return e.Rule, true
		}
	}
	return Rule{}, false
}

// Exits reports whether f ends the program without running deferred calls.
func Exits(f *types.Func) bool {
	if f.Pkg() == nil {
		return false
	}
	return f.Pkg().Path() == "os" && f.Name() == "Exit" || f.Pkg().Path() == "log" && strings.HasPrefix(f.Name(), "Fatal")
}

// KeepsOrder reports whether f, which may be nil, works on the variable that its first argument points to, and orders goroutines by that.
func KeepsOrder(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && (f.Pkg().Path() == "sync/atomic" || f.FullName() == "(*sync.Once).Do")
}

// LooksFor reports whether the standard library looks for a method of some name in any value that it is given.
func LooksFor(method string) bool {
	return slices.Contains([]string{
		"As", "Error", "Format", "GoString", "GobDecode", "GobEncode", "Is", "IsZero", "LogValue", "MarshalBinary", "MarshalJSON", "MarshalText",
		"Scan", "String", "UnmarshalBinary", "UnmarshalJSON", "UnmarshalText", "Unwrap", "WriteString",
	}, method)
}

// Codes reports whether such a method is one that decodes or encodes.
func Codes(method string) bool {
	return method == "Scan" || strings.HasPrefix(method, "Gob") || strings.Contains(method, "arshal")
}

// DrawsShared reports whether f draws from math/rand's own source, whose state is the Go runtime's.
func DrawsShared(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && strings.HasPrefix(f.Pkg().Path(), "math/rand") &&
		f.Exported() && f.Signature().Recv() == nil && !strings.HasPrefix(f.Name(), "New")
}

// OfSharedSource reports whether f is a method of that source. Only those functions use it, so no *Rand of the user's does.
func OfSharedSource(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && strings.HasPrefix(f.Pkg().Path(), "math/rand") &&
		(strings.HasPrefix(sweep.Name(f), "runtimeSource.") || strings.HasPrefix(sweep.Name(f), "lockedSource."))
}
