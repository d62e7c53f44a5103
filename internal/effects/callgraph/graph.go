// Package callgraph finds the functions whose code is analysed, and what each call may run.
//
// It starts from variable type analysis (VTA), and adds what that cannot see: the types that a test may
// pass, the sweeps that generated code looks up, and the primals that checkpoints run in place of sweeps.
package callgraph

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Config says what a graph is for.
type Config struct {
	Mode ssa.BuilderMode
	// Generated reports whether adprof diff wrote the code at a position. It is nil if there is no such code.
	Generated func(token.Pos) bool
	// Heads are the functions to differentiate, if the graph is for that. SweepsOf then
	// returns the sweeps that the user has written for a function, which no code need call.
	Heads    []*types.Func
	SweepsOf func(*types.Func) []*types.Func
}

// A Graph is the functions of a program, and what each of their calls may run.
type Graph struct {
	Prog        *ssa.Program
	Nodes       []*Node                 // those that have code to analyse, as found
	OwnPackages map[*types.Package]bool // the user's
	Library     library.Packages
	BoxedTypes  []types.Type // those that any analysed code puts in an interface

	config  Config
	links   map[types.Object]types.Object
	tested  map[*types.Package]map[string]bool // the words in each package's tests
	named   []types.Type                       // the user's concrete types, which may be in any interface
	isBoxed typeutil.Map

	namedIn              map[*ssa.Function][]*types.Package // those whose code makes a value of it
	takesCode, providers map[*types.Package]map[*types.Package]bool

	referenced map[*ssa.Function]bool
	bySSA      map[*ssa.Function]*Node // those of them that have code to analyse
	targets    map[ssa.CallInstruction][]*ssa.Function
}

// A Node is a function whose code is analysed.
type Node struct {
	Fn             *ssa.Function
	Own            bool // it is in one of the user's packages
	Generated      bool // adprof diff wrote it
	Role           sweep.Role
	PrimalFn       *ssa.Function // of a forward sweep or joint routine, if that is analysed too
	IsValue        bool          // it is used other than by calling it
	Differentiates bool          // it is a head or an entry point, or its code leads to one

	references []*Node // those that its code names
}

// Skipped reports whether f is taken to do nothing. A generated backward sweep writes only
// to shadows and, by its pops, to what forward sweeps write, and is never replayed.
func (f *Node) Skipped() bool { return f.Generated && f.Role == sweep.Backward }

// Generic reports whether f is a generic function, as opposed to an instance of one.
func (f *Node) Generic() bool {
	return f.Fn.TypeParams().Len() > 0 && len(f.Fn.TypeArgs()) == 0
}

// Initializes reports whether f is an init function, or what runs those of a package.
func (f *Node) Initializes() bool {
	return f.Fn.Parent() == nil && f.Fn.Signature.Recv() == nil && (f.Fn.Name() == "init" || strings.HasPrefix(f.Fn.Name(), "init#"))
}

// New builds the graph of a program.
func New(prog *load.Program, config Config) *Graph {
	cg := &Graph{
		Prog:        ssa.NewProgram(prog.Fset, ssa.InstantiateGenerics|config.Mode),
		OwnPackages: map[*types.Package]bool{},
		Library:     library.Packages{},
		config:      config,
		links:       prog.Links(),
		tested:      map[*types.Package]map[string]bool{},
		namedIn:     map[*ssa.Function][]*types.Package{},
		takesCode:   map[*types.Package]map[*types.Package]bool{},
		providers:   map[*types.Package]map[*types.Package]bool{},
		referenced:  map[*ssa.Function]bool{},
		bySSA:       map[*ssa.Function]*Node{},
		targets:     map[ssa.CallInstruction][]*ssa.Function{},
	}
	cg.findFunctions(prog)
	cg.findDifferentiating()
	cg.resolveCalls()
	return cg
}

func (cg *Graph) generated(pos token.Pos) bool {
	return cg.config.Generated != nil && cg.config.Generated(pos)
}

// findFunctions finds the user's functions and all that they can reach.
func (cg *Graph) findFunctions(prog *load.Program) {
	for _, p := range prog.All {
		cg.OwnPackages[p.Types], cg.Library[p.Types] = load.Own(p), load.Opaque(p)
		if load.Opaque(p) {
			cg.Prog.CreatePackage(p.Types, nil, nil, true)
		} else {
			cg.Prog.CreatePackage(p.Types, cg.withoutSkipped(p), p.TypesInfo, true)
		}
	}
	for _, p := range prog.Packages {
		cg.tested[p.Types] = load.WordsInTests(p)
		cg.add(cg.Prog.Package(p.Types).Func("init"))
		for _, name := range p.Types.Scope().Names() {
			switch obj := p.Types.Scope().Lookup(name).(type) {
			case *types.Func:
				cg.add(cg.Prog.FuncValue(obj))
			case *types.TypeName:
				cg.addType(obj)
			}
		}
	}
	for i := 0; i < len(cg.Nodes); i++ {
		if f := cg.Nodes[i]; !f.Skipped() {
			cg.addReferences(f.Fn)
		}
	}
}

