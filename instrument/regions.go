package instrument

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A markedRegion is a fragment or a marked loop, in a sweep.
type markedRegion struct {
	*region.Region
	source *file
	decl   *ast.FuncDecl
	tape   string
	site   *Site // nil for the backward loop of a fixed point
	// partner is the other loop of a fixed point.
	partner *markedRegion
	// state is what the directive of a fixed point names, which on the backward loop is adjoints.
	state []saved

	locals   []*types.Var // that it uses, and that are declared outside its body
	rerun    effects.Rerun
	variable string // for its description, in generated code
}

func (a *markedRegion) isLoop() bool { return a.Loop != nil }

// named returns the items of a fixed point's directive.
func (a *markedRegion) named() []directives.Expr {
	return slices.DeleteFunc(slices.Clone(a.State), func(e directives.Expr) bool { return e.Text == region.NoState && a.source.Generated() })
}

// findRegions keeps the regions that adprof has to rewrite, and checks them.
func (f *file) findRegions(fl *flow) {
	regions, untunable, faults := region.Find(f.Fset, f.AST)
	f.untunable, f.unit.faults = untunable, append(f.unit.faults, faults...)
	for _, r := range regions {
		a := &markedRegion{Region: r, source: f, tape: f.tapeInScope(r.Pos())}
		for _, decl := range f.AST.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Pos() < r.Pos() && r.End() <= fn.End() {
				a.decl = fn
			}
		}
		switch backward := a.reverses(fl); {
		case a.tape == "" && f.Sweeps != nil:
			// It is in a primal, and adprof diff has carried it over to the sweeps.
		case a.tape == "" || a.decl == nil:
			f.fault(r.Directive.Pos, "misplaced directive: there is not exactly one tape here, so this is not a sweep", "put it in the forward sweep")
		case backward && r.Kind == directives.Binomial:
			f.fault(r.Directive.Pos, "misplaced directive: this loop belongs to the backward sweep", "put BINOMIAL-CKP on the forward loop alone")
		case backward && r.Kind == directives.FixedPoint:
			a.state = f.checkSaves(&marking{Directive: &directives.Directive{Save: a.named()}}, r.Pos())
			a.checkRepeatable()
			f.regions = append(f.regions, a)
		case !backward: // A fragment's backward part needs no mark, but may have one.
			a.check()
			f.regions = append(f.regions, a)
		}
	}
}

// reverses reports whether the region belongs to a backward sweep.
func (a *markedRegion) reverses(fl *flow) bool {
	if a.decl == nil {
		return false
	}
	role := sweep.RoleOf(a.source.TypesInfo.Defs[a.decl.Name].(*types.Func))
	if role == sweep.Forward || a.source.Generated() {
		return role == sweep.Backward
	}
	var all activity
	for _, s := range a.Stmts {
		all.add(body{flow: fl, file: a.source, decl: a.decl, role: role, dry: true}.node(s))
	}
	return all.reverses() && !all.advances() || role == sweep.Backward && !all.advances()
}

// check makes a forward region a site, and reports what keeps it from being rewritten.
func (a *markedRegion) check() {
	f := a.source
	m := &marking{Directive: a.Directive, file: f}
	m.saves = f.checkSaves(m, a.Inside())
	a.site = &Site{call: &call{file: f, decl: a.decl, marking: m, region: a}}
	for _, e := range []directives.Expr{a.Steps, a.Snapshots, a.First} {
		if s, ok := f.checkExpr(e, a.Pos()); ok && !effects.IsInteger(s.typ()) {
			f.fault(e.Pos, fmt.Sprintf("%s is not an integer", e.Text), "the form is: // $AD BINOMIAL-CKP n d")
		}
	}
	for _, e := range a.named() {
		if s, ok := f.checkExpr(e, a.Inside()); ok && s.info.Types[s.expr].IsValue() {
			s.variable = s.info.Types[s.expr].Addressable() && !f.private(s, m)
			a.state = append(a.state, s)
		}
	}
	if r, ok := a.Loop.(*ast.RangeStmt); ok && rangeKind(f.TypesInfo.TypeOf(r.X)) == nil {
		f.fault(r.X.Pos(), "a marked loop cannot range over this", "range over an integer, a slice or an array")
	}
	a.findLocals()
	a.checkUntaped()
}

