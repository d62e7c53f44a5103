// Package randprog writes random Go programs in which adprof's features meet.
//
// A program is a package trial/p with a function F and a point X, in the form of those
// in internal/diff/casetest/testdata/faults.
// Four things about each of its statements are drawn independently:
//
//	what it does    arithmetic, a call with hand-written sweeps, an allocation, a library call, a use of a map or a complex number
//	its route       direct, or through interfaces, function values, closures, type parameters and another package
//	its region      a fragment, a binomial loop, a fixed-point loop, a plain loop, a call, a deferred call, a goto,
//	                an iterator or a goroutine, nested in any order
//	its memory      slices in variables, in maps, behind back pointers, or hidden in another package
//
// Programs are valid by construction. Every statement keeps all floats within [-1, 1],
// and does not increase the largest difference between the floats of two runs. Any
// block is therefore a contraction once its results are scaled by 0.3, which is how
// the body of a fixed-point loop is made.
package randprog

import (
	"fmt"
	"go/format"
	"io/fs"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing/fstest"
)

// A Feature is a part of what programs may have.
type Feature string

// The features that can be left out, to find which of them a failure needs.
const (
	Rules   Feature = "rules"   // hand-written sweeps and externals
	Routes  Feature = "routes"  // calls that are not direct
	Regions Feature = "regions" // fragments and marked loops
	Memory  Feature = "memory"  // maps, back pointers, hidden memory, and allocations that are handed on
	Library Feature = "library" // calls of the standard library and of gonum

	Constructs Feature = "constructs" // defer, recover, goto, iterators, maps of floats, complex numbers, pools and sorting
	Goroutines Feature = "goroutines" // that fork and join
)

// Features lists them all.
var Features = []Feature{Rules, Routes, Regions, Memory, Library, Constructs, Goroutines}

// A program has this many lines that are not blank.
const minLines, maxLines = 60, 150

// Program returns the files of the program that a seed stands for.
func Program(seed uint64, without ...Feature) fs.FS {
	rng := rand.New(rand.NewPCG(seed, 6))
	for {
		files, lines := fstest.MapFS{}, 0
		for name, text := range newGenerator(rng, seed, without).program() {
			files[name] = &fstest.MapFile{Data: []byte(text)}
			if strings.HasSuffix(name, ".go") {
				lines += strings.Count(text, "\n") - strings.Count(text, "\n\n")
			}
		}
		if minLines <= lines && lines <= maxLines {
			return files
		}
	}
}

type generator struct {
	*rand.Rand
	seed    uint64
	without []Feature
	names   int
	p, q    *file
	fields  []string // of the struct world
	setup   []string // the statements that start F
	shown   []string // the package-level variables that State prints
	terms   []string // what F adds to its result
}

func newGenerator(rng *rand.Rand, seed uint64, without []Feature) *generator {
	return &generator{Rand: rng, seed: seed, without: without, p: &file{name: "p"}, q: &file{name: "q"}}
}

func (g *generator) has(f Feature) bool { return !slices.Contains(g.without, f) }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// name returns an identifier that the program does not have yet.
func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// declared returns a new name for something that a file declares. The seed is part of an
// exported one, so that programs in one module do not implement each other's interfaces.
func (g *generator) declared(f *file, prefix string) string {
	if f == g.p {
		return g.name(prefix)
	}
	return fmt.Sprint(g.name(strings.ToUpper(prefix[:1])+prefix[1:]), "Of", g.seed)
}

func (g *generator) program() map[string]string {
	s := scope{generator: g, file: g.p, top: new([]string), world: true, scalar: "a", depth: 3}
	s.addStores()
	body := s.statement() + s.block()
	g.p.declare("var X = []float64{0.3, -0.7, 0.5, 0.9, -0.2, 0.6}")
	g.p.declare("type world struct {\nsum float64\n" + strings.Join(g.fields, "") + "}")
	if len(g.shown) > 0 {
		g.p.declare("func State() string { return fmt.Sprint(" + strings.Join(g.shown, ", ") + ") }")
	}
	g.p.declare("func F(x []float64) float64 {\nw, a := &world{sum: x[0]}, x[5]\n" + strings.Join(slices.Concat(g.setup, *s.top), "") +
		body + "return w.sum + (2+a)*(" + strings.Join(g.terms, "+") + ")\n}")

	files := map[string]string{"f.go": g.p.source()}
	if strings.Contains(files["f.go"], "q.NewField") {
		g.q.declare(hiddenField)
	}
	if len(g.q.declarations) > 0 {
		files["q/q.go"] = g.q.source()
	}
	for path, f := range map[string]*file{"adprof.toml": g.p, "q/adprof.toml": g.q} {
		if f.externals != "" {
			files[path] = f.externals
		}
	}
	return files
}

