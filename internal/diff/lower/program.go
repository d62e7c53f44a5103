// Package lower turns Go into the trees of package ir, and finds the functions that need sweeps.
//
// In its result expressions have no effects: each call, allocation and conversion to an interface
// is a statement, in the order in which Go's compiler runs them, and each assignment has one
// target. Each call through which a derivative passes has been given sweeps. What cannot be
// differentiated is refused here, and the trees are then not to be used.
package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/desugar"
	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Program lowers functions as they turn out to be needed.
type Program struct {
	*spell.Program
	IR *ir.Program
	// UsesRules is set once any function of gonum's is differentiated, since that rests on what package libraries says of it.
	UsesRules bool
	// RulePrimals has, by the qualified name of a rule's forward sweep, what an untaped run of a region calls in its place.
	RulePrimals map[string]string

	handwritten *handwritten.Catalog
	heads       []*types.Func
	functions   []*function
	byFunc      map[*ir.Func]*function
	bySyntax    map[functionKey]*function
	passive     []*call // the calls that have no sweeps, so far
	dynamics

	interleaved       map[ast.Node]bool        // the declarations that synchronize with active goroutines
	unwinding, raises map[ast.Node]bool        // those that a function which recovers may call, and those of them whose panics it recovers from
	raising           effects.Makers           // the functions that lead to the latter
	unmarked          map[ast.Stmt]bool        // the loops that may be given a shape
	onlyAsSweeps      []ast.Node               // the functions whose primals are not to run
	differing         effects.Makers           // and those that lead to them
	mirrored          map[*types.TypeName]bool // the types whose mirrors are put in interfaces
}

type functionKey struct {
	syntax ast.Node
	file   *spell.File
}

// A function is one of the program's, with what it takes to lower it.
type function struct {
	*spell.Speller
	fn    *ir.Func
	prog  *Program
	lower func(*lowerer)
	built bool // and not outdated since

	unrepeatable []unrepeatable
}

// New returns a program that has no functions yet.
func New(source *spell.Program, heads []*types.Func, catalog *handwritten.Catalog) *Program {
	return &Program{
		Program: source, IR: &ir.Program{Flow: source.Flow}, handwritten: catalog, heads: heads,
		interleaved: map[ast.Node]bool{}, unwinding: map[ast.Node]bool{}, raises: map[ast.Node]bool{}, mirrored: map[*types.TypeName]bool{}, RulePrimals: map[string]string{},
		byFunc: map[*ir.Func]*function{}, bySyntax: map[functionKey]*function{}, dynamics: newDynamics(),
	}
}

// Start adds the heads, which are yet to be lowered, given what package desugar has found.
func (p *Program) Start(plain desugar.Result) {
	var operations, raising []ast.Node
	for _, decl := range plain.Interleaved() {
		p.interleaved[decl] = true
		p.EachNodeNear(decl.Pos(), func(pkg *packages.Package, n ast.Node, _ []ast.Node) {
			if syntax.Within(n.Pos(), decl) && syntax.Synchronizes(pkg.TypesInfo, n) {
				operations = append(operations, n)
			}
		})
	}
	if operations != nil {
		p.Flow.Interleave(operations)
	}
	for _, decl := range plain.Unwinding() {
		p.unwinding[decl] = true
	}
	for _, decl := range plain.Raising() {
		p.raises[decl], raising = true, append(raising, syntax.FunctionsIn(decl)...)
	}
	p.raising = p.Flow.Makers(raising)
	for _, decl := range plain.Differing() {
		p.onlyAsSweeps = append(p.onlyAsSweeps, slices.DeleteFunc(syntax.FunctionsIn(decl), p.sameAsPrimal)...)
	}
	p.differing, p.unmarked = p.Flow.Makers(p.onlyAsSweeps), p.findUnmarked()
	for _, h := range p.heads {
		p.IR.Heads = append(p.IR.Heads, p.declared(h, nil, h.Pos()).fn)
	}
}

// sameAsPrimal reports whether a function is a literal with none of what makes the sweeps of the declaration around
// it differ from its primal. A library can then call it as it is, as sort.Slice does a comparison.
func (p *Program) sameAsPrimal(function ast.Node) bool {
	_, same := function.(*ast.FuncLit)
	p.EachNodeNear(function.Pos(), func(pkg *packages.Package, n ast.Node, _ []ast.Node) {
		if !same || !syntax.Within(n.Pos(), function) {
			return
		}
		switch info := pkg.TypesInfo; n := n.(type) {
		case *ast.Ident:
			same = info.Uses[n] != types.Universe.Lookup("panic") && info.Uses[n] != types.Universe.Lookup("recover")
		case *ast.CallExpr:
			same = !syntax.CallsPoolsNew(info, n)
		}
		same = same && !syntax.Synchronizes(pkg.TypesInfo, n)
	})
	return same
}

// Irreplaceable reports whether an untaped run of a function must be made by its forward sweep.
func (p *Program) Irreplaceable(f *ir.Func) bool {
	return f.Syntax != nil && p.Flow.Leads(p.differing, f.Syntax)
}

// SpellerOf returns the speller of a function's sweeps.
func (p *Program) SpellerOf(f *ir.Func) *spell.Speller { return p.byFunc[f].Speller }

// Run lowers the functions that are new or outdated, and all that those lead to. It returns them.
func (p *Program) Run() (lowered []*ir.Func) {
	for again := true; again && !p.Failed(); {
		again = false
		for i := 0; i < len(p.functions); i++ {
			if f := p.functions[i]; !f.built {
				if f.build(); !slices.Contains(lowered, f.fn) {
					lowered = append(lowered, f.fn)
				}
				again = true
			}
		}
		again = p.bindClosures() || again
	}
	return lowered
}

