// Package libraries has what adprof knows of the libraries whose own code it cannot differentiate, or should not.
// The packages beneath it are ordinary Go, which adprof reads as text, and which only tests import.
//
// A stand-in is a plain function that is analysed and differentiated in place of the library's function of its name.
// A rule is a pair of hand-written sweeps for a library's function; package gonum describes them.
package libraries

import (
	"embed"
	"io/fs"
	"iter"
	"path"
	"path/filepath"
	"strings"
)

//go:embed floats/*.go f64/*.go iter/*.go maps/*.go mat/*.go slices/*.go gonum/*.go
var sources embed.FS

// Gonum is the path of gonum's module.
const Gonum = "gonum.org/v1/gonum"

// CheckedGonum lists the versions of gonum that the rules and stand-ins have been tested with.
var CheckedGonum = []string{"v0.15.0", "v0.15.1", "v0.16.0", "v0.17.0"}

// standIns has the folder of the stand-ins for each import path.
var standIns = map[string]string{
	Gonum + "/floats": "floats", Gonum + "/internal/asm/f64": "f64", Gonum + "/mat": "mat", "iter": "iter", "maps": "maps", "slices": "slices",
}

// StandIns yields the names and the contents of the files that stand in for parts of a package.
func StandIns(importPath string) iter.Seq2[string, []byte] { return filesIn(standIns[importPath]) }

// FileFor returns the file to read for one of a package's, which is nearly always that file. Gonum's r3.Mat
// has a second version, without package unsafe, that lays its elements out in the same way.
func FileFor(importPath, file string) string {
	if dir, name := filepath.Split(file); importPath == Gonum+"/spatial/r3" && name == "mat_unsafe.go" {
		return dir + "mat_safe.go"
	}
	return file
}

// Substitute reports whether a file is one that FileFor gives for another.
func Substitute(importPath, file string) bool {
	return importPath == Gonum+"/spatial/r3" && filepath.Base(file) == "mat_safe.go"
}

// Kernels reports whether the stand-ins of a package describe assembly, which rounds otherwise. Their forward sweeps
// leave out the stores, and end by calling the library. So none may read an element after it has stored to it.
func Kernels(importPath string) bool {
	return importPath == Gonum+"/floats" || importPath == Gonum+"/internal/asm/f64"
}

// RuleFiles yields the files of the package of rules.
func RuleFiles() iter.Seq2[string, []byte] { return filesIn("gonum") }

func filesIn(folder string) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		names, _ := fs.Glob(sources, path.Join(folder, "*.go")) // The pattern is well formed, and the files are embedded.
		for _, name := range names {
			if text, _ := sources.ReadFile(name); !strings.HasSuffix(name, "_test.go") && !yield(name, text) {
				return
			}
		}
	}
}

// ElementWise reports whether a package implements linear algebra with short cuts, such as
// skipping a zero, so that the derivative of its code is not that of its functions.
func ElementWise(importPath string) bool {
	return importPath == Gonum+"/blas/gonum" || importPath == Gonum+"/lapack/gonum"
}

// Recomputes reports whether a checkpoint of a call into a package may ever pay. One of gonum's
// linear algebra tapes no more than its snapshot would hold, and takes far longer to run again.
func Recomputes(importPath string) bool {
	return importPath != Gonum+"/mat" && importPath != Gonum+"/blas/blas64" && importPath != Gonum+"/lapack/lapack64"
}
