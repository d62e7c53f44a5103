package pointsto

import (
	"go/token"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// An Edge leads to a struct field of that name, or is one of the kinds below.
type Edge struct {
	Name string
	To   *Cell
}

// The edges that lead to something other than a field.
const (
	Target   = "*" // to what a pointer, slice, map, interface or function value refers to
	boxed    = "(" // the prefix of an edge to an interface's value of one dynamic type
	captured = "$" // the prefix of an edge to a closure's variable
	MapKey   = "[key]"
	MapValue = "[value]"
)

// Index returns the name of the edge to the i'th element of a tuple.
func Index(i int) string { return strconv.Itoa(i) }

func capturedName(fn *ssa.Function, i int) string {
	return captured + fn.FreeVars[i].Name() + strings.TrimPrefix(originName(fn), captured)
}

// originName is that of an edge from a closure to a cell that says how the closures of fn were made. A call that
// is resolved by type alone gives a closure the edges to other functions' variables too, but no flags there.
func originName(fn *ssa.Function) string {
	return captured + " " + Index(int(fn.Pos())) + " " + fn.String()
}

// IsField reports whether the edge of some name leads to a struct's field.
func IsField(name string) bool { return !strings.ContainsAny(name[:1], Target+boxed+captured+"[") }

// A Capture is what the name of an edge from a closure says.
type Capture struct {
	Variable string    // or "", if the edge is Origin itself
	Function token.Pos // of the literal, or of the method that is bound
	Origin   string    // the edge to the cell that says how the closures of that function were made
}

// CaptureOf takes apart the name of an edge, and reports whether that is from a closure.
func CaptureOf(name string) (Capture, bool) {
	rest, ok := strings.CutPrefix(name, captured)
	if !ok {
		return Capture{}, false
	}
	variable, function, _ := strings.Cut(rest, " ")
	number, _, _ := strings.Cut(function, " ")
	pos, _ := strconv.Atoi(number) // It is 0 for the library's own variables, whose names start alike.
	return Capture{variable, token.Pos(pos), captured + " " + function}, true
}