// Activate gives sweeps to the passive calls that turn out to need them, and reports whether
// there were any. The events are the backward sweeps' reads of memory. Run must follow.
func (p *Program) Activate(needed *effects.Events) bool {
	p.differing = p.Flow.Makers(p.onlyAsSweeps)
	makers, before := p.Flow.Makers(p.makers), len(p.passive)
	p.passive = slices.DeleteFunc(p.passive, func(c *call) bool {
		// With sweeps a callee pushes what it overwrites, which is cheaper than copying all that its caller reads.
		// Memory that it allocates then also counts as tape, and is let go.
		helps := func() bool {
			return c.Info.Allocates() || p.ownBody(c) != nil && needed.Before(c.Info.Overwrites(), c.Pos)
		}
		if makers.Include(c.Info) || p.differing.Include(c.Info) && p.readable(c) || p.plain(c) && helps() || p.makesStatefulClosure(c) {
			p.resolve(c)
			return true
		}
		return false
	})
	return len(p.passive) < before
}

// ownBody returns the declaration of a call's callee, if that is a function of the user's that adprof would write sweeps for.
func (p *Program) ownBody(c *call) *ast.FuncDecl {
	if c.dynamic() || !p.Own(c.Callee.Pkg()) || p.handwritten.Has(c.Callee) {
		return nil
	}
	return p.Decl(c.Callee)
}

// readable reports whether a call runs code that adprof would write sweeps for.
func (p *Program) readable(c *call) bool {
	return c.dynamic() || p.Decl(c.Callee) != nil && !p.handwritten.Has(c.Callee)
}

// plain reports whether a passive call's callee can surely be given sweeps.
func (p *Program) plain(c *call) bool {
	if c.dynamic() || !p.readable(c) || p.Package(c.Callee.Pkg()).Module == nil {
		return false
	}
	decl := p.Decl(c.Callee)
	if syntax.UsesC(decl) {
		return false
	}
	for n := range ast.Preorder(decl) {
		switch n := n.(type) {
		case *ast.GoStmt, *ast.DeferStmt, *ast.SelectStmt, *ast.FuncLit:
			return false
		case *ast.Ident:
			if n.Name == "unsafe" && !p.Own(c.Callee.Pkg()) {
				return false
			}
		}
	}
	return true
}

// resolve gives a call sweeps.
func (p *Program) resolve(c *call) {
	var target *function
	switch rule, ruled := p.rule(c.Callee); {
	case c.literal != nil:
		target = p.lifted(c.literal, c.in.Speller)
		c.Instance = kind.Arguments(target.fn.Generics)
	case c.Callee == nil:
		p.resolveValue(c)
	case c.dynamic():
		target = p.resolveMethod(c)
	case p.handwritten.Has(c.Callee):
		p.resolveHandwritten(c)
	case ruled:
		p.resolveRule(c, rule)
	case libraries.ElementWise(c.Callee.Pkg().Path()):
		c.in.Refuse(c.At, refuse.ElementWise, c.Callee.Name())
	case c.Callee.Pkg().Path() == "errors":
		c.in.Refuse(c.At, refuse.InError)
	case p.Decl(c.Callee) == nil:
		c.in.Refuse(c.At, refuse.NoBody, c.Callee.Pkg().Name()+"."+sweep.Name(c.Callee))
	case syntax.UsesC(p.Decl(c.Callee)):
		c.in.Refuse(c.At, refuse.CallsC, sweep.Name(c.Callee))
	default:
		if target, c.Instance = p.declared(c.Callee, c.in.Speller, c.At), c.TypeArgs; c.IsMethod() && !target.fn.Method {
			c.Instance = kind.ReceiverArguments(c.Args[0].Type)
		}
	}
	if target == nil {
		return
	}
	if c.Target = target.fn; c.inRegion && c.Target.Primal == "" {
		c.Target.Primal = c.in.Copy(c.Callee.Origin())
	}
}

func (p *Program) resolveHandwritten(c *call) {
	uses, misfit := c.Info.Uses(c.Callee), ""
	if c.in.fn.Scope == nil {
		uses = p.Flow.Uses(c.Callee)
	}
	if c.Handwritten, misfit = p.handwritten.Describe(c.Callee, uses); misfit != "" {
		c.in.Refuse(c.At, refuse.Mismatch, misfit)
	}
}

// Expose sees to it that the sweeps of f can get at the closures and the unexported
// variables in the memory that they save around a hand-written call. Activate must follow.
func (p *Program) Expose(f *ir.Func, c *ir.Call, saved ir.Selection) {
	s, places := p.SpellerOf(f), slices.Clone(saved.Inputs)
	for _, global := range saved.Globals {
		switch v := global.Var; {
		case slices.Contains(c.Handwritten.Unexported, v) || !s.File.CanName(v) && p.Own(v.Pkg()):
			p.File(v.Pkg()).Init("Expose(%q, &%s)", ir.ExposedName(v), v.Name())
		case !s.File.CanName(v):
			s.Refuse(c.At, refuse.Unsaved, "the variable "+v.Pkg().Name()+"."+v.Name()+", which is not exported")
		}
		places = append(places, global.Place)
	}
	for _, place := range places {
		for _, closure := range place.Closures(effects.Snapshot) {
			if !p.wantCaptures(closure) {
				s.Refuse(c.At, refuse.Unsaved, "a variable of the closure at "+p.Where(closure)+", which is not made during the head's run")
			}
		}
	}
}
