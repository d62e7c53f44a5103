// Package spell decides how the names, types and copied text of a declaration are written in a file of sweeps,
// which may be in another package. It also reports what cannot be written there.
package spell

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A Speller writes a declaration's names and text as they must be in a file of sweeps.
type Speller struct {
	*syntax.Decl
	*locals
	Program *Program
	File    *File
	Route   *Route
	// At is the statement that is being lowered, if any.
	At token.Pos
	// Variables has the locals that the sweeps declare, as opposed to those inside copied text.
	Variables map[*types.Var]*ir.Var
}

// The names of a declaration's locals, which its function and the literals in it share.
type locals struct {
	taken gosource.Names       // the identifiers in it, and those made for it
	names map[token.Pos]string // of its locals in generated code
}

// Speller returns a speller of a declaration in a package. For glue, which has no source, both are nil.
func (p *Program) Speller(pkg *types.Package, decl ast.Node, file *File, route *Route) *Speller {
	s := &Speller{Decl: &syntax.Decl{}, locals: &locals{gosource.Names{}, map[token.Pos]string{}}, Program: p, File: file, Route: route}
	if decl != nil {
		s.Decl = p.Read(p.Package(pkg), decl)
		s.taken.Collect(decl)
		if file != nil {
			p.borrow(file, s.Package, decl.Pos())
		}
	}
	return s
}

// Tape returns a name for the tape's parameter, which the literals of a declaration can share.
func (s *Speller) Tape() string {
	if s.taken["t"] || !s.File.Free("t") { // The user's own t is most often time.
		return s.Fresh("tape")
	}
	return "t"
}

// Fresh returns a name for a new local.
func (s *Speller) Fresh(want string) string {
	return s.taken.FreshIf(want, func(name string) bool { return s.File.Free(name) && name != "t" })
}

// Name returns a local's name. It keeps its own unless that hides something,
// so generated code can use any name at any point of a block.
func (s *Speller) Name(obj types.Object) string {
	if name, ok := s.names[obj.Pos()]; ok {
		return name
	}
	name := obj.Name()
	if obj.Parent() != nil && name != "_" {
		if _, hidden := obj.Parent().Parent().LookupParent(name, token.NoPos); hidden != nil || !s.File.Free(name) {
			name = s.Fresh(name)
		}
	}
	s.names[obj.Pos()] = name
	return name
}

// Type spells a type.
func (s *Speller) Type(t types.Type) string { return s.typeWithin(t, nil) }

// typeWithin spells a type for the copied text of root, if that is not nil, which may declare types of its own.
func (s *Speller) typeWithin(t types.Type, root ast.Node) string {
	text := s.File.Imports.Type(t)
	gosource.Parts(t, func(t types.Type) {
		named, ok := t.(interface{ Obj() *types.TypeName })
		if _, param := t.(*types.TypeParam); !ok || param || t == ir.TapeType.Elem() || t == ir.WordType || s.direct(named.Obj()) {
			return
		}
		old := regexp.QuoteMeta(s.File.Imports.Object(named.Obj()))
		text = regexp.MustCompile(`(^|[^\pL\pN_.])`+old+`($|[^\pL\pN_])`).ReplaceAllString(text, "${1}"+s.objectWithin(named.Obj(), root)+"${2}")
	})
	return text
}

// Zero spells the zero value of a type, for a context that gives it that type.
func (s *Speller) Zero(t types.Type) string {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		switch {
		case u.Info()&types.IsNumeric != 0:
			return "0"
		case u.Info()&types.IsBoolean != 0:
			return "false"
		case u.Info()&types.IsString != 0:
			return `""`
		}
	case *types.Struct, *types.Array:
		return s.Type(t) + "{}"
	}
	if kind.Number(t) {
		return "0"
	} else if kind.Parameter(t) {
		return "*new(" + s.Type(t) + ")"
	}
	return "nil"
}

// Object spells anything but a local variable or a field.
func (s *Speller) Object(obj types.Object) string {
	if isTypeParam(obj) {
		return obj.Name()
	}
	v, isVariable := obj.(*types.Var)
	switch name := s.nameFor(obj); {
	case name != nil && (name != obj || s.direct(obj)):
		return s.File.Imports.Object(name)
	case name != nil && isVariable:
		return "(*" + s.As(types.NewPointer(v.Type()), "&"+s.File.Imports.Object(v)) + ")"
	}
	return s.Copy(obj)
}

// CanName reports whether the output can refer to a package-level object. It can import any dependency without making a cycle.
func (s *Speller) CanName(obj types.Object) bool {
	if s.File.CanName(obj) {
		return true
	}
	return !s.Program.Own(obj.Pkg()) && !load.ByCgo(obj) && gosource.Visible(s.File.Package.Types, obj)
}

// direct reports whether the output uses a package-level object by its name.
func (s *Speller) direct(obj types.Object) bool {
	_, isPackage := obj.(*types.PkgName)
	return s.CanName(obj) && (isPackage || !s.Mirrored(obj.Type()))
}

func isTypeParam(obj types.Object) bool {
	name, ok := obj.(*types.TypeName)
	if !ok {
		return false
	}
	param, ok := name.Type().(*types.TypeParam)
	return ok && param.Obj() == name
}

// Visible reports whether the output selects a field as the source does. In a struct that it spells out, all are its own.
func (s *Speller) Visible(f *types.Var) bool {
	if f.Pkg() == s.File.Package.Types || s.Program.Own(f.Pkg()) {
		return f.Exported() || f.Pkg() == s.File.Package.Types
	}
	named := slices.ContainsFunc(s.Program.Owners(f), func(owner types.Object) bool { return s.nameFor(owner) != nil })
	return !named || f.Exported() && !s.Mirrored(f.Type())
}

// Variable spells a variable of the forward sweep as an operand.
func Variable(v *ir.Var) string {
	if v.Indirect {
		return "(*" + v.Name + ")"
	}
	return v.Name
}

// Instance spells type arguments.
func (s *Speller) Instance(args []types.Type) string { return gosource.Bracketed(args, s.Type) }
