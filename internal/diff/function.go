package diff

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A function is the pair of sweeps for a declaration or a literal, or for glue that has no source.
type function struct {
	*speller
	syntax ast.Node
	scope  *effects.Scope
	about  string // for its comments
	lower  func(*lowerer)
	origin token.Pos // of glue: what it stands for

	forwardName, backwardName string
	primal                    string // for Result.Primals
	method                    bool   // the sweeps are methods of the first parameter
	generics                  []*types.TypeParam
	tape                      string
	captured                  []*variable // they come before the parameters
	params                    []*variable
	variadic                  bool
	results                   []*variable
	resultNames               []string // if the forward sweep names them
	// uniform is set if callers know only its type, so its backward sweep takes and returns all that the type allows.
	uniform bool
	// instead is the library call that gives a stand-in's result, to the bit.
	instead string

	temporaries  map[string]string
	built        bool // and not outdated since
	body         *block
	backwardText string
}

// A variable is a local of the sweeps.
type variable struct {
	name   string
	object *types.Var // if the source declares it
	typ    types.Type
	cells  effects.Cells
	loop   *loop // the innermost around its declaration

	active     bool
	memory     bool // it has an address; the backward sweep has a pointer to it
	indirect   bool // and so has the forward sweep
	assigned   bool // after its declaration
	param      bool
	undeclared bool      // its definition is yet to be lowered
	spare      bool      // a temporary that can take the name of the variable it is assigned to
	counter    bool      // of a loop, which is reversed with it
	def        *assign   // if the backward sweep can compute it again
	whole      *variable // its first value, if it is a slice that only loses elements at the front

	needed bool // the backward sweep reads it
	saved  bool // it is pushed when it goes out of scope
	quoted bool // copied text uses it
	read   bool // the forward sweep does

	adjoint, shadow       string
	adjointUsed, shadowed bool
}

// given reports whether the backward sweep takes the variable as a parameter, if it needs it.
func (v *variable) given() bool { return v.param && (v.indirect || !v.memory && !v.assigned) }

// within reports whether each iteration of a loop has its own v.
func (v *variable) within(l *loop) bool {
	inner := v.loop
	for inner != nil && inner != l {
		inner = inner.outer
	}
	return inner == l
}

type functionKey struct {
	syntax ast.Node
	out    *output
}

func (g *generator) newFunction(s *speller, about string, lower func(*lowerer)) *function {
	f := &function{speller: s, about: about, lower: lower, temporaries: map[string]string{}}
	f.variables = map[*types.Var]*variable{}
	// The user's own t is most often time.
	if f.tape = "t"; f.taken["t"] || !f.out.free("t") {
		f.tape = f.fresh("tape")
	}
	f.taken[f.tape] = f.tape != "t"
	g.functions, g.changed = append(g.functions, f), true
	return f
}

// functionOf returns the sweeps of a declared function. Those of a dependency go in the caller's package.
func (g *generator) functionOf(obj *types.Func, caller *speller, at token.Pos) *function {
	obj = obj.Origin()
	decl, s := g.declOf(obj), &speller{g: g}
	if g.own(obj.Pkg()) {
		s.out = g.outputOf(obj.Pkg())
	} else if s.out, s.via = caller.out, caller.via; !s.via.IsValid() {
		s.via = at
	}
	if f := g.byKey[functionKey{decl, s.out}]; f != nil {
		return f
	}
	s.source = g.sourceOf(g.packages[obj.Pkg()], decl)
	f := g.newFunction(s, fmt.Sprintf("%s (%s)", sweep.Name(obj), g.where(decl.Pos())), func(l *lowerer) { l.function(decl.Body) })
	g.byKey[functionKey{decl, s.out}] = f
	sig := obj.Signature()
	f.syntax, f.scope, f.generics = decl, g.flow.In(decl), typeParamsOf(sig)
	switch {
	case g.own(obj.Pkg()) && sig.Recv() != nil:
		f.method = true
		f.forwardName, f.backwardName = f.out.sweepNames(obj.Name(), sig.Recv().Type())
	case g.own(obj.Pkg()):
		f.forwardName, f.backwardName = f.out.sweepNames(obj.Name(), nil)
	case g.prog.IsStandIn(decl.Pos()):
		// With no primal beside them they are not sites: they are too small.
		f.about = obj.Pkg().Name() + "." + obj.Name()
		f.forwardName, f.backwardName = f.out.sweepNames(obj.Pkg().Name()+obj.Name()+"Rule", nil)
	default:
		f.forwardName, f.backwardName = f.out.sweepNames(f.copyOf(obj), nil)
	}
	if g.own(obj.Pkg()) {
		f.primal = obj.Name()
	}
	f.declareSignature(sig)
	return f
}

func (f *function) declareSignature(sig *types.Signature) {
	f.variadic = sig.Variadic()
	for _, p := range sweep.Inputs(sig) {
		v := f.declare(p)
		v.param, f.params = true, append(f.params, v)
	}
	for i := range sig.Results().Len() {
		r := sig.Results().At(i)
		want := r.Name()
		if want == "" || want == "_" {
			want = "result"
		}
		f.results = append(f.results, &variable{name: want, typ: r.Type(), active: effects.HasFloats(r.Type()) && f.scope.Result(i).Active()})
	}
}

