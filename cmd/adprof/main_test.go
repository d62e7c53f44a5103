package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"adprof": main}) }

// Each script starts in an empty module that can import the runtime, with no network.
func TestScripts(t *testing.T) {
	cache, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	caches := strings.Split(string(cache), "\n")
	testmod.DependOnRuntime(t)
	testscript.Run(t, testscript.Params{
		UpdateScripts: *update,
		WorkdirRoot:   testmod.StableDir(t),
		Dir:           "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "GOCACHE="+caches[0], "GOMODCACHE="+caches[1], "GOPROXY=off", "ROOT="+testmod.Root())
			// The go command's tools run briefly, and are quicker with less collecting and without debugging information.
			env.Vars = append(env.Vars, "GOGC=800", "GOFLAGS=-buildvcs=false -ldflags=-s")
			return os.WriteFile(filepath.Join(env.WorkDir, "go.mod"), []byte(testmod.GoMod()), 0o666)
		},
		Condition: func(name string) (bool, error) {
			if name != "ci" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Getenv("CI") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"model": copyModel, "replace": replace, "status": status, "predict": predict,
			"promised": promised, "mpirun": mpirun,
		},
	})
}

// model copies testdata/model, a small adjoint, into the module.
func copyModel(ts *testscript.TestScript, _ bool, _ []string) {
	ts.Check(os.CopyFS(ts.MkAbs("."), os.DirFS(filepath.Join(testmod.Root(), "cmd/adprof/testdata/model"))))
}

// replace file old new edits a file. The two texts may have Go's escapes.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text, unescape := ts.ReadFile(args[0]), strings.NewReplacer(`\n`, "\n", `\r`, "\r", `\t`, "\t", `\ufeff`, "\ufeff").Replace
	if !strings.Contains(text, unescape(args[1])) {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, unescape(args[1]), unescape(args[2]))), 0o666))
}

// status n command… runs a command and checks its exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] && got != "signal: "+args[0] {
		ts.Fatalf("got %s, want %s", got, args[0])
	}
}

// predict pattern [flags] sets $PEAK to the peak that adprof.out predicts with the matching site inhibited.
func predict(ts *testscript.TestScript, _ bool, args []string) {
	var report struct {
		Peak  int64 `json:"peak_bytes"`
		Sites []struct {
			ID    string
			Delta int64 `json:"delta_peak_bytes"`
		}
	}
	ts.Check(ts.Exec("adprof", append([]string{"report", "--format", "json"}, args[1:]...)...))
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &report))
	for _, s := range report.Sites {
		if regexp.MustCompile(args[0]).MatchString(s.ID) {
			ts.Setenv("PEAK", strconv.FormatInt(report.Peak+s.Delta, 10))
			return
		}
	}
	ts.Fatalf("no site matches %s", args[0])
}
