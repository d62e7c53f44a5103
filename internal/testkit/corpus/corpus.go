// Package corpus is the harness of the end-to-end tests. It instruments a module of small programs, builds it,
// and checks what they print and how much tape they take under one schedule after another.
package corpus

import (
	"bytes"
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/testkit/testmod"
	"github.com/adprof/adprof/runtime/profile"
)

// A Corpus is a module of programs, each a package with a function Main that prints all that it computes.
// They share each analysis and each build. One that fails is withdrawn, so that it does not hide the others.
type Corpus struct {
	*testmod.Module
	t         *testing.T
	Programs  []string
	withdrawn []string          // those that have failed, and are still in the module
	Want      map[string]string // what each prints without adprof; or if that is "", the first time with it
	rounds    int
	settings  map[string]string // the files adprof.toml that they start with, by path
	owners    map[string]string // the program of each site that has been profiled, by id
	// Report, if set, decides what a program's failure means for the test.
	Report func(name, why string)
}

// New returns a corpus that knows nothing yet of what its programs print.
func New(t *testing.T, m *testmod.Module, programs ...string) *Corpus {
	return &Corpus{Module: m, t: t, Programs: programs, Want: map[string]string{}, settings: map[string]string{}}
}

// HandWritten returns a corpus of adjoints that run without adprof, and must print the same with it.
func HandWritten(t *testing.T, m *testmod.Module, programs []string) *Corpus {
	t.Helper()
	c := New(t, m, programs...)
	m.Dispatch(programs)
	m.Build()
	for _, name := range programs {
		c.Want[name] = m.Run(name)
	}
	return c
}

// fail reports a program's failure, and withdraws it.
func (c *Corpus) fail(name, why string) {
	c.t.Helper()
	if c.Report != nil {
		c.Report(name, why)
	} else {
		c.t.Errorf("%s: %s", name, why)
	}
	c.Withdraw(name)
}

// Withdraw leaves a program out of all later rounds.
func (c *Corpus) Withdraw(name string) {
	if i := slices.Index(c.Programs, name); i >= 0 {
		// The list is copied, because a caller may be ranging over it.
		c.Programs, c.withdrawn = slices.Concat(c.Programs[:i], c.Programs[i+1:]), append(c.withdrawn, name)
	}
}

// removeWithdrawn moves programs to folders that the go command ignores. Empty packages take their
// place, because the main package imports them, and ids of sites depend on which names packages share.
func (c *Corpus) removeWithdrawn() {
	for _, name := range c.withdrawn {
		entries, err := os.ReadDir(filepath.Join(c.Dir, name))
		c.Must(err)
		c.Must(os.Rename(filepath.Join(c.Dir, name), filepath.Join(c.Dir, "_"+name)))
		c.Write(name+"/main.go", "package p\n\nfunc Main() {}\n")
		for _, e := range entries {
			if e.IsDir() {
				c.Write(filepath.Join(name, e.Name(), "empty.go"), "package "+e.Name()+"\n")
			}
		}
	}
	c.withdrawn = nil
}

// Open opens all of the module.
func (c *Corpus) Open() *project.Project {
	c.t.Helper()
	p, err := project.Open(load.Request{Dir: c.Dir, Patterns: []string{"./..."}}, project.Options{})
	c.Must(err)
	return p
}

// withProject opens a module for a job, and turns a panic into an error.
func withProject(dir string, opts project.Options, job func(*project.Project) error) (crashed bool, err error) {
	defer func() {
		if r := recover(); r != nil {
			stack := string(debug.Stack())
			stack = stack[max(0, strings.Index(stack, "\npanic(")):]
			crashed, err = true, fmt.Errorf("adprof panics: %v%.1500s", r, stack)
		}
	}()
	p, err := project.Open(load.Request{Dir: dir, Patterns: []string{"./..."}}, opts)
	if err != nil {
		return false, err
	}
	return false, job(p)
}

// Attempt opens the module for a job, again and again without the programs at fault, until the job succeeds.
func (c *Corpus) Attempt(job func(*project.Project) error) {
	c.t.Helper()
	c.AttemptWith(project.Options{}, job)
}

// AttemptWith is Attempt with options.
func (c *Corpus) AttemptWith(opts project.Options, job func(*project.Project) error) {
	c.t.Helper()
	for len(c.Programs) > 0 {
		c.removeWithdrawn()
		crashed, err := withProject(c.Dir, opts, job)
		if err == nil {
			return
		}
		if !crashed {
			for name, said := range c.ByProgram(err.Error()) {
				c.fail(name, said)
			}
		}
		if len(c.withdrawn) == 0 {
			c.tryEachAlone()
		}
		if len(c.withdrawn) == 0 {
			c.t.Fatalf("%v\nnone of these fails on its own: %v", err, c.Programs)
		}
	}
}

