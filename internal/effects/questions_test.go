package effects

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Names have a meaning in the programs:
//
//   - The function head is differentiated. Its parameters that start with x are inputs; those with y, and its results, are outputs.
//   - The body of the function gradient, or Gradient, is a round trip.
//   - The function external reads its first parameter, and writes its second, which depends on the first.
//   - What follows the comment "Generated." was written by adprof diff. Other sweeps are the user's.

// ofTypes has the questions that need no analysis. Most are about the type that the line above declares.
var ofTypes = map[string]func(*question) string{
	"Core":          func(q *question) string { return typeName(Core(q.declared())) },
	"Terms":         func(q *question) string { return list(Terms(q.declared()), typeName) },
	"HasReferences": func(q *question) string { return yes(HasReferences(q.declared())) },
	"HasFloats":     func(q *question) string { return yes(HasFloats(q.declared())) },
	"IsInteger":     func(q *question) string { return yes(IsInteger(q.declared())) },
	"LeadsBack":     func(q *question) string { return yes(LeadsBack(q.declared())) },
	"Exits":         func(q *question) string { return yes(Exits(q.callee())) },
}

// ofAnalysis has the questions of checkpointing. Each yields places, and what else there is to say.
var ofAnalysis = map[string]func(*question) ([]root, string){
	"Replay":      func(q *question) ([]root, string) { return q.replay(false) },
	"JointReplay": func(q *question) ([]root, string) { return q.replay(true) },
	"Rerun":       (*question).rerun,
	"Layout":      (*question).layout,
}

// ofFlow has the questions of differentiating. Their arguments are paths, such as s.u[].
var ofFlow = map[string]func(*question) string{
	"Scope.Reached":   func(q *question) string { return yes(q.scope().Reached()) },
	"Scope.Value":     func(q *question) string { return q.describe(q.scope().Value(q.assigned()).Target()) },
	"Scope.Boxed":     func(q *question) string { return yes(q.scope().Boxed(q.assigned())) },
	"Scope.Memory":    func(q *question) string { return q.describe(q.scope().Memory(q.variable(q.args[0]))) },
	"Scope.Globals":   func(q *question) string { return list(q.scope().Globals(), (*types.Var).Name) },
	"Scope.Parameter": func(q *question) string { return q.describe(q.scope().Parameter(q.number()).All()) },
	"Scope.Result":    func(q *question) string { return q.describe(q.scope().Result(q.number()).Target()) },
	"Scope.WritesIn":  func(q *question) string { return q.describe(q.scope().WritesIn(q.node)) },
	"Scope.ActiveIn":  func(q *question) string { return yes(q.scope().ActiveIn(q.node)) },

	"Call.Targets":      func(q *question) string { return list(q.call().Targets(), q.target) },
	"Call.Instances":    func(q *question) string { return list(q.call().Instances(q.declared().(*types.TypeParam)), typeName) },
	"Call.Result":       func(q *question) string { return q.describe(q.call().Result(q.number()).Target()) },
	"Call.LastArgument": func(q *question) string { return q.describe(q.call().LastArgument().Target().Target()) },
	"Call.Reads":        func(q *question) string { return q.describe(q.call().Reads()) },
	"Call.Writes":       func(q *question) string { return q.describe(q.call().Writes()) },
	"Call.Overwrites":   func(q *question) string { return q.describe(q.call().Overwrites()) },
	"Call.Stores":       func(q *question) string { return q.describe(q.call().Stores()) },
	"Call.Pure":         func(q *question) string { return yes(q.call().Pure()) },
	"Call.Active":       func(q *question) string { return yes(q.call().Active()) },
	"Call.Allocates":    func(q *question) string { return yes(q.call().Allocates()) },
	"Call.Uses":         func(q *question) string { return list(q.call().Uses(q.named()), q.use) },

	"Flow.Invoked": func(q *question) string { return list(q.flow.Invoked(q.callee()), q.target) },
	"Flow.Uses": func(q *question) string {
		return list(q.flow.Uses(q.named()), func(u Use) string { return q.text(u.Pos) })
	},
	"Makers.Include": func(q *question) string {
		return yes(q.flow.Makers([]ast.Node{q.declaration(q.args[0])}).Include(q.call()))
	},

	"Writes.Before": func(q *question) string { return yes(q.flow.Writes.Before(q.cells(0), q.node.Pos())) },
	"Writes.After":  func(q *question) string { return yes(q.flow.Writes.After(q.cells(0), q.node.Pos())) },
	"Writes.Within": func(q *question) string { return yes(q.flow.Writes.Within(q.cells(0), q.node.Pos(), q.node.End())) },
	"Events.Add":    func(q *question) string { return q.describe(q.cells(0)) },
	"Events.Always": func(q *question) string { return q.describe(q.cells(0)) },
	"Events.Before": func(q *question) string { return yes(q.events().Before(q.cells(0), q.node.Pos())) },
	"Events.After":  func(q *question) string { return yes(q.events().After(q.cells(0), q.node.Pos())) },

	"Cells.Active":        func(q *question) string { return yes(q.cells(0).Active()) },
	"Cells.Overlap":       func(q *question) string { return yes(q.cells(0).Overlap(q.cells(1))) },
	"Cells.All":           func(q *question) string { return q.describe(q.cells(0).All()) },
	"Cells.Among":         func(q *question) string { return q.describe(q.cells(0).All().Among(q.cells(1).All())) },
	"Cells.WhereActive":   func(q *question) string { return q.describe(q.cells(0).All().Where(Cells.Active)) },
	"Cells.PassiveFloats": func(q *question) string { return q.describe(q.cells(0).All().PassiveFloats()) },
	"Cells.Written":       func(q *question) string { return q.describe(q.cells(0).All().Written()) },
}