// declare returns the variable for one of the source's.
func (f *function) declare(obj *types.Var) *variable {
	v := &variable{object: obj, typ: obj.Type(), cells: f.scope.Variable(obj), assigned: len(f.assigned[obj]) > 0}
	if obj.Name() == "" || obj.Name() == "_" {
		v.name = "_"
	} else {
		v.name = f.name(obj)
	}
	v.active = effects.HasFloats(v.typ) && v.cells.Active() && v.name != "_"
	// A closure can be given a copy of a passive variable that never changes.
	if v.memory = f.addressed[obj] || f.source.captured[obj] && (v.assigned || f.g.activeAnywhere(f, obj)); v.memory {
		v.cells = f.scope.Memory(obj)
		v.active = effects.HasFloats(v.typ) && v.cells.Active()
	}
	f.variables[obj] = v
	return v
}

// activeAnywhere reports whether a captured variable is active in its function or in any literal there.
func (g *generator) activeAnywhere(f *function, obj *types.Var) bool {
	if !effects.HasFloats(obj.Type()) {
		return false
	}
	for n := range ast.Preorder(f.decl) {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if g.flow.In(n).Memory(obj).Active() {
				return true
			}
		}
	}
	return false
}

// build lowers the function, if that is yet to be done.
func (f *function) build() {
	if f.built {
		return
	}
	f.built = true
	f.body = &block{vars: slices.Concat(f.captured, f.params)}
	if f.syntax != nil {
		f.body.pos, f.body.end = f.syntax.Pos(), f.syntax.End()
	}
	f.lower(&lowerer{f: f, block: f.body})
	f.findSuffixes()
	f.plan(f.body, nil)
}

// adjointOf returns the name of a variable's adjoint.
func (f *function) adjointOf(v *variable) string {
	if v.adjoint == "" {
		v.adjoint = f.fresh(strings.TrimPrefix(v.name, "_") + "b")
	}
	return v.adjoint
}

// takes returns the variables whose values the backward sweep is given.
func (f *function) takes() []*variable {
	return slices.DeleteFunc(slices.Concat(f.captured, f.params), func(v *variable) bool {
		always := f.uniform && !slices.Contains(f.captured, v) || f.method && v == f.params[0]
		return !always && (!v.needed || !v.given())
	})
}

// seeds returns the results whose adjoints the backward sweep is given.
func (f *function) seeds() []*variable { return f.differentiated(f.results) }

// gives returns the parameters whose adjoints the backward sweep returns.
func (f *function) gives() []*variable { return f.differentiated(f.params) }

func (f *function) differentiated(vars []*variable) []*variable {
	return slices.DeleteFunc(slices.Clone(vars), func(v *variable) bool { return !v.active && (!f.uniform || !f.g.hasUniformAdjoint(v.typ)) })
}

func (f *function) parameter(name string, v *variable) string {
	if v.indirect {
		return name + " *" + f.typ(v.typ)
	}
	return name + " " + f.typ(v.typ)
}

// heading returns a sweep's declaration, up to its body. Inlining would let the compiler fuse
// operations across a call that is inhibited, and not across one that is active.
func (f *function) heading(name, role string, params []string, results string) string {
	receiver, generics := "", f.typeParams(f.generics)
	if f.method {
		receiver, generics, params = "("+params[0]+") ", "", params[1:]
	}
	at := ""
	if f.syntax != nil {
		at = mark(f.syntax.Pos())
	}
	params = slices.Insert(params, 0, fmt.Sprintf("%s *%s.Tape", f.tape, f.out.runtime))
	return fmt.Sprintf("// %s is the %s sweep of %s.\n//\n//go:noinline\n%sfunc %s%s%s(%s) (%s) ", name, role, f.about, at, receiver, name, generics, strings.Join(params, ", "), results)
}

func (f *function) forwardText() string {
	// The first pass finds the variables that only constant expressions used.
	f.body.forward(&forward{function: f})
	w := &forward{function: f}
	f.body.forward(w)

	var params []string
	for _, v := range slices.Concat(f.captured, f.params) {
		params = append(params, f.parameter(v.name, v))
	}
	if last := len(params) - 1; f.variadic {
		params[last] = strings.Replace(params[last], " []", " ...", 1)
	}
	results := gosource.Joined(f.results, func(r *variable) string {
		if f.resultNames != nil {
			return f.resultNames[slices.Index(f.results, r)] + " " + f.typ(r.typ)
		}
		return f.typ(r.typ)
	})
	return f.heading(f.forwardName, "forward", params, results) + "{\n" + w.String() + "}\n\n"
}

// derive writes the backward sweep, given what is now known to be pushed.
func (f *function) derive() {
	f.cover(f.body, nil)
	w := newBackward(f)
	f.body.backward(w)
	var params []string
	for _, v := range f.takes() {
		if name := "_"; v.needed && v.given() {
			params = append(params, f.parameter(v.name, v))
		} else {
			params = append(params, f.parameter(name, v))
		}
	}
	adjoint := func(v *variable) string { return f.adjointOf(v) + " " + f.typ(v.typ) }
	for _, r := range f.seeds() {
		params = append(params, adjoint(r))
	}
	if len(f.gives()) > 0 {
		w.line("return %s", gosource.Joined(f.gives(), f.adjointOf))
	}
	f.backwardText = f.heading(f.backwardName, "backward", params, gosource.Joined(f.gives(), adjoint)) + "{\n" + w.String() + "}\n\n"
}
