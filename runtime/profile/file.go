package profile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
)

const (
	format  = "adprof profile"
	version = 1

	// largestFile lies far above any real profile, which takes about 300 bytes a site.
	largestFile = 256 << 20

	// CollectVariable names, in the environment, a folder in which each process
	// leaves its profile without printing a summary.
	CollectVariable = "ADPROF_COLLECT"
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type file struct {
	header
	*Profile
}

// Path returns the file that a profiling build writes.
func Path() string {
	if path := os.Getenv("ADPROF_OUT"); path != "" {
		return path
	}
	return "adprof.out"
}

// IsRegular reports whether path is a plain file or nothing yet, and so may be
// replaced or removed, unlike a device or a link.
func IsRegular(path string) bool {
	info, err := os.Lstat(path)
	return err != nil || info.Mode().IsRegular()
}

// WriteFile replaces the file at path, so that a reader sees all of the old or all of the new.
func (p *Profile) WriteFile(path string) error {
	data, err := json.MarshalIndent(file{header{format, version}, p}, "", " ")
	if err != nil {
		return err
	}
	data = append(data, '\n')
	if !IsRegular(path) {
		return os.WriteFile(path, data, 0o666)
	}
	temp := path + "." + strconv.Itoa(os.Getpid()) + ".tmp"
	if err = os.WriteFile(temp, data, 0o666); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // It may never have been made.
	}
	return err
}

// Read reads a profile that this or any earlier release wrote.
func Read(r io.Reader) (*Profile, error) {
	data, err := io.ReadAll(io.LimitReader(r, largestFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > largestFile {
		return nil, fmt.Errorf("larger than any profile (the limit is %s)", Bytes(largestFile))
	}
	var h header
	err = json.Unmarshal(data, &h)
	switch {
	case err != nil && bytes.Contains(data[:min(len(data), 64)], []byte(format)):
		return nil, fmt.Errorf("the profile is truncated or damaged: %w", err)
	case h.Format != format:
		return nil, errors.New("not an adprof profile")
	case h.Version > version:
		return nil, fmt.Errorf("the profile has version %d, and this adprof reads up to %d: upgrade adprof", h.Version, version)
	}
	p := new(Profile)
	if err := json.Unmarshal(data, p); err != nil {
		return nil, fmt.Errorf("the profile is damaged: %w", err)
	}
	if h.Version < 1 || !p.possible() {
		return nil, errors.New("the profile is damaged: it holds impossible values")
	}
	return p, nil
}

func (p *Profile) possible() bool {
	for _, s := range p.Sites {
		if s.ID == "" || s.Calls < 1 || p.PeakBytes+s.DeltaPeakBytes < 0 {
			return false
		}
	}
	return p.PeakBytes >= 0 && p.TimeNS >= 0 && p.RoundTrips > 0
}
