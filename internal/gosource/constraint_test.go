package gosource

import "testing"

func TestConstraintComesOffAgain(t *testing.T) {
	for src, want := range map[string]string{
		"package p\n":                              "//go:build tag\n\npackage p\n",
		"\ufeff// Doc.\r\npackage p\r\n":           "\ufeff//go:build tag\r\n\r\n// Doc.\r\npackage p\r\n",
		"// ©\n\n//go:build a || b\n\npackage p\n": "// ©\n\n//go:build (a || b) && tag\n\npackage p\n",

		"//go:build (a || b) && (c || d)\n\npackage p\n":  "//go:build (a || b) && (c || d) && tag\n\npackage p\n",
		"/*\n//go:build a\n*/\npackage p\n//go:build b\n": "//go:build tag\n\n/*\n//go:build a\n*/\npackage p\n//go:build b\n",
	} {
		tagged := Constrain([]byte(src), And(ReadHeader([]byte(src)).Expr, "tag"))
		if back := Constrain(tagged, ReadHeader(tagged).Without("tag")); string(tagged) != want || string(back) != src {
			t.Errorf("%q became %q, and then %q", src, tagged, back)
		}
	}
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
