package profile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	format  = "adprof profile"
	version = 1

	usualName = "adprof.out"

	// CollectVariable names, in the environment, a folder in which each process
	// leaves its profile without printing a summary.
	CollectVariable = "ADPROF_COLLECT"
)

// A file wraps a profile. The checksum ignores white space, so that it survives a change of line endings.
type file struct {
	Format   string          `json:"format"`
	Version  int             `json:"version"`
	Checksum string          `json:"checksum"`
	Profile  json.RawMessage `json:"profile"`
}

func checksum(compact []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(compact)) }

// Rank returns the rank of this process, if an MPI launcher or Slurm's srun started it.
func Rank() (rank int, ok bool) {
	for _, name := range []string{"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID", "SLURM_PROCID"} {
		if rank, err := strconv.Atoi(os.Getenv(name)); err == nil && rank >= 0 {
			// A batch script is itself Slurm's task 0, but it is no step of a job.
			return rank, name != "SLURM_PROCID" || rank > 0 || inSlurmStep()
		}
	}
	return 0, false
}

func inSlurmStep() bool {
	const special = 0xfffffff0 // Slurm numbers its batch, external and interactive steps above this.
	step, err := strconv.ParseUint(cmp.Or(os.Getenv("SLURM_STEP_ID"), os.Getenv("SLURM_STEPID")), 10, 32)
	if err != nil {
		return os.Getenv("SLURM_STEP_NUM_TASKS") != ""
	}
	return step < special
}

// JobSize returns the number of ranks in a parallel job, or 0 if its launcher does not say.
func JobSize() int {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if size, err := strconv.Atoi(os.Getenv(name)); err == nil && size > 0 {
			return size
		}
	}
	return 0
}

// Path returns the file that a profiling build writes. Each rank of a parallel job has its own.
func Path() string {
	path := cmp.Or(os.Getenv("ADPROF_OUT"), usualName)
	if rank, ok := Rank(); ok && path != os.DevNull {
		path += "." + strconv.Itoa(rank)
	}
	return path
}

// IsRegular reports whether path is a plain file or nothing yet, and so may be
// replaced or removed, unlike a device or a link.
func IsRegular(path string) bool {
	info, err := os.Lstat(path)
	return err != nil || info.Mode().IsRegular()
}

// isForeign reports whether path is a file with something in it that does not start as a profile does.
// One with the usual name is taken for a damaged profile.
func isForeign(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || strings.TrimRight(filepath.Base(path), ".0123456789") == usualName {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	start := make([]byte, 64)
	n, _ := f.Read(start) // One that cannot be read has nothing to show.
	return !bytes.Contains(start[:n], []byte(format)) && !bytes.HasPrefix([]byte(`{"format":"`+format), start[:n])
}

// WriteFile replaces the profile at path, so that a reader sees all of the old or all
// of the new. It refuses to replace any other file.
func (p *Profile) WriteFile(path string) error {
	body, err := json.Marshal(p)
	if err != nil {
		return err
	}
	data, err := json.Marshal(file{format, version, checksum(body), body})
	if err != nil {
		return err
	}
	data = append(data, '\n')
	if isForeign(path) {
		return fmt.Errorf("%s is not a profile, so it is left as it is", path)
	} else if !IsRegular(path) {
		return os.WriteFile(path, data, 0o666)
	}
	tidied.Do(func() { removeTemporaries(path) })
	temp := path + "." + strconv.Itoa(os.Getpid()) + ".tmp"
	if err = os.WriteFile(temp, data, 0o666); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // It may never have been made.
	}
	return err
}

var tidied sync.Once

// removeTemporaries removes what processes have left that were killed while they wrote to path.
func removeTemporaries(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // Whatever is missed does no harm.
	for _, e := range entries {
		pid, ours := strings.CutPrefix(e.Name(), filepath.Base(path)+".")
		pid, temporary := strings.CutSuffix(pid, ".tmp")
		if _, err := strconv.Atoi(pid); !ours || !temporary || err != nil {
			continue
		}
		// A recent one may belong to a process that is still running.
		if info, err := e.Info(); err == nil && time.Since(info.ModTime()) > time.Minute && !isForeign(path+"."+pid+".tmp") {
			_ = os.Remove(path + "." + pid + ".tmp")
		}
	}
}
