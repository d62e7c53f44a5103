package project

import (
	"bytes"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/project/stale"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Write generates the selected packages, and changes all of their files or none.
func (p *Project) Write() error {
	files, err := p.Generate()
	if err != nil {
		return err
	}
	return files.Apply()
}

// Check fails if Write would change any file.
func (p *Project) Check() error {
	files, err := p.Generate()
	if err != nil {
		return err
	}
	return files.Check()
}

// Generate returns the files that instrument the selected packages. They come
// in such an order that no build in between is silently not the one asked for.
func (p *Project) Generate() (change.Set, error) {
	faults := p.settle()
	// Sources come first in time, since the copies refer to their lines.
	content := map[string][]byte{}
	var settings, copies, sources, removals change.Set
	for _, u := range p.units {
		content[u.settings.Path] = u.settings.Content()
		if u.selected && content[u.settings.Path] != nil {
			settings = append(settings, change.File{Path: u.settings.Path, Content: content[u.settings.Path], Was: u.settings.Stored()})
		}
		for _, f := range u.Files {
			if content[f.Path] = f.Src; f.Generated() {
				u.checkCopyIsOurs(f, &faults)
			} else if u.selected && (u.copied(f) || slices.Contains(u.copies, code.CopyPath(f.Path))) {
				content[f.Path] = code.Constrained(f.Stored, u.copied(f))
				sources = append(sources, change.File{Path: f.Path, Content: content[f.Path], Was: f.Stored})
				u.checkCopyIsOurs(f, &faults)
			}
		}
	}
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	check := p.newStaleCheck()
	for _, u := range p.units {
		if !u.selected {
			continue
		}
		record := check.Record(u.Package)
		written, err := u.generate(content, record)
		if err != nil {
			return nil, err
		}
		copies, removals = append(copies, written...), append(removals, u.obsolete(written)...)
		if path := sweepsPath(u.Dir); u.Sweeps == nil || !u.split() {
			removals = append(removals, change.File{Path: path})
		} else if text, err := u.keptSweeps(record); err != nil {
			return nil, err
		} else {
			copies = append(copies, change.File{Path: path, Content: text})
		}
	}
	// A module may have the runtime of an earlier release.
	importsGen := func(f change.File) bool { return bytes.Contains(f.Content, []byte(strconv.Quote(sweep.Gen))) }
	if err := p.source.Loaded.Lacks(sweep.Gen); err != nil && slices.ContainsFunc(copies, importsGen) {
		return nil, err
	}
	embeds, notes, err := check.EmbedFiles(copies)
	if err != nil {
		return nil, err
	}
	p.notes = append(p.notes, notes...)
	files := slices.Concat(settings, embeds, copies, sources, removals)
	return append(files, stale.UnusedEmbedFiles(p.source.Loaded.Packages, files)...), nil
}

func (u *unit) checkCopyIsOurs(f *code.File, faults *diag.List) {
	if _, err := os.Lstat(code.CopyPath(f.Path)); err == nil && !slices.Contains(u.copies, code.CopyPath(f.Path)) {
		faults.Add(token.Position{Filename: code.CopyPath(f.Path), Line: 1, Column: 1},
			"this file was not written by adprof, which needs its name for the copy of "+filepath.Base(f.Path), "rename it")
	}
}

// obsolete returns the removal of the copies that are not among those written.
// One whose source is there but not in this build is for another platform, and stays.
func (u *unit) obsolete(written change.Set) change.Set {
	var removals change.Set
	for _, path := range u.copies {
		if !slices.ContainsFunc(written, func(f change.File) bool { return f.Path == path }) && !slices.Contains(u.IgnoredFiles, code.SourcePath(path)) {
			removals = append(removals, change.File{Path: path})
		}
	}
	return removals
}

func (p *Project) newStaleCheck() *stale.Check {
	var pkgs []*stale.Package
	for _, u := range p.units {
		command := "adprof " + u.flags.command(commandFor(u.Sweeps != nil)) + " " + u.PkgPath
		pkgs = append(pkgs, &stale.Package{Package: u.Package, Settings: u.settings, Command: command, Split: u.split(), OnDisk: u.copies, Copied: u.copied})
	}
	return stale.NewCheck(p.source, p.instrumenter, pkgs)
}
