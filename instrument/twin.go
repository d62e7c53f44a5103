package instrument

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
	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/runtime/profile"
)

// A twin is the generated file that stands in for one of the user's.
type twin struct {
	*file
	mode
	names   gosource.Names // shared by the package's twins
	imports *gosource.Imports
	editor  *gosource.Editor
	tail    strings.Builder   // the helpers
	helpers map[string]string // those that several calls share
	// shift is the number of lines by which the constraint is about to move the user's code.
	shift int
	stale staleGuard
}

// A mode is what a twin is generated for.
type mode struct {
	profile bool
	verify  bool
	overlay bool // the twin is used once, on this machine, so its positions can be absolute
}

func (f *file) newTwin(m mode, names gosource.Names) *twin {
	w := &twin{file: f, mode: m, names: names, editor: gosource.NewEditor(f.src), helpers: map[string]string{}}
	declared := map[string]bool{}
	for n := range ast.Preorder(f.syntax) {
		if id, ok := n.(*ast.Ident); ok {
			if _, pkg := f.TypesInfo.Defs[id].(*types.PkgName); !pkg && f.TypesInfo.Defs[id] != nil {
				declared[id.Name] = true
			}
		}
	}
	taken := gosource.Names(maps.Clone(declared))
	for _, name := range slices.Concat(f.Types.Scope().Names(), f.TypesInfo.Scopes[f.syntax].Names(), f.inTests) {
		taken[name] = true
	}
	w.imports = gosource.NewImports(f.Types, taken)
	for _, spec := range f.syntax.Imports {
		// Helpers stand at the top level, but calls of the runtime also go in the user's functions.
		pkg := f.TypesInfo.PkgNameOf(spec)
		if pkg != nil && pkg.Name() != "_" && pkg.Name() != "." && (!declared[pkg.Name()] || pkg.Imported().Path() != sweep.Runtime) {
			w.imports.Have(pkg.Imported().Path(), pkg.Name())
		}
	}
	return w
}

// needsTwin reports whether a file is to be replaced. That does not depend on the
// schedule, so that choosing another never moves the user's lines.
func (f *file) needsTwin(hooks bool) bool {
	tagged := func(c *call) bool { return (c.forward() || c.backward()) && f.callees[c.key()] }
	return f.generated() || len(f.trips)+len(f.areas) > 0 || slices.ContainsFunc(f.calls, tagged) || hooks && (f.main() != nil || len(f.exits()) > 0)
}

// hooked reports whether the package's exits are to be rewritten on disk. A primal that is differentiated stays as it is.
func (u *unit) hooked() bool { return u.settings.Profiling() && u.sweeps == nil }

func (w *twin) runtime() string { return w.imports.Name(sweep.Runtime, "ad") }

func (w *twin) printf(format string, args ...any) { fmt.Fprintf(&w.tail, format+"\n", args...) }

// position returns where pos will be once the user's file has its constraint.
func (w *twin) position(pos token.Pos) (path string, line int) {
	p := w.Fset.Position(pos)
	if p.Filename == w.path {
		p.Line += w.shift
	}
	return p.Filename, p.Line
}

// generate returns the twin's content. Digests, by path, are those of the settings that it is made from.
// Both they and the build are nil if another twin of the package has them.
func (w *twin) generate(self, header, constraint string, digests map[string]string, build *profile.Build) ([]byte, error) {
	w.editor.ReplaceHeader(header, constraint)
	w.editor.DropLineDirectives()
	start, hook := w.guardGradients(), ""
	if w.profile {
		hook = w.hookExits()
	}
	if w.verify {
		w.addChecks()
	}
	w.markTrips()
	w.rewriteAreas(w.areas, nil, nil, maps.Clone(w.names))
	w.placeReaches()
	w.rewriteCalls()
	if w.profile {
		start += w.startProfiling(digests, build) + hook
	}
	return w.finish(self, start)
}

// finish returns the twin's content, with an init function of the statements given. That must
// come before any //line directive, since it finds the sources from its own file's full path.
func (w *twin) finish(self, start string) ([]byte, error) {
	if start != "" {
		start = "\nfunc init() {\n" + start + "}\n"
	}
	w.imports.Prune(slices.Concat([]byte(start), w.editor.Bytes(), []byte(w.tail.String())))
	w.afterImports(w.imports.Declaration() + start)
	return w.editor.Format(w.origin, filepath.Base(self), w.tail.String())
}

// startProfiling returns the statements that turn the profiler on.
func (w *twin) startProfiling(digests map[string]string, build *profile.Build) string {
	sources := "nil"
	if len(digests) > 0 {
		sources = w.runtime() + ".Sources{\n"
		for _, path := range slices.Sorted(maps.Keys(digests)) {
			sources += fmt.Sprintf("%q: %q,\n", w.beside(path), digests[path])
		}
		sources += "}"
	}
	recorded := ""
	if build != nil {
		recorded = w.recordBuild(build)
	}
	return fmt.Sprintf("%s.Profile(%s)\n%s", w.runtime(), sources, recorded)
}

// prepend adds a statement at the start of a function.
func (w *twin) prepend(body *ast.BlockStmt, statement string) {
	if len(body.List) > 0 && w.line(body.List[0].Pos()) == w.line(body.Lbrace) {
		statement += "\n"
	}
	w.editor.Insert(w.afterComments(w.offset(body.Lbrace)+1), "\n"+statement)
}

// beside returns a path as it is from the twin's folder.
func (w *twin) beside(path string) string {
	if rel, err := filepath.Rel(w.Dir, path); err == nil && !w.overlay {
		path = rel
	}
	return filepath.ToSlash(path)
}

func (w *twin) origin(offset int) (string, int) {
	if w.cgo {
		return w.beside(w.path), 1 + strings.Count(string(w.src[:offset]), "\n") + w.shift
	}
	path, line := w.position(w.Fset.File(w.syntax.Pos()).Pos(offset))
	if path == w.path && w.generated() {
		return "", 0
	}
	return w.beside(path), line
}

func (w *twin) afterImports(text string) {
	// The text is parsed again because cgo's translation has other imports.
	fset := token.NewFileSet()
	head, err := parser.ParseFile(fset, "", w.src, parser.ImportsOnly)
	if err == nil && text != "" {
		w.editor.Insert(w.afterComments(fset.File(head.Pos()).Offset(head.End())), "\n\n"+text)
	}
}
