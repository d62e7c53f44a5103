package setup

import (
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"

	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// settleWorkspace returns the change to go.work that is needed if another of its modules replaces the runtime too, which
// the go command would refuse. The workspace keeps the runtime that it has, and that is returned as go.work spells it.
func settleWorkspace(env *load.Env) (change.Set, string, error) {
	if !env.InWorkspace() {
		return nil, "", nil
	}
	data, err := os.ReadFile(env.GOWORK)
	if err != nil {
		return nil, "", err
	}
	work, err := modfile.ParseWork(env.GOWORK, data, nil)
	if err != nil {
		return nil, "", err
	} else if r := replacement(work.Replace); r != nil {
		return nil, r.New.String(), nil
	}
	for _, use := range work.Use {
		r := replacementIn(filepath.Join(resolve(filepath.Dir(env.GOWORK), use.Path), "go.mod"), env.GOMOD)
		if r == nil {
			continue
		}
		if r.New.Version == "" && !filepath.IsAbs(r.New.Path) {
			if r.New.Path = filepath.ToSlash(filepath.Join(use.Path, r.New.Path)); !modfile.IsDirectoryPath(r.New.Path) {
				r.New.Path = "./" + r.New.Path
			}
		}
		err := work.AddReplace(module, "", r.New.Path, r.New.Version)
		work.Cleanup()
		return change.Set{{Path: env.GOWORK, Content: gosource.Like(data, modfile.Format(work.Syntax)), Was: data}}, r.New.String(), err
	}
	return nil, "", nil
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// replacementIn returns a go.mod's replacement of the runtime, unless it has none or is the one excepted.
func replacementIn(path, except string) *modfile.Replace {
	data, _ := os.ReadFile(path) // The go command will report a module that cannot be read.
	if mod, err := modfile.Parse(path, data, nil); err == nil && path != except {
		return replacement(mod.Replace)
	}
	return nil
}

func replacement(list []*modfile.Replace) *modfile.Replace {
	if i := slices.IndexFunc(list, func(r *modfile.Replace) bool { return r.Old.Path == module }); i >= 0 {
		return list[i]
	}
	return nil
}
