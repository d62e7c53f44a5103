// Package reach finds the declarations that some functions lead to, and so those
// whose edits can change a gradient.
//
// It follows every name and every method, which is far coarser than the effect
// analysis, and therefore holds whatever that makes of the code.
package reach

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An Index has the declarations of a program, apart from the standard library's and the runtime's.
type Index struct {
	packages     map[*types.Package]*packages.Package
	declarations map[types.Object]ast.Node
}

// NewIndex indexes a program's packages, without the code that was generated for them.
func NewIndex(all []*packages.Package, generated func(token.Pos) bool) *Index {
	x := &Index{map[*types.Package]*packages.Package{}, map[types.Object]ast.Node{}}
	for _, p := range all {
		if p.Module == nil || load.Opaque(p) {
			continue
		}
		x.packages[p.Types] = p
		for _, f := range p.Syntax {
			if !generated(f.Pos()) {
				x.addFile(f, p.TypesInfo)
			}
		}
	}
	return x
}

func (x *Index) addFile(f *ast.File, info *types.Info) {
	ast.Inspect(f, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			x.declarations[info.Defs[n.Name]] = n
		case *ast.TypeSpec:
			x.declarations[info.Defs[n.Name]] = n
		case *ast.GenDecl:
			for _, spec := range n.Specs {
				if s, ok := spec.(*ast.ValueSpec); ok {
					var declaration ast.Node = s
					if n.Tok == token.CONST {
						declaration = n // A constant may repeat the one before it.
					}
					for _, name := range s.Names {
						x.declarations[info.Defs[name]] = declaration
					}
				}
			}
			return n.Tok == token.TYPE
		case *ast.File:
			return true
		}
		return false
	})
}

// A Set is the declarations that its roots lead to.
type Set struct {
	// Names has, for each package that is reached, the names that matter at its top level.
	Names map[*packages.Package]map[string]bool
	// Open is set if other code can hand the roots a function or a method to call, in
	// an argument or in a variable. Any code of the program may then be run.
	Open bool

	index    *Index
	reached  map[types.Object]bool
	admitted map[types.Type]bool
}

// NewSet returns a set with no roots.
func (x *Index) NewSet() *Set {
	return &Set{Names: map[*packages.Package]map[string]bool{}, index: x, reached: map[types.Object]bool{}, admitted: map[types.Type]bool{}}
}

// Enter adds a root that any code may call.
func (s *Set) Enter(f *types.Func) {
	s.Add(f)
	for _, v := range sweep.Inputs(f.Signature()) {
		s.admit(v.Type())
	}
}

// Add adds a root.
func (s *Set) Add(obj types.Object) {
	if f, ok := obj.(*types.Func); ok {
		obj = f.Origin()
	}
	declaration := s.index.declarations[obj]
	if declaration == nil || s.reached[obj] {
		return
	}
	s.reached[obj] = true
	p := s.index.packages[obj.Pkg()]
	name := obj.Name()
	switch obj := obj.(type) {
	case *types.Var:
		s.admit(obj.Type())
	case *types.TypeName:
		name = ""
		if named, ok := obj.Type().(*types.Named); ok {
			for m := range named.Methods() {
				s.Add(m)
			}
		}
	case *types.Func:
		if _, name = sweep.Of(obj); obj.Signature().Recv() != nil {
			name = ""
		}
		for role := sweep.Primal; role <= sweep.Joint; role++ {
			if sibling := sweep.Sibling(obj, role); sibling != nil {
				s.Add(sibling)
			}
		}
	}
	s.note(p, name)
	s.Follow(p, declaration)
}

// Follow adds all that some code of a package names.
func (s *Set) Follow(p *packages.Package, code ast.Node) {
	for n := range ast.Preorder(code) {
		id, ok := n.(*ast.Ident)
		if !ok || p.TypesInfo.Uses[id] == nil {
			continue
		}
		obj := p.TypesInfo.Uses[id]
		if s.Add(obj); obj.Parent() == types.Universe {
			s.note(p, id.Name) // A new function can take the place of max.
		}
	}
}

// note records that a package is reached, and a name unless that is "".
func (s *Set) note(p *packages.Package, name string) {
	if s.Names[p] == nil {
		s.Names[p] = map[string]bool{}
	}
	if name != "" {
		s.Names[p][name] = true
	}
}

// admit notes that other code can provide values of a type.
func (s *Set) admit(t types.Type) {
	if s.admitted[t] || sweep.IsTape(t) || t == types.Universe.Lookup("error").Type() {
		return
	}
	s.admitted[t] = true
	switch t := t.Underlying().(type) {
	case *types.Basic:
		s.Open = s.Open || t.Kind() == types.UnsafePointer
	case *types.Signature:
		s.Open = true
	case *types.Interface:
		s.Open = s.Open || t.IsMethodSet() || t.NumMethods() > 0 || t.NumEmbeddeds() == 0
		for embedded := range t.EmbeddedTypes() {
			s.admit(embedded)
		}
	case *types.Union:
		for term := range t.Terms() {
			s.admit(term.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			s.admit(field.Type())
		}
	case *types.Map:
		s.admit(t.Key())
		s.admit(t.Elem())
	case interface{ Elem() types.Type }:
		s.admit(t.Elem())
	}
}
