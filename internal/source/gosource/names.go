package gosource

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names is a set of identifiers that are in use.
type Names map[string]bool

// Collect adds the identifiers under n.
func (names Names) Collect(n ast.Node) {
	ast.Inspect(n, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			names[id.Name] = true
		}
		return true
	})
}

// Fresh takes and returns want, numbered if that is in use.
func (names Names) Fresh(want string) string {
	return names.FreshIf(want, func(string) bool { return true })
}

// FreshIf is Fresh for a name that must also pass a test.
func (names Names) FreshIf(want string, free func(string) bool) string {
	name := want
	for n := 2; names[name] || token.IsKeyword(name) || types.Universe.Lookup(name) != nil || !free(name); n++ {
		name = want + strconv.Itoa(n)
	}
	names[name] = true
	return name
}

// Title returns a name such as Grid.flux as one word that starts with a capital: GridFlux.
func Title(name string) string {
	var b strings.Builder
	for part := range strings.SplitSeq(name, ".") {
		r, size := utf8.DecodeRuneInString(part)
		b.WriteRune(unicode.ToUpper(r))
		b.WriteString(part[size:])
	}
	return b.String()
}

// Imports names packages for generated code, importing them as needed.
type Imports struct {
	self  *types.Package
	taken Names
	known map[string]string // by path
	added map[string]string
}

// NewImports returns the imports of a file in package self. New ones avoid the names taken.
func NewImports(self *types.Package, taken Names) *Imports {
	return &Imports{self: self, taken: maps.Clone(taken), known: map[string]string{}, added: map[string]string{}}
}

// Package returns the package that the code is in.
func (im *Imports) Package() *types.Package { return im.self }

// Have notes that the file imports path under a name that nothing in it hides.
func (im *Imports) Have(path, name string) { im.known[path], im.taken[name] = name, true }

// Name returns the name for the package at path, which would like to be called want.
func (im *Imports) Name(path, want string) string {
	if im.known[path] == "" {
		im.known[path] = im.taken.Fresh(want)
		im.added[path] = im.known[path]
	}
	return im.known[path]
}

// Reserve keeps new imports from taking a name, and reports whether no import has it.
func (im *Imports) Reserve(name string) bool {
	for _, used := range im.known {
		if used == name {
			return false
		}
	}
	im.taken[name] = true
	return true
}

func (im *Imports) qualifier(p *types.Package) string {
	if p == im.self {
		return ""
	}
	return im.Name(p.Path(), p.Name())
}

// Type returns the spelling of t.
func (im *Imports) Type(t types.Type) string { return types.TypeString(t, im.qualifier) }

// Object returns the spelling of a package-level object.
func (im *Imports) Object(obj types.Object) string {
	if obj.Pkg() == nil || obj.Pkg() == im.self {
		return obj.Name()
	}
	return im.qualifier(obj.Pkg()) + "." + obj.Name()
}

// Prune forgets the added imports whose names some code does not use.
func (im *Imports) Prune(code []byte) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), code, nil, 0)
	unused, name := maps.Clone(im.added), ""
	for previous := token.ILLEGAL; previous != token.EOF && len(unused) > 0; {
		_, tok, text := s.Scan()
		if tok == token.PERIOD && name != "" {
			maps.DeleteFunc(unused, func(_, added string) bool { return added == name })
		}
		if name = ""; tok == token.IDENT && previous != token.PERIOD {
			name = text
		}
		previous = tok
	}
	maps.DeleteFunc(im.added, func(path, _ string) bool { return unused[path] != "" })
}

// Declaration returns the import declaration for the packages added, or "".
func (im *Imports) Declaration() string {
	var specs []string
	standard := func(path string) int { return min(1, strings.Count(strings.Split(path, "/")[0], ".")) }
	paths := slices.SortedFunc(maps.Keys(im.added), func(a, b string) int { return cmp.Or(standard(a)-standard(b), cmp.Compare(a, b)) })
	for i, path := range paths {
		if i > 0 && standard(path) != standard(paths[i-1]) {
			specs = append(specs, "")
		}
		name := im.added[path] + " "
		if strings.HasSuffix("/"+path, "/"+im.added[path]) {
			name = ""
		}
		specs = append(specs, fmt.Sprintf("%s%q", name, path))
	}
	switch len(specs) {
	case 0:
		return ""
	case 1:
		return "import " + specs[0] + "\n"
	}
	return "import (\n" + strings.Join(specs, "\n") + "\n)\n"
}

// CanImport reports whether the rule on internal folders lets package from import package to.
func CanImport(from, to *types.Package) bool {
	if i := strings.LastIndex("/"+to.Path()+"/", "/internal/"); i >= 0 {
		return i > 0 && strings.HasPrefix(from.Path()+"/", to.Path()[:i])
	}
	return to.Name() != "main"
}

// Visible reports whether code at the top level of package from can name obj, which may be a field.
func Visible(from *types.Package, obj types.Object) bool {
	switch {
	case obj.Pkg() == nil:
		return true
	case obj.Parent() == nil:
		return obj.Exported() || obj.Pkg() == from
	case obj.Parent() != obj.Pkg().Scope():
		return false
	}
	return obj.Pkg() == from || obj.Exported() && CanImport(from, obj.Pkg())
}

// Parts calls visit for t and the types that it is written with.
func Parts(t types.Type, visit func(types.Type)) {
	visit(t)
	switch t := t.(type) {
	case interface{ TypeArgs() *types.TypeList }:
		for arg := range t.TypeArgs().Types() {
			Parts(arg, visit)
		}
	case *types.Map:
		Parts(t.Key(), visit)
		Parts(t.Elem(), visit)
	case interface{ Elem() types.Type }:
		Parts(t.Elem(), visit)
	case *types.Struct:
		for f := range t.Fields() {
			Parts(f.Type(), visit)
		}
	case *types.Tuple:
		for v := range t.Variables() {
			Parts(v.Type(), visit)
		}
	case *types.Signature:
		Parts(t.Params(), visit)
		Parts(t.Results(), visit)
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			Parts(m.Type(), visit)
		}
		for embedded := range t.EmbeddedTypes() {
			Parts(embedded, visit)
		}
	case *types.Union:
		for term := range t.Terms() {
			Parts(term.Type(), visit)
		}
	}
}

// Hidden returns something in t that the top level of package from cannot name, or nil.
func Hidden(from *types.Package, t types.Type) (hidden types.Object) {
	Parts(t, func(t types.Type) {
		switch t := t.(type) {
		case *types.TypeParam:
			if t.Obj().Name() == "_" {
				hidden = t.Obj()
			}
		case interface{ Obj() *types.TypeName }:
			if !Visible(from, t.Obj()) {
				hidden = t.Obj()
			}
		case *types.Struct:
			for f := range t.Fields() {
				if !Visible(from, f) {
					hidden = f
				}
			}
		}
	})
	return hidden
}

// Untitle returns a name with its first letter in lower case.
func Untitle(name string) string {
	r, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToLower(r)) + name[size:]
}

// Joined spells items, separated by commas.
func Joined[T any](items []T, spell func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return strings.Join(texts, ", ")
}

// Bracketed is Joined in square brackets, or nothing if there are no items.
func Bracketed[T any](items []T, spell func(T) string) string {
	if len(items) == 0 {
		return ""
	}
	return "[" + Joined(items, spell) + "]"
}
