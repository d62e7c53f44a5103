package external

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"testing"

	"github.com/adprof/adprof/internal/source/schedule"
)

const source = `package p

type G struct{ h []float64 }

func solve(a, x []float64, n int) (norm float64, ok bool) { return }
func (g *G) step(u []float64, _ float64, rest ...float64) float64 { return 0 }
`

// A spec is refused, or else it says all that the analysis will ask, and agrees with itself.
func FuzzSpecs(f *testing.F) {
	f.Add("[externals.solve]\nreads = ['a', 'x']\nwrites = ['x']\nnonlinear = ['a']\ndepends = { x = ['a'], norm = ['x'], result2 = [] }\n")
	f.Add("[externals.'p.G.step']\nreads = ['g', 'rest']\nwrites = ['u']\nform = 'joint'\npreserves = true\ndepends.result = ['g']\n")
	fset, dir := token.NewFileSet(), f.TempDir()
	file, err := parser.ParseFile(fset, "p.go", source, 0)
	if err != nil {
		f.Fatal(err)
	}
	p, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(filepath.Join(dir, schedule.FileName), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		settings, faults := schedule.Read(dir)
		settings.Ext = nil // The fuzzer is not to choose files to read.
		set := Set{}
		if set.Add(p, settings.Specs(&faults), &faults); len(faults) > 0 {
			return
		}
		for _, e := range set {
			for out, inputs := range e.Depends {
				for _, in := range inputs {
					if !e.Reads[in] || out < len(e.Writes) && !e.Writes[out] {
						t.Errorf("%q: output %d depends on input %d, against reads %v and writes %v", text, out, in, e.Reads, e.Writes)
					}
				}
			}
			for in := range e.Reads {
				if !e.Reads[in] && !e.Writes[in] {
					t.Errorf("%q says nothing of input %d", text, in)
				}
			}
		}
	})
}
