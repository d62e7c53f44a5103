package desugar

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/load"
)

// A plan has the work for each declaration that has any.
type plan map[key]*work

// A key identifies a declaration other than an import, from one round to the next.
type key struct {
	file  string
	index int
}

// A work says what is to be rewritten in a declaration, besides its gotos.
type work struct {
	defers, iterators, pools, onces, onceWrappers, sorts bool
	// interleaved is set if it may run while active goroutines do, so that the runtime must know how it synchronizes.
	interleaved bool
	// unwinds is set if a function that recovers may call it, and raises if that is to recover from its own panics.
	unwinds, raises bool
	shortCuts       []libraries.ShortCut // those that are yet to be taken out
	// differs is set if its sweeps do what the primal does not, or in another way.
	differs bool
}

func declarations(prog *load.Program, file *ast.File) iter.Seq2[key, ast.Decl] {
	return func(yield func(key, ast.Decl) bool) {
		k := key{file: prog.Fset.File(file.FileStart).Name()}
		for _, decl := range file.Decls {
			if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
				continue
			} else if k.index++; !yield(k, decl) {
				return
			}
		}
	}
}

// eachDeclaration visits those whose code is analysed.
func eachDeclaration(prog *load.Program, visit func(*packages.Package, key, ast.Decl)) {
	for _, pkg := range prog.All {
		for i := 0; i < len(pkg.Syntax) && !load.Opaque(pkg); i++ {
			for k, decl := range declarations(prog, pkg.Syntax[i]) {
				visit(pkg, k, decl)
			}
		}
	}
}

// Interleaved returns the declarations of the result's program that may synchronize with active goroutines.
func (r Result) Interleaved() []ast.Decl { return r.those(func(w *work) bool { return w.interleaved }) }

// Unwinding returns those that a function which recovers from a panic may call.
func (r Result) Unwinding() []ast.Decl { return r.those(func(w *work) bool { return w.unwinds }) }

// Raising returns those of them whose panics it recovers from in the sweeps too.
func (r Result) Raising() []ast.Decl { return r.those(func(w *work) bool { return w.raises }) }

// Differing returns those for which the primal cannot stand in: they must only ever run as sweeps.
func (r Result) Differing() []ast.Decl { return r.those(func(w *work) bool { return w.differs }) }

func (r Result) those(test func(*work) bool) (found []ast.Decl) {
	eachDeclaration(r.Program, func(_ *packages.Package, k key, decl ast.Decl) {
		if w := r.plan[k]; w != nil && test(w) {
			found = append(found, decl)
		}
	})
	return found
}

// A survey is what the functions of one declaration have in them.
type survey struct {
	work
	pkg                    *packages.Package
	functions              []ast.Node // that a head can call
	gotos, synchronizes    bool
	active                 bool
	panics, recovers       bool
	recovering             []ast.Node // its functions that defer a call of recover
	locks, unlocks, blocks bool       // the last is for any other way of waiting, or of letting others go on
	concurrent             bool       // it starts an active goroutine, or passes active values through a channel
}

func choose(p *syntax.Program, heads []*types.Func) plan {
	surveys := map[key]*survey{}
	var forking, recovering []ast.Node
	catching := map[*packages.Package]bool{}
	eachDeclaration(p.Program, func(pkg *packages.Package, k key, decl ast.Decl) {
		s := &survey{pkg: pkg}
		if s.declaration(p, decl); s.concurrent {
			forking = append(forking, s.functions...)
		}
		if s.recovering != nil {
			recovering, catching[pkg] = append(recovering, s.recovering...), true
		}
		if s.functions != nil {
			surveys[k] = s
		}
	})
	alongside, guarded, chosen := p.Flow.Alongside(heads, forking), p.Flow.Below(recovering), plan{}
	meets := func(s *survey) bool {
		return s.synchronizes && slices.ContainsFunc(s.functions, func(f ast.Node) bool { return alongside[f] })
	}
	// A dependency that only takes and releases locks around passive work, as a logger does, is left to itself.
	// It is judged as a whole, since the runtime must make all the operations on one lock, or none.
	takesPart := map[*packages.Package]bool{}
	for _, s := range surveys {
		takesPart[s.pkg] = takesPart[s.pkg] || meets(s) && (load.Own(s.pkg) || s.active || s.blocks || s.locks != s.unlocks)
	}
	for k, s := range surveys {
		s.interleaved = takesPart[s.pkg] && meets(s)
		s.unwinds = slices.ContainsFunc(s.functions, func(f ast.Node) bool { return guarded[f] })
		s.raises = s.unwinds && s.panics && (load.Own(s.pkg) || catching[s.pkg])
		s.defers, s.iterators = s.defers || s.interleaved || s.unwinds, s.iterators || s.interleaved
		s.differs = s.interleaved || s.raises || s.unwinds && s.recovers || s.pools || s.shortCuts != nil
		if s.differs || s.gotos || s.defers || s.iterators || s.onces || s.sorts {
			chosen[k] = &s.work
		}
	}
	return chosen
}

