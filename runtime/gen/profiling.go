package gen

import (
	ad "github.com/adprof/adprof/runtime"
)

// Profile turns the profiler on, and warns if a source has changed.
var Profile = ad.Profile

// Build records in the profile what a package was generated from.
func Build(pkg, source string, inhibited ...string) { ad.Build(pkg, source, inhibited...) }

// ExitHook promises a call of [ad.Report] at exit.
func ExitHook(signals bool) { ad.ExitHook(signals) }

// Exiting calls [ad.Report] and returns its argument, which is about to end the program.
func Exiting[T any](v T) T { return ad.Exiting(v) }

// SNPWrite precedes a snapshot.
func SNPWrite(t *ad.Tape, site *Site) { t.SNPWrite(site) }

// BeginAdvance precedes a primal's untaped run.
func BeginAdvance(t *ad.Tape, site *Site) { t.BeginAdvance(site) }

// EndAdvance follows it.
func EndAdvance(t *ad.Tape, site *Site) { t.EndAdvance(site) }

// SNPRead precedes the popping of a snapshot.
func SNPRead(t *ad.Tape, site *Site) { t.SNPRead(site) }

// BeginReverse precedes a replay.
func BeginReverse(t *ad.Tape, site *Site) { t.BeginReverse(site) }

// TurnAt follows the forward sweep of a replay.
func TurnAt(t *ad.Tape, site *Site) { t.TurnAt(site) }

// EndReverse follows its backward sweep.
func EndReverse(t *ad.Tape, site *Site) { t.EndReverse(site) }
