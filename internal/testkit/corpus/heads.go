package corpus

import (
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

// Module returns a module that has the package judge, which checks a gradient from inside a program.
func Module(t *testing.T) *testmod.Module {
	t.Helper()
	return testmod.New(t, filepath.Join(testmod.Root(), "internal/testkit/corpus/testdata/judge"))
}

// Add copies in a program. One with packages of its own may import them from below trial/p.
func Add(m *testmod.Module, name string, program fs.FS) {
	m.Must(fs.WalkDir(program, ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := fs.ReadFile(program, path)
		m.Write(filepath.Join(name, path), strings.ReplaceAll(string(content), `"trial/p/`, `"example.com/m/`+name+"/"))
		return err
	}))
}

// WithHeads makes a corpus of packages that have F and X. The function call says how each is judged.
func WithHeads(t *testing.T, m *testmod.Module, names []string, call func(name string) string) *Corpus {
	t.Helper()
	c := New(t, m, names...)
	for _, name := range names {
		m.Write(name+"/main.go", fmt.Sprintf("package p\n\nimport \"example.com/m/judge\"\n\nfunc Main() { judge.%s }\n", call(name)))
		inner, _ := filepath.Glob(filepath.Join(m.Dir, name, "*", schedule.FileName))
		for _, path := range inner {
			c.settings[path] = m.Read(path)
		}
		path := filepath.Join(m.Dir, name, schedule.FileName)
		externals, _ := os.ReadFile(path) // Most programs have none.
		c.settings[path] = "heads = ['F']\nsplit = true\n" + policy(name, string(externals))
		m.Write(filepath.Join(name, schedule.FileName), c.settings[path])
	}
	m.Dispatch(names)
	return c
}

// policy returns a program's settings with every site active. Half of the programs keep their small
// calls, since there would otherwise be few sites to try.
func policy(name, settings string) string {
	if !strings.Contains(settings, "default") {
		settings = "default = 'checkpoint'\n" + settings
	}
	if crc32.ChecksumIEEE([]byte(name))%2 == 0 {
		settings = "noinline = ['*']\n" + settings
	}
	return settings
}

// inlines reports whether adprof may inline any calls of a program. It does in an inner package, whatever the outer one's settings.
func (c *Corpus) inlines(name string) bool {
	settings := c.settings[filepath.Join(c.Dir, name, schedule.FileName)]
	inner, _ := filepath.Glob(filepath.Join(c.Dir, name, "*", "*.go"))
	return strings.Contains(settings, "heads") && (!strings.Contains(settings, "noinline") || len(inner) > 0)
}

// Judged makes a corpus of packages that have F and X, and that check their own gradients.
func Judged(t *testing.T, m *testmod.Module, names []string) *Corpus {
	t.Helper()
	return WithHeads(t, m, names, func(name string) string {
		if strings.Contains(m.Read(filepath.Join(m.Dir, name, "f.go")), "func State()") {
			return "Run(F, FAdj, X, State)"
		}
		return "Run(F, FAdj, X, nil)"
	})
}

// UseSweepsAsReference records what each program prints with its sweeps as they are before instrumenting.
// The adjoint of a fixed point is not that of its iterations, so a program with an FP-LOOP is left
// out, unless exact promises that its loops converge to the bit.
func (c *Corpus) UseSweepsAsReference(exact bool) {
	c.t.Helper()
	c.Attempt(func(p *project.Project) error { return c.Instrument(p, "-tags", load.SourceTag) })
	for _, name := range c.Programs {
		if !exact && hasFixedPoint(c.Module, name) {
			continue
		}
		if out := c.TryRun(name); out.Err != nil {
			c.fail(name, "before instrumenting: "+out.Failure())
		} else {
			c.Want[name] = out.Stdout
		}
	}
}

func hasFixedPoint(m *testmod.Module, name string) bool {
	outer, _ := filepath.Glob(filepath.Join(m.Dir, name, "*.go"))
	inner, _ := filepath.Glob(filepath.Join(m.Dir, name, "*", "*.go"))
	return slices.ContainsFunc(append(outer, inner...), func(path string) bool { return strings.Contains(m.Read(path), "$AD FP-LOOP") })
}
