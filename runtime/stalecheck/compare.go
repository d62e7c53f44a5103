package stalecheck

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/digest"
)

// A folder is a package's files, embedded or on disk.
type folder struct {
	fs.FS
	parsed map[string]*digest.File
}

// folders keeps a file from being parsed once for each record. The program's lock guards it.
var folders = map[fs.FS]*folder{}

func folderOf(files fs.FS) *folder {
	if folders[files] == nil {
		folders[files] = &folder{files, map[string]*digest.File{}}
	}
	return folders[files]
}

// digest returns that of a file, or "" if it has nothing that counts or cannot be read.
func (f *folder) digest(name string, names map[string]bool, whole bool) string {
	if f.parsed[name] == nil {
		src, err := fs.ReadFile(f, name)
		if err != nil {
			return ""
		} else if !digest.IsSource(name) {
			return digest.Specs(src)
		}
		f.parsed[name] = digest.Parse(src)
	}
	return f.parsed[name].Sum(names, whole)
}

// A disk is a folder by its path. Unlike os.DirFS it opens files above it, where the specs of externals may be.
type disk string

func (d disk) Open(name string) (fs.File, error) { return os.Open(filepath.Join(string(d), name)) }

func (f *folder) sources() (names []string) {
	entries, _ := fs.ReadDir(f, ".") // A folder that cannot be read has none.
	for _, e := range entries {
		if digest.IsSource(e.Name()) {
			names = append(names, e.Name())
		}
	}
	return names
}

// change says how the program's sources differ from the record, or returns "".
func (r *Record) change() string {
	for i, p := range r.Packages {
		embedded := program.embedded[p.Path]
		if i == 0 {
			embedded = []*folder{folderOf(r.Sources)}
		} else if len(embedded) == 0 && p.Required {
			return p.Path + " lacks its generated file stalecheck_adprof.go"
		}
		for _, f := range embedded {
			if change := p.change(f, !p.OnDisk); change != "" {
				return change
			}
		}
		if p.OnDisk {
			if change := r.changeOnDisk(p); change != "" {
				return change
			}
		}
	}
	return r.versionChange()
}

// changeOnDisk is change for one package as it is on disk, and "" if the program runs far from that.
func (r *Record) changeOnDisk(p Package) string {
	dir, err := filepath.Rel(filepath.FromSlash(r.Packages[0].Dir), filepath.FromSlash(p.Dir))
	if r.dir == "" || err != nil {
		return ""
	}
	f := folderOf(disk(filepath.Join(r.dir, dir)))
	if len(f.sources()) == 0 {
		return ""
	}
	return p.change(f, true)
}

// change says how a folder differs from what is recorded of its package, or returns "".
// Only if it is complete is a Go file that it lacks known to be gone.
func (p Package) change(f *folder, complete bool) string {
	names := map[string]bool{}
	for _, name := range strings.Fields(p.Names) {
		names[name] = true
	}
	for _, file := range p.Files {
		if file.Digest == f.digest(file.Name, names, p.Whole || file.Whole) {
			continue
		} else if _, err := fs.Stat(f, file.Name); err == nil {
			return path.Join(p.Dir, file.Name) + " has changed since adprof read it"
		} else if complete && digest.IsSource(file.Name) {
			return path.Join(p.Dir, file.Name) + " has been deleted or renamed since adprof read it"
		}
	}
	for _, name := range f.sources() {
		if !slices.ContainsFunc(p.Files, func(file File) bool { return file.Name == name }) && f.digest(name, names, p.Whole) != "" {
			return path.Join(p.Dir, name) + " has code that adprof has not read"
		}
	}
	return ""
}

// versionChange says which dependency has another version than the record, or returns "".
func (r *Record) versionChange() string {
	if len(r.Versions) == 0 {
		return ""
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	change := ""
	for _, m := range info.Deps {
		version := m.Version
		if m.Replace != nil {
			version = m.Replace.Version
		}
		if m.Path == r.Module && strings.HasPrefix(version, "v") {
			return "" // The users of a published module choose the versions, and cannot generate its code.
		}
		for _, v := range r.Versions {
			if v.Module == m.Path && v.Version != version {
				change = fmt.Sprintf("%s is no longer the version %s that adprof read", v.Module, v.Version)
			}
		}
	}
	return change
}
