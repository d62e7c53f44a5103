package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
)

// promised budget sets $PEAK to the peak that tune has just printed as JSON, and checks that it is within so many bytes.
func promised(ts *testscript.TestScript, _ bool, args []string) {
	var result struct {
		Peak int64 `json:"peak_bytes"`
	}
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &result))
	budget, err := strconv.ParseInt(args[0], 10, 64)
	ts.Check(err)
	if result.Peak <= 0 || result.Peak > budget {
		ts.Fatalf("the promised peak is %d bytes, and the budget %d", result.Peak, budget)
	}
	ts.Setenv("PEAK", strconv.FormatInt(result.Peak, 10))
}

// mpirun n program runs n ranks of a program under Open MPI, on this host, and fetches their profiles.
// Open MPI is not to be run by root, so root has an unprivileged user run the job, in a folder of its own.
func mpirun(ts *testscript.TestScript, _ bool, args []string) {
	dir, err := os.MkdirTemp("", "adprof-mpi")
	ts.Check(err)
	defer os.RemoveAll(dir)
	ts.Check(os.WriteFile(filepath.Join(dir, "program"), []byte(ts.ReadFile(args[1])), 0o755))
	line := []string{"mpirun", "--oversubscribe", "--mca", "plm", "isolated", "--mca", "oob_tcp_if_include", "127.0.0.0/8", "-n", args[0], "./program"}
	if os.Getuid() == 0 {
		ts.Check(os.Chown(dir, 65534, 65534))
		line = append([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"}, line...)
	}
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir, cmd.Env = dir, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "TMPDIR=" + dir}
	cmd.Stdout, cmd.Stderr = ts.Stdout(), ts.Stderr()
	ts.Check(cmd.Run())
	profiles, err := filepath.Glob(filepath.Join(dir, "adprof.out*"))
	ts.Check(err)
	for _, path := range profiles {
		ts.Check(os.WriteFile(ts.MkAbs(filepath.Base(path)), []byte(ts.ReadFile(path)), 0o666))
	}
}
