// Package diff writes the adjoint of ordinary Go, in the form that package
// instrument takes. docs/architecture.md explains the design.
//
// The passes, each in the file of its name:
//
//	lower     turns a function into simple statements, with calls and allocations on their own
//	refuse    says what cannot be differentiated, and what to do instead
//	plan      chooses the values and branches that the backward sweep computes again
//	derive    writes a statement's adjoint, and so finds what the backward sweep reads
//	record    finds which of those values are overwritten first, and must be pushed
//	cover     does so for memory, and pushes whole stretches ahead of the loops that fill them
//	volatile  copies what passive code overwrites, since that code pushes nothing
//	retain    keeps the results of costly functions, such as Exp, for the backward sweep
//	escape    finds the work arrays that the tape can provide, and reuse
//	suffix    finds slices that are consumed from the front, of which a length is enough
//
// Activity comes from package effects. The files stmt_*.go have each kind of
// statement's forward and backward rule side by side.
package diff

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/region"
)

type generator struct {
	prog     *load.Program
	heads    []*Head
	flow     *effects.Flow
	packages map[*types.Package]*packages.Package
	decls    map[*types.Func]*ast.FuncDecl
	outputs  map[*types.Package]*output
	regions  map[*ast.File][]*region.Region
	indexes  map[ast.Node]*syntaxIndex
	faults   diag.List

	functions []*function
	byKey     map[functionKey]*function
	passive   []*call // the calls that have no sweeps, so far
	dynamics
	externals external.Set
	rules     map[*types.Func]*effects.Rule
	requests  map[*external.External]*request

	needs    *effects.Events // the backward sweep's reads of memory
	volatile *effects.Events // passive code's writes
	changed  bool
	// stable is set once volatile memory is copied. Only then do the sweeps take short cuts,
	// so that every load which they may come to need has been seen.
	stable bool
}

// Generate differentiates the heads.
func Generate(prog *load.Program, heads []*Head, externals external.Set) (*Result, error) {
	g := &generator{
		prog: prog, heads: heads, packages: map[*types.Package]*packages.Package{}, decls: map[*types.Func]*ast.FuncDecl{},
		outputs: map[*types.Package]*output{}, byKey: map[functionKey]*function{}, regions: map[*ast.File][]*region.Region{},
		indexes: map[ast.Node]*syntaxIndex{}, dynamics: newDynamics(), externals: externals, requests: map[*external.External]*request{},
		rules: map[*types.Func]*effects.Rule{},
	}
	for _, p := range prog.All {
		g.packages[p.Types] = p
	}
	var traced []effects.Head
	for _, h := range heads {
		if traced = append(traced, h.Head); g.declOf(h.Func) != nil && usesC(g.declOf(h.Func)) {
			(&speller{g: g}).refuse(h.Func.Pos(), headCallsC, h.Func.Name())
		}
	}
	if len(g.faults) > 0 {
		return nil, g.faults.Err()
	}
	var err error
	if g.flow, err = effects.Trace(prog, traced, externals, g.ruleOf); err != nil {
		return nil, err
	}
	g.needs, g.volatile = g.flow.NewEvents(), g.flow.NewEvents()

	var entries []*entry
	for _, h := range heads {
		entries = append(entries, g.entryOf(h))
	}
	for g.settle(); len(g.faults) == 0 && g.activate(); {
		g.settle()
	}
	if len(g.faults) == 0 {
		g.stabilize(entries)
	}
	if len(g.faults) > 0 {
		return nil, g.faults.Err()
	}
	if len(g.requests) > 0 {
		return nil, g.missing()
	}
	return g.write(entries)
}

// settle derives and records until neither finds more to do. What a backward
// sweep reads decides what is pushed, and a pop reads the place that it pops to.
func (g *generator) settle() {
	for g.changed = true; g.changed; {
		g.changed = false
		for i := 0; i < len(g.functions); i++ {
			g.functions[i].build()
		}
		if len(g.faults) > 0 {
			return
		}
		g.needs.Solve()
		// Callees come first, since a call passes what its callee needs.
		for _, f := range slices.Backward(g.functions) {
			f.derive()
			f.record()
		}
		g.changed = g.needs.Solve() || g.changed
	}
}

// raise sets a flag that later rounds of settle depend on.
func (g *generator) raise(flag *bool) {
	if !*flag {
		*flag, g.changed = true, true
	}
}

// activate gives sweeps to passive calls that turn out to need them, and reports whether there were any.
func (g *generator) activate() bool {
	makers, found := g.flow.Makers(g.makers), false
	g.passive = slices.DeleteFunc(g.passive, func(c *call) bool {
		// With sweeps a callee pushes what it overwrites, which is cheaper than copying all that its caller reads.
		helps := func() bool { return c.info.Allocates() || g.needs.Before(c.info.Overwrites(), c.pos) }
		if makers.Include(c.info) || g.plain(c) && helps() || g.makesStatefulClosure(c) {
			g.resolve(c)
			found = true
			return true
		}
		return false
	})
	return found
}

// declOf returns a function's declaration, or nil if it has no Go body that adprof reads.
func (g *generator) declOf(f *types.Func) *ast.FuncDecl {
	f = f.Origin()
	if decl, ok := g.decls[f]; ok {
		return decl
	}
	g.decls[f] = nil
	if p := g.packages[f.Pkg()]; p != nil && !load.Opaque(p) {
		for _, file := range p.Syntax {
			for _, d := range file.Decls {
				if decl, ok := d.(*ast.FuncDecl); ok && decl.Body != nil {
					g.decls[p.TypesInfo.Defs[decl.Name].(*types.Func)] = decl
				}
			}
		}
	}
	return g.decls[f]
}

func (g *generator) own(p *types.Package) bool {
	return g.packages[p] != nil && load.Own(g.packages[p])
}
