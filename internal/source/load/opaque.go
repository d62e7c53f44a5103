package load

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"

	"golang.org/x/tools/go/packages"
)

// transparent lists the standard packages whose code is analysed like the user's.
var transparent = []string{"cmp", "iter", "slices", "maps", "sort", "container/heap", "container/list", "container/ring", "math/rand", "math/rand/v2", "internal/chacha8rand"}

// Opaque reports whether p is known by its declarations alone.
func Opaque(p *packages.Package) bool {
	standard := p.Module == nil && found(p)
	return standard && !slices.Contains(transparent, p.PkgPath) || inRuntime(p.PkgPath) && found(p)
}

// parseDeclarations parses a file of an opaque package, if it can without the bodies of its functions.
func parseDeclarations(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
	if f, err := parser.ParseFile(fset, name, withoutBodies(src), parser.SkipObjectResolution); err == nil {
		return f, nil
	}
	return parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
}

// withoutBodies empties the functions of a formatted file, whose bodies end at a brace in the first column.
func withoutBodies(src []byte) []byte {
	out, inside := make([]byte, 0, len(src)/4), false
	for line := range bytes.Lines(src) {
		text := bytes.TrimRight(line, "\r\n")
		inside = inside && string(text) != "}"
		if !inside && !bytes.HasPrefix(text, []byte("// ")) {
			out = append(out, line...)
			inside = bytes.HasPrefix(text, []byte("func ")) && bytes.HasSuffix(text, []byte(" {"))
		}
	}
	return out
}

// A declaration is a top-level one, and the file whose imports it sees.
type declaration struct {
	ast.Decl
	file *ast.File
}

// keepExported drops the declarations and imports that a package's exported names do not
// lead to. It goes by spelling, which may keep more than is needed but never less.
func keepExported(p *packages.Package) {
	byName, kept := map[string][]declaration{}, map[ast.Decl]bool{}
	var wanted []string
	for _, f := range p.Syntax {
		for _, decl := range f.Decls {
			for _, name := range owners(decl) {
				if byName[name] = append(byName[name], declaration{decl, f}); token.IsExported(name) {
					wanted = append(wanted, name)
				}
			}
		}
	}
	mentions := map[*ast.File]map[string]bool{}
	for _, f := range p.Syntax {
		mentions[f] = map[string]bool{".": true}
	}
	for i := 0; i < len(wanted); i++ {
		for _, d := range byName[wanted[i]] {
			if kept[d.Decl] {
				continue
			}
			kept[d.Decl] = true
			eachMention(d.Decl, func(name string) {
				if !mentions[d.file][name] {
					mentions[d.file][name], wanted = true, append(wanted, name)
				}
			})
		}
		delete(byName, wanted[i])
	}
	for _, f := range p.Syntax {
		f.Imports = slices.DeleteFunc(f.Imports, func(spec *ast.ImportSpec) bool {
			if spec.Name != nil {
				return spec.Name.Name == "_" || !mentions[f][spec.Name.Name]
			}
			q := p.Imports[importPath(spec)]
			return q != nil && !mentions[f][q.Name]
		})
		var imports []ast.Decl
		for _, spec := range f.Imports {
			imports = append(imports, &ast.GenDecl{Tok: token.IMPORT, Specs: []ast.Spec{spec}})
		}
		f.Decls = slices.Concat(imports, slices.DeleteFunc(f.Decls, func(d ast.Decl) bool { return !kept[d] }))
	}
}

// owners returns the names that need a declaration. A method is needed by its receiver's type.
func owners(decl ast.Decl) (names []string) {
	switch d := decl.(type) {
	case *ast.FuncDecl:
		if d.Recv.NumFields() == 0 {
			return []string{d.Name.Name}
		}
		eachMention(d.Recv.List[0].Type, func(name string) { names = append(names, name) })
		return names[:min(1, len(names))] // The rest are type parameters.
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			switch s := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, s.Name.Name)
			case *ast.ValueSpec:
				for _, name := range s.Names {
					names = append(names, name.Name)
				}
			}
		}
	}
	return names
}

// eachMention visits the identifiers outside function bodies that may mean a top-level declaration or an import.
func eachMention(root ast.Node, visit func(name string)) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			visit(n.Name)
		case *ast.SelectorExpr:
			eachMention(n.X, visit)
		case *ast.Field:
			eachMention(n.Type, visit)
		case *ast.BlockStmt:
		default:
			return true
		}
		return false
	})
}
