package gosource

import (
	"bytes"
	"go/build"
	"go/build/constraint"
	"io"
	"regexp"
	"strings"
)

const (
	prefix        = "//go:build "
	byteOrderMark = "\ufeff"
)

// A Header is the lines that constrain a file's build.
type Header struct {
	Expr  string   // the constraint, or ""
	line  [2]int   // the offsets of the //go:build line, with its end
	old   [][2]int // and of any // +build lines
	start int      // after the byte-order mark
}

var packageClause = regexp.MustCompile(`^\s*package\b`)

// ReadHeader finds a file's constraint.
func ReadHeader(src []byte) Header {
	var h Header
	if bytes.HasPrefix(src, []byte(byteOrderMark)) {
		h.start = len(byteOrderMark)
	}
	var old constraint.Expr
	at, inComment := h.start, false
	for line := range strings.Lines(string(src[h.start:])) {
		text, span := strings.TrimSpace(line), [2]int{at, at + len(line)}
		at += len(line)
		switch {
		case inComment || strings.HasPrefix(text, "/*"):
			inComment = !strings.Contains(text, "*/")
		case packageClause.MatchString(text):
			if h.Expr == "" && old != nil {
				h.Expr = old.String()
			}
			return h
		case constraint.IsGoBuild(text):
			h.Expr, h.line = strings.TrimSpace(text[len(prefix)-1:]), span
		case constraint.IsPlusBuild(text):
			h.old = append(h.old, span)
			if x, err := constraint.Parse(text); err == nil && old != nil {
				old = &constraint.AndExpr{X: old, Y: x}
			} else if err == nil {
				old = x
			}
		}
	}
	return h
}

// And returns the constraint that both a, which may be empty, and b hold.
func And(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return Operand(a) + " && " + b
}

// Operand makes a constraint fit to be one side of &&.
func Operand(expr string) string {
	if isOr(expr) {
		return "(" + expr + ")"
	}
	return expr
}

func isOr(expr string) bool {
	x, err := constraint.Parse(prefix + expr)
	_, or := x.(*constraint.OrExpr)
	return or && err == nil
}

// Without returns the constraint as it was before And added tag.
func (h Header) Without(tag string) string {
	if h.Expr == tag {
		return ""
	}
	rest, ok := strings.CutSuffix(h.Expr, " && "+tag)
	if !ok {
		rest, ok = strings.CutPrefix(h.Expr, tag+" && ")
	}
	if inner := strings.TrimSuffix(strings.TrimPrefix(rest, "("), ")"); ok && len(inner) == len(rest)-2 && isOr(inner) {
		return inner
	}
	return rest
}

// Has reports whether the constraint requires tag, in the way that And adds it.
func (h Header) Has(tag string) bool { return h.Without(tag) != h.Expr }

// Constrain returns src with expr as its constraint, or with none if that is empty.
func Constrain(src []byte, expr string) []byte {
	h, eol := ReadHeader(src), "\n"
	if bytes.Contains(src, []byte("\r\n")) {
		eol = "\r\n"
	}
	e := NewEditor(src)
	switch {
	case expr == h.Expr:
	case expr == "":
		e.Replace(h.line[0], blankAfter(src, h.line[1]), "")
	case h.line[1] == 0:
		e.Insert(h.start, prefix+expr+eol+eol)
	default:
		e.Replace(h.line[0], h.line[1], prefix+expr+eol)
	}
	return e.Bytes()
}

func blankAfter(src []byte, offset int) int {
	for _, eol := range []string{"\n", "\r\n"} {
		if bytes.HasPrefix(src[offset:], []byte(eol)) {
			return offset + len(eol)
		}
	}
	return offset
}

// ReplaceHeader starts the file with a comment and the constraint expr, in place of its own.
func (e *Editor) ReplaceHeader(comment, expr string) {
	h := ReadHeader(e.src)
	comment += "\n\n"
	if expr != "" {
		comment += prefix + expr + "\n\n"
	}
	e.Replace(0, h.start, comment)
	for _, span := range append(h.old, h.line) {
		if span[1] > 0 {
			e.Replace(span[0], span[1], "")
		}
	}
}

// Implied returns the constraint that a name such as io_linux.go stands for, which a longer name loses.
func Implied(name string) string {
	parts := strings.Split(strings.TrimSuffix(name, ".go"), "_")[1:]
	// The go/build package knows the systems and architectures, and tells only by excluding a file.
	nowhere := build.Context{OpenFile: func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader("package p")), nil }}
	excluded := func(ctx build.Context, words ...string) bool {
		ok, _ := ctx.MatchFile("", "x_"+strings.Join(words, "_")+".go")
		return !ok
	}
	n := len(parts)
	if n == 0 || !excluded(nowhere, parts[n-1]) {
		return ""
	}
	if nowhere.GOARCH = parts[n-1]; n >= 2 && excluded(nowhere, parts[n-2:]...) {
		return And(parts[n-2], parts[n-1])
	}
	return parts[n-1]
}
