package project

import (
	"bytes"
	"fmt"

	"github.com/adprof/adprof/instrument"
	"github.com/adprof/adprof/internal/project/stale"
	"github.com/adprof/adprof/internal/project/verify"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/runtime/profile"
	"github.com/adprof/adprof/runtime/stalecheck"
)

// needsCopy reports whether a file is to be replaced by a generated copy. With hooks, a way out of the program is reason enough.
func (u *unit) needsCopy(f *code.File, hooks bool) bool {
	return u.project.instrumenter.Rewrites(f) || hooks && (mainOf(f) != nil || len(u.exits(f)) > 0)
}

// copied reports whether a file is to have a copy on disk.
func (u *unit) copied(f *code.File) bool { return u.needsCopy(f, u.hooked()) }

// edits says how a copy is to differ from its source.
type edits struct {
	instrument.Mode
	header, constraint string
	guard              stale.Guard
	// These two go in the profile. They are nil if another copy of the package has them.
	digests map[string]string // of the settings, by path
	build   *profile.Build
}

// edit makes all the edits of a copy, and returns its content.
func (u *unit) edit(c *code.Copy, e edits) ([]byte, error) {
	p, f := u.project, c.Source
	c.Editor.ReplaceHeader(e.header, e.constraint)
	c.Editor.DropLineDirectives()
	start, hook := e.guard.Insert(c, p.instrumenter.RoundTrips(f), e.Profile), ""
	if e.Profile {
		hook = u.hookExits(c)
	}
	if e.Verify && p.checks != nil {
		verify.Edit(c, p.checks, p.instrumenter.Regions(f), len(p.instrumenter.Externals) > 0)
	}
	p.instrumenter.Rewrite(c, e.Mode)
	if e.Profile {
		start += startProfiling(c, e.digests, e.build) + hook
	}
	if budget := u.settings.ProcessBudget; budget > 0 && e.build != nil {
		start += fmt.Sprintf("%s.LimitProcess(%d)\n", c.Gen(), budget)
	}
	return c.Finish(code.CopyPath(f.Path), start)
}

// generate returns a package's copies. Content has the sources and the settings as they are about to be, by path.
func (u *unit) generate(content map[string][]byte, record *stalecheck.Record) (copies change.Set, err error) {
	names := u.TakenNames()
	next := edits{
		Mode:    instrument.Mode{Profile: u.settings.Profiling()},
		digests: map[string]string{u.settings.Path: profile.Digest(content[u.settings.Path])},
		build:   u.build(),
	}
	for _, f := range u.Files {
		if !u.copied(f) {
			continue
		}
		c, e, constraint := f.NewCopy(names), next, f.Constraint()
		c.Shift = bytes.Count(content[f.Path], []byte("\n")) - bytes.Count(f.Src, []byte("\n"))
		e.header, e.constraint = u.flags.header(commandFor(f.Generated())), gosource.And(constraint, "!"+load.SourceTag)
		if constraint != "" || e.guard == (stale.Guard{}) {
			// A copy with a constraint outlives a command that is run for another platform, so it has a record of its own.
			e.guard = stale.NewGuard(c, record)
		}
		text, err := u.edit(c, e)
		if err != nil {
			return nil, err
		}
		copies = append(copies, change.File{Path: code.CopyPath(f.Path), Content: text})
		if constraint == "" {
			next.digests, next.build, next.guard = nil, nil, e.guard.Shared() // This copy is in every build, and one check is enough.
		}
	}
	return copies, nil
}

// keptSweeps returns the file that --split keeps: the sweeps as they are, but for the check that they are not stale.
func (u *unit) keptSweeps(record *stalecheck.Record) ([]byte, error) {
	if record == nil {
		return u.Sweeps.Src, nil
	}
	c := u.Sweeps.NewCopy(u.TakenNames())
	c.Editor.DropLineDirectives()
	return c.Finish(u.Sweeps.Path, stale.NewGuard(c, record).Insert(c, nil, false))
}
