package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// This file finds the function values that dynamic calls may run, and sees to it that those have sweeps.

type dynamics struct {
	closures    []closure                // those that have no sweeps, so far
	makers      []ast.Node               // the functions that make closures whose sweeps are wanted
	wanted      map[ast.Node]bool        // the literals and method values that they make
	literals    map[*ir.Var]*ast.FuncLit // the variables that start as a literal
	captures    map[token.Pos]bool       // see wantCaptures
	named       map[string]bool          // the named functions that are registered
	dispatchers map[string]*dispatcher
}

func newDynamics() dynamics {
	return dynamics{wanted: map[ast.Node]bool{}, literals: map[*ir.Var]*ast.FuncLit{}, captures: map[token.Pos]bool{},
		named: map[string]bool{}, dispatchers: map[string]*dispatcher{}}
}

// bindClosures gives sweeps to the closures that have come to be wanted, and reports whether there were any.
func (p *Program) bindClosures() bool {
	before := len(p.closures)
	p.closures = slices.DeleteFunc(p.closures, func(c closure) bool {
		if p.wanted[c.syntax] {
			c.Target = c.sweeps().fn
			c.Target.Uniform = true
			p.allowFor(effects.Core(c.Value.Type).(*types.Signature))
		}
		return c.Target != nil
	})
	return len(p.closures) < before
}

// allowFor notes the signature of a function value.
func (p *Program) allowFor(sig *types.Signature) {
	if slices.ContainsFunc(append(kind.Of(sig.Params()), kind.Of(sig.Results())...), kind.MayLackFloats) {
		p.IR.EveryAdjoint = true
	}
}

// resolveValue sees to it that every function that a call through a value may run has registered sweeps.
func (p *Program) resolveValue(c *call) {
	c.Lookup = c.Sig
	p.allowFor(c.Sig)
	usable := false
	targets := slices.DeleteFunc(c.Info.Targets(), func(t effects.Target) bool { return !p.meets(c, t.Package) })
	for _, t := range targets {
		switch {
		case t.Lit != nil || t.Bound || t.Thunk:
			usable = p.want(c, t) || usable
		case t.Func != nil:
			p.register(c, t)
			usable = true
		}
	}
	// A value that nothing provides, and that the code tests for nil, is an option that is not taken.
	if !usable && (len(targets) > 0 || c.in.Route == nil && !c.in.optional(c.Value.Type)) {
		c.in.Refuse(c.At, refuse.NoTarget)
	}
}

// optional reports whether the declaration may do without a value of type t:
// it compares one with nil, or takes them from a list, which may be empty.
func (f *function) optional(t types.Type) bool {
	holds := func(list ast.Expr) bool {
		elements, ok := effects.Core(f.Info.TypeOf(list)).(interface{ Elem() types.Type })
		return ok && types.Identical(elements.Elem(), t)
	}
	for n := range ast.Preorder(f.Node) {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if f.Info.Types[n.Y].IsNil() && types.Identical(f.Info.TypeOf(n.X), t) {
				return true
			}
		case *ast.IndexExpr:
			if holds(n.X) {
				return true
			}
		case *ast.RangeStmt:
			if holds(n.X) {
				return true
			}
		}
	}
	return false
}

// want finds where a closure is made. It reports whether that is anywhere that can register its sweeps.
func (p *Program) want(c *call, t effects.Target) (found bool) {
	visit := func(pkg *packages.Package, n ast.Node, stack []ast.Node) {
		method, isValue := methodValue(pkg.TypesInfo, n, stack)
		if t.Lit != nil && n == t.Lit || t.Lit == nil && isValue && method.Obj().(*types.Func).Origin() == t.Func.Origin() && (method.Kind() == types.MethodExpr) == t.Thunk {
			found = p.madeAt(pkg.Types, n, stack) || n == t.Lit && p.registerLiteral(c, pkg, t.Lit, stack) || found
		}
	}
	if t.Lit == nil {
		p.EachNode(visit)
	} else {
		p.EachNodeNear(t.Lit.Pos(), visit)
	}
	return found
}

// wantInstances finds where generic code makes values of a generic function.
func (p *Program) wantInstances(generic *types.Func) {
	p.EachNode(func(pkg *packages.Package, n ast.Node, stack []ast.Node) {
		id, _ := n.(*ast.Ident)
		if id == nil || pkg.TypesInfo.Uses[id] != generic || openInstance(pkg.TypesInfo, id) == nil {
			return
		}
		for _, outer := range slices.Backward(stack) {
			if call, ok := outer.(*ast.CallExpr); ok && openInstance(pkg.TypesInfo, call.Fun) == id {
				return
			}
		}
		p.madeAt(pkg.Types, id, stack)
	})
}

// methodValue returns the selection of a node that makes a function value of a method: x.m or T.m.
func methodValue(info *types.Info, n ast.Node, stack []ast.Node) (*types.Selection, bool) {
	e, ok := n.(*ast.SelectorExpr)
	if !ok {
		return nil, false
	}
	sel := info.Selections[e]
	call, _ := stack[len(stack)-1].(*ast.CallExpr)
	return sel, sel != nil && (sel.Kind() == types.MethodExpr || sel.Kind() == types.MethodVal && (call == nil || call.Fun != e))
}

func (p *Program) madeAt(pkg *types.Package, n ast.Node, stack []ast.Node) bool {
	if lit, ok := n.(*ast.FuncLit); ok && len(stack) == 3 && p.Own(pkg) {
		if spec, ok := stack[2].(*ast.ValueSpec); ok && len(spec.Names) == len(spec.Values) {
			p.registerVariable(pkg, spec, lit)
			return true
		}
	}
	if p.madeBySweeps(stack) {
		p.wanted[n] = true
	}
	return p.wanted[n]
}

