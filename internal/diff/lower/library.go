package lower

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// This file has the calls of libraries that package libraries knows.

// rule returns what package libraries says of a function, if anything.
func (p *Program) rule(f *types.Func) (load.Rule, bool) {
	rules, _ := p.Rules()
	rule, ok := rules[f]
	return rule, ok
}

// ruled reports whether a call is to be given a rule if it turns out to be active.
func (l *lowerer) ruled(c *call) bool {
	_, ok := l.prog.rule(c.Callee)
	return ok
}

// resolveRule gives a call the sweeps of its rule.
func (p *Program) resolveRule(c *call, rule load.Rule) {
	if rule.Forward == nil || c.in.fn.Scope == nil && slices.ContainsFunc(kind.Of(c.Sig.Params()), effects.HasReferences) {
		c.in.Refuse(c.At, refuse.NoRule, c.Callee.Pkg().Name()+"."+c.Callee.Name())
		return
	}
	c.Rule = &ir.Rule{Forward: rule.Forward, Backward: rule.Backward}
	active := func(name string) bool {
		return slices.ContainsFunc(ir.FloatsIn(c.Args[rule.Parameter(c.Callee, name)]), ir.Differentiated)
	}
	for _, name := range slices.Sorted(maps.Keys(rule.Needs)) {
		if by := rule.Needs[name]; len(by) == 0 || slices.ContainsFunc(by, active) {
			c.Rule.Needed = append(c.Rule.Needed, rule.Parameter(c.Callee, name))
		}
	}
	if p.UsesRules = true; c.inRegion {
		p.RulePrimals[c.in.File.Package.PkgPath+"."+c.in.Object(rule.Forward)] = c.in.Object(c.Callee)
	}
}

// deferToLibrary follows the lowering of a stand-in for one of gonum's kernels, which rounds in another way than the
// assembly that it describes. So its forward sweep only pushes, and the library computes every value that the program sees.
func (l *lowerer) deferToLibrary() {
	f := l.fn
	f.Library = ir.Invoke(l.Info.Defs[f.Syntax.(*ast.FuncDecl).Name].(*types.Func), nil, ir.Exprs(f.Params), false)
	ir.Each(f.Body, func(s ir.Stmt) {
		if a, ok := s.(*ir.Assign); ok && a.LHS.InMemory() {
			a.Elided = true
		}
	})
	if len(f.Results) == 0 {
		l.emit(ir.Run(f.Library))
	}
	i := slices.IndexFunc(f.Params, func(v *ir.Var) bool { return v.Object.Name() == "dst" })
	strided := slices.ContainsFunc(f.Params, func(v *ir.Var) bool { return v.Object.Name() == "incDst" }) // Its rows may interleave.
	for _, src := range f.Params {
		if i >= 0 && src != f.Params[i] && kind.Is[*types.Slice](src.Type) && !strided {
			check := ir.Run(ir.CheckOverlap.Call(ir.String(f.About), f.Params[i].Expr(), src.Expr()))
			check.Pos, check.End = f.Body.Pos, f.Body.Pos+1
			f.Body.Stmts = slices.Insert(f.Body.Stmts, 0, ir.Stmt(check))
		}
	}
}

// boxMirror notes that sweeps put a mirror in an interface. The dependency's own code would not know
// it for the type that it stands for, so whatever tests for that type has to run as sweeps too.
func (l *lowerer) boxMirror(t types.Type) {
	p := l.prog
	for in, iface := range p.Flow.InterfaceTests(t) {
		if l.Sealed(iface) && l.Mirrored(iface) && !slices.Contains(p.onlyAsSweeps, in) {
			p.onlyAsSweeps = append(p.onlyAsSweeps, in)
		} else if l.Sealed(iface) && !l.Mirrored(iface) {
			l.Refuse(l.pos, refuse.SealedTest, types.TypeString(iface, (*types.Package).Name))
		}
	}
	gosource.Parts(t, func(part types.Type) {
		if named, ok := types.Unalias(part).(*types.Named); ok && !p.mirrored[named.Obj()] {
			p.mirrored[named.Obj()], p.onlyAsSweeps = true, append(p.onlyAsSweeps, p.Flow.Asserting(named.Obj())...)
		}
	})
}

// fromPool follows the call that takes the place of a sync.Pool's Get. What it makes is counted as tape, and let go in turn.
func (l *lowerer) fromPool(value *ir.Expr) {
	if place := value.Cells.Place(); place.Needs(effects.Floats) {
		keep := ir.TrackFloats(value, place).Value
		keep.Helper = ir.KeepAll
		l.emit(&ir.Undoable{Do: keep, Undo: ir.ReleaseAll.Call()})
	}
}
