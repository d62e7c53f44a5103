package desugar

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/sweep"
)

// What follows a defer statement goes in a switch, each return breaks out of that, and the call comes after it.
//
//	defer g(x)        arg := x; exit: switch { default:
//	return y              result = y; break exit }; g(arg); return
//
// One that is inside another statement leaves a closure in a variable, or in a list if it may run more than once.

// exits rewrites a function's defer statements, and the returns from inside the loops over iterators that are to be rewritten.
func (e *editor) exits(f function, w *work) {
	defers := w.defers && len(find[*ast.DeferStmt](f.body)) > 0 && (w.unwinds || !recovers(e.Info, f.body))
	returns := w.iterators && slices.ContainsFunc(e.iteratorLoops(f.body), func(s *ast.RangeStmt) bool { return len(find[*ast.ReturnStmt](s)) > 0 })
	if !defers && !returns || e.unhide(f) {
		return
	}
	results, exit, ending := e.nameResults(f), "", ""
	var lists []string // the variables that hold deferred calls
	for i, s := range f.body.List {
		var calls []string // that run when the statement's switch is left
		deferred, atTop := s.(*ast.DeferStmt)
		switch {
		case !defers:
		case atTop:
			calls = append(calls, e.deferredCall(e.evaluate(deferred, deferred.Call), w))
		default:
			calls, lists = e.nestedDefers(s, w, lists)
		}
		if calls != nil || i == 0 && returns {
			rest, opening := f.body.List[i:], "{ "
			if exit = e.names.Fresh(exitLabel); w.unwinds && defers {
				// The analysis does not see the jumps that panics become. Variables that are captured need none.
				opening = fmt.Sprintf("%s: switch { default: if false { %sbreak %[1]s }; ", exit, capturing(slices.Concat(results, lists)))
			} else if returnsBefore(rest, defers) {
				opening = exit + ": switch { default: "
			}
			if ending = "}; " + strings.Join(calls, "; ") + "; " + ending; atTop && defers {
				e.insert(s.End(), "; %s", opening)
			} else {
				e.insert(s.Pos(), "%s", opening)
			}
		}
		if exit != "" {
			e.breakOut(s, results, exit)
		}
	}
	e.insert(f.body.Rbrace, "; %sreturn", ending)
}

const exitLabel = "toTheDeferred"

// IsExit reports whether a label is that of a switch which deferred calls follow.
func IsExit(label string) bool { return strings.HasPrefix(label, exitLabel) }

// capturing returns a statement that has a function literal capture some variables.
func capturing(variables []string) (statement string) {
	for _, v := range variables {
		statement += "_ = func() { _ = " + v + " }; "
	}
	return statement
}

// deferredCall returns the statements that make one. If it may recover from a panic, the runtime is told of its start and its end.
func (e *editor) deferredCall(call string, w *work) string {
	if !w.unwinds {
		return call
	}
	return fmt.Sprintf("%s.Suspend(nil); %s; %[1]s.Resume(nil)", e.importName(sweep.Gen, "gen"), call)
}

// returnsBefore reports whether there is a return among the first statement of a list, and those up to the next that starts a switch.
func returnsBefore(list []ast.Stmt, defers bool) bool {
	for i, s := range list {
		if i > 0 && defers && len(find[*ast.DeferStmt](s)) > 0 {
			break
		} else if len(find[*ast.ReturnStmt](s)) > 0 {
			return true
		}
	}
	return false
}

// breakOut turns the returns in a statement into breaks.
func (e *editor) breakOut(s ast.Stmt, results []string, exit string) {
	for _, r := range find[*ast.ReturnStmt](s) {
		if len(r.Results) == 0 {
			e.replace(r.Pos(), r.End(), "break %s", exit)
			continue
		}
		e.replace(r.Pos(), r.Results[0].Pos(), "%s = ", strings.Join(results, ", "))
		e.insert(r.End(), "; break %s", exit)
	}
}

// nestedDefers rewrites the defer statements inside another, and returns the statements that make
// their calls. It adds the variables that hold those to a list.
func (e *editor) nestedDefers(s ast.Stmt, w *work, held []string) (calls, _ []string) {
	defers := find[*ast.DeferStmt](s)
	repeats := func(d *ast.DeferStmt) bool {
		return targetOf(s, &ast.BranchStmt{TokPos: d.Pos(), Tok: token.CONTINUE}) != nil
	}
	if slices.ContainsFunc(defers, repeats) {
		list, i := e.names.Fresh("deferred"), e.names.Fresh("last")
		e.insert(s.Pos(), "var %s []func(); ", list)
		for _, d := range defers {
			e.insert(d.End(), "; %s = append(%[1]s, func() { %s })", list, e.evaluate(d, d.Call))
		}
		return []string{fmt.Sprintf("for %s := len(%s) - 1; %[1]s >= 0; %[1]s-- { %[3]s }", i, list, e.deferredCall(list+"["+i+"]()", w))}, append(held, list)
	}
	for _, d := range defers {
		v := e.names.Fresh("deferred")
		e.insert(s.Pos(), "var %s func(); ", v)
		e.insert(d.End(), "; %s = func() { %s }", v, e.evaluate(d, d.Call))
		calls = slices.Insert(calls, 0, fmt.Sprintf("if %s != nil { %s }", v, e.deferredCall(v+"()", w)))
		held = append(held, v)
	}
	return calls, held
}

// nameResults gives names to a function's results that lack them, and returns all their names.
func (e *editor) nameResults(f function) (names []string) {
	if f.typ.Results == nil {
		return nil
	} else if !f.typ.Results.Opening.IsValid() {
		e.insert(f.typ.Results.Pos(), "(")
		defer e.insert(f.typ.Results.End(), ")")
	}
	for _, field := range f.typ.Results.List {
		if field.Names == nil {
			names = append(names, e.names.Fresh("result"))
			e.insert(field.Pos(), "%s ", names[len(names)-1])
		}
		for _, id := range field.Names {
			if names = append(names, id.Name); id.Name == "_" {
				names[len(names)-1] = e.names.Fresh("result")
				e.replace(id.Pos(), id.End(), "%s", names[len(names)-1])
			}
		}
	}
	return names
}

// recovers reports whether code calls recover.
func recovers(info *types.Info, code ast.Node) bool {
	for n := range ast.Preorder(code) {
		if id, ok := n.(*ast.Ident); ok && info.Uses[id] == types.Universe.Lookup("recover") {
			return true
		}
	}
	return false
}

// unhide renames the variables inside a function that hide its named results. It reports whether there were any.
func (e *editor) unhide(f function) bool {
	before, renamed := e.edits, map[string]string{}
	for i := 0; f.typ.Results != nil && i < len(f.typ.Results.List); i++ {
		for _, id := range f.typ.Results.List[i].Names {
			renamed[id.Name] = e.names.Fresh(id.Name)
		}
	}
	for n := range ast.Preorder(f.body) {
		id, ok := n.(*ast.Ident)
		if !ok || id.Name == "_" || renamed[id.Name] == "" {
			continue
		}
		// The variable of a type switch has no object where it is declared.
		if v, ok := e.ObjectOf(id).(*types.Var); e.ObjectOf(id) == nil || ok && !v.IsField() && syntax.Within(v.Pos(), f.body) {
			e.replace(id.Pos(), id.End(), "%s", renamed[id.Name])
		}
	}
	return e.edits > before
}
