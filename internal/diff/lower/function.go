package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// This file declares functions: those of the source, literals, and glue.

func (p *Program) newFunction(s *spell.Speller, about string, lower func(*lowerer)) *function {
	s.Variables = map[*types.Var]*ir.Var{}
	tape := &ir.Var{Name: s.Tape(), Type: ir.TapeType, Scratch: true}
	f := &function{Speller: s, fn: &ir.Func{Program: p.IR, Package: s.File.Package, About: about, Tape: tape}, prog: p, lower: lower}
	p.functions, p.IR.Funcs, p.byFunc[f.fn] = append(p.functions, f), append(p.IR.Funcs, f.fn), f
	return f
}

// withBody returns a new function for a declaration or a literal.
func (p *Program) withBody(s *spell.Speller, about string, node ast.Node, body *ast.BlockStmt, sig *types.Signature) *function {
	f := p.newFunction(s, about, func(l *lowerer) { l.body(body, sig) })
	f.fn.Syntax, f.fn.Scope, f.fn.Variadic, f.fn.Standard = node, p.Flow.In(node), sig.Variadic(), s.Package.Module == nil
	p.bySyntax[functionKey{node, s.File}] = f
	if lit, ok := node.(*ast.FuncLit); ok {
		for _, obj := range f.FreeIn(lit) {
			v := f.declare(obj)
			v.Param, v.Indirect, v.Active, f.fn.Captured = true, v.Memory, v.Active && v.Memory, append(f.fn.Captured, v)
		}
	}
	for _, obj := range sweep.Inputs(sig) {
		v := f.declare(obj)
		v.Param, f.fn.Params = true, append(f.fn.Params, v)
	}
	for i, t := range kind.Of(sig.Results()) {
		active := effects.HasFloats(t) && f.fn.Scope.Result(i).Active()
		f.fn.Results = append(f.fn.Results, &ir.Var{Name: nameOr(sig.Results().At(i), "result"), Type: t, Active: active})
	}
	return f
}

func nameOr(v *types.Var, otherwise string) string {
	if v.Name() == "" || v.Name() == "_" {
		return otherwise
	}
	return v.Name()
}

// declared returns the function for a declaration. The sweeps of a dependency go in the caller's package.
func (p *Program) declared(obj *types.Func, caller *spell.Speller, at token.Pos) *function {
	obj = obj.Origin()
	var file *spell.File
	var route *spell.Route
	if p.Own(obj.Pkg()) {
		file = p.File(obj.Pkg())
	} else {
		file, route = caller.File, spell.NewRoute(obj.Pkg().Name()+"."+sweep.Name(obj))
	}
	decl, sig := p.Decl(obj), obj.Signature()
	f, known := p.bySyntax[functionKey{decl, file}]
	if !known {
		f = p.withBody(p.Speller(obj.Pkg(), decl, file, route), fmt.Sprintf("%s (%s)", sweep.Name(obj), p.Where(decl.Pos())), decl, decl.Body, sig)
	}
	if caller != nil {
		f.Route.Add(caller.Route, at)
	}
	if known {
		return f
	}
	switch f.fn.Generics = kind.Parameters(sig); {
	case p.Own(obj.Pkg()) && sig.Recv() != nil:
		f.fn.Primal, f.fn.Method = obj.Name(), true
		f.nameSweeps(obj.Name(), sig.Recv().Type())
	case p.Own(obj.Pkg()):
		f.fn.Primal = obj.Name()
		f.nameSweeps(obj.Name(), nil)
	case p.IsStandIn(decl.Pos()):
		// With no primal beside them they are not sites: they are too small.
		f.fn.About = obj.Pkg().Name() + "." + obj.Name()
		f.nameSweeps(obj.Pkg().Name()+obj.Name()+"Rule", nil)
	case !libraries.Recomputes(obj.Pkg().Path()):
		f.nameSweeps(file.Declare(obj.Pkg().Name()+gosource.Title(sweep.Name(obj))), nil)
	default:
		f.nameSweeps(f.Copy(obj), nil)
	}
	return f
}

func (f *function) nameSweeps(primal string, receiver types.Type) {
	f.fn.ForwardName, f.fn.BackwardName = f.File.SweepNames(primal, receiver)
}

