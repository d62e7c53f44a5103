package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An Analysis answers questions about the calls and round trips it was given.
type Analysis struct {
	ssa    *ssa.Program
	own    map[*types.Package]bool
	opaque map[*types.Package]bool
	tested map[*types.Package]map[string]bool // the words in each package's tests
	named  []types.Type                       // the user's concrete types, which may be in any interface

	boxedTypes []types.Type // those that any analysed code puts in an interface
	isBoxed    typeutil.Map
	linked     map[*types.Named]bool

	namedIn              map[*ssa.Function][]*types.Package // those whose code makes a value of it
	takesCode, providers map[*types.Package]map[*types.Package]bool

	referenced map[*ssa.Function]bool
	functions  map[*ssa.Function]*function // those of them that have code to analyse
	order      []*function                 // as found
	targets    map[ssa.CallInstruction][]*ssa.Function
	components []*component // callees first
	globals    map[string]*types.Var

	generated func(token.Pos) bool
	externals external.Set
	heads     []*types.Func           // if tracing
	rules     func(*types.Func) *Rule // if tracing
	tracing   bool                    // the flow of floats is wanted too
	trips     []RoundTrip
	sites     map[token.Pos][]*call // by opening parenthesis, one for each instance of the caller
	// writesPopped is set if anything is written through a reference from the
	// tape, which may be any that was pushed.
	writesPopped bool
}

// A RoundTrip is consecutive statements that run forward sweeps and then undo them.
type RoundTrip []ast.Stmt

func (r RoundTrip) contains(pos token.Pos) bool { return r[0].Pos() <= pos && pos < r[len(r)-1].End() }

// A Query says what an analysis is for.
type Query struct {
	Sites   []*ast.CallExpr
	Trips   []RoundTrip
	Regions []ast.Node
	// Generated reports whether adprof diff wrote the code at a position.
	Generated func(token.Pos) bool
	Externals external.Set
}

// Analyze analyses a program.
func Analyze(prog *load.Program, q Query) (*Analysis, error) {
	var mode ssa.BuilderMode
	if len(q.Regions) > 0 {
		mode = ssa.GlobalDebug // which ties values to the names of variables
	}
	a := newAnalysis(prog, mode)
	a.trips, a.generated, a.externals = q.Trips, q.Generated, q.Externals
	for _, site := range q.Sites {
		a.sites[site.Lparen] = nil
	}
	if err := a.summarizeAll(prog); err != nil {
		return nil, err
	}
	for _, calls := range a.sites {
		for _, c := range calls {
			a.isolate(c)
		}
	}
	for _, region := range q.Regions {
		for _, f := range a.holders(region) {
			f.component.wanted = true
		}
	}
	a.wantSites()
	a.addContexts()
	return a, nil
}

func newAnalysis(prog *load.Program, mode ssa.BuilderMode) *Analysis {
	return &Analysis{
		ssa:        ssa.NewProgram(prog.Fset, ssa.InstantiateGenerics|mode),
		own:        map[*types.Package]bool{},
		opaque:     map[*types.Package]bool{},
		tested:     map[*types.Package]map[string]bool{},
		linked:     map[*types.Named]bool{},
		namedIn:    map[*ssa.Function][]*types.Package{},
		takesCode:  map[*types.Package]map[*types.Package]bool{},
		providers:  map[*types.Package]map[*types.Package]bool{},
		referenced: map[*ssa.Function]bool{},
		functions:  map[*ssa.Function]*function{},
		targets:    map[ssa.CallInstruction][]*ssa.Function{},
		globals:    map[string]*types.Var{},
		sites:      map[token.Pos][]*call{},
		generated:  func(token.Pos) bool { return false },
	}
}

func (a *Analysis) summarizeAll(prog *load.Program) error {
	a.findFunctions(prog)
	a.findDifferentiating()
	a.resolveCalls()
	a.findComponents()
	for _, c := range a.components {
		if a.summarize(c); !a.fold(c) {
			return a.tooLarge(c)
		}
	}
	return nil
}

