package gosource

import (
	"bytes"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"testing"
)

var tagged = map[string]string{
	"package p\n":                              "//go:build tag\n\npackage p\n",
	"\ufeff// Doc.\r\npackage p\r\n":           "\ufeff//go:build tag\r\n\r\n// Doc.\r\npackage p\r\n",
	"// ©\n\n//go:build a || b\n\npackage p\n": "// ©\n\n//go:build (a || b) && tag\n\npackage p\n",

	"//go:build (a || b) && (c || d)\n\npackage p\n":  "//go:build (a || b) && (c || d) && tag\n\npackage p\n",
	"/*\n//go:build a\n*/\npackage p\n//go:build b\n": "//go:build tag\n\n/*\n//go:build a\n*/\npackage p\n//go:build b\n",
	"/* a */ package p\n//go:build b\n":               "//go:build tag\n\n/* a */ package p\n//go:build b\n",
	"//go:build\t a||b \n\npackage p\r\n":             "//go:build\t (a||b) && tag \n\npackage p\r\n",

	"//go:build a\n// +build a\n\npackage p\n":        "//go:build a && tag\n// +build a,tag\n\npackage p\n",
	"//go:build a || b\n// +build a b\n\npackage p\n": "//go:build (a || b) && tag\n// +build a b\n// +build tag\n\npackage p\n",
	"// +build a b\r\n\r\npackage p\r\n":              "// +build a b\r\n// +build tag\r\n\r\npackage p\r\n",
	"// +build b\npackage p\n":                        "//go:build tag\n\n// +build b\npackage p\n",
}

func TestConstraintComesOffAgain(t *testing.T) {
	for src, want := range tagged {
		got := Require([]byte(src), "tag")
		if back := Release(got, "tag"); string(got) != want || string(back) != src || string(Require(got, "tag")) != want {
			t.Errorf("%q became %q, and then %q", src, got, back)
		}
	}
}

func TestTheTagIsFoundAmongOthers(t *testing.T) {
	for expr, want := range map[string]string{"tag && a": "a", "a && tag && b": "a && b", "a || b && tag": "a || b && tag", "!(a && tag && b)": "!(a && tag && b)"} {
		if got := (Header{Expr: expr}).Without("tag"); got != want {
			t.Errorf("%s: got %s, want %s", expr, got, want)
		}
	}
}

// The go/build package is the judge of what a constraint means.
func FuzzRequire(f *testing.F) {
	for src := range tagged {
		f.Add([]byte(src))
	}
	builds := func(src []byte, tags ...string) (bool, error) {
		open := func(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(Unmarked(src))), nil }
		return (&build.Context{BuildTags: tags, OpenFile: open}).MatchFile("", "x.go")
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		edited := Require(src, "tag")
		before, err := builds(src, "a")
		if _, unparsed := parser.ParseFile(token.NewFileSet(), "", src, 0); err != nil || unparsed != nil || !before || bytes.Contains(src, []byte("tag")) {
			return
		}
		with, _ := builds(edited, "a", "tag")
		without, _ := builds(edited, "a")
		if back := Release(edited, "tag"); !with || without || !bytes.Equal(back, src) {
			t.Errorf("%q became %q, and then %q", src, edited, back)
		}
	})
}

func TestImplied(t *testing.T) {
	for name, want := range map[string]string{
		"linux.go": "", "a_b.go": "", "a_linux.go": "linux", "a_b_arm64.go": "arm64", "a_windows_386.go": "windows && 386", "a_arm_linux.go": "linux",
	} {
		if got := Implied(name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
