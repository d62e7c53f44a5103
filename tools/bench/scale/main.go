// Scale times adprof diff and adprof instrument against go build, on generated packages of two sizes.
//
//	go run ./tools/bench/scale bin/adprof
//
// For diff the package is a primal. For instrument it is a primal and its sweeps, as diff --split
// writes them, which together have that many lines. The baseline compiles that same package, as it
// is before adprof runs, with its dependencies in the build cache. Each time is the least of several.
// The package as adprof leaves it is then compiled once, since its sweeps make it several times as long.
package main

import (
	"flag"
	"fmt"
	"go/format"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/adprof/adprof/tools/scratch"
)

var (
	runs  = flag.Int("runs", 3, "how many times to run each command")
	seed  = flag.Uint64("seed", 1, "the seed of the generated packages")
	sizes = flag.String("lines", "5000,50000", "the sizes of the packages")
	keep  = flag.String("keep", "", "leave the modules in this `folder`, to profile adprof on")
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); flag.NArg() != 1 || *runs < 1 {
		log.Fatal("usage: scale [flags] path/to/adprof")
	}
	if err := run(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func run(adprof string) error {
	root := *keep
	if root == "" {
		var err error
		if root, err = os.MkdirTemp("", "adprof-scale"); err != nil {
			return err
		}
		defer os.RemoveAll(root)
	}
	fmt.Println("| command | lines | adprof (s) | go build (s) | ratio | ratio of CPU times | go build of the result (s) | ratio to that |\n|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, command := range []string{"diff", "instrument"} {
		for size := range strings.SplitSeq(*sizes, ",") {
			lines, err := strconv.Atoi(size)
			if err != nil {
				return err
			}
			m := scratch.New(filepath.Join(root, command+size), adprof)
			if measure(m, command, lines); m.Err != nil {
				return m.Err
			}
		}
	}
	return nil
}

var generatorsLine = regexp.MustCompile(`(?m)^//(line |go:build | Code generated ).*\n`)

func totalLines(files map[string]string) (n int) {
	for _, text := range files {
		n += countLines(text)
	}
	return n
}

// write makes files the whole of the generated package, which is in the folder model.
func write(m *scratch.Module, files map[string]string) {
	m.Fail(os.RemoveAll(filepath.Join(m.Dir, "model")))
	for name, text := range files {
		formatted, err := format.Source([]byte(text))
		m.Fail(err)
		m.Write(filepath.Join("model", name), string(formatted))
	}
}

// adjoint returns a primal of so many lines with its sweeps, which nothing marks as generated.
func adjoint(m *scratch.Module, primalLines int) map[string]string {
	files := generate(primalLines, *seed)
	write(m, files)
	// The check for stale code would tie the sweeps to another generated file.
	m.Write("model/adprof.toml", "stale_check = false\n")
	m.Adprof("diff", "--head", "Cost", "--split", "./model")
	files["adjoint.go"] = generatorsLine.ReplaceAllString(m.Read("model/sweeps.go"), "")
	return files
}

// input returns the package of about so many lines that a command works on.
func input(m *scratch.Module, command string, lines int) map[string]string {
	if command == "diff" {
		return generate(lines, *seed)
	}
	const sampleLines = 2000
	return adjoint(m, lines*totalLines(generate(sampleLines, *seed))/totalLines(adjoint(m, sampleLines)))
}

func least(c, d scratch.Cost) scratch.Cost {
	if c == (scratch.Cost{}) {
		return d
	}
	return scratch.Cost{Wall: min(c.Wall, d.Wall), CPU: min(c.CPU, d.CPU)}
}

// measure prints a row of the table.
func measure(m *scratch.Module, command string, lines int) {
	m.Run("go", "build", "github.com/adprof/adprof/runtime/...")
	files, args := input(m, command, lines), []string{command, "./model"}
	if command == "diff" {
		args = append(args, "--head", "Cost")
	}
	var tool, build scratch.Cost
	for range *runs {
		// A constant that no earlier build had keeps the package out of the build cache.
		files["stamp.go"] = fmt.Sprintf("package model\n\nconst Stamp = %d\n", time.Now().UnixNano())
		write(m, files)
		m.Run("go", "build", "./model")
		build = least(build, m.Last)
		m.Adprof(args...)
		tool = least(tool, m.Last)
	}
	delete(files, "stamp.go")
	if m.Run("go", "build", "./model"); m.Err != nil {
		return
	}
	seconds, result := tool.Wall.Seconds(), m.Last.Wall.Seconds()
	fmt.Printf("| `%s` | %d | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f |\n", command, totalLines(files), seconds,
		build.Wall.Seconds(), seconds/build.Wall.Seconds(), tool.CPU.Seconds()/build.CPU.Seconds(), result, seconds/result)
}
