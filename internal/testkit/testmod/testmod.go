// Package testmod makes throwaway modules for tests that instrument and run real programs.
package testmod

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/runtime/profile"
)

// Root returns the checkout's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// GoMod returns a go.mod for the module example.com/m, which uses the checkout's runtime.
func GoMod() string {
	return fmt.Sprintf("module example.com/m\n\ngo 1.26.0\n\nrequire github.com/adprof/adprof v0.0.0\n\nreplace github.com/adprof/adprof => %q\n", Root())
}

// Shared returns a path in the reference data beside the checkout. Without that
// the test is skipped, except in CI. GitHub's runners have only the checkout, so there it is skipped too.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil && os.Getenv("CI") != "" && os.Getenv("GITHUB_ACTIONS") == "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("needs ../shared/%s", name)
	}
	return path
}

// A Module is a folder with a go.mod.
type Module struct {
	Env    []string // added to that of commands
	Dir    string
	Target Target
	// Optimize has patterns, such as "...", of the packages that Build compiles as a user does. That takes twice as long,
	// but only then does the compiler fuse operations across statements, or keep the array of an append on the stack.
	Optimize []string
	t        testing.TB
}

// New returns a module that starts as a copy of the folders given.
func New(t testing.TB, from ...string) *Module {
	t.Helper()
	DependOnRuntime(t)
	m := &Module{Dir: StableDir(t), t: t}
	for _, folder := range from {
		m.Must(os.CopyFS(m.Dir, os.DirFS(folder)))
	}
	m.Write("go.mod", GoMod())
	return m
}

// UseGonum lets the module import gonum and errgroup, at the checkout's versions.
func (m *Module) UseGonum() {
	m.t.Helper()
	sums, err := os.ReadFile(filepath.Join(Root(), "go.sum"))
	m.Must(err)
	m.Write("go.sum", string(sums))
	own, err := os.ReadFile(filepath.Join(Root(), "go.mod"))
	m.Must(err)
	required := regexp.MustCompile(`(gonum.org/v1/gonum|golang.org/x/sync) v\S+`).FindAllString(string(own), -1)
	m.Write("go.mod", GoMod()+"\nrequire (\n"+strings.Join(required, "\n")+"\n)\n")
	m.Exec("go", "list", "-mod=mod", "-deps", "./...")
}

// KeepOnFailure leaves a copy of the module behind if the test fails, for a program that is not in the checkout.
func (m *Module) KeepOnFailure() {
	m.t.Cleanup(func() {
		if dir := filepath.Join(os.TempDir(), fmt.Sprint("adprof-failed-", os.Getpid())); m.t.Failed() && os.CopyFS(dir, os.DirFS(m.Dir)) == nil {
			m.t.Log("the module is in", dir)
		}
	})
}

// Must ends the test on an error.
func (m *Module) Must(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

// Write writes a file, and its folder if need be.
func (m *Module) Write(name, content string) {
	m.t.Helper()
	path := filepath.Join(m.Dir, name)
	m.Must(os.MkdirAll(filepath.Dir(path), 0o777))
	m.Must(os.WriteFile(path, []byte(content), 0o666))
}

// Read returns the content of a file, whose path is absolute.
func (m *Module) Read(path string) string {
	m.t.Helper()
	content, err := os.ReadFile(path)
	m.Must(err)
	return string(content)
}

// Profile returns the profile of the last Run.
func (m *Module) Profile() *profile.Profile {
	m.t.Helper()
	p, err := report.Read(filepath.Join(m.Dir, "adprof.out"))
	m.Must(err)
	return p
}

// Dispatch writes a main package that runs the function Main of the package named by its argument.
func (m *Module) Dispatch(packages []string) {
	m.t.Helper()
	imports, cases := "", ""
	for i, name := range packages {
		imports += fmt.Sprintf("\tp%d %q\n", i, "example.com/m/"+name)
		cases += fmt.Sprintf("\tcase %q:\n\t\tp%d.Main()\n", name, i)
	}
	m.Write("main.go", fmt.Sprintf("package main\n\nimport (\n\t\"os\"\n\n%s)\n\nfunc main() {\n\tswitch os.Args[1] {\n%s\t}\n}\n", imports, cases))
}