// A file is the source of one of a program's two packages.
type file struct {
	name         string
	declarations []string
	externals    string // its adprof.toml
}

func (f *file) declare(text string) { f.declarations = append(f.declarations, text) }

// signature is that of every function that a route can lead to. It may write to u, and read u and v, which may overlap.
const signature = "(u, v []float64, a float64) float64"

// helpers are declared in each file that uses them. One may use those after it.
var helpers = []struct{ name, text string }{
	{"kernel", "type kernel = func" + signature},
	{"part", "type part struct{ in *world }"},
	{"code", "type code int\n\nfunc (code) Error() string { return \"code\" }"},
	{"node", "type node struct{ u []float64 }"},
	{"steps", "const steps = 30"},
	{"owner", `type owner struct{ last *body }

type body struct {
	u  []float64
	in *owner
}

func newBody(o *owner, u []float64) *body { return &body{u, o} }
func (o *owner) add(u []float64) *owner { o.last = newBody(o, u); return o }`},
	{"grow", "func grow(u []float64) []float64 { return []float64{math.Sin(u[1]), math.Cos(u[0]), u[0] * u[1] / 2} }"},
	{"damp", "func damp(u []float64, a float64) { u[0], u[1] = 0.3*u[0]+math.Sin(a)/2, 0.3*u[1]-math.Cos(a)/2 }"},
	{"insist", "func insist(u []float64, k int) {\nif u[1] = math.Sin(u[0]); k%2 == 1 {\npanic(\"odd\")\n}\nu[0] /= 2\n}"},
	{"total", "func total(u []float64) float64 { return u[0] + u[len(u)-1]/3 }"},
	{"squares", "func squares(kept []*float64) (s float64) {\nfor _, p := range kept {\ns = s/2 + *p**p\n}\nreturn s\n}"},
}

var imports = []struct{ name, spec string }{
	{"bytes", `"bytes"`}, {"errors", `"errors"`}, {"fmt", `"fmt"`}, {"math", `"math"`}, {"rand", `"math/rand/v2"`},
	{"slices", `"slices"`}, {"sort", `"sort"`}, {"strconv", `"strconv"`}, {"strings", `"strings"`}, {"sync", `"sync"`},
	{"cmp", `"cmp"`}, {"cmplx", `"math/cmplx"`}, {"iter", `"iter"`}, {"maps", `"maps"`},
	{"errgroup", `"golang.org/x/sync/errgroup"`}, {"mat", `"gonum.org/v1/gonum/mat"`},
	{"ad", `ad "github.com/adprof/adprof/runtime"`}, {"floats", `"gonum.org/v1/gonum/floats"`}, {"q", `"trial/p/q"`},
}

var identifier = regexp.MustCompile(`\w+`)

func mentions(text, name string) bool {
	return strings.Contains(text, name) && slices.Contains(identifier.FindAllString(text, -1), name)
}

// source returns the file, with the helpers and imports that it needs.
func (f *file) source() string {
	text := strings.Join(f.declarations, "\n\n") + "\n"
	for _, h := range helpers {
		if mentions(text, h.name) {
			text += "\n" + h.text + "\n"
		}
	}
	specs := ""
	for _, i := range imports {
		if mentions(text, i.name) {
			specs += i.spec + "\n"
		}
	}
	if specs != "" {
		text = "import (\n" + specs + ")\n\n" + text
	}
	formatted, err := format.Source([]byte("package " + f.name + "\n\n" + text))
	if err != nil {
		panic(fmt.Sprintf("randprog wrote bad syntax: %v\n%s", err, text))
	}
	return string(formatted)
}
