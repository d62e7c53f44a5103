package instrument

import (
	"fmt"
	"go/ast"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/runtime/stalecheck"
)

// A staleGuard is the variable whose Check precedes a twin's gradients, and its value if that twin declares it.
type staleGuard struct {
	name   string
	record *stalecheck.Record
}

// newStaleGuard returns a guard that the twin is to declare, or none if there is no record.
func (w *twin) newStaleGuard(record *stalecheck.Record) staleGuard {
	if record == nil {
		return staleGuard{}
	}
	name := "adprofRecord"
	if w.constraint() != "" {
		// Twins that are generated under different tags may meet in one build.
		for word := range strings.FieldsFuncSeq(strings.TrimSuffix(filepath.Base(w.path), ".go"), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			name += gosource.Title(word)
		}
	}
	return staleGuard{w.names.Fresh(name), record}
}

// guardGradients puts the check wherever a gradient can start, and returns the statements that the twin's init function needs.
func (w *twin) guardGradients() string {
	if w.stale.name == "" {
		return ""
	}
	check, guarded := w.stale.name+".Check()", map[*ast.FuncDecl]bool{}
	for _, decl := range w.syntax.Decls {
		d, ok := decl.(*ast.FuncDecl)
		if !ok || d.Body == nil {
			continue
		}
		fn := w.functionOf(d)
		if role := roleOf(fn); role == sweep.Joint || role == sweep.Forward && (fn.Exported() || !w.generated()) {
			guarded[d] = true
			w.prepend(d.Body, check)
		}
	}
	for _, t := range w.trips {
		if !guarded[t.decl] && !w.generated() {
			w.editor.Insert(w.aboveComments(t.stmts[0]), check+"\n")
		}
	}
	if w.stale.record == nil {
		return ""
	}
	w.declareRecord()
	if w.profile {
		return fmt.Sprintf("%s.Register()\n%[1]s.Warn()\n", w.stale.name)
	}
	return w.stale.name + ".Register()\n"
}

func (w *twin) declareRecord() {
	r, pkg := w.stale.record, w.imports.Name(stalecheckPath, "stalecheck")
	w.printf("// %s says what this file came from, so that the first gradient stops after an edit of that.", w.stale.name)
	w.printf("var %s = %s.Record{\nCommand: %q,\nModule: %q,\nSources: &%s,\nPackages: []%[2]s.Package{", w.stale.name, pkg, r.Command, r.Module, w.sourcesVariable())
	for _, p := range r.Packages {
		w.printf("{\nPath: %q, Dir: %q,%s", p.Path, p.Dir, flagField("Required", p.Required)+flagField("OnDisk", p.OnDisk)+flagField("Whole", p.Whole))
		if p.Names != "" {
			w.printf("Names: `%s`,", wrapWords(p.Names))
		}
		w.printf("Files: []%s.File{", pkg)
		for _, f := range p.Files {
			w.printf("{Name: %q, Digest: %q,%s},", f.Name, f.Digest, flagField("Whole", f.Whole))
		}
		w.printf("},\n},")
	}
	if w.printf("},"); len(r.Versions) > 0 {
		w.printf("Versions: []%s.Version{%s},", pkg, gosource.Joined(r.Versions, func(v stalecheck.Version) string {
			return fmt.Sprintf("{Module: %q, Version: %q}", v.Module, v.Version)
		}))
	}
	w.printf("}\n")
}

func flagField(name string, set bool) string {
	if set {
		return " " + name + ": true,"
	}
	return ""
}

// wrapWords breaks a list of words into lines.
func wrapWords(words string) string {
	const width = 100
	lines := []string{""}
	for word := range strings.FieldsSeq(words) {
		if last := &lines[len(lines)-1]; len(*last) < width {
			*last = strings.TrimSpace(*last + " " + word)
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n\t\t\t\t")
}
