// Package schedule is what users say about sites: their names, and adprof.toml.
package schedule

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
)

// FileName is the name of a package's settings.
const FileName = "adprof.toml"

const version = 1

// Every stands for all calls, in the list noinline.
const Every = "*"

// A State is what a site is to be.
type State string

// The states. Unset leaves the choice to something less specific.
const (
	Unset     State = ""
	Active    State = "checkpoint"
	Inhibited State = "nocheckpoint"
)

// Values is the content of adprof.toml.
type Values struct {
	Version  int              `toml:"version"`
	Profile  *bool            `toml:"profile,omitempty"`
	Heads    []string         `toml:"heads,omitempty"`
	Split    bool             `toml:"split,omitempty"`
	Default  State            `toml:"default,omitempty"`
	Schedule map[string]State `toml:"schedule,omitempty"`
	// NoInline names small calls that are to stay calls even where they are not checkpointed.
	NoInline []string `toml:"noinline,omitempty"`
	// StaleCheck is false if programs are not to carry the sources, and so cannot notice an edit.
	StaleCheck *bool `toml:"stale_check,omitempty"`
	// Tuned says that adprof tune chose the entries that name a site or a loop by its id. They lapse with what they name.
	Tuned bool `toml:"tuned,omitempty"`
	// ProcessBudget is the bytes that the collector is to keep the process within.
	ProcessBudget int64 `toml:"process_budget,omitempty"`
	// These four are the parts of the loops' shapes, by the loops' names.
	Snapshots map[string]int `toml:"snapshots,omitempty"`
	Block     map[string]int `toml:"block,omitempty"`
	Tail      map[string]int `toml:"tail,omitempty"`
	Steps     map[string]int `toml:"steps,omitempty"`

	Ext       []string            `toml:"ext,omitempty"` // files of more externals
	Externals map[string]External `toml:"externals,omitempty"`
}

var keys = []string{"version", "heads", "split", "profile", "stale_check", "default", "noinline", "ext", "tuned", "process_budget", "schedule", "snapshots", "block", "tail", "steps", "externals"}

// Settings is one package's adprof.toml. Change its Values, and Content keeps the rest as the user wrote it.
type Settings struct {
	Values
	Path string

	raw []byte // nil if there is no file
	// stored is the entries of the file as it was read. It has one for the version only if the file does.
	stored map[entry]string
	// indirect has the names in the file that must be tried on every site. Commands add none such.
	indirect []string
}

// Read reads the settings in dir. A missing file gives the defaults.
func Read(dir string) (*Settings, diag.List) { return readFile(filepath.Join(dir, FileName)) }

func readFile(path string) (*Settings, diag.List) {
	raw, err := os.ReadFile(path)
	if err == nil {
		return parse(path, raw)
	}
	s, faults := parse(path, nil)
	if !errors.Is(err, fs.ErrNotExist) {
		faults.Add(token.Position{}, err.Error(), "")
	}
	return s, faults
}

func parse(path string, raw []byte) (*Settings, diag.List) {
	s := &Settings{Path: path, raw: raw}
	faults := s.decode()
	if s.Schedule == nil {
		s.Schedule = map[string]State{}
	}
	for _, t := range s.shapeTables() {
		if *t.entries == nil {
			*t.entries = map[string]int{}
		}
	}
	s.index()
	if s.stored = s.entries(); s.Version == 0 {
		delete(s.stored, versionEntry)
	}
	s.Version = version
	return s, faults
}

// Stored returns the file as it was read, or nil if there was none.
func (s *Settings) Stored() []byte { return s.raw }

func (s *Settings) text() []byte { return gosource.Unmarked(s.raw) }

func decode(text []byte) (v Values, err error) {
	err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&v)
	return v, err
}

func (s *Settings) decode() (faults diag.List) {
	if bytes.IndexByte(s.raw, 0) >= 0 {
		faults.Add(s.at(1, 1), "the file is not in UTF-8, but seems to be in UTF-16", "save it as UTF-8")
		return faults
	}
	if i := slices.IndexFunc(bytes.Split(s.raw, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) }); i >= 0 {
		faults.Add(s.at(i+1, 1), "the file is not in UTF-8", "save it as UTF-8")
		return faults
	}
	values, err := decode(s.text())
	// A later version's file may fail to decode before its version is reached.
	if head := (struct{ Version int }{values.Version}); (err == nil || toml.Unmarshal(s.text(), &head) == nil) && head.Version > version {
		faults.Add(s.Position("version"), fmt.Sprintf("the file has version %d, and this adprof reads up to %d", head.Version, version), "upgrade adprof")
		return faults
	}
	s.Values = values
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for _, e := range strict.Errors {
			key := e.Key()[len(e.Key())-1]
			remedy := fmt.Sprintf("did you mean %s? Sites and functions go under [schedule]", diag.Nearest(key, keys))
			if e.Key()[0] == "externals" {
				remedy = fmt.Sprintf("did you mean %s? A name with a dot needs quotes", diag.Nearest(key, externalKeys))
			}
			faults.Add(s.at(e.Position()), fmt.Sprintf("unknown setting %q", key), remedy)
		}
	} else if e, ok := errors.AsType[*toml.DecodeError](err); ok {
		s.explain(&faults, s.at(e.Position()), e)
	} else if err != nil {
		s.explain(&faults, s.at(s.firstBadLine(), 1), err)
	}
	check := func(key string, state State) {
		if state != Active && state != Inhibited {
			faults.Add(s.Position(key), fmt.Sprintf("%s cannot be %q", key, state), fmt.Sprintf("write %q or %q", Active, Inhibited))
		}
	}
	if s.Default != Unset {
		check("default", s.Default)
	}
	for _, key := range slices.Sorted(maps.Keys(s.Schedule)) {
		check(key, s.Schedule[key])
	}
	if s.ProcessBudget < 0 {
		faults.Add(s.Position("process_budget"), "process_budget cannot be negative", "give it in bytes, or delete the entry")
	}
	s.checkShapes(&faults)
	return faults
}

func (s *Settings) at(line, column int) token.Position {
	return token.Position{Filename: s.Path, Line: line, Column: column}
}

// Position returns where a key is set.
func (s *Settings) Position(key string) token.Position {
	lines := strings.Split(string(s.text()), "\n")
	return s.at(1+max(0, slices.IndexFunc(lines, func(line string) bool { a, ok := parseAssignment(line); return ok && a.key == key })), 1)
}

// PositionOfName returns where the name of a site is: under [schedule], or else in noinline.
func (s *Settings) PositionOfName(name string) token.Position {
	if _, scheduled := s.Schedule[name]; !scheduled {
		name = "noinline"
	}
	return s.Position(name)
}

// Profiling reports whether builds are to profile, as they do unless the file says otherwise.
func (v Values) Profiling() bool { return v.Profile == nil || *v.Profile }

// ChecksStale reports whether stale generated code is to stop a program, as it does unless the file says otherwise.
func (v Values) ChecksStale() bool { return v.StaleCheck == nil || *v.StaleCheck }

// SetProfiling records whether builds are to profile.
func (v *Values) SetProfiling(on bool) {
	if on != v.Profiling() {
		v.Profile = &on
	}
}
