// Package stalecheck stops a program before it computes a gradient with code
// that was generated from other sources than those it was built with. All of it
// is for generated code.
//
// Each package that generated code came from embeds its source files, and each
// generated file has a [Record] of their digests. The first gradient compares the two.
package stalecheck

import (
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A Record says what a generated file came from. It needs no
// initialisation, so a gradient may be computed in that of a variable.
type Record struct {
	Command  string    // that generates the file again
	Module   string    // that the file is in
	Sources  *embed.FS // of the file's package
	Packages []Package // starting with that one
	Versions []Version

	dir     string // of the file, if the program finds it on disk
	current atomic.Bool
}

// A Package is what a Record holds of one package.
type Package struct {
	Path string // its import path
	Dir  string // from the root of the record's module
	// Required is set if the package is in every program that the record is in, and embeds its sources.
	Required bool
	// OnDisk is set if some of its files cannot be embedded. It is then also compared on disk, if it is found there.
	OnDisk bool
	// Names lists the functions, variables and constants that count, unless the Whole package does.
	Names string
	Whole bool
	Files []File // those with anything that counts
}

// A File is a Go file, or a TOML file with the specs of externals.
type File struct {
	Name   string
	Digest string
	Whole  bool // all of it counts
}

// A Version is that of a module whose code was read.
type Version struct{ Module, Version string }

// program is what the packages that have been initialised have made known.
var program struct {
	sync.Mutex
	records  []*Record
	embedded map[string][]*folder // by import path, which a copied package shares
	// recheck is set by the first gradient, for the packages that are initialised after it.
	// A program that has no gradient thus does not link the parser.
	recheck func()
}

// Embed makes a package's sources known.
func Embed(path string, sources *embed.FS) {
	program.Lock()
	defer program.Unlock()
	if program.embedded == nil {
		program.embedded = map[string][]*folder{}
	}
	program.embedded[path] = append(program.embedded[path], folderOf(sources))
	if program.recheck != nil {
		program.recheck()
	}
}

// Register makes the record one of those that any Check compares. The file that holds it must be the caller.
func (r *Record) Register() {
	program.Lock()
	defer program.Unlock()
	if _, file, _, _ := runtime.Caller(1); filepath.IsAbs(file) {
		r.dir = filepath.Dir(file)
	}
	if r.register(); program.recheck != nil {
		program.recheck()
	}
}

func (r *Record) register() {
	if !slices.Contains(program.records, r) {
		program.records = append(program.records, r)
	}
}

// Check panics if any generated code of the program is stale. It precedes a
// gradient. After the first time, it costs one load from memory.
func (r *Record) Check() {
	if !r.current.Load() {
		r.start()
	}
}

func (r *Record) start() {
	program.Lock()
	defer program.Unlock()
	r.register()
	program.recheck = checkAll
	checkAll()
}

func checkAll() {
	for _, r := range program.records {
		if change := r.change(); change != "" {
			panic(fmt.Errorf("adprof: %s", r.complaint(change)))
		}
	}
	for _, r := range program.records {
		r.current.Store(true)
	}
}

var warned sync.Once

// Warn prints a warning if the sources on disk differ from a record that
// is registered. It tells those who profile that they are running old code.
func (r *Record) Warn() {
	program.Lock()
	defer program.Unlock()
	for _, p := range r.Packages {
		if change := r.changeOnDisk(p); change != "" {
			warned.Do(func() { fmt.Fprintln(os.Stderr, "adprof: warning:", r.complaint(change)) })
		}
	}
}

func (r *Record) complaint(change string) string {
	return fmt.Sprintf("this build is stale: %s\n    run %s, and build again", change, r.Command)
}
