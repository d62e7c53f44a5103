// Package emit prints the sweeps as Go, with the entry points, one file for each package.
//
// It takes finished trees, and is the only part of the differentiator that makes the text of a function.
// It names the variables that passes have made, and gives each line the position of the source that it stands for.
package emit

import (
	"fmt"
	"go/token"
	"go/version"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/head"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A File is generated source, without its header.
type File struct {
	Content    []byte
	Constraint string // of the files that it is made from
}

// Files returns the code for each package that needs any, by import path, and describes the entry point of each head.
func Files(p *lower.Program, heads []*head.Head) (map[string]File, []*Entry, error) {
	texts := map[*spell.File]string{}
	var entries []*Entry
	taken := map[*ir.Func]map[string][]string{} // A head's sweeps may use the names that its entry point has.
	for i, h := range heads {
		e := &entryWriter{&Entry{Head: h, Func: p.IR.Heads[i]}, newWriter(p, p.IR.Heads[i]), gosource.Names{}, p.Raises(p.IR.Heads[i])}
		e.write()
		texts[e.File], entries = texts[e.File]+e.String(), append(entries, e.Entry)
		taken[e.f] = e.taken
	}
	parts := map[*spell.File][]string{}
	for _, f := range p.IR.Funcs {
		w := newWriter(p, f)
		maps.Copy(w.taken, taken[f])
		w.sweeps()
		parts[w.File] = append(parts[w.File], w.String())
	}
	if slices.ContainsFunc(p.Files, func(f *spell.File) bool { return len(f.Borrowed()) > 0 }) {
		for _, e := range entries {
			newWriter(p, e.Func).linkPrimal(e.Head.Func)
		}
	}
	files := map[string]File{}
	for _, file := range p.Files {
		// A package whose functions have all been inlined still has a file, which marks it as differentiated.
		if len(parts[file])+len(file.Inits) == 0 && !slices.ContainsFunc(p.IR.Inlined, func(f *ir.Func) bool { return f.Package == file.Package }) {
			continue
		}
		content, err := assemble(p.Program, file, texts[file]+strings.Join(parts[file], ""))
		if err != nil {
			return nil, nil, err
		}
		files[file.Package.PkgPath] = File{content, constraint(p, file)}
	}
	return files, entries, nil
}

// constraint returns the build constraint of a file: those of its sources, and a version
// of Go if they or the module would make it older than the code that is written in it.
func constraint(p *lower.Program, file *spell.File) (all string) {
	var constraints []string
	versions := []string{gosource.PerStepVersion}
	add := func(source token.Pos) {
		own := gosource.ReadHeader(p.Text(source)).Without(load.SourceTag)
		constraints = append(constraints, own, gosource.Implied(filepath.Base(p.Fset.Position(source).Filename)))
	}
	for _, f := range slices.Concat(p.IR.Funcs, p.IR.Inlined) {
		s := p.SpellerOf(f)
		if s.File == file {
			versions = append(versions, s.Language)
		}
		if s.File == file && s.Package == file.Package {
			add(f.Syntax.Pos())
		}
	}
	for _, source := range file.Borrowed() {
		add(source.Pos())
	}
	for _, c := range slices.Compact(slices.Sorted(slices.Values(constraints))) {
		all = gosource.And(all, gosource.Operand(c))
	}
	for obj := range file.Copied() {
		versions = append(versions, syntax.LanguageAt(p.Package(obj.Pkg()), obj.Pos()))
	}
	if needed := slices.MaxFunc(versions, version.Compare); version.Compare(load.Language(file.Package, all), needed) < 0 {
		return gosource.And(all, needed)
	}
	return all
}

// mark returns what to put at the start of a line so that it takes a position of the primal.
func mark(pos token.Pos) string { return fmt.Sprintf("\x00%d\x00", pos) }

var marks = regexp.MustCompile("\x00(\\d+)\x00")

// assemble makes a whole file of its functions.
func assemble(p *spell.Program, file *spell.File, text string) ([]byte, error) {
	if len(file.Inits) > 0 {
		text += "func init() {\n" + strings.Join(file.Inits, "\n") + "\n}\n\n"
	}
	text += strings.Join(file.Extras, "\n")
	if file.Links {
		text += "\n// The compiler allows links only where package unsafe is imported.\nvar _ " + file.Imports.Name("unsafe", "unsafe") + ".Pointer\n"
	}
	file.Imports.Prune([]byte(marks.ReplaceAllString(text, "")))
	text = "package " + file.Package.Name + "\n\n" + file.Imports.Declaration() + "\n" + text + p.Notices(file)

	origins, plain, at := map[int]token.Pos{}, []byte{}, 0
	for _, m := range marks.FindAllStringSubmatchIndex(text, -1) {
		plain, at = append(plain, text[at:m[0]]...), m[1]
		pos, _ := strconv.Atoi(text[m[2]:m[3]])
		origins[len(plain)] = token.Pos(pos)
	}
	return gosource.NewEditor(append(plain, text[at:]...)).Format(func(offset int) (string, int) {
		origin := p.Fset.Position(origins[offset])
		if !origin.IsValid() {
			return "", 0
		} else if filepath.Dir(origin.Filename) == file.Package.Dir {
			return filepath.Base(origin.Filename), origin.Line
		}
		return foreignFile(p, origin.Filename), origin.Line
	}, "sweeps.go", "")
}

// foreignFile names a dependency's file by its import path, as a trimmed build would.
func foreignFile(p *spell.Program, name string) string {
	for _, pkg := range p.All {
		if pkg.Dir == filepath.Dir(name) {
			return pkg.PkgPath + "/" + filepath.Base(name)
		}
	}
	return "rules.go"
}
