package diff

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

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
	g := r.generator
	c := &Checks{Entries: map[string]*EntryCheck{}, Sweeps: map[string]*SweepsCheck{}, Reached: map[token.Position]bool{}}
	obstacle := g.findReached(c.Reached)
	for _, e := range r.entries {
		c.Entries[e.key(e.sig.name)] = e.check(obstacle)
	}
	for _, f := range g.functions {
		s := &SweepsCheck{Name: "a function literal"}
		if decl, ok := f.syntax.(*ast.FuncDecl); ok {
			s.Name = sweep.Name(f.pkg.TypesInfo.Defs[decl.Name].(*types.Func))
		}
		if f.syntax != nil && f.pkg == f.out.pkg {
			s.Position = g.prog.Fset.Position(f.syntax.Pos())
		}
		for _, v := range f.seeds() {
			s.Seeds = append(s.Seeds, slices.Index(f.results, v))
		}
		for _, v := range f.gives() {
			s.Gives = append(s.Gives, slices.Index(slices.Concat(f.captured, f.params), v))
		}
		c.Sweeps[f.key(f.forwardName)], c.Sweeps[f.key(f.backwardName)] = s, s
	}
	return c
}

func (f *function) key(name string) string {
	if f.method {
		return Key(f.out.pkg.Types, f.params[0].typ, name)
	}
	return Key(f.out.pkg.Types, nil, name)
}

// findReached fills in Checks.Reached. It returns why the heads cannot be run again, if they call C that no spec vouches for.
func (g *generator) findReached(reached map[token.Position]bool) (obstacle string) {
	for _, p := range g.prog.All {
		for _, file := range p.Syntax {
			if load.Opaque(p) || !load.Own(p) && slices.Contains(p.GoFiles, g.prog.Fset.File(file.Pos()).Name()) {
				continue // Of a dependency, only what cgo has translated matters.
			}
			ast.Inspect(file, func(n ast.Node) bool {
				switch n.(type) {
				case *ast.FuncDecl, *ast.FuncLit:
				default:
					return true
				}
				if decl, ok := n.(*ast.FuncDecl); ok {
					if f, _ := p.TypesInfo.Defs[decl.Name].(*types.Func); f == nil || usesC(decl) && (g.isCustom(f) || g.externals.Of(f) != nil || cgoName.MatchString(f.Name())) {
						return false
					}
				}
				if !g.flow.In(n).Reached() {
					return true
				}
				if reached[g.prog.Fset.PositionFor(n.Pos(), false)] = true; usesC(n) {
					obstacle = fmt.Sprintf("the function at %s calls C, and is not an external", g.where(n.Pos()))
				}
				return false
			})
		}
	}
	return obstacle
}

func (e *entry) check(obstacle string) *EntryCheck {
	c := &EntryCheck{Name: e.sig.name, Run: e.run, Returned: e.returned, Results: e.results, Seeds: e.sig.seeds, Obstacle: obstacle}
	c.Primal = e.sig.call(e.head.Func.Name(), e.sig.inputs, e.variadic)
	var args []string
	for i, name := range e.sig.inputs {
		c.Roots = append(c.Roots, Root{Name: name, Adjoint: e.sig.adjoints[i], Input: e.head.Inputs[i], Output: e.head.Outputs[i], Place: e.scope.Parameter(i).Touched()})
		args = append(args, name, e.sig.adjoints[i])
	}
	args = slices.DeleteFunc(append(args, e.sig.seeds...), func(arg string) bool { return arg == "" })
	sig := e.sig
	c.Adjoint = func(tape string) string { return sig.call(sig.name, args, false, tape) }
	for _, v := range e.scope.Globals() {
		if place := e.scope.Memory(v).Touched(); place.Below != 0 && !load.Opaque(e.g.packages[v.Pkg()]) {
			c.Roots = append(c.Roots, Root{Global: v, Place: place})
		}
	}
	for _, r := range c.Roots {
		c.Captures = c.Captures || r.Place.Captured(effects.Floats) != ""
		if name := r.Place.Captured(effects.Written); name != "" {
			c.Obstacle = "its head is given a closure that changes " + name + ", which adprof cannot put back"
		}
	}
	return c
}

// RuleAdjoints says where a hand-written backward sweep or joint routine has the adjoints that are passed by value. Each
// map is from the position of a result or input of the primal, to that of a parameter after the tape or of a result.
func RuleAdjoints(bwd *types.Func) (seeds, pointers, returned map[int]int) {
	seeds, pointers, returned = map[int]int{}, map[int]int{}, map[int]int{}
	primal := sweep.Sibling(bwd, sweep.Primal).Origin()
	b, _ := bind(primal, bwd.Origin()) // The call would have been refused if that failed.
	for i, s := range b.slots {
		if s.kind == seedSlot && !effects.HasReferences(s.typ) {
			seeds[s.index] = i
		} else if s.kind == adjointSlot && !types.Identical(s.typ, sweep.Inputs(primal.Signature())[s.index].Type()) {
			pointers[s.index] = i
		}
	}
	for i, input := range b.returned {
		returned[input] = i
	}
	return seeds, pointers, returned
}