// ofCells has those that yield the places of their first arguments.
var ofCells = map[string]func(*question) []*Place{
	"Cells.Place":   func(q *question) []*Place { return []*Place{q.cells(0).Place()} },
	"Cells.Touched": func(q *question) []*Place { return []*Place{q.cells(0).Touched()} },
	"Cells.Select":  func(q *question) []*Place { return []*Place{q.cells(0).Select(q.cells(1))} },
	"Places":        func(q *question) []*Place { return Places([]Cells{q.cells(0), q.cells(1)}) },
	"Everything":    func(*question) []*Place { return []*Place{Everything(Snapshot)} },
}

// views has the questions about a place. The argument of most is a need.
var views = map[string]func(*question, *Place) string{
	"Names":          func(q *question, p *Place) string { return list(p.Names(q.need()), strconv.Quote) },
	"Captured":       func(q *question, p *Place) string { return cmp.Or(p.Captured(q.need()), none) },
	"ChecksClosures": func(q *question, p *Place) string { return yes(p.ChecksClosures(q.need())) },
	"Closures":       func(q *question, p *Place) string { return list(p.Closures(q.need()), q.text) },
	"Classes": func(q *question, p *Place) string {
		return fmt.Sprint(slices.Sorted(slices.Values(p.Classes(q.need()))))
	},
	"WrittenAlong": func(q *question, p *Place) string { return yes(p.WrittenAlong(q.viewArgs)) },
	"Entries": func(q *question, p *Place) string {
		return "keys " + yes(p.Target().Key().Needs(q.need())) + ", values " + yes(p.Target().Value().Needs(q.need()))
	},
}

