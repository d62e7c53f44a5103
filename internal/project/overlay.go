package project

import (
	"slices"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/project/stale"
	"github.com/adprof/adprof/internal/project/verify"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
)

// Overlay returns the files that make a profiling build, for the go command to lay over those on disk.
// With verifying, replays are checked, and so are gradients if Open was told of it. With tests, tests report.
func (p *Project) Overlay(verifying, tests bool) (change.Set, error) {
	if err := p.settle().Err(); err != nil {
		return nil, err
	}
	var files change.Set
	for _, u := range p.named() {
		own, err := u.overlay(verifying, tests)
		if err != nil {
			return nil, err
		}
		files = append(files, own...)
	}
	if files = files.Pending(); verifying && p.checks != nil {
		files = p.addGuards(files)
	}
	return files, nil
}

func (u *unit) overlay(verifying, tests bool) (files change.Set, err error) {
	names := u.TakenNames()
	e := edits{Mode: instrument.Mode{Profile: true, Verify: verifying}, header: u.flags.header("run"), build: u.build()}
	tagged := untagged(u.Package.Package, u.copies, u.Program.Read)
	for _, f := range u.Files {
		text := code.Constrained(f.Src, false)
		if u.needsCopy(f, true) {
			c := f.NewCopy(names)
			c.Absolute, e.constraint = true, gosource.ReadHeader(text).Expr
			if text, err = u.edit(c, e); err != nil {
				return nil, err
			}
			e.build = nil
		} else if !slices.ContainsFunc(tagged, func(g change.File) bool { return g.Path == f.Path }) {
			continue
		}
		files = append(files, change.File{Path: f.Path, Content: text})
	}
	if files = append(files, u.obsolete(nil)...); stale.IsEmbedFile(stale.EmbedPath(u.Dir)) {
		files = append(files, change.File{Path: stale.EmbedPath(u.Dir)})
	}
	if !tests || !u.UsesRuntime() {
		return files, nil
	}
	hooks, err := u.testHooks()
	return append(files, hooks...), err
}

// addGuards adds to an overlay what the checks of gradients need outside the copies.
func (p *Project) addGuards(files change.Set) change.Set {
	named := p.named()
	for _, u := range p.units {
		for _, f := range u.Files {
			copied := slices.Contains(u.copies, code.CopyPath(f.Path))
			if slices.Contains(named, u) {
				copied = u.needsCopy(f, true)
			}
			if text := verify.Guarded(f, p.checks); !copied && text != nil {
				files = append(slices.DeleteFunc(files, func(g change.File) bool { return g.Path == f.Path }), change.File{Path: f.Path, Content: text})
			}
		}
		if text := verify.Exposures(u.Package, p.checks); text != nil {
			files = append(files, change.File{Path: freePath(u.Dir, "exposed_adprof", func(string) bool { return false }), Content: text})
		}
	}
	return files
}
