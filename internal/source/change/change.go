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
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
)

// A File is the content that a path is to have. Nil content removes the file.
type File struct {
	Path    string
	Content []byte
	// Was is the content that this was made from, if any. An edit made since then must not be lost.
	Was []byte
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
		return err == nil && bytes.Equal(gosource.Unix(old), gosource.Unix(f.Content))
	})
}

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
func (s Set) Apply() error { return s.apply(func() error { return nil }) }

// A writer is called before each step that changes the disk. Tests make it fail.
type writer func() error

func (s Set) apply(w writer) error {
	s = slices.Clone(s)
	for i, f := range s {
		if path, err := filepath.EvalSymlinks(f.Path); err == nil && f.Content != nil {
			s[i].Path = path
		}
	}
	s.removeLeftovers()
	s = s.Pending()
	defer func() {
		for _, f := range s {
			_ = os.Remove(staged(f.Path)) // Unless something failed, it has been renamed.
		}
	}()
	for _, f := range s {
		if err := w.stage(f); err != nil {
			return failed(f, err, unchanged)
		}
	}
	var undo Set
	for _, f := range s {
		old, err := os.ReadFile(f.Path)
		if errors.Is(err, fs.ErrNotExist) {
			err = nil // A file that is missing is undone by removing it.
		}
		if err == nil && f.Was != nil && !bytes.Equal(old, f.Was) {
			return diag.New(diag.Relative(f.Path)+" was changed while adprof was running", w.rollBack(undo)+"; run the command again")
		} else if err == nil {
			err = w.commit(f)
		}
		if err != nil {
			return failed(f, err, w.rollBack(undo))
		}
		undo = append(undo, File{Path: f.Path, Content: old})
	}
	return nil
}

const (
	stagedSuffix = ".adprof-new"
	unchanged    = "no file was changed"
)

// staged is a name that the go command ignores. Each process has its own, or one could rename what another has half written.
func staged(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d%s", filepath.Base(path), os.Getpid(), stagedSuffix))
}

// removeLeftovers removes what a run that was killed has staged in the same folders.
func (s Set) removeLeftovers() {
	seen := map[string]bool{}
	for _, f := range s {
		dir := filepath.Dir(f.Path)
		if seen[dir] {
			continue
		}
		seen[dir] = true
		entries, _ := os.ReadDir(dir) // It may be yet to be made.
		for _, e := range entries {
			if strings.HasPrefix(e.Name(), ".") && strings.HasSuffix(e.Name(), stagedSuffix) {
				_ = os.Remove(filepath.Join(dir, e.Name())) // One that stays does no harm.
			}
		}
	}
}

func (w writer) stage(f File) error {
	if f.Content == nil {
		return nil
	}
	if err := errors.Join(w(), os.MkdirAll(filepath.Dir(f.Path), 0o777)); err != nil {
		return err
	}
	out, err := os.OpenFile(staged(f.Path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = w(); err == nil {
		_, err = out.Write(f.Content)
	}
	if old, missing := os.Stat(f.Path); err == nil && missing == nil {
		err = errors.Join(out.Chmod(old.Mode().Perm()), out.Sync())
	}
	return errors.Join(err, out.Close())
}

func (w writer) commit(f File) error {
	if err := w(); err != nil {
		return err
	} else if f.Content == nil {
		return os.Remove(f.Path)
	}
	return os.Rename(staged(f.Path), f.Path)
}

func (w writer) rollBack(undo Set) string {
	for _, f := range slices.Backward(undo) {
		if w.stage(f) != nil || w.commit(f) != nil {
			return "some files were changed, and running the command again completes the change"
		}
	}
	return unchanged
}

func failed(f File, err error, state string) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	} else if link, ok := errors.AsType[*os.LinkError](err); ok {
		err = link.Err
	}
	return diag.New(fmt.Sprintf("cannot write %s: %v", diag.Relative(f.Path), err), state+"; check the folder's permissions and free space")
}
