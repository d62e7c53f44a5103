package casetest

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

var targets = flag.String("targets", "GOAMD64=v3, GOARCH=arm64 qemu-aarch64, GOARCH=arm qemu-arm",
	"the machines of TestOtherArchitectures, with commas between them: the variables of a build, and then any emulator")

// portable is a sample of programs that between them have all three kinds of region,
// hand-written sweeps, floats pushed after bools, and memory that calls and steps hand out.
var portable = []string{
	"testdata/primals/binomial",
	"testdata/primals/fixedpoint",
	"testdata/primals/fragments",
	"testdata/primals/linked",
	"testdata/primals/nested",
	"testdata/primals/switches",
	"testdata/primals/written",
	"testdata/cases/core-alloc-return",
	"testdata/cases/core-cg-solve",
	"testdata/cases/core-short-circuit",
	faultsFolder + "/back-pointer-wrong",
	faultsFolder + "/ckp-dropped-memory",
}

// fusing lists the settings under which Go fuses multiplications with additions, as the want.json of fused expects.
var fusing = []string{"GOAMD64=v3", "GOAMD64=v4", "GOARCH=arm64"}

const fused = faultsFolder + "/fma-recomputed-index"

// Other machines fuse multiplications with additions, or have 32-bit words and need floats aligned.
func TestOtherArchitectures(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles the standard library for each target")
	}
	t.Parallel()
	for text := range strings.SplitSeq(*targets, ",") {
		t.Run(strings.TrimSpace(text), func(t *testing.T) {
			target := testmod.ParseTarget(text)
			target.Require(t)
			m := corpus.Module(t)
			m.Target, m.Optimize = target, []string{"..."}
			names := addCases(m, portable...)
			if slices.ContainsFunc(strings.Fields(text), func(word string) bool { return slices.Contains(fusing, word) }) {
				names = append(names, addCases(m, fused)...)
			}
			m.UseGonum()
			c := corpus.Judged(t, m, names)
			for _, flags := range []project.Flags{{}, {DefaultNoCheckpoint: true}} {
				c.Attempt(func(p *project.Project) error {
					if _, err := p.SetFlags(flags); err != nil {
						return err
					}
					return c.Instrument(p)
				})
				c.Check(func(string) string { return fmt.Sprintf("%+v", flags) })
			}
		})
	}
}
