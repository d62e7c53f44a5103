package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

// A loop is the variables that generated code adds to a marked loop.
type loop struct {
	over, index string // of a range
	hidden      []string
	// A jump out of the loop ends its step with a number in exit, and is made after the runtime returns.
	exit    string
	results []string
	exits   []string
	// A fixed point has tests of convergence, and a variable through which the runtime overrules them.
	tests  []test
	tester string
}

func (a *regionWriter) label() string {
	if l, ok := a.Stmts[0].(*ast.LabeledStmt); ok && slices.ContainsFunc(a.Jumps(), func(j region.Jump) bool {
		b, ok := j.Stmt.(*ast.BranchStmt)
		return ok && b.Label != nil && j.Target == a.Loop
	}) {
		return l.Label.Name + ":\n"
	}
	return ""
}

func (a *regionWriter) openLoop() (finish func()) {
	start, body := a.Offset(a.Pos()), a.Body()
	add := func(format string, args ...any) { a.Editor.Insert(start, fmt.Sprintf(format, args...)) }
	add("{\n")
	steps := a.initialize(start)
	add("%s", a.declareExits())
	end := "},\n})"
	// A loop that has no directive is only ever taped, unless it has a shape or the profiler is to try its steps.
	onlyTaped := a.Unmarked && (a.site.Hindrance() != "" || a.site.Shape.Snapshots == 0 && !a.Profile)
	switch {
	case a.Unmarked && (a.site.Active || a.Profile):
		add("%s.Shaped(%s, %s, %s, ", a.Gen(), a.tape, a.describe(), steps)
	case a.Unmarked:
		add("%s.Taped(%s, ", a.Gen(), a.tape)
	case a.Kind == directives.Binomial:
		add("%s.Binomial(%s, %s, int(%s), %s, int(%s), ", a.Gen(), a.tape, a.describe(), a.Steps.Text, steps, a.Snapshots.Text)
	default:
		// An extra iteration may leave the loop otherwise than the primal does.
		if a.exit != "" {
			a.hidden = slices.Concat(a.hidden, []string{a.exit}, a.results)
		}
		declaration, field := a.declareTests()
		add("%s%s.Iterate(%s, %s, %s.FixedLoop{\n%s%sRegion: ", declaration, a.Gen(), a.tape, a.describe(), a.Gen(), a.stateFields(), field)
		end = "},\n},\n})"
	}
	add("%s.Region{\nMore: func() bool { return ", a.Gen())
	a.condition(start)
	if add(" },\n"); !onlyTaped {
		add("%s", a.lists())
	} else if a.Generated() {
		add("Direct: true,\n")
	}

	opening, closing := a.step()
	if a.Kind == directives.FixedPoint || !onlyTaped && !a.discards() {
		untaped := a.excerpt(body)
		a.untape(untaped, body.List)
		a.rewriteJumps(untaped, true)
		a.wrapTests(untaped, body)
		add("Advance: func() bool {\n%s", opening)
		a.Editor.InsertExcerpt(start, untaped)
		closing(start)
		add("},\n")
	}
	a.Editor.Replace(start, a.Offset(body.Lbrace), "Forward: func() bool {\n"+opening)
	a.rewriteJumps(a.Editor, false)
	a.wrapTests(a.Editor, body)
	return func() {
		closing(a.Offset(body.End()))
		a.Editor.Insert(a.Offset(body.End()), end+a.takeExits()+"\n}")
	}
}

// initialize writes what a loop's header does first, and returns its number of steps, or -1 if that is not known.
func (a *regionWriter) initialize(at int) (steps string) {
	s, ok := a.Loop.(*ast.RangeStmt)
	if !ok {
		if init := a.Loop.(*ast.ForStmt).Init; init != nil {
			a.Editor.InsertExcerpt(at, a.excerpt(init))
			a.Editor.Insert(at, "\n")
		}
		return a.counted()
	}
	a.over, a.index = a.names.Fresh("over"), a.names.Fresh("index")
	a.hidden = []string{a.index}
	t := a.TypesInfo.TypeOf(s.X)
	if s.Key != nil && effects.IsInteger(t) && a.TypesInfo.TypeOf(s.Key) != nil {
		t = a.TypesInfo.TypeOf(s.Key)
	}
	if a.TypesInfo.Types[s.X].Value == nil && types.Identical(t, a.TypesInfo.TypeOf(s.X)) && t == types.Typ[types.Int] {
		a.Editor.Insert(at, a.over+" := ")
	} else {
		a.Editor.Insert(at, fmt.Sprintf("var %s %s = ", a.over, a.Imports.Type(types.Default(t))))
	}
	a.Editor.InsertExcerpt(at, a.excerpt(s.X))
	if effects.IsInteger(t) {
		a.Editor.Insert(at, fmt.Sprintf("\nvar %s %s\n", a.index, a.Imports.Type(types.Default(t))))
		return distance("0", "max(0, "+a.over+")")
	}
	a.Editor.Insert(at, "\n"+a.index+" := 0\n")
	return "len(" + a.over + ")"
}

