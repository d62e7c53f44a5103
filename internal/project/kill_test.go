package project

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

func contents(m *testmod.Module) map[string]string {
	files := map[string]string{}
	m.Must(fs.WalkDir(os.DirFS(m.Dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		text, err := os.ReadFile(filepath.Join(m.Dir, name))
		files[name] = string(text)
		return err
	}))
	return files
}

// Files change one at a time, so a command that is killed has made just the first few of its changes.
func TestACommandThatWasKilledIsFinishedByTheNext(t *testing.T) {
	t.Parallel()
	m := testmod.New(t, "../../cmd/adprof/testdata/model")
	m.Write("fit/fit.go", "package fit\n\nfunc Cost(x float64) float64 { return x * x }\n")
	request := func(m *testmod.Module) load.Request { return load.Request{Dir: m.Dir, Patterns: []string{"./..."}} }
	generate := func(m *testmod.Module) (change.Set, error) {
		p, err := Open(request(m), Options{Heads: []string{"Cost"}})
		if err != nil {
			return nil, err
		}
		p.SetSplit(true)
		return p.Generate()
	}
	undo := func(m *testmod.Module) (change.Set, error) { return Undo(request(m), true) }
	for _, command := range []func(*testmod.Module) (change.Set, error){generate, undo} {
		files, err := command(m)
		m.Must(err)
		var killed []*testmod.Module
		for _, f := range files.Pending() {
			m.Must(change.Set{f}.Apply())
			killed = append(killed, testmod.New(t, m.Dir))
		}
		if len(killed) < 5 {
			t.Fatalf("only %d files changed", len(killed))
		}
		for i, k := range killed {
			files, err := command(k)
			k.Must(err)
			k.Must(files.Apply())
			if diff := cmp.Diff(contents(m), contents(k)); diff != "" {
				t.Errorf("killed after %d changes:\n%s", i+1, diff)
			}
		}
	}
}
