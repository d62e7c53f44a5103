// Package scratch makes modules outside the checkout, in which the demo, the
// benchmarks and the experiments use adprof as a user would.
package scratch

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/runtime/profile"
)

// Path is that of every such module.
const Path = "example.com/m"

// A Module is one of them. After its first error, its methods do nothing.
type Module struct {
	Dir  string
	Log  io.Writer // if not nil, it is given what commands write to standard error
	Err  error
	Last Cost // of the last command that succeeded

	adprof string
}

// A Cost is the time that a command and its children took.
type Cost struct{ Wall, CPU time.Duration }

// New makes a module in dir, in place of whatever was there, for the adprof at the given path.
func New(dir, adprof string) *Module {
	m := &Module{Dir: dir}
	m.adprof, m.Err = filepath.Abs(adprof)
	m.Err = errors.Join(m.Err, os.RemoveAll(dir), os.MkdirAll(dir, 0o777))
	m.Run("go", "mod", "init", Path)
	m.Adprof("init")
	return m
}

// Copy copies the files that match a pattern to a folder of the module, over any of the same names.
func (m *Module) Copy(pattern, folder string) {
	paths, _ := filepath.Glob(filepath.FromSlash(pattern))
	if m.Err == nil && len(paths) == 0 {
		m.Err = fmt.Errorf("no file matches %s: run this from the checkout", pattern)
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		m.Fail(err)
		m.Write(filepath.Join(folder, filepath.Base(path)), string(content))
	}
}

// Read returns a file's content.
func (m *Module) Read(name string) string {
	content, err := os.ReadFile(filepath.Join(m.Dir, name))
	m.Fail(err)
	return string(content)
}

// Write writes a file, and its folder if need be.
func (m *Module) Write(name, content string) {
	if path := filepath.Join(m.Dir, name); m.Err == nil {
		m.Err = errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666))
	}
}

// DropDirective blanks the directive of some kind in a file.
func (m *Module) DropDirective(name, kind string) {
	directive, content := regexp.MustCompile(`// \$AD `+kind+`.*`), m.Read(name)
	if !directive.MatchString(content) {
		m.Fail(fmt.Errorf("%s has no %s", name, kind))
	}
	m.Write(name, directive.ReplaceAllString(content, ""))
}

// Run runs a command in the module, and returns its standard output.
func (m *Module) Run(name string, args ...string) string {
	if m.Err != nil {
		return ""
	}
	var stderr strings.Builder
	cmd := exec.Command(name, args...)
	if cmd.Dir, cmd.Stderr = m.Dir, &stderr; m.Log != nil {
		cmd.Stderr = io.MultiWriter(m.Log, &stderr)
	}
	cmd.Env = append(os.Environ(), "ADPROF_OUT=", "GOWORK=off")
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		m.Err = fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	} else {
		m.Last = Cost{time.Since(start), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
	}
	return string(out)
}

// Adprof is Run for adprof.
func (m *Module) Adprof(args ...string) string { return m.Run(m.adprof, args...) }

// Build builds the main package, and returns the program's absolute path.
func (m *Module) Build(name string) string {
	path, err := filepath.Abs(filepath.Join(m.Dir, name+".exe"))
	m.Fail(err)
	m.Run("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-gcflags=-dwarf=false", "-o", path)
	return path
}

// Profile returns the profile of the last run, which is empty after an error.
func (m *Module) Profile() *profile.Profile {
	p, err := report.Read(filepath.Join(m.Dir, "adprof.out"))
	if m.Fail(err); err != nil {
		return new(profile.Profile)
	}
	return p
}

// Fail records an error, which may be nil, unless there has been one.
func (m *Module) Fail(err error) {
	if m.Err == nil {
		m.Err = err
	}
}