// findDifferentiating marks the functions that compute gradients. No function value is taken to be one of those for want of knowing better.
func (cg *Graph) findDifferentiating() {
	for _, group := range StronglyConnected(cg.Nodes, func(f *Node) []*Node { return f.references }) {
		leads := slices.ContainsFunc(group, func(f *Node) bool {
			return slices.Contains(cg.config.Heads, ssaform.ObjectOf(f.Fn)) || f.Generated && f.Role == sweep.Joint ||
				slices.ContainsFunc(f.references, func(g *Node) bool { return g.Differentiates })
		})
		for _, f := range group {
			f.Differentiates = leads
		}
	}
}

// withoutSkipped returns a package's files with empty bodies for the backward sweeps that
// adprof diff wrote. They are most of the code, and their SSA form would not be looked at.
func (cg *Graph) withoutSkipped(p *packages.Package) []*ast.File {
	files := slices.Clone(p.Syntax)
	for i, f := range files {
		if !cg.generated(f.Pos()) {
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

func (cg *Graph) addType(obj *types.TypeName) {
	named, ok := obj.Type().(*types.Named)
	if !ok || obj.IsAlias() || types.IsInterface(named) {
		return
	}
	for m := range named.Methods() {
		cg.add(cg.Prog.FuncValue(m))
	}
	if named.TypeParams().Len() == 0 {
		for _, t := range []types.Type{named, types.NewPointer(named)} {
			cg.named = append(cg.named, t)
			cg.addMethods(t)
		}
	}
}

func (cg *Graph) addMethods(t types.Type) {
	for m := range cg.Prog.MethodSets.MethodSet(t).Methods() {
		cg.add(cg.Prog.MethodValue(m))
	}
}

func (cg *Graph) add(fn *ssa.Function) {
	if fn == nil || cg.referenced[fn] {
		return
	}
	cg.referenced[fn] = true
	// Of a dependency, only the packages that are reached are built.
	if p := cg.Prog.Package(ssaform.PackageOf(fn)); p != nil {
		p.Build()
	}
	if len(fn.Blocks) == 0 || library.DrawsShared(ssaform.ObjectOf(fn)) {
		return
	}
	f := &Node{Fn: fn, Own: cg.OwnPackages[ssaform.PackageOf(fn)]}
	if f.Own && len(cg.links) > 0 {
		cg.seeThrough(fn)
	}
	if obj, ok := fn.Object().(*types.Func); ok {
		f.Role, _ = sweep.Of(obj)
	}
	f.Generated = cg.generated(fn.Pos())
	cg.bySSA[fn] = f
	cg.Nodes = append(cg.Nodes, f)
	if obj := ssaform.ObjectOf(fn); cg.config.SweepsOf != nil && obj != nil && !f.Own {
		for _, s := range cg.config.SweepsOf(obj.Origin()) {
			cg.add(cg.Prog.FuncValue(s.Origin()))
		}
	}
	if !f.Generated && (f.Role == sweep.Forward || f.Role == sweep.Joint) {
		primal := cg.primalOf(fn)
		if cg.add(primal); cg.bySSA[primal] != nil {
			f.PrimalFn = primal
		}
	}
}

// primalOf returns the primal of a sweep. For an instance of a generic function it is the generic one.
func (cg *Graph) primalOf(fn *ssa.Function) *ssa.Function {
	primal := sweep.Sibling(fn.Object().(*types.Func), sweep.Primal)
	if primal == nil || fn.Signature.Recv() == nil && primal.Signature().Recv() != nil {
		return nil
	}
	if recv := fn.Signature.Recv(); recv != nil {
		if m := cg.Prog.MethodSets.MethodSet(recv.Type()).Lookup(primal.Pkg(), primal.Name()); m != nil {
			if method := cg.Prog.MethodValue(m); method != nil {
				return method
			}
		}
	}
	return cg.Prog.FuncValue(primal.Origin())
}

func (cg *Graph) addReferences(fn *ssa.Function) {
	var operands []*ssa.Value
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			switch i := instr.(type) {
			case *ssa.DebugRef:
				continue
			case *ssa.MakeInterface:
				if cg.noteBoxed(fn, i.X.Type()); cg.isBoxed.Set(i.X.Type(), true) == nil {
					cg.BoxedTypes = append(cg.BoxedTypes, i.X.Type())
					cg.addMethods(i.X.Type())
				}
			}
			operands = instr.Operands(operands[:0])
			for _, op := range operands {
				c, isCall := instr.(ssa.CallInstruction)
				called := isCall && op == &c.Common().Value
				cg.noteOperand(fn, *op, called)
				named, _ := (*op).(*ssa.Function)
				if cg.add(named); cg.bySSA[named] != nil {
					g := cg.bySSA[named]
					g.IsValue, cg.bySSA[fn].references = g.IsValue || !called, append(cg.bySSA[fn].references, g)
				}
			}
		}
	}
}

// CallableOutside reports whether code that is not analysed may call f: a test, or another module.
func (cg *Graph) CallableOutside(f *Node) bool {
	return f.Own && f.Fn.Object() != nil && cg.NameableOutside(f.Fn.Object())
}

// NameableOutside reports whether such code may name something of the user's.
func (cg *Graph) NameableOutside(obj types.Object) bool {
	return cg.tested[obj.Pkg()][obj.Name()] || obj.Exported() && obj.Pkg().Name() != "main" && !strings.Contains(obj.Pkg().Path()+"/", "/internal/")
}
