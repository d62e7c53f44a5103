// Package launch builds and runs a profiling build without changing any source.
package launch

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// A Status is the exit status, other than 0, of the user's program.
type Status int

func (s Status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// Run builds a main package with files laid over it, runs it, and reports its profile.
func Run(files change.Set, pkg string, args []string) error {
	return profiled(files, func(w workspace) error {
		program := filepath.Join(string(w), "program.exe")
		if err := w.run(exec.Command("go", "build", "-overlay", w.overlay(), "-o", program, pkg)); err != nil {
			return diag.New("the profiling build failed", "if go build -tags adprof_source works, the fault is adprof's: please report it")
		}
		return w.run(exec.Command(program, args...))
	})
}

// Test runs go test with files laid over the packages, and reports the profile of all their tests.
func Test(files change.Set, packages, args []string) error {
	return profiled(files, func(w workspace) error {
		// A cached result would have no profile.
		flags := []string{"test", "-overlay", w.overlay(), "-count=1", "-vet=off"}
		return w.run(exec.Command("go", slices.Concat(flags, packages, args)...))
	})
}

// A workspace is a temporary folder.
type workspace string

func (w workspace) overlay() string  { return filepath.Join(string(w), "overlay.json") }
func (w workspace) profiles() string { return filepath.Join(string(w), "profiles") }

func profiled(files change.Set, job func(workspace) error) error {
	dir, err := os.MkdirTemp("", "adprof")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	w := workspace(dir)
	if err := errors.Join(w.writeOverlay(files), os.Mkdir(w.profiles(), 0o777)); err != nil {
		return err
	}
	outcome := job(w)
	if _, ran := errors.AsType[Status](outcome); outcome != nil && !ran {
		return outcome
	}
	if err := w.report(outcome == nil); err != nil {
		return err
	}
	return outcome
}

func (w workspace) writeOverlay(files change.Set) error {
	replace := map[string]string{}
	for i, f := range files {
		replace[f.Path] = ""
		if f.Content != nil {
			replace[f.Path] = filepath.Join(string(w), strconv.Itoa(i)+".go")
			if err := os.WriteFile(replace[f.Path], f.Content, 0o666); err != nil {
				return err
			}
		}
	}
	data, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	return os.WriteFile(w.overlay(), data, 0o666)
}

// run runs a command in the foreground. It outlives a signal, to report what was measured until then.
func (w workspace) run(cmd *exec.Cmd) error {
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Env = append(os.Environ(), profile.CollectVariable+"="+w.profiles())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer close(signals)
	defer signal.Stop(signals)
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() {
		for s := range signals {
			_ = cmd.Process.Signal(s) // The process may have ended already.
		}
	}()
	err := cmd.Wait()
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return err
	}
	if status, ok := exit.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return Status(128 + int(status.Signal()))
	}
	return Status(exit.ExitCode())
}

func (w workspace) report(succeeded bool) error {
	entries, err := os.ReadDir(w.profiles())
	var paths []string
	for _, e := range entries {
		if filepath.Ext(e.Name()) == "" {
			paths = append(paths, filepath.Join(w.profiles(), e.Name()))
		}
	}
	rank, _ := profile.Rank() // Of a parallel job's ranks, only the first speaks.
	if len(paths) == 0 {
		if succeeded && rank == 0 {
			fmt.Fprintln(os.Stderr, "adprof: no round trip was completed, so there is no profile; sweeps in _test.go files are not profiled")
		}
		return err
	}
	p, err := report.Read(paths...)
	if err != nil {
		return err
	}
	if rank == 0 {
		fmt.Fprint(os.Stderr, "\n", p.Summary())
	}
	if err := p.WriteFile(profile.Path()); err != nil {
		return diag.New("cannot write the profile: "+err.Error(), "set ADPROF_OUT to a file that can be written")
	}
	return nil
}
