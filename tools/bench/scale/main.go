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
	"errors"
	"flag"
	"fmt"
	"go/format"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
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
	adprof, err := filepath.Abs(adprof)
	if err != nil {
		return err
	}
	root := *keep
	if root == "" {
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
			if err := (module{filepath.Join(root, command+size), adprof}).measure(command, lines); err != nil {
				return err
			}
		}
	}
	return nil
}

// A module has the generated package in its folder model.
type module struct{ dir, adprof string }

// A cost is the time that a command and its children took.
type cost struct{ wall, cpu time.Duration }

func (c cost) least(d cost) cost {
	if c == (cost{}) {
		return d
	}
	return cost{min(c.wall, d.wall), min(c.cpu, d.cpu)}
}

func (m module) exec(name string, args ...string) (cost, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir = m.dir
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return cost{time.Since(start), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}, nil
}

// write makes files the whole of the package.
func (m module) write(files map[string]string) error {
	dir := filepath.Join(m.dir, "model")
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	for name, text := range files {
		formatted, err := format.Source([]byte(text))
		if err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), formatted, 0o666)); err != nil {
			return err
		}
	}
	return nil
}

func (m module) create() error {
	if err := errors.Join(m.write(nil), os.WriteFile(filepath.Join(m.dir, "go.mod"), []byte("module example.com/scale\n\ngo 1.26\n"), 0o666)); err != nil {
		return err
	}
	if _, err := m.exec(m.adprof, "init"); err != nil {
		return err
	}
	_, err := m.exec("go", "build", "github.com/adprof/adprof/runtime/...")
	return err
}

var generatorsLine = regexp.MustCompile(`(?m)^//(line |go:build | Code generated ).*\n`)

// adjoint returns a primal of so many lines with its sweeps, which nothing marks as generated.
func (m module) adjoint(primalLines int) (map[string]string, error) {
	files := generate(primalLines, *seed)
	if err := m.write(files); err != nil {
		return nil, err
	}
	if _, err := m.exec(m.adprof, "diff", "--head", "Cost", "--split", "./model"); err != nil {
		return nil, err
	}
	sweeps, err := os.ReadFile(filepath.Join(m.dir, "model", "sweeps.go"))
	files["adjoint.go"] = generatorsLine.ReplaceAllString(string(sweeps), "")
	return files, err
}

func totalLines(files map[string]string) (n int) {
	for _, text := range files {
		n += countLines(text)
	}
	return n
}

// input returns the package of about so many lines that a command works on.
func (m module) input(command string, lines int) (map[string]string, error) {
	if command == "diff" {
		return generate(lines, *seed), nil
	}
	const sampleLines = 2000
	sample, err := m.adjoint(sampleLines)
	if err != nil {
		return nil, err
	}
	return m.adjoint(lines * totalLines(generate(sampleLines, *seed)) / totalLines(sample))
}

// measure prints a row of the table.
func (m module) measure(command string, lines int) error {
	if err := m.create(); err != nil {
		return err
	}
	files, err := m.input(command, lines)
	if err != nil {
		return err
	}
	args := []string{command, "./model"}
	if command == "diff" {
		args = append(args, "--head", "Cost")
	}
	var tool, build cost
	for range *runs {
		// A constant that no earlier build had keeps the package out of the build cache.
		fresh := maps.Clone(files)
		fresh["stamp.go"] = fmt.Sprintf("package model\n\nconst Stamp = %d\n", time.Now().UnixNano())
		if err := m.write(fresh); err != nil {
			return err
		}
		compiled, err := m.exec("go", "build", "./model")
		if err != nil {
			return err
		}
		generated, err := m.exec(m.adprof, args...)
		if err != nil {
			return err
		}
		tool, build = tool.least(generated), build.least(compiled)
	}
	result, err := m.exec("go", "build", "./model")
	if err != nil {
		return err
	}
	seconds := tool.wall.Seconds()
	fmt.Printf("| `%s` | %d | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f |\n", command, totalLines(files), seconds,
		build.wall.Seconds(), seconds/build.wall.Seconds(), tool.cpu.Seconds()/build.cpu.Seconds(), result.wall.Seconds(), seconds/result.wall.Seconds())
	return nil
}
