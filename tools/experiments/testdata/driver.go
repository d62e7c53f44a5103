// This program runs a subject's primal and its gradient in turn, and prints what they took as JSON. It is
// given the subject's name and a number of rounds; or 0, for as many as take a while.
package main

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"log"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
)

type subject struct {
	primal   func()
	gradient func(*ad.Tape) []float64
}

type measurement struct {
	Rounds                   int
	Primal, Gradient         time.Duration // of all the rounds
	PeakBytes, ResidentBytes int64
	Digest                   uint32
}

const (
	fewestRounds = 2
	while        = 300 * time.Millisecond
)

func main() {
	rounds, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	runtime.LockOSThread()
	var m measurement
	var gradient []float64
	s, t := subjectNamed(os.Args[1]), ad.NewTape()
	before := primalTime(s)
	for ; m.Rounds < max(rounds, fewestRounds) || rounds == 0 && m.Gradient < while; m.Rounds++ {
		start := time.Now()
		gradient = s.gradient(t)
		m.Gradient += time.Since(start)
		after := primalTime(s)
		m.Primal, before = m.Primal+(before+after)/2, after
	}
	m.PeakBytes, m.ResidentBytes = t.Peak(), resident()
	digest := fnv.New32a()
	fmt.Fprint(digest, gradient)
	m.Digest = digest.Sum32()
	if err := json.NewEncoder(os.Stdout).Encode(m); err != nil {
		log.Fatal(err)
	}
}

func primalTime(s subject) time.Duration {
	start := cpuTime()
	s.primal()
	return cpuTime() - start
}

// The primal shows how fast the machine is, and so is timed by a clock that other threads do not affect.
func cpuTime() time.Duration {
	const threadClock = 3 // Linux's CLOCK_THREAD_CPUTIME_ID
	var now syscall.Timespec
	if _, _, err := syscall.Syscall(syscall.SYS_CLOCK_GETTIME, threadClock, uintptr(unsafe.Pointer(&now)), 0); err != 0 {
		log.Fatal(err)
	}
	return time.Duration(now.Nano())
}

// resident returns the process's peak.
func resident() (bytes int64) {
	status, _ := os.ReadFile("/proc/self/status")
	if found := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status); found != nil {
		bytes, _ = strconv.ParseInt(string(found[1]), 10, 64)
	}
	return bytes << 10
}
