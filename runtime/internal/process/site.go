package process

import (
	"fmt"
	"sync/atomic"
)

// A Site describes a checkpointed call, a fragment or a loop.
type Site struct {
	ID      string
	Callee  string
	Package string // the import path of the caller
	Module  string
	File    string // relative to the module
	Line    int
	Joint   bool // the callee has no separate sweeps, so the site cannot be inhibited
	Pinned  bool // a directive on the call asks for the checkpoint

	number atomic.Int32 // from 1, once the profiler has met the site
}

// Fail stops a program whose gradient can no longer be trusted.
func Fail(site *Site, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if site != nil {
		message = fmt.Sprintf("%s:%d: site %s: %s", site.File, site.Line, site.ID, message)
	}
	current.spoil(message)
	panic(fmt.Errorf("adprof: %s", message))
}
