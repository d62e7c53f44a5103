package report

import (
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// ProfileAgain is the remedy for a profile that cannot be tuned from.
const ProfileAgain = "profile the program again, with adprof run"

// A File is a profile and where it was read.
type File struct {
	Path string
	*profile.Profile
}

// Files are the profiles that a command works on.
type Files []File

// Read reads profiles and merges them.
func Read(paths ...string) (*profile.Profile, error) {
	files, err := ReadFiles(paths)
	return files.Merged(), err
}

// ReadFiles reads profiles. With no paths it reads those of the latest run: the
// one file of a process, or a file for each rank of a parallel job.
func ReadFiles(paths []string) (Files, error) {
	if len(paths) == 0 {
		paths = latest()
	}
	var files Files
	var faults diag.List
	for _, path := range paths {
		p, err := read(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			faults.Add(token.Position{Filename: path}, "there is no such profile", "make one with adprof run, or by running an instrumented program")
		case err != nil:
			faults.Add(token.Position{Filename: path}, err.Error(), "profile the program again, with adprof run")
		default:
			files = append(files, File{path, p})
		}
	}
	return files, faults.Err()
}

func read(path string) (*profile.Profile, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return profile.Read(f)
}

// latest returns the paths that the latest run wrote.
func latest() []string {
	plain := profile.Path()
	if rank, ok := profile.Rank(); ok {
		plain = strings.TrimSuffix(plain, "."+strconv.Itoa(rank))
	}
	pathOf := func(rank int) string { return plain + "." + strconv.Itoa(rank) }
	ranks, newest := ranksBeside(plain), plain
	for _, rank := range ranks {
		if modified(pathOf(rank)).After(modified(newest)) {
			newest = pathOf(rank)
		}
	}
	if newest == plain {
		return []string{plain}
	}
	p, err := read(newest)
	var paths []string
	for _, rank := range ranks {
		// An earlier and larger job leaves files that the latest did not replace.
		if err != nil || p.JobSize == 0 || rank < p.JobSize || pathOf(rank) == newest {
			paths = append(paths, pathOf(rank))
		}
	}
	return paths
}

// ranksBeside returns, in order, each n for which there is a file path.n.
func ranksBeside(path string) (ranks []int) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // Reading the path itself will say what is wrong.
	for _, e := range entries {
		suffix, ok := strings.CutPrefix(e.Name(), filepath.Base(path)+".")
		if rank, err := strconv.Atoi(suffix); ok && err == nil && rank >= 0 && strconv.Itoa(rank) == suffix {
			ranks = append(ranks, rank)
		}
	}
	slices.Sort(ranks)
	return ranks
}

// modified returns the zero time for a file that is missing.
func modified(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// Merged returns all the round trips as one profile.
func (files Files) Merged() *profile.Profile {
	merged := new(profile.Profile)
	for _, f := range files {
		merged.Merge(f.Profile)
	}
	return merged
}

// ByRank returns one profile for each rank. Runs of one rank, or of none, are merged.
func (files Files) ByRank() []*profile.Profile {
	var ranks []*profile.Profile
	for _, f := range files {
		i := slices.IndexFunc(ranks, func(p *profile.Profile) bool { return slices.Equal(p.Ranks, f.Ranks) })
		if i < 0 {
			i, ranks = len(ranks), append(ranks, new(profile.Profile))
		}
		ranks[i].Merge(f.Profile)
	}
	return ranks
}

// Has reports whether one of the files is at path.
func (files Files) Has(path string) bool {
	other, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(files, func(f File) bool {
		info, err := os.Stat(f.Path)
		return err == nil && os.SameFile(info, other)
	})
}

// String names the files, for use inside a sentence.
func (files Files) String() string {
	if len(files) == 1 {
		return files[0].Path
	}
	return fmt.Sprintf("%s and %d more", files[0].Path, len(files)-1)
}

// CheckTunable returns an error if a profile cannot predict every schedule of the
// packages that matter, or if the profiles are not all of one source.
func (files Files) CheckTunable(matters func(pkg string) bool) error {
	type origin struct{ source, path string }
	first := map[string]origin{}
	for _, f := range files {
		fault := func(cause string) error {
			return diag.List{{Pos: token.Position{Filename: f.Path}, Cause: cause, Remedy: ProfileAgain}}
		}
		if !hasTree(f.Profile) {
			return fault("the profile has no dynamic tree, because an older adprof made it")
		}
		var lacking []string
		for _, b := range f.Builds {
			if o, ok := first[b.Package]; ok && o.source != b.Source {
				return fault(fmt.Sprintf("the profile comes from other source than %s: they differ in %s", o.path, b.Package))
			}
			if first[b.Package] = (origin{b.Source, f.Path}); matters(b.Package) && f.Outline == nil {
				lacking = append(lacking, b.Inhibited...)
			}
		}
		if len(lacking) > 0 {
			return fault("the profile lacks sites that were inhibited when it was made: " + abridged(lacking))
		}
	}
	return nil
}

func hasTree(p *profile.Profile) bool { return len(p.Tree.Roots) > 0 || p.PeakBytes == 0 }

func abridged(ids []string) string {
	const shown = 3
	if len(ids) <= shown {
		return strings.Join(ids, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(ids[:shown], ", "), len(ids)-shown)
}
