//go:build !linux

package system

// CPUTime reports that there is no telling how long the process has run.
func CPUTime() (int64, bool) { return 0, false }

// Waited sees no waiting for a core.
func Waited() int64 { return 0 }

// Resident takes the memory that Go's runtime holds for the process's, at its peak and now.
func Resident() (peak, now int64) {
	now = ReadHeap().Mapped
	return now, now
}
