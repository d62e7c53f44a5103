package system

import (
	"os"
	"strconv"
	"strings"
	"syscall"
)

// CPUTime returns the nanoseconds for which all its threads have run, and false if there is no telling.
func CPUTime() (int64, bool) {
	var usage syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return usage.Utime.Nano() + usage.Stime.Nano(), err == nil
}

// Waited returns the nanoseconds for which its threads have been ready to run, and have had no core.
func Waited() (ns int64) {
	threads, _ := os.ReadDir("/proc/self/task") // Without it, no waiting is seen.
	for _, thread := range threads {
		text, _ := os.ReadFile("/proc/self/task/" + thread.Name() + "/schedstat") // The thread may have ended.
		ns += number(string(text), 1)
	}
	return ns
}

// Resident returns the most bytes that it has had in memory, and how many it has now.
func Resident() (peak, now int64) {
	status, _ := os.ReadFile("/proc/self/status")
	size := func(name string) int64 {
		_, rest, _ := strings.Cut(string(status), name)
		return number(rest, 0) << 10
	}
	if peak, now = size("VmHWM:"), size("VmRSS:"); peak == 0 {
		now = ReadHeap().Mapped
	}
	return max(peak, now), now
}

// number returns the i'th word of a text as a number, or 0.
func number(text string, i int) int64 {
	words := strings.Fields(text)
	if i >= len(words) {
		return 0
	}
	n, _ := strconv.ParseInt(words[i], 10, 64)
	return n
}
