package randprog

import (
	"flag"
	"fmt"
	"io/fs"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

// These tests do not run adprof, so they show whether its failure on a program can be the program's fault.

var (
	seed     = flag.Uint64("seed", 1, "the first seed of the random programs")
	programs = flag.Int("programs", 5, "how many random programs to check")
)

// probe prints the value of F, and fails unless F repeats itself and is smooth.
const probe = `package probe

import (
	"fmt"
	"log"
	"math"
	"slices"
)

func Run(f func([]float64) float64, x []float64) {
	value := f(slices.Clone(x))
	slope := func(i int, h float64) float64 {
		at := func(step float64) float64 {
			y := slices.Clone(x)
			y[i] += step
			return f(y)
		}
		return (8*(at(h)-at(-h)) - (at(2*h) - at(-2*h))) / (12 * h)
	}
	scale, gap := 0.0, 0.0
	for i := range x {
		scale, gap = max(scale, math.Abs(slope(i, 1e-4))), max(gap, math.Abs(slope(i, 1e-4)-slope(i, 2e-5)))
	}
	if again := f(slices.Clone(x)); again != value || !(gap < 1e-7*scale) {
		log.Fatalf("F is %v and then %v; its slopes, of up to %v, differ by %v between two steps", value, again, scale, gap)
	}
	fmt.Print(value)
}
`

func TestProgramsAreSmoothAndConverge(t *testing.T) {
	t.Parallel()
	m := testmod.New(t)
	m.Write("probe/probe.go", probe)
	var names []string
	for i := range uint64(*programs) {
		name := fmt.Sprint("seed", *seed+i)
		names = append(names, name)
		program := Program(*seed + i)
		for _, path := range []string{"f.go", "q/q.go"} {
			if text, err := fs.ReadFile(program, path); err == nil {
				// A second run iterates further, and an odd number of times more, which shows a cycle too.
				m.Write(name+"/"+path, strings.NewReplacer(`"trial/p/`, `"example.com/m/`+name+"/",
					"const steps = 30", "var steps = 30 + 7*more", "1e-13", "1e-13/float64(1+more)").Replace(string(text)))
				m.Write(name+"/"+strings.TrimSuffix(path, ".go")+"_more.go", strings.SplitN(string(text), "\n", 2)[0]+"\n\nimport \"os\"\n\nvar more = len(os.Args) - 2\n")
			}
		}
		m.Write(name+"/main.go", "package p\n\nimport \"example.com/m/probe\"\n\nfunc Main() { probe.Run(F, X) }\n")
	}
	m.Dispatch(names)
	m.UseGonum()
	m.Build()
	for _, name := range names {
		value, _ := strconv.ParseFloat(m.Run(name), 64)
		if further, _ := strconv.ParseFloat(m.Run(name, "more"), 64); !(math.Abs(further-value) <= 1e-11) {
			t.Errorf("%s: F is %v, but %v after more iterations", name, value, further)
		}
	}
}

// ruleCheck calls a rule's sweeps as docs/diff.md says that adprof does. The inputs are u, v, a and the gain,
// and the function that is differentiated adds the squares of the first four, as the rule leaves them, to its result.
const ruleCheck = `func init() {
	for _, start := range []int{@Starts} {
		f := func(x []float64) float64 {
			@Prepare
			return @Rule(x[1:3], x[start:], x[5]) + func() float64 { return x[0]*x[0] + x[1]*x[1] + x[2]*x[2] + x[3]*x[3] }()
		}
		point := []float64{0.3, -0.7, 0.5, 0.9, -0.2, 0.6, 0.4}
		x, after, t := slices.Clone(point), slices.Clone(point), ad.NewTape()
		f(after)
		xb := []float64{2 * after[0], 2 * after[1], 2 * after[2], 2 * after[3], 0, 0, 0}
		@Prepare
		@Sweeps
		if err := adtest.Compare(f, point, xb, 1e-8); err != nil || t.Len() != 0 {
			fmt.Println(@Label, start, err, t.Len())
		} else {
			checked++
		}
	}
}`

func TestRulesAreRight(t *testing.T) {
	t.Parallel()
	f, want := &file{name: "main"}, 0
	f.declare("var checked int\n\nfunc main() { fmt.Print(checked) }")
	for i, form := range forms {
		for j, setting := range settings {
			r := rule{form, setting, fmt.Sprintf("rule%dx%d", i, j), fmt.Sprintf("law%dx%d", i, j)}
			if !r.valid() {
				continue
			}
			r.declare(f)
			// From 0, v[1] is u[0].
			starts, call, to, lb, prepare := []string{"3", "0"}, r.name, "1", "", ""
			if r.apart {
				starts = starts[:1]
			}
			if r.field != "" {
				call, prepare = "l."+r.name, "l := New"+r.typ+"("+substitute(r.value, "@Now", "1")+")\n"
			}
			sweeps := "@Rule@Suffix(t, @Lb x[1:3], xb[1:3], x[start:], xb[start:], x[5], &xb[5], 1)"
			if r.active {
				to, lb, sweeps = "x[6]", "lb,", "lb := New"+r.typ+"(0)\n"+sweeps+"\nxb[6] = lb.gain"
			}
			suffix := "Adj"
			if r.before {
				sweeps = "copy(x, point)\n" + sweeps
			}
			if r.forward != "" {
				suffix, sweeps = "Bwd", "@RuleFwd(t, x[1:3], x[start:], x[5])\nif !slices.Equal(x, after) {\npanic(@Label)\n}\n"+sweeps
			}
			f.declare(substitute(substitute(ruleCheck, "@Sweeps", sweeps), "@Starts", strings.Join(starts, ", "), "@Rule", call, "@Suffix", suffix,
				"@Lb", lb, "@Label", strconv.Quote(r.name), "@Prepare", prepare+substitute(r.set, "@Gain", r.gain(), "@L", "l", "@S", to)))
			want += len(starts)
		}
	}
	m := testmod.New(t)
	m.Write("main.go", strings.Replace(f.source(), "import (", "import (\n\t\"github.com/adprof/adprof/runtime/adtest\"", 1))
	m.Build()
	if got := m.Run(); got != strconv.Itoa(want) {
		t.Errorf("want %d checks to pass, got\n%s", want, got)
	}
}
