package store_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/store"
)

// openIn counts the files that this process has open in dir.
func openIn(t *testing.T, dir string) (n int) {
	t.Helper()
	links, err := filepath.Glob("/proc/self/fd/*")
	if err != nil {
		t.Fatal(err)
	}
	for _, link := range links {
		if target, err := os.Readlink(link); err == nil && strings.HasPrefix(target, dir) {
			n++
		}
	}
	return n
}

// A file that has no name while it is in use cannot be left behind, even by SIGKILL.
func TestSpillFilesHaveNoName(t *testing.T) {
	dir := t.TempDir()
	tape := ad.NewTape(ad.WithMemoryLimit(1), ad.WithSpillDir(dir))
	pushCount(tape, 5000)
	fallback, err := store.CreateUnlinked(dir)
	if err != nil {
		t.Fatal(err)
	}
	if names, err := os.ReadDir(dir); err != nil || len(names) > 0 || openIn(t, dir) != 2 {
		t.Errorf("%d files are open, and the folder lists %v, %v", openIn(t, dir), names, err)
	}
	if err := errors.Join(tape.Close(), fallback.Close()); err != nil || openIn(t, dir) != 0 {
		t.Errorf("Close = %v, and leaves %d files open", err, openIn(t, dir))
	}
}

func TestDroppedTapeLeaksNothing(t *testing.T) {
	dir, goroutines := t.TempDir(), runtime.NumGoroutine()
	pushCount(ad.NewTape(ad.WithMemoryLimit(1), ad.WithSpillDir(dir)), 5000)
	for try := 0; openIn(t, dir) > 0 || runtime.NumGoroutine() > goroutines; try++ {
		if try == 1000 {
			t.Fatalf("%d files and %d goroutines remain", openIn(t, dir), runtime.NumGoroutine()-goroutines)
		}
		runtime.GC()
		time.Sleep(10 * time.Millisecond)
	}
}

func TestFullDisk(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_RDWR, 0)
	if err != nil {
		t.Skip(err)
	}
	tape := limitedTape(t, 1)
	*core(tape).File() = full
	wantSpillError(t, func() { pushCount(tape, 5000) }, "no space", syscall.ENOSPC)
}

// BenchmarkSpill takes 4 GiB through a limit of 256 MiB, in the folder that TMPDIR names.
func BenchmarkSpill(b *testing.B) {
	const total, limit, mostResident = 4 << 30, 256 << 20, 300 << 20
	var plain, background, synchronous time.Duration
	writeAndRead(b, total) // Whichever came first would otherwise pay for growing the system's file cache.
	for range b.N {
		plain += writeAndRead(b, total)
		background += spillRoundTrip(b, limitedTape(b, limit), total)
		tape := limitedTape(b, limit)
		core(tape).StopWorkingAhead()
		synchronous += spillRoundTrip(b, tape, total)
	}
	b.ReportMetric(plain.Seconds()/float64(b.N), "plain-s")
	b.ReportMetric(background.Seconds()/float64(b.N), "spill-s")
	b.ReportMetric(synchronous.Seconds()/float64(b.N), "sync-s")
	b.ReportMetric(float64(background)/float64(plain), "spill/plain")
	b.ReportMetric(float64(background)/float64(synchronous), "spill/sync")
	resident := peakResident(b)
	b.ReportMetric(float64(resident>>20), "resident-MiB")
	if resident > mostResident {
		b.Errorf("%d bytes were resident", resident)
	}
}

// spillRoundTrip pushes and pops scalars, so that the disk has some work to overlap with.
func spillRoundTrip(b *testing.B, tape *ad.Tape, total int64) time.Duration {
	b.Helper()
	start := time.Now()
	pushCount(tape, int(total/store.Word))
	popCount(b, tape, int(total/store.Word))
	elapsed := time.Since(start)
	if err := tape.Close(); err != nil {
		b.Fatal(err)
	}
	debug.FreeOSMemory()
	return elapsed
}

func writeAndRead(b *testing.B, total int64) time.Duration {
	b.Helper()
	file, err := store.CreateNameless(b.TempDir())
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	block, start := bytes.Repeat([]byte{1}, store.LargestChunk), time.Now()
	for _, move := range []func([]byte, int64) (int, error){file.WriteAt, file.ReadAt} {
		for at := int64(0); at < total; at += store.LargestChunk {
			if _, err := move(block, at); err != nil {
				b.Fatal(err)
			}
		}
	}
	return time.Since(start)
}

func peakResident(b *testing.B) int64 {
	b.Helper()
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		b.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kib int64
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		b.Fatal(err)
	}
	return kib << 10
}