// tryEachAlone finds the programs behind an error that has no position.
func (c *Corpus) tryEachAlone() {
	c.t.Helper()
	for _, name := range c.Programs {
		m := testmod.New(c.t, c.Dir)
		m.Write("go.mod", c.Read(filepath.Join(c.Dir, "go.mod")))
		others := &Corpus{Module: m, withdrawn: slices.DeleteFunc(slices.Concat(c.Programs, c.withdrawn), func(other string) bool { return other == name })}
		others.removeWithdrawn()
		if _, err := withProject(m.Dir, project.Options{}, func(p *project.Project) error { _, err := p.Generate(); return err }); err != nil {
			c.fail(name, err.Error())
		}
		c.Must(os.RemoveAll(m.Dir))
	}
}

// Message matches a line and the indented lines after it.
var Message = regexp.MustCompile(`.+(\n[ \t].*)*`)

// ByProgram sorts messages by the program that each names first, in a path or in the id of a site.
func (c *Corpus) ByProgram(text string) map[string]string {
	said := map[string]string{}
	mention := regexp.MustCompile(`(?:^|[/\s])(` + strings.Join(c.Programs, "|") + `)[/.]`)
	for _, m := range Message.FindAllString(filepath.ToSlash(text), -1) {
		if found := mention.FindStringSubmatch(m); found != nil && !strings.HasPrefix(m, "#") {
			said[found[1]] += m + "\n"
		}
	}
	return said
}

// Instrument instruments the module, and builds it.
func (c *Corpus) Instrument(p *project.Project, flags ...string) error {
	c.t.Helper()
	files, err := p.Generate()
	if err != nil {
		return err
	}
	for _, f := range files {
		if formatted, _ := format.Source(f.Content); strings.HasSuffix(f.Path, code.Suffix) && !bytes.Equal(formatted, f.Content) {
			c.t.Errorf("%s is not formatted:\n%s", f.Path, cmp.Diff(string(formatted), string(f.Content)))
		}
	}
	c.Must(files.Apply())
	return c.TryBuild(flags...)
}

// MustInstrument is Instrument, but ends the test on an error.
func (c *Corpus) MustInstrument(p *project.Project) {
	c.t.Helper()
	c.Must(c.Instrument(p))
}

// BuildVerifying makes the build of adprof run --verify.
func (c *Corpus) BuildVerifying(p *project.Project) error {
	files, err := p.Overlay(true, false)
	if err != nil {
		return err
	}
	return c.TryBuild(c.Overlay(files))
}

// Check runs every program, compares it with the uninstrumented one, and returns its profile.
// The function how describes the way in which a program was built.
func (c *Corpus) Check(how func(name string) string) map[string]*profile.Profile {
	c.t.Helper()
	profiles := map[string]*profile.Profile{}
	if c.owners == nil {
		c.owners = map[string]string{}
	}
	// Every other round spills.
	c.rounds++
	c.Env = []string{"ADPROF_MEMORY=4KiB"}[:c.rounds%2]
	for _, name := range c.Programs {
		switch out := c.TryRun(name); {
		case out.Err != nil:
			c.fail(name, fmt.Sprintf("with %v and %s: %s", c.Env, how(name), out.Failure()))
		case c.Want[name] != "" && out.Stdout != c.Want[name]:
			c.fail(name, fmt.Sprintf("with %v and %s, the results differ:\n%s", c.Env, how(name), cmp.Diff(c.Want[name], out.Stdout)))
		default:
			c.Want[name], profiles[name] = out.Stdout, c.Profile()
			for _, s := range profiles[name].Sites {
				c.owners[s.ID] = name
			}
		}
	}
	return profiles
}

func (c *Corpus) forgetSchedule() {
	for _, pattern := range []string{"*", "*/*"} {
		paths, _ := filepath.Glob(filepath.Join(c.Dir, pattern, schedule.FileName))
		for _, path := range paths {
			if c.Must(os.Remove(path)); c.settings[path] != "" {
				c.Must(os.WriteFile(path, []byte(c.settings[path]), 0o666))
			}
		}
	}
}

// sitesOf returns those of the ids that belong to a program.
func (c *Corpus) sitesOf(name string, ids []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return c.owners[id] != name })
}

// Inhibit regenerates the programs with just these sites inhibited, besides those that the source inhibits.
func (c *Corpus) Inhibit(ids []string) map[string]*profile.Profile {
	c.t.Helper()
	c.forgetSchedule()
	c.Attempt(func(p *project.Project) error {
		left := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(c.Programs, c.owners[id]) })
		if len(left) > 0 {
			if _, err := p.Choose(left, schedule.Inhibited); err != nil {
				return err
			}
		}
		return c.Instrument(p)
	})
	return c.Check(func(name string) string { return fmt.Sprint("these inhibited: ", c.sitesOf(name, ids)) })
}

// WithoutFolder takes the module's folder out of the paths in a text.
func (c *Corpus) WithoutFolder(text string) string {
	return filepath.ToSlash(strings.ReplaceAll(text, c.Dir+string(filepath.Separator), ""))
}
