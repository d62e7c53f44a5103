package testmod

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/adprof/adprof"
)

// StableDir is t.TempDir with a path that is the same in every run of the test. The go command
// counts a package's folder among its inputs, so only then can its cache serve what has not changed.
func StableDir(t testing.TB) string {
	t.Helper()
	temp, err := filepath.EvalSymlinks(os.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	name := sha256.Sum256([]byte(Root() + " " + t.Name()))
	// A folder that exists is in use, by this test or by another run of it.
	for n := 1; ; n++ {
		dir := filepath.Join(temp, fmt.Sprintf("adprof-test-%x-%d", name[:4], n))
		if err := os.Mkdir(dir, 0o777); err == nil {
			t.Cleanup(func() { os.RemoveAll(dir) })
			return dir
		} else if !errors.Is(err, fs.ErrExist) {
			t.Fatal(err)
		}
	}
}

// DependOn makes go test run the test again after an edit in some folders of the checkout. The go command
// notes the folders that a test lists, but knows nothing of the files that a subprocess compiles.
func DependOn(t testing.TB, folders ...string) {
	t.Helper()
	for _, folder := range folders {
		err := filepath.WalkDir(filepath.Join(Root(), folder), func(_ string, d fs.DirEntry, err error) error {
			if err == nil && d.Name() == "testdata" {
				return fs.SkipDir
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// DependOnRuntime is DependOn for the runtime and the packages that it imports.
func DependOnRuntime(t testing.TB) {
	t.Helper()
	internal, err := fs.Glob(adprof.Runtime, "internal/*")
	if err != nil {
		t.Fatal(err)
	}
	DependOn(t, append(internal, "runtime")...)
}