// counted returns the steps of for i := a; i < b; i++, if the loop cannot change b.
func (a *regionWriter) counted() string {
	s := a.Loop.(*ast.ForStmt)
	cond, post := code.CountingHeader(s)
	if cond == nil || !a.fixed(cond.Y) {
		return "-1"
	}
	id, _ := post.X.(*ast.Ident)
	i, _ := a.TypesInfo.Uses[id].(*types.Var)
	if i == nil || !effects.IsInteger(i.Type()) || a.assigns(s.Body, i) || a.addressed(i, s.Body.List) {
		return "-1"
	}
	low, high := id.Name, types.ExprString(cond.Y)
	if post.Tok == token.DEC {
		low, high = high, low
	}
	switch up := post.Tok == token.INC; {
	case up && cond.Op == token.LSS, !up && cond.Op == token.GTR:
		return distance(low, high)
	case up && cond.Op == token.LEQ, !up && cond.Op == token.GEQ:
		return distance(low, high) + "+1"
	}
	return "-1"
}

// distance spells high - low as an int. Where that wraps it is very large, and so no bound on the steps.
func distance(low, high string) string {
	if low != "0" {
		high = "(" + high + ")-(" + low + ")"
	}
	return "int(min(uint64(" + high + "), uint64(^uint(0)>>2)))"
}

// fixed reports whether the loop leaves an expression's value alone.
func (a *regionWriter) fixed(e ast.Expr) bool {
	if a.TypesInfo.Types[e].Value != nil {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return a.fixed(e.X) && a.fixed(e.Y)
	case *ast.CallExpr:
		return types.ExprString(e.Fun) == "len" && a.fixed(e.Args[0]) && rangeKind(a.TypesInfo.TypeOf(e.Args[0])) != nil
	case *ast.Ident, *ast.SelectorExpr:
		return !a.mayWrite(e)
	}
	return false
}

func (a *regionWriter) condition(at int) {
	switch s := a.Loop.(type) {
	case *ast.RangeStmt:
		if effects.IsInteger(a.TypesInfo.TypeOf(s.X)) {
			a.Editor.Insert(at, a.index+" < "+a.over)
		} else {
			a.Editor.Insert(at, a.index+" < len("+a.over+")")
		}
	case *ast.ForStmt:
		if s.Cond == nil {
			a.Editor.Insert(at, "true")
		} else {
			cond := a.excerpt(s.Cond)
			a.wrapTests(cond, s.Cond)
			a.Editor.InsertExcerpt(at, cond)
		}
	}
}

// step returns what goes before a copy of the body, and a function that adds what goes after it.
// The body stays in a loop of one step if it has a break or continue, which then mean what they did.
func (a *regionWriter) step() (opening string, closing func(at int)) {
	var post ast.Stmt
	if s, ok := a.Loop.(*ast.RangeStmt); ok {
		for i, e := range []ast.Expr{s.Key, s.Value} {
			if e != nil && types.ExprString(e) != "_" {
				opening += fmt.Sprintf("%s %s %s\n", types.ExprString(e), s.Tok, []string{a.index, a.over + "[" + a.index + "]"}[i])
			}
		}
	} else {
		post = a.Loop.(*ast.ForStmt).Post
	}
	own, check := a.ownVariables()
	if slices.ContainsFunc(a.Jumps(), func(j region.Jump) bool { return j.Target == a.Loop }) {
		stepped := a.names.Fresh("stepped")
		opening += fmt.Sprintf("%[1]s := false\n%[2]s%[3]sfor ; !%[1]s; %[1]s = true ", stepped, own, a.label())
		check += fmt.Sprintf("if !%s {\nreturn false\n}\n", stepped)
	} else {
		opening += own
	}
	return opening, func(at int) {
		if a.Editor.Insert(at, check); post != nil {
			a.Editor.InsertExcerpt(at, a.excerpt(post))
		} else if a.index != "" {
			a.Editor.Insert(at, a.index+"++")
		}
		a.Editor.Insert(at, "\nreturn true\n")
	}
}

// ownVariables returns the start and end of a block in which a step has its own
// copies of the for clause's variables, as it does in Go, where that can be told.
func (a *regionWriter) ownVariables() (start, end string) {
	end = "\n"
	s, ok := a.Loop.(*ast.ForStmt)
	if !ok || gosource.StepsShareVariables(a.TypesInfo.FileVersions[a.AST]) {
		return "", end
	}
	for _, v := range gosource.HeaderVariables(a.TypesInfo, s) {
		if a.addressed(v, s.Body.List) {
			latest := a.names.Fresh("latest")
			start += fmt.Sprintf("{\n%[1]s, %[2]s := &%[2]s, %[2]s\n", latest, v.Name())
			end = fmt.Sprintf("\n*%s = %s\n}%s", latest, v.Name(), end)
		}
	}
	return start, end
}

