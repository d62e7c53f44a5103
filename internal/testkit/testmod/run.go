package testmod

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/adprof/adprof/internal/source/change"
)

// runLimit ends a program that hangs, so that the test can say which one it was.
const runLimit = time.Minute

// An Outcome is how a command ended.
type Outcome struct {
	Stdout, Stderr string
	Err            error
}

// summary matches the profile that a program prints at exit, up to any message after it.
var summary = regexp.MustCompile(`(?s)\nadprof: peak tape .*?(\npanic: |\nadprof: |$)`)

// Messages returns the standard error without a profile or a stack trace, both of which name lines of their own.
func (o Outcome) Messages() string {
	messages, _, _ := strings.Cut(o.Stderr, "\ngoroutine ")
	return summary.ReplaceAllString(messages, "$1")
}

// Failure describes a command that failed, with the top of any stack trace.
func (o Outcome) Failure() string {
	trace := ""
	if at := strings.Index(o.Stderr, "\ngoroutine "); at >= 0 {
		trace = o.Stderr[at:]
	}
	return fmt.Sprintf("%v\n%s%s%.1200s", o.Err, o.Stdout, o.Messages(), trace)
}

func (m *Module) try(ctx context.Context, env []string, name string, args ...string) Outcome {
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = m.Dir, &stdout, &stderr, slices.Concat(os.Environ(), env, m.Target.Env, m.Env)
	err := cmd.Run()
	return Outcome{stdout.String(), stderr.String(), err}
}

// Exec runs a command in the module, and returns its standard output. If the go command fails, the test ends.
func (m *Module) Exec(name string, args ...string) string {
	m.t.Helper()
	out := m.try(m.t.Context(), nil, name, args...)
	if out.Err != nil {
		m.t.Errorf("%s %v: %s", name, args, out.Failure())
		if name == "go" {
			m.t.FailNow()
		}
	}
	return out.Stdout
}

// TryBuild builds the module's main package for Run. Its error holds what the compiler says.
func (m *Module) TryBuild(flags ...string) error {
	args := []string{"build", "-o", "program.exe", "-ldflags=-s -w", "-gcflags=example.com/m/...=-N -l -dwarf=false"}
	for _, pattern := range m.Optimize {
		args = append(args, "-gcflags=example.com/m/"+pattern+"=-dwarf=false")
	}
	// The compiler runs briefly for each of many small packages, and is quicker with less collecting.
	if out := m.try(m.t.Context(), []string{"GOGC=800"}, "go", append(args, flags...)...); out.Err != nil {
		return fmt.Errorf("go build: %w\n%s", out.Err, out.Stderr)
	}
	return nil
}

// Build is TryBuild, but ends the test on an error.
func (m *Module) Build(flags ...string) {
	m.t.Helper()
	m.Must(m.TryBuild(flags...))
}

// Overlay returns the flag that lays files over the module's in a build, as adprof run does.
func (m *Module) Overlay(files change.Set) string {
	m.t.Helper()
	dir, replace := m.t.TempDir(), map[string]string{}
	for i, f := range files {
		if replace[f.Path] = ""; f.Content != nil {
			replace[f.Path] = filepath.Join(dir, fmt.Sprint(i, ".go"))
			m.Must(os.WriteFile(replace[f.Path], f.Content, 0o666))
		}
	}
	data, err := json.Marshal(struct{ Replace map[string]string }{replace})
	m.Must(err)
	path := filepath.Join(dir, "overlay.json")
	m.Must(os.WriteFile(path, data, 0o666))
	return "-overlay=" + path
}

// TryRun runs what was last built.
func (m *Module) TryRun(args ...string) Outcome {
	m.t.Helper()
	m.Must(os.RemoveAll(filepath.Join(m.Dir, "adprof.out")))
	ctx, cancel := context.WithTimeout(m.t.Context(), runLimit)
	defer cancel()
	command := slices.Concat(m.Target.Emulator, []string{filepath.Join(m.Dir, "program.exe")}, args)
	return m.try(ctx, nil, command[0], command[1:]...)
}

// Run runs what was last built, and returns its standard output. If that fails, so does the test.
func (m *Module) Run(args ...string) string {
	m.t.Helper()
	out := m.TryRun(args...)
	if out.Err != nil {
		m.t.Errorf("program %v: %s", args, out.Failure())
	}
	return out.Stdout
}
