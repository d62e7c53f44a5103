package diff

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

// A refusal is something that cannot be differentiated, and a way round it. All are here.
type refusal struct{ cause, remedy string }

const writeSweeps = "write the sweeps of the function around it yourself, and adprof will use them"

var (
	goroutine = refusal{"a goroutine that works on active values", "call the function directly; to run in parallel, give each goroutine a gradient and a tape of its own"}
	deferred  = refusal{"a deferred call that works on active values", "make the call before each return"}
	recovers  = refusal{"a function that recovers from a panic", "test for the condition and return an error, or recover in the caller of the gradient"}
	channel   = refusal{"active values that go through a channel", "pass them in a slice"}
	mapped    = refusal{"a map of active values", "keep the values in a slice, and their indices in the map; or let the map hold pointers or slices"}
	jumps     = refusal{"goto", "use a loop, with labelled break and continue"}
	iterator  = refusal{"a range over an iterator that works on active values", "range over a slice or an integer"}
	selecting = refusal{"a select that works on active values", "let it set a passive variable, and act on that after it"}
	leaves    = refusal{"a jump out of %s", "let it set a variable, and jump after it"}
	complexes = refusal{"active complex numbers", "use a struct of two floats"}
	unsafety  = refusal{"active values that are reached through package unsafe", "use slices and pointers of their own types"}
	inError   = refusal{"active values that are taken out of an error", "return them beside the error"}
	loopVar   = refusal{"the variable %s of a marked loop, whose address may outlive a step", "declare it before the loop, or copy it in the body"}

	markedRange = refusal{"a marked loop that ranges over this", "range over an integer, a slice or an array"}
	stateForm   = refusal{"a fixed point whose state is %s", "name variables, or their fields"}
	uncaptured  = refusal{"a directive that uses %s, which the function literal around it does not", "use it in the literal, or pass it as an argument"}

	noBody           = refusal{"%s: adprof has no rule for it, and no Go code to work from", "wrap it in a function of your own, and write that function's sweeps; or keep active values away from it"}
	callsC           = refusal{"%s, which uses cgo", "describe it as an external in adprof.toml, and adprof will list the sweeps to write; see docs/diff.md"}
	headCallsC       = refusal{"%s, which uses cgo", "move the calls of C to a function of their own"}
	noTarget         = refusal{"this call: no function that it may run is known, or made during the head's run", "pass a named function, or make the closure in the function that is differentiated"}
	genericDispatch  = refusal{"a dynamic call of %s, whose signature has type parameters", "pass the method as a function value"}
	hiddenType       = refusal{"code that uses %s, a type that its package does not export", writeSweeps}
	hiddenVariable   = refusal{"code that uses %s, a variable that its package changes and does not export", writeSweeps}
	localGenericType = refusal{"code that declares the type %s inside a generic function", "declare it at package level"}
	mismatch         = refusal{"a call of %s", "see the form of hand-written sweeps in docs/diff.md"}
)

// refuse reports a fault. One in a dependency is reported at the user's call that leads there.
func (s *speller) refuse(pos token.Pos, r refusal, subject ...string) {
	cause, fset := "cannot differentiate "+strings.Replace(r.cause, "%s", strings.Join(subject, ""), 1), s.g.prog.Fset
	if s.via.IsValid() {
		cause += fmt.Sprintf(", which this call reaches at %s", diag.Line(fset.Position(pos)))
		pos, r.remedy = s.via, "wrap the call in a function of your own, and write that function's sweeps"
	}
	s.g.faults.Add(fset.Position(pos), cause, r.remedy)
}

// plain reports whether a passive call's callee can surely be given sweeps.
func (g *generator) plain(c *call) bool {
	if c.callee == nil || c.dynamic() || !g.own(c.callee.Pkg()) || g.declOf(c.callee) == nil || g.isCustom(c.callee) || usesC(g.declOf(c.callee)) {
		return false
	}
	info := g.packages[c.callee.Pkg()].TypesInfo
	for n := range ast.Preorder(g.declOf(c.callee)) {
		switch n := n.(type) {
		case *ast.GoStmt, *ast.DeferStmt, *ast.SelectStmt, *ast.FuncLit:
			return false
		case *ast.BranchStmt:
			if n.Tok == token.GOTO {
				return false
			}
		case *ast.RangeStmt:
			if is[*types.Signature](info.TypeOf(n.X)) {
				return false
			}
		}
	}
	return true
}

// usesC reports whether code has any of the names that cgo makes of C.name, other than constants.
func usesC(code ast.Node) bool {
	for n := range ast.Preorder(code) {
		if id, ok := n.(*ast.Ident); ok && cgoName.MatchString(id.Name) {
			return true
		}
	}
	return false
}

var cgoName = regexp.MustCompile(`^_C2?(func|type|var|fpvar|macro)_`)

// callsRecover reports whether a deferred call may stop a panic, which would leave half a sweep on the tape.
func (l *lowerer) callsRecover(d *ast.DeferStmt) bool {
	bodies := []ast.Node{d}
	for _, t := range l.f.scope.Call(d.Call).Targets() {
		if t.Lit != nil {
			bodies = append(bodies, t.Lit)
		} else if t.Func != nil && l.f.g.declOf(t.Func) != nil {
			bodies = append(bodies, l.f.g.declOf(t.Func))
		}
	}
	for _, body := range bodies {
		for n := range ast.Preorder(body) {
			if id, ok := n.(*ast.Ident); ok && id.Name == "recover" {
				return true
			}
		}
	}
	return false
}

// jumpsOut reports whether control can leave a statement other than by its end.
func jumpsOut(info *types.Info, root ast.Stmt) bool {
	found := false
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.ReturnStmt:
			found = true
		case *ast.BranchStmt:
			inLoop := false
			for _, outer := range stack {
				_, isFor := outer.(*ast.ForStmt)
				_, isRange := outer.(*ast.RangeStmt)
				inLoop = inLoop || isFor || isRange
			}
			found = found || n.Label != nil && !within(info.Uses[n.Label].Pos(), root) || n.Label == nil && n.Tok == token.CONTINUE && !inLoop
		}
		return true
	})
	return found
}
