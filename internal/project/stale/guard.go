package stale

import (
	"fmt"
	"go/ast"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/runtime/stalecheck"
)

// A Guard is the variable whose Check precedes a copy's gradients, and its value if that copy declares it. The zero value checks nothing.
type Guard struct {
	name   string
	record *stalecheck.Record
}

// NewGuard returns a guard that a copy is to declare, or none if there is no record.
func NewGuard(w *code.Copy, record *stalecheck.Record) Guard {
	if record == nil {
		return Guard{}
	}
	name := "adprofRecord"
	if w.Source.Constraint() != "" {
		// Copies that are generated under different tags may meet in one build.
		for word := range strings.FieldsFuncSeq(strings.TrimSuffix(filepath.Base(w.Source.Path), ".go"), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			name += gosource.Title(word)
		}
	}
	return Guard{w.Names.Fresh(name), record}
}

// Shared returns the guard for the package's other copies to use.
func (g Guard) Shared() Guard { return Guard{name: g.name} }

// Insert puts the check wherever a gradient can start, and returns the statements that the copy's init function needs.
// With warn, the program also says at its start that it is stale.
func (g Guard) Insert(w *code.Copy, roundTrips []instrument.RoundTrip, warn bool) string {
	if g.name == "" {
		return ""
	}
	check, guarded := g.name+".Check()", map[*ast.FuncDecl]bool{}
	for _, decl := range w.Source.AST.Decls {
		d, ok := decl.(*ast.FuncDecl)
		if !ok || d.Body == nil {
			continue
		}
		fn := w.Source.FunctionOf(d)
		if role := sweep.RoleOf(fn); role == sweep.Joint || role == sweep.Forward && (fn.Exported() || !w.Source.Generated()) {
			guarded[d] = true
			w.Prepend(d.Body, check)
		}
	}
	for _, t := range roundTrips {
		if !guarded[t.Decl] && !w.Source.Generated() {
			w.Editor.Insert(w.Source.AboveComments(t.Stmts[0]), check+"\n")
		}
	}
	if g.record == nil {
		return ""
	}
	g.declareRecord(w)
	if warn {
		return fmt.Sprintf("%s.Register()\n%[1]s.Warn()\n", g.name)
	}
	return g.name + ".Register()\n"
}

func (g Guard) declareRecord(w *code.Copy) {
	r, pkg := g.record, w.Imports.Name(stalecheckPath, "stalecheck")
	w.Printf("// %s says what this file came from, so that the first gradient stops after an edit of that.", g.name)
	w.Printf("var %s = %s.Record{\nCommand: %q,\nModule: %q,\nSources: &%s,\nPackages: []%[2]s.Package{", g.name, pkg, r.Command, r.Module, sourcesVariable(w.Source.Package))
	for _, p := range r.Packages {
		w.Printf("{\nPath: %q, Dir: %q,%s", p.Path, p.Dir, flagField("Required", p.Required)+flagField("OnDisk", p.OnDisk)+flagField("Whole", p.Whole))
		if p.Names != "" {
			w.Printf("Names: `%s`,", wrapWords(p.Names))
		}
		w.Printf("Files: []%s.File{", pkg)
		for _, f := range p.Files {
			w.Printf("{Name: %q, Digest: %q,%s},", f.Name, f.Digest, flagField("Whole", f.Whole))
		}
		w.Printf("},\n},")
	}
	if w.Printf("},"); len(r.Versions) > 0 {
		w.Printf("Versions: []%s.Version{%s},", pkg, gosource.Joined(r.Versions, func(v stalecheck.Version) string {
			return fmt.Sprintf("{Module: %q, Version: %q}", v.Module, v.Version)
		}))
	}
	w.Printf("}\n")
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
