package project

import (
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/project/stale"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
)

// Undo returns the changes that take generated code out of packages, and if asked their heads too. They need not compile.
func Undo(req load.Request, forgetHeads bool) (change.Set, error) {
	env, err := load.ReadEnv(req.Dir)
	if err != nil {
		return nil, err
	}
	named, err := env.List(req)
	if err != nil {
		return nil, err
	}
	var sources, removals change.Set
	for _, p := range named {
		copies, _ := findCopies(p.Dir)
		copies = append(copies, sweepsPath(p.Dir))
		for _, path := range copies {
			removals = append(removals, change.File{Path: path})
		}
		if settings, faults := schedule.Read(p.Dir); forgetHeads && len(faults) > 0 {
			return nil, faults.Err()
		} else if forgetHeads && len(settings.Heads) > 0 {
			settings.Heads, settings.Split = nil, false
			removals = append(removals, change.File{Path: settings.Path, Content: settings.Content(), Was: settings.Stored()})
		}
		sources = append(sources, untagged(p, copies, readFile)...)
	}
	return slices.Concat(sources, removals, stale.UnusedEmbedFiles(named, removals)), nil
}

// untagged returns a package's source files without the tag. One whose copy has been deleted loses
// it too, unless the user has files that need the tag's absence, and so may have set it by hand.
func untagged(p *packages.Package, copies []string, read func(path string) []byte) change.Set {
	var files change.Set
	byHand := false
	for _, path := range slices.Concat(p.GoFiles, p.IgnoredFiles) {
		// A test file can only have been given the tag by the user.
		if !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || slices.Contains(copies, path) || stale.IsEmbedFile(path) {
			continue
		}
		if src := read(path); src != nil {
			byHand = byHand || gosource.ReadHeader(src).Has("!"+load.SourceTag)
			files = append(files, change.File{Path: path, Content: code.Constrained(src, false), Was: src})
		}
	}
	return slices.DeleteFunc(files, func(f change.File) bool { return byHand && !slices.Contains(copies, code.CopyPath(f.Path)) })
}

func readFile(path string) []byte {
	content, _ := os.ReadFile(path) // What cannot be read is not known to be ours.
	return content
}