// declareExits declares the variables for the jumps out of the loop.
func (a *regionWriter) declareExits() (text string) {
	for _, j := range a.Jumps() {
		if j.Target != nil {
			continue
		}
		if a.exit == "" {
			a.exit = a.names.Fresh("exit")
			text += a.exit + " := 0\n"
		}
		if r, ok := j.Stmt.(*ast.ReturnStmt); ok && len(r.Results) > 0 && a.results == nil {
			for v := range a.signatureAround().Results().Variables() {
				a.results = append(a.results, a.names.Fresh("result"))
				text += fmt.Sprintf("var %s %s\n", a.results[len(a.results)-1], a.Imports.Type(v.Type()))
			}
		}
	}
	return text
}

func (a *regionWriter) signatureAround() (sig *types.Signature) {
	sig = a.TypesInfo.Defs[a.decl.Name].Type().(*types.Signature)
	for n := range ast.Preorder(a.decl) {
		if lit, ok := n.(*ast.FuncLit); ok && lit.Pos() < a.Pos() && a.End() < lit.End() {
			sig = a.TypesInfo.TypeOf(lit).(*types.Signature)
		}
	}
	return sig
}

// leave returns the start and end of the statement that stands for a jump. A return's values go between them.
func (a *regionWriter) leave(jump string, values bool) (start, end string) {
	if values {
		jump = "return " + strings.Join(a.results, ", ")
	}
	if !slices.Contains(a.exits, jump) {
		a.exits = append(a.exits, jump)
	}
	start = fmt.Sprintf("{ %s = %d; ", a.exit, 1+slices.Index(a.exits, jump))
	if values {
		return start + strings.Join(a.results, ", ") + " = ", "; return false }"
	}
	return start, "return false }"
}

// rewriteJumps rewrites the jumps out of the loop. In the taped code, those from a marked loop inside it are that loop's.
func (a *regionWriter) rewriteJumps(e *gosource.Editor, untaped bool) {
	for _, j := range a.Jumps() {
		if j.Target != nil || !untaped && slices.ContainsFunc(a.regions, func(inner *markedRegion) bool {
			return inner.site != nil && inner.isLoop() && !(&regionWriter{rewriter: a.rewriter, markedRegion: inner}).leftAlone() && a.Body().Pos() < inner.Pos() && inner.Contains(j.Stmt.Pos())
		}) {
			continue
		}
		from, to := a.Offset(j.Stmt.Pos()), a.Offset(j.Stmt.End())
		if r, ok := j.Stmt.(*ast.ReturnStmt); ok && len(r.Results) > 0 {
			start, end := a.leave("", true)
			e.Replace(from, from+len("return"), start)
			e.Insert(to, end)
		} else {
			start, end := a.leave(string(a.Src[from:to]), false)
			e.Replace(from, to, start+end)
		}
	}
}

// takeExits returns the statements that make the jump that ended the loop, if any did.
func (a *regionWriter) takeExits() (text string) {
	for i, jump := range a.exits {
		if values, ok := strings.CutPrefix(jump, "return "); ok && a.outer != nil && a.outer.exit != "" {
			start, end := a.outer.leave("", true)
			jump = start + values + end
		} else if a.outer != nil && slices.ContainsFunc(a.outer.Jumps(), func(j region.Jump) bool {
			return j.Target == nil && a.Contains(j.Stmt.Pos()) && string(a.Src[a.Offset(j.Stmt.Pos()):a.Offset(j.Stmt.End())]) == jump
		}) {
			start, end := a.outer.leave(jump, false)
			jump = start + end
		}
		text += fmt.Sprintf("\nif %s == %d {\n%s\n}", a.exit, i+1, jump)
	}
	if s, ok := a.Loop.(*ast.ForStmt); ok && s.Cond == nil && len(a.After) == 0 && !slices.ContainsFunc(a.Jumps(), func(j region.Jump) bool {
		return j.Target == a.Loop && j.Stmt.(*ast.BranchStmt).Tok == token.BREAK
	}) {
		text += "\npanic(\"unreachable\")" // The function may end with this loop.
	}
	return text
}

// mayWrite reports whether the loop may change a variable, or a chain of fields from one.
func (a *regionWriter) mayWrite(e ast.Expr) bool {
	var path []string
	for sel, ok := e.(*ast.SelectorExpr); ok; sel, ok = e.(*ast.SelectorExpr) {
		if s := a.TypesInfo.Selections[sel]; s == nil || len(s.Index()) > 1 {
			return true
		}
		path, e = slices.Insert(path, 0, sel.Sel.Name), sel.X
	}
	id, _ := e.(*ast.Ident)
	v, _ := a.TypesInfo.Uses[id].(*types.Var)
	if !slices.Contains(a.locals, v) || a.assigns(a.Loop, v) {
		return true
	} else if p := a.rerun.Variables[v]; p != nil {
		return p.WrittenAlong(path)
	}
	return a.rerun.Values[v].WrittenAlong(path)
}
