// Package diff writes the adjoint of ordinary Go, in the form that package instrument takes.
//
// This package only runs the passes, which passes.go lists in order. Package lower makes the trees of
// package ir, each package under pass takes trees to trees, and package emit prints them as Go.
// docs/architecture.md follows one function through them all.
package diff

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/desugar"
	"github.com/adprof/adprof/internal/diff/emit"
	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/head"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/pass/needs"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Result is the sweeps of a program.
type Result struct {
	// Files has the code for each package that needs any, by import path.
	Files map[string]emit.File
	// Primals has, for the qualified name of a forward sweep with no primal beside it, the
	// function to call untaped; or a dot and a method's name, if its first argument is the receiver.
	Primals map[string]string
	// Notes are things that the user should know, but that are not faults.
	Notes []string
	Calls []*Call
	// Parts has which elements of their slices the callees use, by the Function of a label.
	Parts map[string][]hold.Part

	// Irreplaceable has the Key of each forward sweep for which the primal cannot run.
	// MayTape is set if any of them starts goroutines, or recovers from a panic.
	Irreplaceable map[string]bool
	MayTape       bool

	compilation *compilation
	entries     []*emit.Entry
}

// Bare returns the result without what Checks needs.
func (r Result) Bare() Result {
	r.compilation, r.entries = nil, nil
	return r
}

// Options say what the source does not.
type Options struct {
	Externals external.Set
	// Keep, unless it is nil, says which calls in the sweeps of a package are not to be inlined.
	Keep func(pkg string, site schedule.Label) bool
	// Verify keeps the calls that --verify may have to blame.
	Verify bool
}

// Generate differentiates the heads. If externals lack their sweeps, the error is a *handwritten.Missing.
func Generate(prog *load.Program, heads []*head.Head, options Options) (*Result, error) {
	return generate(prog, heads, options, observer())
}

func generate(prog *load.Program, heads []*head.Head, options Options, observe observe) (*Result, error) {
	c, heads, err := start(prog, heads, options)
	if err != nil {
		return nil, err
	}
	c.observe = observe
	if passes(c); c.Failed() {
		return nil, c.Err()
	} else if err := c.handwritten.Missing(); err != nil {
		return nil, err
	}
	r := &Result{Primals: c.RulePrimals, Irreplaceable: map[string]bool{}, MayTape: c.IR.Forks || slices.ContainsFunc(c.IR.Funcs, c.Raises), Notes: c.notes(heads), Calls: c.calls, Parts: c.parts, compilation: c}
	if r.Files, r.entries, err = emit.Files(c.Program, heads); err != nil {
		return nil, err
	}
	for _, f := range c.IR.Funcs {
		r.Primals[f.Package.PkgPath+"."+f.ForwardName] = f.Primal
		if c.Irreplaceable(f) {
			r.Irreplaceable[key(f, f.ForwardName)] = true
		}
	}
	return r, c.Err()
}

// start finds which values are active, and returns a compilation that has nothing but its heads. If
// parts of the program have to be desugared, the compilation and the heads are those of the new program.
func start(prog *load.Program, heads []*head.Head, options Options) (*compilation, []*head.Head, error) {
	c, err := trace(prog, heads, options)
	if err != nil {
		return nil, nil, err
	}
	plain := desugar.Run(c.source, c.heads)
	if plain.Program != prog {
		original, externals := c, external.Set{}
		heads = slices.Clone(heads)
		for i, h := range heads {
			heads[i] = new(*h)
			heads[i].Func = plain.Program.Same(h.Func)
		}
		for f, spec := range options.Externals {
			spec = new(*spec)
			spec.Func = plain.Program.Same(f)
			externals[spec.Func] = spec
		}
		options.Externals = externals
		if c, err = trace(plain.Program, heads, options); err != nil {
			return nil, nil, err
		} else if options.Verify {
			c.original = original
		}
	}
	if c.Start(plain); plain.HasShortCuts {
		c.warn([]string{"this version of gonum keeps some short cuts that hide a derivative, such as for the determinant of a singular matrix; use one that adprof was checked with: " +
			strings.Join(libraries.CheckedGonum, ", ")})
	}
	return c, heads, nil
}

func trace(prog *load.Program, heads []*head.Head, options Options) (c *compilation, err error) {
	source := &spell.Program{Program: syntax.New(prog)}
	var funcs []*types.Func
	var traced []effects.Head
	for _, h := range heads {
		funcs, traced = append(funcs, h.Func), append(traced, h.Head)
		if decl := source.Decl(h.Func); decl != nil && syntax.UsesC(decl) {
			source.Speller(nil, nil, nil, nil).Refuse(h.Func.Pos(), refuse.HeadCallsC, h.Func.Name())
		}
	}
	if source.Failed() {
		return nil, source.Err()
	}
	catalog := handwritten.New(source.Program, funcs, options.Externals)
	if source.Flow, err = effects.Trace(prog, traced, options.Externals, catalog.Rule); err != nil {
		return nil, err
	}
	lowering := lower.New(source, funcs, catalog)
	return &compilation{
		Program: lowering, source: source.Program, heads: funcs, handwritten: catalog, options: options, plan: record.New(), needs: needs.New(lowering.IR),
		parts: map[string][]hold.Part{}, sites: map[*ir.Call]*Call{}, small: map[*ir.Func]bool{}, inlined: map[*ir.Func]bool{},
	}, nil
}

// notes returns the warnings, and a note for each gradient that is zero whatever the point.
func (c *compilation) notes(heads []*head.Head) (notes []string) {
	for i, h := range heads {
		depends := false
		for k, input := range h.Inputs {
			depends = depends || input && c.IR.Heads[i].Scope.Parameter(k).All().Active()
		}
		if !depends {
			notes = append(notes, fmt.Sprintf("no output of %s depends smoothly on its inputs, so its gradient is zero", sweep.Name(h.Func)))
		}
	}
	for _, p := range c.All {
		if m := p.Module; c.UsesRules && m != nil && m.Path == libraries.Gonum && !slices.Contains(libraries.CheckedGonum, cmp.Or(m.Replace, m).Version) {
			c.warn([]string{fmt.Sprintf("adprof's rules for gonum were checked with %s, and not with this program's version; check the gradient with adprof run --verify",
				strings.Join(libraries.CheckedGonum, ", "))})
		}
	}
	if sink, source := c.options.Externals.Suspects(); sink != nil {
		c.warn([]string{fmt.Sprintf("what the external %s gives is taken not to depend on what %s takes; say in both specs whether they communicate, as in docs/mpi.md",
			sweep.Name(source.Func), sweep.Name(sink.Func))})
	}
	slices.Sort(c.warnings)
	return append(notes, slices.Compact(c.warnings)...)
}
