package gen

import (
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/process"
)

// Profile turns the profiler on, and warns if a source has changed.
func Profile(sources Sources) { process.Profile(sources) }

// Build records in the profile what a package was generated from.
func Build(pkg, source string, inhibited ...string) { process.Build(pkg, source, inhibited...) }

// LimitProcess has the collector keep the process within so many bytes.
func LimitProcess(bytes int64) { process.Limit(bytes) }

// ExitHook promises a call of [ad.Report] at exit.
func ExitHook(signals bool) { process.ExitHook(signals) }

// Exiting calls [ad.Report] and returns its argument, which is about to end the program.
func Exiting[T any](v T) T { return process.Exiting(v) }

// SNPWrite precedes a snapshot.
func SNPWrite(t *ad.Tape, site *Site) { core(t).SNPWrite(site) }

// BeginAdvance precedes a primal's untaped run.
func BeginAdvance(t *ad.Tape, site *Site) { core(t).BeginAdvance(site) }

// EndAdvance follows it.
func EndAdvance(t *ad.Tape, site *Site) { core(t).EndAdvance(site) }

// SNPRead precedes the popping of a snapshot.
func SNPRead(t *ad.Tape, site *Site) { core(t).SNPRead(site) }

// BeginReverse precedes a replay.
func BeginReverse(t *ad.Tape, site *Site) { core(t).BeginReverse(site) }

// TurnAt follows the forward sweep of a replay.
func TurnAt(t *ad.Tape, site *Site) { core(t).TurnAt(site) }

// EndReverse follows its backward sweep.
func EndReverse(t *ad.Tape, site *Site) { core(t).EndReverse(site) }
