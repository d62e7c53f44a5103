package change

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFailureChangesNothing(t *testing.T) {
	// One cannot be staged, since its folder is a file; the other cannot be renamed over a folder.
	for _, blocked := range []string{"old/x", "folder"} {
		dir := t.TempDir()
		at := func(name string) string { return filepath.Join(dir, name) }
		if err := (Set{{Path: at("old"), Content: []byte("old")}, {Path: at("gone"), Content: []byte("gone")}, {Path: at("folder/x"), Content: []byte("x")}}).Apply(); err != nil {
			t.Fatal(err)
		}
		err := Set{{Path: at("old"), Content: []byte("new")}, {Path: at("new"), Content: []byte("new")}, {Path: at("gone"), Content: nil}, {Path: at(blocked), Content: []byte("new")}}.Apply()
		if err == nil || !strings.Contains(err.Error(), "no file was changed") {
			t.Errorf("%s: got %v", blocked, err)
		}
		entries, _ := os.ReadDir(dir)
		if left := (Set{{Path: at("old"), Content: []byte("old")}, {Path: at("gone"), Content: []byte("gone")}}).Pending(); len(left) > 0 || len(entries) != 3 {
			t.Errorf("%s: changed %v, and the folder has %v", blocked, left, entries)
		}
	}
}

func TestLinksAndModesAreKept(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if os.WriteFile(file, nil, 0o640) != nil || os.Symlink(file, link) != nil {
		t.Skip("cannot make a link")
	}
	if err := (Set{{Path: link, Content: []byte("new")}}).Apply(); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Lstat(file); err != nil || info.Size() != 3 || info.Mode() != 0o640 {
		t.Errorf("got %v, %v", info, err)
	}
}

// A folder is the content of each of its files.
type folder map[string]string

var (
	before = folder{"edited": "old", "gone": "gone", "empty": "", "other": "other"}
	after  = folder{"edited": "new", "added": "added", "empty": "full", "other": "other"}
)

func changesIn(dir string) Set {
	return Set{
		{Path: filepath.Join(dir, "added"), Content: []byte("added")},
		{Path: filepath.Join(dir, "empty"), Content: []byte("full")},
		{Path: filepath.Join(dir, "gone")},
		{Path: filepath.Join(dir, "edited"), Content: []byte("new"), Was: []byte("old")},
	}
}

func (f folder) create(t *testing.T) string {
	dir := t.TempDir()
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func read(t *testing.T, dir string) folder {
	entries, err := os.ReadDir(dir)
	f := folder{}
	for _, e := range entries {
		text, unread := os.ReadFile(filepath.Join(dir, e.Name()))
		f[e.Name()], err = string(text), errors.Join(err, unread)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// checkRepairable checks that each file is whole, and that another run finishes the change and leaves nothing else.
func (f folder) checkRepairable(t *testing.T) {
	for _, name := range []string{"edited", "gone", "empty", "other", "added"} {
		if f[name] != before[name] && f[name] != after[name] {
			t.Errorf("%s is damaged in %v", name, f)
		}
	}
	dir := f.create(t)
	if err := changesIn(dir).Apply(); err != nil || !maps.Equal(read(t, dir), after) {
		t.Errorf("%v became %v: %v", f, read(t, dir), err)
	}
}

// The folder as it is before a step is what a kill would leave. The steps of rolling back count too.
func TestFailingOrBeingKilledAtEachStep(t *testing.T) {
	for _, lasting := range []bool{false, true} {
		for failing := 1; ; failing++ {
			dir, step := before.create(t), 0
			err := changesIn(dir).apply(func() error {
				read(t, dir).checkRepairable(t)
				if step++; step == failing || lasting && step > failing {
					return errors.New("no space left on device")
				}
				return nil
			})
			left := read(t, dir)
			if left.checkRepairable(t); step < failing {
				if err != nil || !maps.Equal(left, after) || step < len(changesIn(dir)) {
					t.Errorf("after %d steps without a failure: %v, %v", step, left, err)
				}
				break
			}
			if err == nil || strings.Contains(err.Error(), unchanged) != maps.Equal(left, before) || !lasting && !maps.Equal(left, before) {
				t.Errorf("a failure at step %d left %v: %v", failing, left, err)
			}
		}
	}
}

func TestAnEditMadeMeanwhileIsKept(t *testing.T) {
	saved := maps.Clone(before)
	saved["edited"] = "just saved"
	dir := saved.create(t)
	if err := changesIn(dir).Apply(); err == nil || !strings.Contains(err.Error(), "was changed while") || !maps.Equal(read(t, dir), saved) {
		t.Errorf("got %v: %v", read(t, dir), err)
	}
}
