// Package change writes a set of files, all or nothing.
package change

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/adprof/adprof/internal/diag"
)

// A File is the content that a path is to have. Nil content removes the file.
type File struct {
	Path    string
	Content []byte
}

// A Set is changes in the order in which it is safe to make them.
type Set []File

// Pending returns the changes that are not yet on disk.
func (s Set) Pending() Set {
	return slices.DeleteFunc(slices.Clone(s), func(f File) bool {
		old, err := os.ReadFile(f.Path)
		if f.Content == nil {
			return errors.Is(err, fs.ErrNotExist)
		}
		// Version control may have changed the line endings.
		return err == nil && bytes.Equal(unix(old), unix(f.Content))
	})
}

func unix(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

// Check returns an error that lists the changes that are not on disk, if there are any.
func (s Set) Check() error {
	var faults diag.List
	for _, f := range s.Pending() {
		faults.Add(token.Position{Filename: f.Path}, "stale; to regenerate it, run the command without --check", "")
	}
	return faults.Err()
}

// Apply makes the changes. It first writes each file beside its place, so a
// full disk or a read-only folder changes nothing, and then renames them. If it
// is killed, every file is whole: either the old or the new.
func (s Set) Apply() error {
	s = s.Pending()
	for i, f := range s {
		if path, err := filepath.EvalSymlinks(f.Path); err == nil && f.Content != nil {
			s[i].Path = path
		}
	}
	defer func() {
		for _, f := range s {
			_ = os.Remove(staged(f.Path)) // Unless something failed, it has been renamed.
		}
	}()
	for _, f := range s {
		if err := f.stage(); err != nil {
			return failed(f, err, "no file was changed")
		}
	}
	var undo Set
	for _, f := range s {
		old, _ := os.ReadFile(f.Path) // A file that is missing is undone by removing it.
		if err := f.commit(); err != nil {
			return failed(f, err, undo.rollBack())
		}
		undo = append(undo, File{f.Path, old})
	}
	return nil
}

// staged is a name that the go command ignores, and that the next run reuses.
func staged(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".adprof-new")
}

func (f File) stage() error {
	if f.Content == nil {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(f.Path), 0o777); err != nil {
		return err
	}
	_ = os.Remove(staged(f.Path)) // A run that was killed may have left one, read-only.
	out, err := os.OpenFile(staged(f.Path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = out.Write(f.Content)
	if old, missing := os.Stat(f.Path); err == nil && missing == nil {
		err = errors.Join(out.Chmod(old.Mode().Perm()), out.Sync())
	}
	return errors.Join(err, out.Close())
}

func (f File) commit() error {
	if f.Content == nil {
		return os.Remove(f.Path)
	}
	return os.Rename(staged(f.Path), f.Path)
}

func (s Set) rollBack() string {
	for _, f := range slices.Backward(s) {
		if f.stage() != nil || f.commit() != nil {
			return "some files were changed, and running the command again completes the change"
		}
	}
	return "no file was changed"
}

func failed(f File, err error, state string) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return diag.New(fmt.Sprintf("cannot write %s: %v", diag.Relative(f.Path), err), state+"; check the folder's permissions and free space")
}
