// Package verify makes the edits by which --verify compares each entry point's gradient with finite differences.
//
// The comparison itself is in the runtime's package check. Here entry.go writes it into the entry
// points, probes.go has the sweeps report to it, and guards.go hides its extra runs from the world outside.
package verify

import (
	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/sweep"
)

const (
	checkPath   = sweep.Runtime + "/check"
	profilePath = sweep.Runtime + "/profile"
)

// checkAlias is that package's name in the files that are edited in place, and have no copy.
const checkAlias = "adprofCheck"

// A writer edits the copy of one file.
type writer struct {
	*code.File
	*code.Copy
	checks    *diff.Checks
	regions   []*region.Region
	externals bool // the program has some
}

// Edit adds the checks to a copy, whose file has the given fragments and loops. Externals says whether the program has any.
func Edit(c *code.Copy, checks *diff.Checks, regions []*region.Region, externals bool) {
	w := &writer{File: c.Source, Copy: c, checks: checks, regions: regions, externals: externals}
	if w.Generated() {
		w.checkGradients()
	}
	guard{w.File, checks, w.Editor, w.checker}.addGuards()
}