func allQuestions() []string {
	return slices.Concat(keys(ofTypes), keys(ofAnalysis), keys(ofFlow), keys(ofCells), keys(views))
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func (q *question) answer(t *testing.T) string {
	t.Helper()
	switch {
	case ofTypes[q.name] != nil:
		return ofTypes[q.name](q)
	case ofAnalysis[q.name] != nil:
		q.analyze(t)
		return q.show(ofAnalysis[q.name](q))
	case ofFlow[q.name] != nil:
		q.trace(t)
		return ofFlow[q.name](q)
	case ofCells[q.name] != nil:
		q.trace(t)
		var roots []root
		for i, p := range ofCells[q.name](q) {
			roots = append(roots, root{path{q.args[i], q.variable(q.args[i]).Type()}, p})
		}
		return q.show(roots, "")
	}
	t.Fatalf("%s is none of %v", q.name, allQuestions())
	return ""
}

func (p *program) analyze(t *testing.T) {
	t.Helper()
	if p.analysis != nil {
		return
	}
	query := Query{Externals: p.externals(), Generated: func(pos token.Pos) bool {
		return slices.ContainsFunc(p.Syntax[0].Comments, func(c *ast.CommentGroup) bool { return c.List[0].Text == "// Generated." && c.Pos() < pos })
	}}
	if body := p.roundTrip(); body != nil {
		query.RoundTrips = []RoundTrip{body.List}
	}
	for _, q := range p.questions {
		switch q.name {
		case "Replay", "JointReplay":
			query.Sites = append(query.Sites, q.callExpr())
		case "Rerun":
			query.Regions = append(query.Regions, q.node)
		}
	}
	var err error
	if p.analysis, err = Analyze(p.Program, query); err != nil {
		t.Fatal(err)
	}
}

func (p *program) trace(t *testing.T) {
	t.Helper()
	if p.flow != nil {
		return
	}
	head := Head{Func: p.Types.Scope().Lookup("head").(*types.Func)}
	for v := range head.Func.Signature().Params().Variables() {
		head.Inputs, head.Outputs = append(head.Inputs, v.Name()[0] == 'x'), append(head.Outputs, v.Name()[0] == 'y')
	}
	head.Results = slices.Repeat([]bool{true}, head.Func.Signature().Results().Len())
	var err error
	if p.flow, err = Trace(p.Program, []Head{head}, p.externals(), ruleOf); err != nil {
		t.Fatal(err)
	}
}

func ruleOf(f *types.Func) *Rule {
	if role, _ := sweep.Of(f); role != sweep.Primal || sweep.Sibling(f, sweep.Backward) == nil {
		return nil
	}
	rule := &Rule{Forward: sweep.Sibling(f, sweep.Forward), Backward: sweep.Sibling(f, sweep.Backward)}
	for _, v := range sweep.Inputs(rule.Backward.Signature())[1:] {
		rule.Values = append(rule.Values, slices.IndexFunc(sweep.Inputs(f.Signature()), func(w *types.Var) bool { return w.Name() == v.Name() }))
	}
	return rule
}

func (p *program) externals() external.Set {
	f, ok := p.Types.Scope().Lookup("external").(*types.Func)
	if !ok {
		return nil
	}
	return external.Set{f: {Func: f, Reads: []bool{true, false}, Writes: []bool{false, true}, Depends: [][]int{nil, {0}}}}
}

func (p *program) declaration(name string) *ast.FuncDecl {
	for _, d := range p.Syntax[0].Decls {
		if f, ok := d.(*ast.FuncDecl); ok && strings.EqualFold(f.Name.Name, name) {
			return f
		}
	}
	return nil
}

func (p *program) roundTrip() *ast.BlockStmt {
	if f := p.declaration("gradient"); f != nil {
		return f.Body
	}
	return nil
}

// events returns the set that the program's Events.Add and Events.Always make.
func (p *program) events() *Events {
	events := p.flow.NewEvents()
	for _, q := range p.questions {
		switch q.name {
		case "Events.Add":
			events.Add(q.cells(0), q.node.Pos())
		case "Events.Always":
			events.Add(q.cells(0), Always)
		}
	}
	events.Solve()
	return events
}

func (q *question) replay(joint bool) (roots []root, remark string) {
	call := q.callExpr()
	r := q.analysis.Replay(call, joint)
	for i, p := range r.Args {
		roots = append(roots, root{path{types.ExprString(call.Args[i]), q.TypesInfo.TypeOf(call.Args[i])}, p})
	}
	for i, p := range r.Results {
		roots = append(roots, root{path{"result", q.callee().Signature().Results().At(i).Type()}, p})
	}
	if r.Direct {
		remark = "direct"
	}
	return append(roots, rootsOf(r.Globals)...), cmp.Or(q.obstacle(r.Obstacle), remark)
}

func (q *question) rerun() (roots []root, remark string) {
	var locals []*types.Var
	for n := range ast.Preorder(q.node) {
		id, _ := n.(*ast.Ident)
		if v, ok := q.TypesInfo.Uses[id].(*types.Var); ok && !v.IsField() && v.Kind() != types.PackageVar && v.Pos() < q.node.Pos() && !slices.Contains(locals, v) {
			locals = append(locals, v)
		}
	}
	var ranged ast.Expr
	if loop, ok := q.node.(*ast.RangeStmt); ok && loop.Value != nil {
		ranged = loop.X
	}
	r := q.analysis.Rerun(q.node, locals, ranged)
	for _, v := range locals {
		roots = append(roots, root{pathOf(v), cmp.Or(r.Variables[v], r.Values[v])})
	}
	if ranged != nil {
		roots = append(roots, root{path{"ranged", q.TypesInfo.TypeOf(ranged)}, r.Ranged})
	}
	return append(roots, rootsOf(r.Globals)...), q.obstacle(cmp.Or(r.Obstacle, r.MapRange))
}

func (q *question) layout() (roots []root, remark string) {
	layout := q.analysis.Layout(q.roundTrip().List, q.innermost())
	for _, v := range slices.SortedFunc(maps.Keys(layout.Inputs), func(v, w *types.Var) int { return cmp.Compare(v.Pos(), w.Pos()) }) {
		roots = append(roots, root{pathOf(v), layout.Inputs[v]})
	}
	if layout.Open {
		remark = "open"
	}
	return append(roots, rootsOf(layout.Globals)...), remark
}

func (q *question) scope() *Scope { return q.flow.In(q.function) }
func (q *question) call() Call    { return q.scope().Call(q.callExpr()) }

func (q *question) callExpr() *ast.CallExpr {
	for n := range ast.Preorder(q.node) {
		if call, ok := n.(*ast.CallExpr); ok {
			return call
		}
	}
	return nil
}

func (q *question) callee() *types.Func {
	if sel, ok := q.callExpr().Fun.(*ast.SelectorExpr); ok {
		return q.TypesInfo.Uses[sel.Sel].(*types.Func)
	}
	return q.TypesInfo.Uses[q.callExpr().Fun.(*ast.Ident)].(*types.Func)
}

func (q *question) assigned() ast.Expr { return q.node.(*ast.AssignStmt).Rhs[0] }

func (q *question) innermost() *types.Scope {
	return q.TypesInfo.Scopes[q.Syntax[0]].Innermost(q.node.End() - 1)
}

func (q *question) object(name string) types.Object {
	_, obj := q.innermost().LookupParent(name, token.NoPos)
	return obj
}

func (q *question) variable(name string) *types.Var { return q.object(name).(*types.Var) }
func (q *question) named() *types.Func              { return q.object(q.args[0]).(*types.Func) }

// declared returns the type that the argument names, or else the one that the line above declares.
func (q *question) declared() types.Type {
	if len(q.args) > 0 {
		return q.object(q.args[0]).Type()
	}
	return q.TypesInfo.Defs[q.node.(*ast.GenDecl).Specs[0].(*ast.TypeSpec).Name].Type()
}

func (q *question) number() int {
	n, _ := strconv.Atoi(q.args[0])
	return n
}

func (q *question) need() Need { return 1 << slices.Index(needNames, q.viewArgs[0]) }