// findFunctions finds the user's functions and all that they can reach.
func (a *Analysis) findFunctions(prog *load.Program) {
	for _, p := range prog.All {
		a.own[p.Types], a.opaque[p.Types] = load.Own(p), load.Opaque(p)
		if load.Opaque(p) {
			a.ssa.CreatePackage(p.Types, nil, nil, true)
		} else {
			a.ssa.CreatePackage(p.Types, a.withoutSkipped(p), p.TypesInfo, true)
		}
	}
	for _, p := range prog.Packages {
		a.tested[p.Types] = load.WordsInTests(p)
		a.add(a.ssa.Package(p.Types).Func("init"))
		for _, name := range p.Types.Scope().Names() {
			switch obj := p.Types.Scope().Lookup(name).(type) {
			case *types.Func:
				a.add(a.ssa.FuncValue(obj))
			case *types.TypeName:
				a.addType(obj)
			}
		}
	}
	for i := 0; i < len(a.order); i++ {
		if f := a.order[i]; !f.skipped() {
			a.addReferences(f.fn)
		}
	}
}

// findDifferentiating marks the functions that compute gradients. No function value is taken to be one of those for want of knowing better.
func (a *Analysis) findDifferentiating() {
	for _, group := range stronglyConnected(a.order, func(f *function) []*function { return f.references }) {
		leads := slices.ContainsFunc(group, func(f *function) bool {
			return slices.Contains(a.heads, objectOf(f.fn)) || f.byDiff && f.role == sweep.Joint ||
				slices.ContainsFunc(f.references, func(g *function) bool { return g.differentiates })
		})
		for _, f := range group {
			f.differentiates = leads
		}
	}
}

// withoutSkipped returns a package's files with empty bodies for the backward sweeps that
// adprof diff wrote. They are most of the code, and their SSA form would not be looked at.
func (a *Analysis) withoutSkipped(p *packages.Package) []*ast.File {
	files := slices.Clone(p.Syntax)
	for i, f := range files {
		if !a.generated(f.Pos()) {
			continue
		}
		files[i] = new(*f)
		files[i].Decls = slices.Clone(f.Decls)
		for j, decl := range f.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				if role, _ := sweep.Of(p.TypesInfo.Defs[fn.Name].(*types.Func)); role == sweep.Backward {
					empty := *fn
					empty.Body = &ast.BlockStmt{Lbrace: fn.Body.Lbrace, Rbrace: fn.Body.Rbrace}
					files[i].Decls[j] = &empty
				}
			}
		}
	}
	return files
}

func (a *Analysis) addType(obj *types.TypeName) {
	named, ok := obj.Type().(*types.Named)
	if !ok || obj.IsAlias() || types.IsInterface(named) {
		return
	}
	for m := range named.Methods() {
		a.add(a.ssa.FuncValue(m))
	}
	if named.TypeParams().Len() == 0 {
		for _, t := range []types.Type{named, types.NewPointer(named)} {
			a.named = append(a.named, t)
			a.addMethods(t)
		}
	}
}

func (a *Analysis) addMethods(t types.Type) {
	for m := range a.ssa.MethodSets.MethodSet(t).Methods() {
		a.add(a.ssa.MethodValue(m))
	}
}

func (a *Analysis) add(fn *ssa.Function) {
	if fn == nil || a.referenced[fn] {
		return
	}
	a.referenced[fn] = true
	// Of a dependency, only the packages that are reached are built.
	if p := a.ssa.Package(packageOf(fn)); p != nil {
		p.Build()
	}
	if len(fn.Blocks) == 0 || sharedRandom(objectOf(fn)) {
		return
	}
	f := &function{fn: fn, mine: a.own[packageOf(fn)]}
	if obj, ok := fn.Object().(*types.Func); ok {
		f.role, _ = sweep.Of(obj)
	}
	f.byDiff = a.generated(fn.Pos())
	a.functions[fn] = f
	a.order = append(a.order, f)
	if obj := objectOf(fn); a.tracing && obj != nil && !f.mine && a.rules(obj.Origin()) != nil {
		for _, s := range []*types.Func{a.rules(obj.Origin()).Forward, a.rules(obj.Origin()).Backward} {
			if s != nil {
				a.add(a.ssa.FuncValue(s.Origin()))
			}
		}
	}
	if !f.byDiff && (f.role == sweep.Forward || f.role == sweep.Joint) {
		primal := a.primalOf(fn)
		a.add(primal)
		f.primal = a.functions[primal]
	}
}

