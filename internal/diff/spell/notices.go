package spell

import (
	"go/ast"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/load"
)

// borrow notes that the file has code which comes from a position in a package.
func (p *Program) borrow(f *File, pkg *packages.Package, pos token.Pos) {
	if pkg == nil || load.Own(pkg) || p.IsStandIn(pos) {
		return
	} else if source := syntax.FileAt(pkg, pos); source != nil && !load.Opaque(pkg) {
		f.borrowed[source] = pkg
	}
}

// Borrowed returns the files of dependencies that the file has code from.
func (f *File) Borrowed() []*ast.File {
	return slices.DeleteFunc(slices.Collect(maps.Keys(f.borrowed)), func(source *ast.File) bool {
		pkg := f.borrowed[source]
		// A file that was read in place of another is not a part of the build, and its code holds for either.
		return pkg.Module == nil || libraries.Substitute(pkg.PkgPath, pkg.Fset.File(source.FileStart).Name())
	})
}

var (
	legal   = regexp.MustCompile(`(?i)copyright|licen[sc]e`)
	licence = regexp.MustCompile(`(?i)^(licen[sc]e|copying|notice)(\.(md|txt))?$`)
)

// Notices returns comments with the notices of the dependencies that the file has code from:
// those at the top of their files, and their modules' licences.
func (p *Program) Notices(f *File) (comments string) {
	notices := map[string][]string{}
	for source, pkg := range f.borrowed {
		module, dir := "the standard library", filepath.Dir(strings.TrimSuffix(pkg.Dir, filepath.FromSlash("/"+pkg.PkgPath)))
		if pkg.Module != nil {
			module, dir = pkg.Module.Path, pkg.Module.Dir
		}
		if notices[module] == nil {
			notices[module] = licencesIn(dir)
		}
		for _, group := range source.Comments {
			if text := strings.TrimSpace(group.Text()); group.End() < source.Package && legal.MatchString(text) {
				notices[module] = append(notices[module], text)
			}
		}
	}
	for _, module := range slices.Sorted(maps.Keys(notices)) {
		if texts := slices.Compact(slices.Sorted(slices.Values(notices[module]))); len(texts) > 0 {
			comments += "\n// Parts of this file are derived from " + module + ", which has these notices.\n"
			for line := range strings.Lines("\n" + strings.Join(texts, "\n\n")) {
				comments += strings.TrimSpace("//\t"+line) + "\n"
			}
		}
	}
	return comments
}

func licencesIn(dir string) (texts []string) {
	entries, _ := os.ReadDir(dir) // A vendored module, for one, may have no folder.
	for _, e := range entries {
		if !licence.MatchString(e.Name()) {
			continue
		} else if text, err := os.ReadFile(filepath.Join(dir, e.Name())); err == nil {
			texts = append(texts, strings.TrimSpace(strings.ToValidUTF8(strings.NewReplacer("\r", "", "\ufeff", "", "\x00", "").Replace(string(text)), "?")))
		}
	}
	return texts
}
