package stale

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/load"
)

var (
	recordedPackage = regexp.MustCompile(`\tPath: +("[^"]+"), Dir: `)
	embeddedPackage = regexp.MustCompile(`\.Embed\(("[^"]+"), `)
)

// UnusedEmbedFiles returns the removal of the embed files around some packages that no record will
// name after the changes. It reads the records on disk, since those of other packages and platforms count too.
func UnusedEmbedFiles(pkgs []*packages.Package, changes change.Set) change.Set {
	generated, modules := map[string][]byte{}, map[string]bool{}
	for _, p := range pkgs {
		if readGenerated(p.Dir, generated); !modules[p.Module.Dir] {
			modules[p.Module.Dir] = true
			readModule(p.Module.Dir, generated)
		}
	}
	untouched := func(path string) bool {
		return IsEmbedFile(path) && !slices.ContainsFunc(changes, func(f change.File) bool { return f.Path == path })
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(generated)), untouched) {
		return nil // This saves a run of the go command.
	}
	for _, dir := range workspaceModules(pkgs[0].Dir) {
		if !modules[dir] {
			readModule(dir, generated)
		}
	}
	for _, f := range changes {
		generated[f.Path] = f.Content
	}
	recorded := map[string]bool{}
	for _, content := range generated {
		for _, m := range recordedPackage.FindAllSubmatch(content, -1) {
			recorded[string(m[1])] = true
		}
	}
	var removals change.Set
	for _, path := range slices.Sorted(maps.Keys(generated)) {
		if m := embeddedPackage.FindSubmatch(generated[path]); untouched(path) && (m == nil || !recorded[string(m[1])]) {
			removals = append(removals, change.File{Path: path})
		}
	}
	return removals
}

// readGenerated reads the files of a folder that have the names of generated ones.
func readGenerated(dir string, contents map[string][]byte) {
	for _, path := range load.Files(dir, code.Suffix) {
		if contents[path] == nil {
			contents[path], _ = os.ReadFile(path) // What cannot be read is not known to be ours.
		}
	}
}

// readModule is readGenerated for the folders that ./... matches in a module.
func readModule(root string, contents map[string][]byte) {
	_ = filepath.WalkDir(root, func(dir string, d fs.DirEntry, _ error) error { // A folder that cannot be read has no package.
		if d == nil || !d.IsDir() {
			return nil
		}
		_, missing := os.Stat(filepath.Join(dir, "go.mod"))
		if name := d.Name(); dir != root && (missing == nil || name == "testdata" || name == "vendor" || strings.ContainsAny(name[:1], "._")) {
			return fs.SkipDir
		}
		readGenerated(dir, contents)
		return nil
	})
}

// workspaceModules returns the folders of the modules in the workspace around dir, if there is one.
func workspaceModules(dir string) (dirs []string) {
	env, err := load.ReadEnv(dir)
	if err != nil || !env.InWorkspace() {
		return nil
	}
	data, _ := os.ReadFile(env.GOWORK) // The go command has just read it.
	work, err := modfile.ParseWork(env.GOWORK, data, nil)
	if err != nil {
		return nil
	}
	for _, use := range work.Use {
		if dir = use.Path; !filepath.IsAbs(dir) {
			dir = filepath.Join(filepath.Dir(env.GOWORK), dir)
		}
		dirs = append(dirs, dir)
	}
	return dirs
}