// madeBySweeps asks for the sweeps of the innermost function of a stack of nodes, and reports whether a head can call that.
func (p *Program) madeBySweeps(stack []ast.Node) bool {
	for _, outer := range slices.Backward(stack) {
		switch outer.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if p.Flow.In(outer).Reached() && !slices.Contains(p.makers, outer) {
				p.makers = append(p.makers, outer)
			}
			return p.Flow.In(outer).Reached()
		}
	}
	return false
}

// wantCaptures has sweeps make the closures of a literal, or the values of a method, that is at a position.
// It reports whether there are any that can.
func (p *Program) wantCaptures(pos token.Pos) bool {
	found, known := p.captures[pos]
	if known {
		return found
	}
	p.EachNode(func(pkg *packages.Package, n ast.Node, stack []ast.Node) {
		lit, _ := n.(*ast.FuncLit)
		method, isValue := methodValue(pkg.TypesInfo, n, stack)
		if lit != nil && lit.Pos() == pos || isValue && method.Kind() == types.MethodVal && method.Obj().Pos() == pos {
			found = p.madeBySweeps(stack) || found
		}
	})
	p.captures[pos] = found
	return found
}

// makesStatefulClosure reports whether a passive call returns a closure with variables that change, which
// the snapshots of a marked loop may have to hold. Its callee can then be given sweeps, to tell the runtime of them.
func (p *Program) makesStatefulClosure(c *call) bool {
	changes := func(cell effects.Cells) bool { return p.Flow.Writes.After(cell, c.Pos) }
	return p.ownBody(c) != nil && p.HasMarkedLoops() && slices.ContainsFunc(c.Defines, func(v *ir.Var) bool {
		return len(v.Cells.Select(v.Cells.All().Where(changes)).Closures(effects.Snapshot)) > 0
	})
}

// registerVariable registers a literal that is the initial value of a package-level variable.
func (p *Program) registerVariable(pkg *types.Package, spec *ast.ValueSpec, lit *ast.FuncLit) {
	if p.wanted[lit] {
		return
	}
	f, name := p.lifted(lit, p.Speller(pkg, spec, p.File(pkg), nil)), spec.Names[slices.Index(spec.Values, ast.Expr(lit))].Name
	p.wanted[lit], f.fn.Uniform = true, true
	// A variable is initialized before any init function can change it.
	f.File.InitEarly("Function(%s, %s, %s)", name, f.fn.ForwardName, f.fn.BackwardName)
}

// registerLiteral registers a literal that is not made during the head's run, if it captures nothing. It reports whether it can.
func (p *Program) registerLiteral(c *call, pkg *packages.Package, lit *ast.FuncLit, stack []ast.Node) bool {
	file, route, sig := c.in.File, spell.NewRoute(""), pkg.TypesInfo.TypeOf(lit)
	if load.Own(pkg) {
		file, route = p.File(pkg.Types), nil
	}
	s := p.Speller(pkg.Types, stack[1], file, route)
	first, last := p.Fset.Position(lit.Pos()), p.Fset.Position(lit.End())
	// The runtime goes by lines and types, which must tell it from any other.
	twin := func(other ast.Node) bool {
		l, ok := other.(*ast.FuncLit)
		return ok && l != lit && types.Identical(s.Info.TypeOf(l), sig) && p.Fset.Position(l.Pos()).Line <= last.Line && p.Fset.Position(l.End()).Line >= first.Line
	}
	if decl, ok := stack[1].(*ast.FuncDecl); ok && kind.Parameters(s.Info.Defs[decl.Name].(*types.Func).Signature()) != nil ||
		pkg.Module == nil || len(s.FreeIn(lit)) > 0 || slices.ContainsFunc(syntax.FunctionsIn(stack[1]), twin) {
		return false
	}
	f := p.lifted(lit, s)
	f.Route.Add(c.in.Route, c.At)
	f.fn.Uniform = true
	inModule := strings.TrimPrefix(strings.TrimPrefix(pkg.PkgPath, pkg.Module.Path)+"/"+filepath.Base(first.Filename), "/")
	file.Init("Literal[%s](%q, %q, %d, %d, %s, %s)", f.Type(sig), spell.RuntimePath(pkg), inModule, first.Line, last.Line, f.fn.ForwardName, f.fn.BackwardName)
	return true
}

// register has an init function register the sweeps of a named function.
func (p *Program) register(c *call, t effects.Target) {
	file, route, at, callee := c.in.File, c.in.Route, c.At, t.Func.Origin()
	if p.Own(callee.Pkg()) {
		file, route, at = p.File(callee.Pkg()), nil, callee.Pos()
	}
	key := fmt.Sprint(file.Package.PkgPath, t.Func.FullName(), t.TypeArgs)
	if p.named[key] {
		return
	}
	p.named[key] = true
	sig := callee.Signature()
	if len(t.TypeArgs) > 0 {
		instance, _ := types.Instantiate(nil, sig, t.TypeArgs, false) // Without validation it does not fail.
		sig = instance.(*types.Signature)
		p.wantInstances(callee)
	}
	f := p.glue(file, route, gosource.Untitle(callee.Name())+"Value", "the value of "+callee.Name(), sig, func(l *lowerer) {
		l.forwardTo(at, callee, t.TypeArgs, nil, ir.Exprs(l.fn.Params))
	})
	file.Init("Function(%s%s, %s, %s)", f.Object(callee), f.Instance(t.TypeArgs), f.fn.ForwardName, f.fn.BackwardName)
}
