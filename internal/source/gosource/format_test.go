package gosource

import (
	"bytes"
	"go/format"
	"strings"
	"testing"
)

func TestFormattingInPartsChangesNothing(t *testing.T) {
	functions := strings.Repeat("// f does little.\n//line x.go:3\nfunc f( ) {\nx:=1 // one\nyy:=2 // two\n}\n\n", partSize/30)
	for name, body := range map[string]string{
		"functions": functions,
		"string":    "const s = `" + functions + "`\n",
		"comment":   "/*\n" + functions + "*/\n",
		"build":     functions + "//go:build x\nfunc g() {}\n",
	} {
		src := []byte("package main\nimport (\n\"os\"\n\"fmt\"\n)\n" + body)
		want, err := format.Source(src)
		if err != nil || len(splitFunctions(src)) < 2 {
			t.Fatalf("%s: the case is not split, or fails: %v", name, err)
		}
		if got, err := formatSource(src); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: the text differs from gofmt's; error %v", name, err)
		}
	}
}
