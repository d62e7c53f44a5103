package change

import (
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
		if err := (Set{{at("old"), []byte("old")}, {at("gone"), []byte("gone")}, {at("folder/x"), []byte("x")}}).Apply(); err != nil {
			t.Fatal(err)
		}
		err := Set{{at("old"), []byte("new")}, {at("new"), []byte("new")}, {at("gone"), nil}, {at(blocked), []byte("new")}}.Apply()
		if err == nil || !strings.Contains(err.Error(), "no file was changed") {
			t.Errorf("%s: got %v", blocked, err)
		}
		entries, _ := os.ReadDir(dir)
		if left := (Set{{at("old"), []byte("old")}, {at("gone"), []byte("gone")}}).Pending(); len(left) > 0 || len(entries) != 3 {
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
	if err := (Set{{link, []byte("new")}}).Apply(); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Lstat(file); err != nil || info.Size() != 3 || info.Mode() != 0o640 {
		t.Errorf("got %v, %v", info, err)
	}
}