// lifted returns the function for a literal in the source that s spells. It takes what the literal captures.
func (p *Program) lifted(lit *ast.FuncLit, s *spell.Speller) *function {
	if f := p.bySyntax[functionKey{lit, s.File}]; f != nil {
		return f
	}
	base, number, own := "literal", 0, *s
	for n := range ast.Preorder(s.Node) {
		if _, ok := n.(*ast.FuncLit); ok && n.Pos() <= lit.Pos() {
			number++
		}
	}
	f := p.withBody(&own, "the function literal at "+p.Where(lit.Pos()), lit, lit.Body, s.Info.TypeOf(lit).(*types.Signature))
	if decl, ok := s.Node.(*ast.FuncDecl); ok {
		obj := s.Info.Defs[decl.Name].(*types.Func)
		base, f.fn.Generics = gosource.Untitle(gosource.Title(sweep.Name(obj))), kind.Parameters(obj.Signature())
	}
	f.nameSweeps(base+"Func"+strconv.Itoa(number), nil)
	return f
}

// glue returns a uniform function that has no source, with the parameters and results of sig.
func (p *Program) glue(file *spell.File, route *spell.Route, name, about string, sig *types.Signature, lower func(*lowerer)) *function {
	f := p.newFunction(p.Speller(nil, nil, file, route), about, lower)
	f.fn.Uniform, f.fn.Variadic = true, sig.Variadic()
	f.nameSweeps(file.Declare(name), nil)
	for v := range sig.Params().Variables() {
		f.fn.Params = append(f.fn.Params, &ir.Var{Name: f.Fresh(nameOr(v, "arg")), Type: v.Type(), Param: true, Active: effects.HasFloats(v.Type())})
	}
	for _, t := range kind.Of(sig.Results()) {
		f.fn.Results = append(f.fn.Results, &ir.Var{Name: "result", Type: t, Active: effects.HasFloats(t)})
	}
	return f
}

// declare returns the variable for one of the source's.
func (f *function) declare(obj *types.Var) *ir.Var {
	v := &ir.Var{Name: "_", Object: obj, Type: obj.Type(), Cells: f.fn.Scope.Variable(obj), Assigned: len(f.Assigned[obj]) > 0}
	if nameOr(obj, "_") != "_" {
		v.Name = f.Name(obj)
	}
	v.Active = effects.HasFloats(v.Type) && v.Cells.Active() && v.Name != "_"
	// A closure can be given a copy of a passive variable that never changes.
	if v.Memory = f.Addressed[obj] || f.Captured[obj] && (v.Assigned || f.activeAnywhere(obj)); v.Memory {
		v.Cells = f.fn.Scope.Memory(obj)
		v.Active = effects.HasFloats(v.Type) && v.Cells.Active()
	}
	f.Variables[obj] = v
	return v
}

// activeAnywhere reports whether a captured variable is active in its function or in any literal there.
func (f *function) activeAnywhere(obj *types.Var) bool {
	if !effects.HasFloats(obj.Type()) {
		return false
	}
	for n := range ast.Preorder(f.Node) {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if f.prog.Flow.In(n).Memory(obj).Active() {
				return true
			}
		}
	}
	return false
}

func (f *function) build() {
	f.built, f.fn.Body = true, &ir.Block{Vars: f.fn.Inputs()}
	if n := f.fn.Syntax; n != nil {
		f.fn.Body.Pos, f.fn.Body.End = n.Pos(), n.End()
	}
	l := &lowerer{
		function: f, scope: f.fn.Scope, block: f.fn.Body, ordered: map[ast.Expr][]*ir.Expr{},
		spare: map[*ir.Var]bool{}, undeclared: map[*ir.Var]bool{}, marks: map[*ir.Loop]*marked{},
	}
	f.lower(l)
	l.findWorkArrays()
}

// body lowers a function of the source.
func (l *lowerer) body(body *ast.BlockStmt, sig *types.Signature) {
	f := l.fn
	l.pos, l.end = f.Syntax.Pos(), body.Lbrace
	for i, p := range f.Params {
		if p.Memory {
			// What the caller passed is another variable, with no address.
			passed := &ir.Var{Name: p.Name, Type: p.Type, Active: p.Active, Param: true}
			f.Params[i], p.Param, f.Body.Vars = passed, false, append(f.Body.Vars, passed)
			l.settle(p, passed.Expr())
		}
	}
	for i, r := range f.Results {
		if sig.Results().At(i).Name() == "" {
			break
		}
		v := l.declare(sig.Results().At(i))
		if v.Name == "_" {
			v.Name = l.Fresh("result")
		}
		if f.Named, f.Body.Vars = append(f.Named, v), append(f.Body.Vars, v); v.Memory {
			l.settle(v, nil)
		} else { // The body may give it values only by returning them.
			v.Cells, v.Active = slices.Concat(v.Cells, l.scope.Result(i)), v.Active || r.Active
		}
	}
	l.prog.UsesRules = l.prog.UsesRules || strings.HasPrefix(l.Package.PkgPath, libraries.Gonum+"/")
	if l.statements(body.List); l.prog.IsStandIn(body.Pos()) && libraries.Kernels(l.Package.PkgPath) {
		l.deferToLibrary()
	}
}
