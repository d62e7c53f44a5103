package instrument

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

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/testkit/testmod"
	"github.com/adprof/adprof/runtime/profile"
)

// A corpus is a module of programs, each a package with a function Main that prints all that it computes.
// They share each analysis and each build. One that fails is withdrawn, so that it does not hide the others.
type corpus struct {
	*testmod.Module
	t         *testing.T
	programs  []string
	withdrawn []string          // those that have failed, and are still in the module
	want      map[string]string // what each prints without adprof; or if that is "", the first time with it
	rounds    int
	settings  map[string]string // the files adprof.toml that they start with, by path
	owners    map[string]string // the program of each site that has been profiled, by id
	// report, if set, decides what a program's failure means for the test.
	report func(name, why string)
}

func newCorpus(t *testing.T, m *testmod.Module, programs []string) *corpus {
	t.Helper()
	c := &corpus{Module: m, t: t, programs: programs, want: map[string]string{}}
	m.Dispatch(programs)
	m.Build()
	for _, name := range programs {
		c.want[name] = m.Run(name)
	}
	return c
}

// fail reports a program's failure, and withdraws it.
func (c *corpus) fail(name, why string) {
	c.t.Helper()
	if c.report != nil {
		c.report(name, why)
	} else {
		c.t.Errorf("%s: %s", name, why)
	}
	c.withdraw(name)
}

func (c *corpus) withdraw(name string) {
	if i := slices.Index(c.programs, name); i >= 0 {
		// The list is copied, because a caller may be ranging over it.
		c.programs, c.withdrawn = slices.Concat(c.programs[:i], c.programs[i+1:]), append(c.withdrawn, name)
	}
}

// removeWithdrawn moves programs to folders that the go command ignores. Empty packages take their
// place, because the main package imports them, and ids of sites depend on which names packages share.
func (c *corpus) removeWithdrawn() {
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

func (c *corpus) open() *Project {
	c.t.Helper()
	p, err := Open(load.Request{Dir: c.Dir, Patterns: []string{"./..."}})
	c.Must(err)
	return p
}

// withProject opens a module for a job, and turns a panic into an error.
func withProject(dir string, add Additions, job func(*Project) error) (crashed bool, err error) {
	defer func() {
		if r := recover(); r != nil {
			stack := string(debug.Stack())
			stack = stack[max(0, strings.Index(stack, "\npanic(")):]
			crashed, err = true, fmt.Errorf("adprof panics: %v%.1500s", r, stack)
		}
	}()
	p, err := add.Open(load.Request{Dir: dir, Patterns: []string{"./..."}})
	if err != nil {
		return false, err
	}
	return false, job(p)
}

// attempt opens the module for a job, again and again without the programs at fault, until the job succeeds.
func (c *corpus) attempt(job func(*Project) error) {
	c.t.Helper()
	c.attemptWith(Additions{}, job)
}

func (c *corpus) attemptWith(add Additions, job func(*Project) error) {
	c.t.Helper()
	for len(c.programs) > 0 {
		c.removeWithdrawn()
		crashed, err := withProject(c.Dir, add, job)
		if err == nil {
			return
		}
		if !crashed {
			for name, said := range c.byProgram(err.Error()) {
				c.fail(name, said)
			}
		}
		if len(c.withdrawn) == 0 {
			c.tryEachAlone()
		}
		if len(c.withdrawn) == 0 {
			c.t.Fatalf("%v\nnone of these fails on its own: %v", err, c.programs)
		}
	}
}

// tryEachAlone finds the programs behind an error that has no position.
func (c *corpus) tryEachAlone() {
	c.t.Helper()
	for _, name := range c.programs {
		m := testmod.New(c.t, c.Dir)
		others := &corpus{Module: m, withdrawn: slices.DeleteFunc(slices.Clone(c.programs), func(other string) bool { return other == name })}
		others.removeWithdrawn()
		if _, err := withProject(m.Dir, Additions{}, func(p *Project) error { _, err := p.Generate(); return err }); err != nil {
			c.fail(name, err.Error())
		}
		c.Must(os.RemoveAll(m.Dir))
	}
}

// message matches a line and the indented lines after it.
var message = regexp.MustCompile(`.+(\n[ \t].*)*`)

// byProgram sorts messages by the program that each names first, in a path or in the id of a site.
func (c *corpus) byProgram(text string) map[string]string {
	said := map[string]string{}
	mention := regexp.MustCompile(`(?:^|[/\s])(` + strings.Join(c.programs, "|") + `)[/.]`)
	for _, m := range message.FindAllString(filepath.ToSlash(text), -1) {
		if found := mention.FindStringSubmatch(m); found != nil && !strings.HasPrefix(m, "#") {
			said[found[1]] += m + "\n"
		}
	}
	return said
}

// build instruments the module, and builds it.
func (c *corpus) build(p *Project, flags ...string) error {
	c.t.Helper()
	files, err := p.Generate()
	if err != nil {
		return err
	}
	for _, f := range files {
		if formatted, _ := format.Source(f.Content); strings.HasSuffix(f.Path, twinSuffix) && !bytes.Equal(formatted, f.Content) {
			c.t.Errorf("%s is not formatted:\n%s", f.Path, cmp.Diff(string(formatted), string(f.Content)))
		}
	}
	c.Must(files.Apply())
	return c.TryBuild(flags...)
}

// generate is build, but ends the test on an error.
func (c *corpus) generate(p *Project) {
	c.t.Helper()
	c.Must(c.build(p))
}

// buildVerifying makes the build of adprof run --verify.
func (c *corpus) buildVerifying(p *Project) error {
	files, err := p.VerifyingOverlay(false)
	if err != nil {
		return err
	}
	return c.TryBuild(c.Overlay(files))
}

// check runs every program, compares it with the uninstrumented one, and returns its profile.
// The function how describes the way in which a program was built.
func (c *corpus) check(how func(name string) string) map[string]*profile.Profile {
	c.t.Helper()
	profiles := map[string]*profile.Profile{}
	if c.owners == nil {
		c.owners = map[string]string{}
	}
	// Every other round spills.
	c.rounds++
	c.Env = []string{"ADPROF_MEMORY=4KiB"}[:c.rounds%2]
	for _, name := range c.programs {
		switch out := c.TryRun(name); {
		case out.Err != nil:
			c.fail(name, fmt.Sprintf("with %v and %s: %s", c.Env, how(name), out.Failure()))
		case c.want[name] != "" && out.Stdout != c.want[name]:
			c.fail(name, fmt.Sprintf("with %v and %s, the results differ:\n%s", c.Env, how(name), cmp.Diff(c.want[name], out.Stdout)))
		default:
			c.want[name], profiles[name] = out.Stdout, c.Profile()
			for _, s := range profiles[name].Sites {
				c.owners[s.ID] = name
			}
		}
	}
	return profiles
}

func (c *corpus) forgetSchedule() {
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
func (c *corpus) sitesOf(name string, ids []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return c.owners[id] != name })
}

// inhibit regenerates the programs with just these sites inhibited, besides those that the source inhibits.
func (c *corpus) inhibit(ids []string) map[string]*profile.Profile {
	c.t.Helper()
	c.forgetSchedule()
	c.attempt(func(p *Project) error {
		left := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(c.programs, c.owners[id]) })
		if len(left) > 0 {
			if _, err := p.Choose(left, schedule.Inhibited); err != nil {
				return err
			}
		}
		return c.build(p)
	})
	return c.check(func(name string) string { return fmt.Sprint("these inhibited: ", c.sitesOf(name, ids)) })
}
