package digest

import (
	"go/format"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/source/sweep"
)

func whole(src string) string { return Parse([]byte(src)).Sum(nil, true) }

// Programs that were generated earlier hold digests, and take them again with today's code.
func TestDigestsNeverChange(t *testing.T) {
	const want = "60c1440c8288cfe4 4bad879b8d51ff1e"
	if got := whole(untidy) + " " + Specs([]byte(specs)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

const untidy = `// +build linux darwin

package p
import ("os"; "math"; "os")
// int   five(void);
import "C"
//go:noinline
//$AD  NOCHECKPOINT
func f(x ((float64)), c chan<- int) (float64) {
	if (x > 0X1P-2) { x = ((x)) * 1E5 ; ; }
	for ; (x < 1); { x++ }
	for range (3) {
		g(x, 007i) /* $AD CHECKPOINT */
	}
	switch (x) {}
	return math.Abs(x)
}
func g(...any) () { os.Exit(int(C.five())) }
`

func TestLayoutDoesNotCount(t *testing.T) {
	formatted, err := format.Source([]byte(untidy))
	if err != nil {
		t.Fatal(err)
	}
	tidy := string(formatted)
	for _, src := range []string{
		tidy,
		"\ufeff" + strings.ReplaceAll(tidy, "\n", "\r\n"),
		strings.Replace(tidy, "linux || darwin", "(linux || darwin) && adprof_source", 1),
		strings.Replace(tidy, "c chan<- int)", "\n// $ADDR is no directive.\nc chan<- int,\n)", 1),
		strings.Replace(tidy, "func g", "//go:generate adprof diff\n//line x.go:1\nfunc g", 1),
	} {
		if whole(src) != whole(untidy) || whole(src) == "" {
			t.Errorf("the digest differs for\n%s", src)
		}
	}
}

func TestMeaningCounts(t *testing.T) {
	sources := []string{
		"func f() {}", "func g() {}", "func (T) f() {}", "func f()", "func f[a b]() {}", "func f(a b) {}", "func f() (a b) {}",
		"//go:noinline\nfunc f() {}", "// $AD CHECKPOINT\nfunc f() {}", "// $AD NOCHECKPOINT\nfunc f() {}",
		"type a b", "type a = b", "var a b", "var a = b", "const a = b", "var a, b c", "var a, b = c", "var a b = c",
		`import a "b"`, `import a "c"`, "// int a;\nimport \"C\"", "// int b;\nimport \"C\"",
	}
	for _, body := range []string{
		"a = b*c + d", "a = b * (c + d)", "a = b*c - d", "a += b", "a := b", "a = -b", "a = +b", "a, b = c", "a = b, c", "a++", "a--",
		"a = 1", "a = 1.", "a = 10i", "a = 1i", `a = "b"`, `a = "B"`, "a(b)", "a(b...)", "a\n(b)", "return a", "return\na",
		"a = b[c:]", "a = b[:c]", "a = b{{c, d}}", "a = b{c{d}}", "var a chan<- b", "var a <-chan b", "const a = b", "var a = b",
		"for a(); ; {}", "for ; ; a() {}", "for a() {}", "for a = range b {}", "for a := range b {}", "break", "continue",
		"select { case <-a: }", "select { default: <-a }",
		"a()\nb()", "a() // $AD CHECKPOINT\nb()", "a()\n// $AD CHECKPOINT\nb()", "a()\nb() // $AD CHECKPOINT",
		"{\na()\n// $AD CHECKPOINT-END\n}", "{\na()\n}\n// $AD CHECKPOINT-END",
	} {
		sources = append(sources, "func f() {\n"+body+"\n}")
	}
	seen := map[string]string{"": "an empty file"}
	for _, header := range []string{"", "//go:build a\n\n", "//go:build !a\n\n"} {
		for _, src := range sources {
			src = header + "package p\n" + src
			if other, ok := seen[whole(src)]; ok {
				t.Errorf("%q has the digest of %q", src, other)
			}
			seen[whole(src)] = src
		}
	}
}

func TestOnlyWhatIsNamedCounts(t *testing.T) {
	const src = "package p\nimport \"math\"\nconst (\na = iota\nb\n)\nvar (\nv = 1\nw = 2\n)\nfunc f() { math.Abs(b) }\n"
	sum := func(src string) string {
		return Parse([]byte(src)).Sum(map[string]bool{"f": true, "b": true, "v": true}, false)
	}
	counts := map[string]bool{
		strings.Replace(src, "w = 2", "w = 3", 1):                                         false,
		strings.Replace(src, "const", "import \"os\"\nfunc g() { os.Exit(1) }\nconst", 1): false,
		strings.Replace(src, "v = 1", "v = 3", 1):                                         true,
		strings.Replace(src, "a = iota", "a = 2 * iota", 1):                               true,
		strings.Replace(src, `"math"`, `"example.com/math"`, 1):                           true,
		src + "type T int":      true,
		src + "func (T) g() {}": true,
		src + "func gFwd() {}":  false,
	}
	for role := sweep.Forward; role <= sweep.Joint; role++ {
		counts[src+"func f"+role.Suffix()+"() {}"] = true
	}
	for edited, want := range counts {
		if got := sum(edited) != sum(src); got != want {
			t.Errorf("the edit counts: %t, want %t:\n%s", got, want, edited)
		}
	}
}

func TestGeneratedFilesAreEmpty(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*/*_adprof.go")
	if len(paths) == 0 {
		t.Fatal("the examples have no generated files")
	}
	for _, path := range paths {
		if src, err := os.ReadFile(path); err != nil || whole(string(src)) != "" {
			t.Errorf("%s counts, or cannot be read: %v", path, err)
		}
	}
}

const specs = `version = 1
ext = ["a.toml"]

[externals."Grid.solve"]
reads = ["a", "x"]
depends = { x = ["a"] }

[schedule]
"ice.step/flux#2" = "checkpoint"
`

func TestSpecs(t *testing.T) {
	for _, edit := range []struct {
		old, now string
		counts   bool
	}{
		{"\n", " # A [remark.\r\n", false},
		{`["a", "x"]`, "[\n  'a',\n  'x',\n]", false},
		{"version = 1", "profile = false", false},
		{`"checkpoint"`, `"nocheckpoint"`, false},
		{"a.toml", "b.toml", true},
		{"Grid.solve", "Grid.step", true},
		{`["a", "x"]`, `["x"]`, true},
		{`x = ["a"]`, "x = []", true},
		{"version = 1", "externals.f.reads = []", true},
		{"[schedule]", "[externals.f]\n[schedule]", true},
	} {
		if got := Specs([]byte(strings.ReplaceAll(specs, edit.old, edit.now))) != Specs([]byte(specs)); got != edit.counts {
			t.Errorf("%q for %q counts: %t", edit.now, edit.old, got)
		}
	}
}