// primalOf returns the primal of a sweep. For an instance of a generic function it is the generic one.
func (a *Analysis) primalOf(fn *ssa.Function) *ssa.Function {
	primal := sweep.Sibling(fn.Object().(*types.Func), sweep.Primal)
	if primal == nil || fn.Signature.Recv() == nil && primal.Signature().Recv() != nil {
		return nil
	}
	if recv := fn.Signature.Recv(); recv != nil {
		if m := a.ssa.MethodSets.MethodSet(recv.Type()).Lookup(primal.Pkg(), primal.Name()); m != nil {
			if method := a.ssa.MethodValue(m); method != nil {
				return method
			}
		}
	}
	return a.ssa.FuncValue(primal.Origin())
}

func (a *Analysis) addReferences(fn *ssa.Function) {
	var operands []*ssa.Value
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			switch i := instr.(type) {
			case *ssa.DebugRef:
				continue
			case *ssa.MakeInterface:
				if a.noteBoxed(fn, i.X.Type()); a.isBoxed.Set(i.X.Type(), true) == nil {
					a.boxedTypes = append(a.boxedTypes, i.X.Type())
					a.addMethods(i.X.Type())
				}
			}
			operands = instr.Operands(operands[:0])
			for _, op := range operands {
				c, isCall := instr.(ssa.CallInstruction)
				called := isCall && op == &c.Common().Value
				a.noteOperand(fn, *op, called)
				named, _ := (*op).(*ssa.Function)
				if a.add(named); a.functions[named] != nil {
					g := a.functions[named]
					g.isValue, a.functions[fn].references = g.isValue || !called, append(a.functions[fn].references, g)
				}
			}
		}
	}
}

func packageOf(fn *ssa.Function) *types.Package {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if obj := fn.Object(); obj != nil {
		return obj.Pkg()
	}
	if fn.Pkg != nil {
		return fn.Pkg.Pkg
	}
	return nil
}

// needs returns the functions whose summaries that of f is made from.
func (a *Analysis) needs(f *function) []*function {
	var needed []*function
	if f.skipped() {
		return nil
	}
	if f.role == sweep.Joint && f.primal != nil {
		needed = append(needed, f.primal)
	}
	for instr := range callsIn(f.fn) {
		needed = append(needed, a.calledBack(instr)...)
		for _, fn := range a.callees(instr) {
			if rule := a.ruleFor(f, fn); rule != nil {
				forward, backward := a.sweeps(rule)
				needed = append(needed, forward, backward)
			}
			if g := a.functions[fn]; g != nil && g.role == sweep.Forward {
				needed = append(needed, g, g.primal)
			} else {
				needed = append(needed, g)
			}
		}
	}
	return slices.DeleteFunc(needed, func(g *function) bool { return g == nil })
}

// calledBack returns the functions that a call may have the library call, by the rules that dispatch will apply.
func (a *Analysis) calledBack(instr ssa.CallInstruction) (functions []*function) {
	common, callees := instr.Common(), a.callees(instr)
	var rules []libraryRule
	switch _, builtin := common.Value.(*ssa.Builtin); {
	case builtin:
	case runtimeFunction(common) != "":
		if strings.HasPrefix(runtimeFunction(common), "Stash") {
			return []*function{a.functionOf(common.Args[len(common.Args)-1])}
		}
		return nil
	case a.externalOf(common) != nil, len(callees) == 0 && (!common.IsInvoke() || !a.opaque[common.Method.Pkg()]):
		rules = append(rules, unseenValue)
	case common.IsInvoke() && a.opaque[common.Method.Pkg()]:
		rules = append(rules, a.ruleOf(common.Method))
	}
	for _, fn := range callees {
		if a.functions[fn] == nil && !slices.Contains(rules, a.ruleOf(objectOf(fn))) {
			rules = append(rules, a.ruleOf(objectOf(fn)))
		}
	}
	for _, rule := range rules {
		for _, back := range a.callbacksOf(rule, common, instr.Parent(), nil) {
			functions = append(functions, back.callee)
		}
	}
	return functions
}

// findComponents groups mutually recursive functions.
func (a *Analysis) findComponents() {
	for _, members := range stronglyConnected(a.order, a.needs) {
		c := &component{members: members, globals: new(cell)}
		for _, f := range members {
			f.component = c
		}
		a.components = append(a.components, c)
	}
}