func (s *survey) declaration(p *syntax.Program, decl ast.Decl) {
	var visit func(function, root ast.Node)
	visit = func(function, root ast.Node) {
		ast.Inspect(root, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.RangeStmt:
				if p.Flow.Reached(n) { // The body of a loop over an iterator is analysed as a function of its own.
					s.functions, s.iterators = append(s.functions, n), true
					visit(function, n.X)
					visit(n, n.Body)
					return false
				}
			case *ast.FuncDecl, *ast.FuncLit:
				if n != function && p.Flow.Reached(n) {
					s.functions = append(s.functions, n)
					visit(n, n)
				}
				return n == function || function == nil && !p.Flow.Reached(n)
			}
			if function != nil && n != nil {
				s.node(p.Flow.In(function), n)
				if d, ok := n.(*ast.DeferStmt); ok && p.Recovers(p.Flow.In(function), d) && p.Flow.In(function).ActiveIn(function) {
					s.recovering = append(s.recovering, function)
				}
			}
			return true
		})
	}
	if visit(nil, decl); len(s.functions) > 0 {
		s.shortCuts = activeShortCuts(p.Flow, s.pkg, decl)
		s.active = s.synchronizes && slices.ContainsFunc(s.functions, func(f ast.Node) bool { return p.Flow.In(f).ActiveIn(f) })
	}
}

func (s *survey) node(scope *effects.Scope, n ast.Node) {
	info := s.pkg.TypesInfo
	if syntax.Synchronizes(info, n) {
		s.synchronization(n)
	}
	switch n := n.(type) {
	case *ast.BranchStmt:
		s.gotos = s.gotos || n.Tok == token.GOTO
	case *ast.DeferStmt:
		// A passive one that is left as it is still runs after a panic.
		s.defers = s.defers || scope.ActiveIn(n) || scope.Call(n.Call).Active() || !load.Own(s.pkg)
	case *ast.RangeStmt:
		s.iterators = s.iterators || kind.Is[*types.Signature](info.TypeOf(n.X))
	case *ast.GoStmt:
		s.concurrent = s.concurrent || scope.ActiveIn(n) || scope.Call(n.Call).Active()
	case *ast.SendStmt:
		s.concurrent = s.concurrent || scope.Value(n.Chan).Entries().Active()
	case *ast.CallExpr:
		callee := typeutil.Callee(info, n)
		s.panics, s.recovers = s.panics || callee == types.Universe.Lookup("panic"), s.recovers || callee == types.Universe.Lookup("recover")
		s.sorts = s.sorts || sortsByReflection(info, n) && scope.Call(n).Active()
		if wrapsOnce(info, n) && scope.Call(n).Active() {
			s.onces, s.onceWrappers = true, true
		}
		switch syntax.SyncMethod(info, n) {
		case "WaitGroup.Go":
			s.concurrent = s.concurrent || scope.Call(n).Active()
		case "Once.Do":
			s.onces = s.onces || scope.Call(n).Active()
		case "Pool.Get":
			s.pools = s.pools || scope.Call(n).Result(0).All().Active()
		case "Pool.Put":
			s.pools = s.pools || scope.Call(n).LastArgument().All().Active()
		}
	}
}

func (s *survey) synchronization(n ast.Node) {
	call, _ := n.(*ast.CallExpr)
	var callee *types.Func
	if s.synchronizes = true; call != nil {
		callee, _ = typeutil.Callee(s.pkg.TypesInfo, call).(*types.Func)
	}
	switch {
	case callee != nil && strings.HasSuffix(callee.Name(), "Unlock"):
		s.unlocks = true
	case callee != nil && strings.HasSuffix(callee.Name(), "Lock"):
		s.locks = true
	case !syntax.TakesTurn(callee):
		s.blocks = true
	}
}