// rangeKind returns the integer, slice or array that a loop ranges over, or nil.
func rangeKind(t types.Type) types.Type {
	if p, ok := effects.Core(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	switch u := effects.Core(t).(type) {
	case *types.Slice, *types.Array:
		return u
	case *types.Basic:
		if effects.IsInteger(u) {
			return u
		}
	}
	return nil
}

func (a *markedRegion) findLocals() {
	info := a.source.TypesInfo
	for _, s := range a.Stmts {
		for n := range ast.Preorder(s) {
			id, _ := n.(*ast.Ident)
			v, ok := info.Uses[id].(*types.Var)
			if ok && !v.IsField() && v.Kind() != types.PackageVar && v.Pos() < a.Inside() && !sweep.IsTape(v.Type()) && !slices.Contains(a.locals, v) {
				a.locals = append(a.locals, v)
			}
		}
	}
}

// exported returns the variables that a fragment declares for the code after it.
func (a *markedRegion) exported() []*types.Var {
	var vars []*types.Var
	for _, s := range a.After {
		for n := range ast.Preorder(s) {
			id, _ := n.(*ast.Ident)
			obj := a.source.TypesInfo.Uses[id]
			if _, label := obj.(*types.Label); obj == nil || label || !a.Contains(obj.Pos()) || obj.Parent() == nil {
				continue
			}
			if v, ok := obj.(*types.Var); !ok || a.source.addressed(v, a.Stmts) {
				a.source.fault(obj.Pos(), obj.Name()+" is declared in a fragment, and cannot be handed to the code after it", "declare it before CHECKPOINT-START")
			} else if !slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
	}
	return vars
}

// addressed reports whether statements may take a variable's address, or capture it.
func (f *file) addressed(v *types.Var, stmts []ast.Stmt) bool {
	found := false
	for _, s := range stmts {
		ast.PreorderStack(s, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, ok := n.(*ast.Ident); !ok || f.TypesInfo.Uses[id] != v {
				return true
			}
			switch effects.Core(v.Type()).(type) {
			case *types.Struct, *types.Array:
				_, whole := stack[len(stack)-1].(*ast.CallExpr)
				found = found || !whole && slices.ContainsFunc(stack, f.takesAddress)
			default:
				u, ok := stack[len(stack)-1].(*ast.UnaryExpr)
				found = found || ok && u.Op == token.AND
			}
			found = found || slices.ContainsFunc(stack, func(n ast.Node) bool { _, ok := n.(*ast.FuncLit); return ok })
			return true
		})
	}
	return found
}

func (f *file) takesAddress(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		return n.Op == token.AND
	case *ast.SliceExpr:
		_, array := effects.Core(f.TypesInfo.TypeOf(n.X)).(*types.Array)
		return array
	case *ast.SelectorExpr:
		sel := f.TypesInfo.Selections[n]
		return sel != nil && sel.Kind() == types.MethodVal && code.IsPointer(sel.Obj().(*types.Func).Signature().Recv().Type())
	}
	return false
}

// analyzeRegion finds what a replay of a region needs.
func (s *Site) analyzeRegion() {
	a := s.region
	var ranged ast.Expr
	if r, ok := a.Loop.(*ast.RangeStmt); ok {
		ranged = r.X
	}
	a.rerun = s.file.program.analysis.Rerun(a.Region, a.locals, ranged)
	s.replay = effects.Replay{Args: []*effects.Place{a.rerun.Ranged}, Globals: a.rerun.Globals, Obstacle: a.rerun.Obstacle}
	if a.Loop == nil || a.Unmarked { // These can simply be taped. A marked loop gets a warning.
		s.replay.Obstacle = cmp.Or(s.replay.Obstacle, a.rerun.MapRange)
	}
	for _, v := range a.locals {
		s.replay.Args = append(s.replay.Args, cmp.Or(a.rerun.Variables[v], a.rerun.Values[v], new(effects.Place)))
	}
}
