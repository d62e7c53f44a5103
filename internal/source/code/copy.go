package code

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Suffix ends the name of every file that adprof generates for a plain build.
const Suffix = "_adprof.go"

// CopyPath returns the path of a source file's copy.
func CopyPath(source string) string { return strings.TrimSuffix(source, ".go") + Suffix }

// SourcePath is the inverse of CopyPath.
func SourcePath(generated string) string { return strings.TrimSuffix(generated, Suffix) + ".go" }

// Constrained returns a source file with or without the tag that hides it from a plain build.
func Constrained(src []byte, hidden bool) []byte {
	if hidden {
		return gosource.Require(src, load.SourceTag)
	}
	return gosource.Release(src, load.SourceTag)
}

// A Copy is the generated file that stands in for a source file: its text with edits, and helpers after that.
type Copy struct {
	Source  *File
	Names   gosource.Names // shared by the package's copies
	Imports *gosource.Imports
	Editor  *gosource.Editor
	// Shift is the number of lines by which a constraint is about to move the user's code.
	Shift int
	// Absolute is set if the copy is used once, on this machine, so that its paths need not be relative.
	Absolute bool

	tail strings.Builder
}

// NewCopy starts a copy, whose package-level declarations take their names from names.
func (f *File) NewCopy(names gosource.Names) *Copy {
	c := &Copy{Source: f, Names: names, Editor: gosource.NewEditor(f.Src)}
	declared := map[string]bool{}
	for n := range ast.Preorder(f.AST) {
		if id, ok := n.(*ast.Ident); ok {
			if _, pkg := f.TypesInfo.Defs[id].(*types.PkgName); !pkg && f.TypesInfo.Defs[id] != nil {
				declared[id.Name] = true
			}
		}
	}
	taken := gosource.Names(maps.Clone(declared))
	for _, name := range slices.Concat(f.Types.Scope().Names(), f.TypesInfo.Scopes[f.AST].Names(), f.InTests) {
		taken[name] = true
	}
	c.Imports = gosource.NewImports(f.Types, taken)
	for _, spec := range f.AST.Imports {
		// Helpers stand at the top level, but calls of the runtime also go in the user's functions.
		pkg := f.TypesInfo.PkgNameOf(spec)
		if pkg != nil && pkg.Name() != "_" && pkg.Name() != "." && (!declared[pkg.Name()] || pkg.Imported().Path() != sweep.Runtime && pkg.Imported().Path() != sweep.Gen) {
			c.Imports.Have(pkg.Imported().Path(), pkg.Name())
		}
	}
	return c
}

// Runtime returns the name by which the copy imports the runtime.
func (c *Copy) Runtime() string { return c.Imports.Name(sweep.Runtime, "ad") }

// Gen returns the name by which the copy imports the runtime's package for generated code.
func (c *Copy) Gen() string { return c.Imports.Name(sweep.Gen, "gen") }

// Append adds text after the source.
func (c *Copy) Append(text string) { c.tail.WriteString(text) }

// Printf adds a line after the source.
func (c *Copy) Printf(format string, args ...any) { fmt.Fprintf(&c.tail, format+"\n", args...) }

// Position returns where pos will be once the user's file has its constraint.
func (c *Copy) Position(pos token.Pos) (path string, line int) {
	p := c.Source.Fset.Position(pos)
	if p.Filename == c.Source.Path {
		p.Line += c.Shift
	}
	return p.Filename, p.Line
}

// Finish returns the copy's content, with an init function of the statements given. That must
// come before any //line directive, since it finds the sources from its own file's full path.
func (c *Copy) Finish(self, start string) ([]byte, error) {
	if start != "" {
		start = "\nfunc init() {\n" + start + "}\n"
	}
	c.Imports.Prune(slices.Concat([]byte(start), c.Editor.Bytes(), []byte(c.tail.String())))
	c.afterImports(c.Imports.Declaration() + start)
	return c.Editor.Format(c.origin, filepath.Base(self), c.tail.String())
}

// Prepend adds a statement at the start of a function.
func (c *Copy) Prepend(body *ast.BlockStmt, statement string) {
	if len(body.List) > 0 && c.Source.Line(body.List[0].Pos()) == c.Source.Line(body.Lbrace) {
		statement += "\n"
	}
	c.Editor.Insert(c.Source.AfterComments(c.Source.Offset(body.Lbrace)+1), "\n"+statement)
}

// Beside returns a path as it is from the copy's folder.
func (c *Copy) Beside(path string) string {
	if rel, err := filepath.Rel(c.Source.Dir, path); err == nil && !c.Absolute {
		path = rel
	}
	return filepath.ToSlash(path)
}

func (c *Copy) origin(offset int) (string, int) {
	if c.Source.Cgo {
		return c.Beside(c.Source.Path), 1 + strings.Count(string(c.Source.Src[:offset]), "\n") + c.Shift
	}
	path, line := c.Position(c.Source.Fset.File(c.Source.AST.Pos()).Pos(offset))
	if path == c.Source.Path && c.Source.Generated() {
		return "", 0
	}
	return c.Beside(path), line
}

func (c *Copy) afterImports(text string) {
	// The text is parsed again because cgo's translation has other imports.
	fset := token.NewFileSet()
	head, err := parser.ParseFile(fset, "", c.Source.Src, parser.ImportsOnly)
	if err == nil && text != "" {
		c.Editor.Insert(c.Source.AfterComments(fset.File(head.Pos()).Offset(head.End())), "\n\n"+text)
	}
}

// Replace puts text in the place of a stretch of the source.
func (c *Copy) Replace(start, end token.Pos, text string) {
	c.Editor.Replace(c.Source.Offset(start), c.Source.Offset(end), text)
}
