package diff

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/emit"
	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Checks is what --verify must know of the sweeps, and cannot read from their text.
// Functions are listed under their Key.
type Checks struct {
	Entries map[string]*EntryCheck
	Sweeps  map[string]*SweepsCheck // under both sweeps
	// Reached has the user's declarations and literals that a head can call, by where they start.
	Reached map[token.Position]bool
}

// An EntryCheck describes an entry point, in the names of its own variables.
type EntryCheck struct {
	Name, Run string // Run is its *gen.GradientRun
	Roots     []Root // the parameters, and then the package-level variables
	Returned  []string
	Results   []string
	Seeds     []string // by result; like those in Returned, one that does not exist is ""
	Primal    string   // a call of the head
	Adjoint   func(tape string) string
	Captures  bool
	Obstacle  string
}

// A Root is a variable through which a head gets at memory.
type Root struct {
	Name, Adjoint string
	Global        *types.Var
	Input, Output bool
	Place         *effects.Place // with the needs Read, Written and Floats
}

// A SweepsCheck describes a pair of generated sweeps.
type SweepsCheck struct {
	Name     string
	Position token.Position // not valid for glue
	Seeds    []int          // the results whose adjoints are the backward sweep's last parameters
	Gives    []int          // the forward sweep's inputs, not counting the tape, whose adjoints that returns
}

// Key identifies a function of a package, or a method if receiver is not nil.
func Key(p *types.Package, receiver types.Type, name string) string {
	if pointer, ok := types.Unalias(receiver).(*types.Pointer); ok {
		receiver = pointer.Elem()
	}
	if named, ok := types.Unalias(receiver).(*types.Named); ok {
		name = named.Obj().Name() + "." + name
	}
	return p.Path() + "." + name
}

// Checks describes the sweeps for --verify.
func (r *Result) Checks() *Checks {
	p := r.compilation
	c := &Checks{Entries: map[string]*EntryCheck{}, Sweeps: map[string]*SweepsCheck{}, Reached: map[token.Position]bool{}}
	obstacle := cmp.Or(p.original, p).findReached(c.Reached)
	for _, e := range r.entries {
		c.Entries[key(e.Func, e.Name)] = p.entryCheck(e, obstacle)
	}
	for _, f := range p.IR.Funcs {
		s, source := &SweepsCheck{Name: "a function literal"}, p.SpellerOf(f)
		if decl, ok := f.Syntax.(*ast.FuncDecl); ok {
			s.Name = sweep.Name(source.Info.Defs[decl.Name].(*types.Func))
		}
		if source.Package == f.Package {
			s.Position = p.Fset.Position(f.Syntax.Pos())
		}
		for _, v := range f.Seeds() {
			s.Seeds = append(s.Seeds, slices.Index(f.Results, v))
		}
		for _, v := range f.Gives() {
			s.Gives = append(s.Gives, slices.Index(f.Inputs(), v))
		}
		c.Sweeps[key(f, f.ForwardName)], c.Sweeps[key(f, f.BackwardName)] = s, s
	}
	return c
}

func key(f *ir.Func, name string) string {
	if f.Method {
		return Key(f.Package.Types, f.Params[0].Type, name)
	}
	return Key(f.Package.Types, nil, name)
}

// findReached fills in Checks.Reached. It returns why the heads cannot be run again, if they call C that no spec describes.
func (c *compilation) findReached(reached map[token.Position]bool) (obstacle string) {
	for _, p := range c.All {
		for _, file := range p.Syntax {
			if load.Opaque(p) || !load.Own(p) && slices.Contains(p.GoFiles, c.Fset.File(file.Pos()).Name()) {
				continue // Of a dependency, only what cgo has translated matters.
			}
			ast.Inspect(file, func(n ast.Node) bool {
				switch n.(type) {
				case *ast.FuncDecl, *ast.FuncLit:
				default:
					return true
				}
				if decl, ok := n.(*ast.FuncDecl); ok {
					if f, _ := p.TypesInfo.Defs[decl.Name].(*types.Func); f == nil || syntax.UsesC(decl) && (c.handwritten.Has(f) || c.options.Externals.Of(f) != nil || syntax.CgoName.MatchString(f.Name())) {
						return false
					}
				}
				if !c.Flow.In(n).Reached() {
					return true
				}
				if reached[c.Fset.PositionFor(n.Pos(), false)] = true; syntax.UsesC(n) {
					obstacle = fmt.Sprintf("the function at %s calls C, and is not an external", c.Where(n.Pos()))
				}
				return false
			})
		}
	}
	return obstacle
}

func (c *compilation) entryCheck(e *emit.Entry, obstacle string) *EntryCheck {
	check := &EntryCheck{Name: e.Name, Run: e.Run, Returned: e.Returned, Results: e.Results, Seeds: e.Seeds, Obstacle: obstacle}
	check.Primal = e.Call(e.Head.Func.Name(), e.Inputs, e.Func.Variadic)
	var args []string
	for i, name := range e.Inputs {
		check.Roots = append(check.Roots, Root{Name: name, Adjoint: e.Adjoints[i], Input: e.Head.Inputs[i], Output: e.Head.Outputs[i], Place: e.Func.Scope.Parameter(i).Touched()})
		args = append(args, name, e.Adjoints[i])
	}
	args = slices.DeleteFunc(append(args, e.Seeds...), func(arg string) bool { return arg == "" })
	check.Adjoint = func(tape string) string { return e.Call(e.Name, args, false, tape) }
	for _, v := range e.Func.Scope.Globals() {
		if place := e.Func.Scope.Memory(v).Touched(); place.Below != 0 && !load.Opaque(c.Package(v.Pkg())) {
			check.Roots = append(check.Roots, Root{Global: v, Place: place})
		}
	}
	for _, r := range check.Roots {
		check.Captures = check.Captures || r.Place.Captured(effects.Floats) != ""
		if name := r.Place.Captured(effects.Written); name != "" {
			check.Obstacle = "its head is given a closure that changes " + name + ", which adprof cannot put back"
		}
	}
	return check
}

// RuleAdjoints says where a hand-written backward sweep or joint routine has the adjoints that are passed by value. Each
// map is from the position of a result or input of the primal, to that of a parameter after the tape or of a result.
func RuleAdjoints(bwd *types.Func) (seeds, pointers, returned map[int]int) {
	seeds, pointers, returned = map[int]int{}, map[int]int{}, map[int]int{}
	primal := sweep.Sibling(bwd, sweep.Primal).Origin()
	b, _ := handwritten.Bind(primal, bwd.Origin()) // The call would have been refused if that failed.
	for i, s := range b.Slots {
		if s.Role == ir.SeedSlot && !effects.HasReferences(s.Type) {
			seeds[s.Index] = i
		} else if s.Role == ir.AdjointSlot && !types.Identical(s.Type, sweep.Inputs(primal.Signature())[s.Index].Type()) {
			pointers[s.Index] = i
		}
	}
	for i, input := range b.Returned {
		returned[input] = i
	}
	return seeds, pointers, returned
}
