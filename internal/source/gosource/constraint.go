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
	oldPrefix     = "// +build "
	byteOrderMark = "\ufeff"
)

// A Header is the lines that constrain a file's build.
type Header struct {
	Expr  string // the constraint, or ""
	line  span   // the //go:build line
	old   []span // any // +build lines
	start int    // after the byte-order mark
}

// A span is the offsets of a line's start, of the end of its text, and of the next line.
type span struct{ start, end, next int }

// ReadHeader finds a file's constraint, by the go command's rules.
func ReadHeader(src []byte) Header {
	var h Header
	if bytes.HasPrefix(src, []byte(byteOrderMark)) {
		h.start = len(byteOrderMark)
	}
	var unconfirmed []span // A // +build line counts only if nothing but such comments lies between it and a blank line.
	at, inComment, leading := h.start, false, true
	for line := range bytes.Lines(src[h.start:]) {
		text, s := string(bytes.TrimSpace(line)), span{at, at + len(bytes.TrimRight(line, " \t\r\n")), at + len(line)}
		at, leading = s.next, leading && (text == "" || strings.HasPrefix(text, "//"))
		switch {
		case !inComment && constraint.IsGoBuild(text):
			h.Expr, h.line = strings.TrimSpace(text[len(prefix)-1:]), s
		case leading && constraint.IsPlusBuild(text):
			unconfirmed = append(unconfirmed, s)
		case leading && text == "":
			h.old, unconfirmed = append(h.old, unconfirmed...), nil
		}
		var code bool
		if inComment, code = skipComments(text, inComment); code {
			break
		}
	}
	for _, s := range h.old {
		if x, err := constraint.Parse(s.text(src)); err == nil && h.line == (span{}) {
			if h.Expr == "" {
				h.Expr = x.String()
			} else {
				h.Expr = And(h.Expr, Operand(x.String()))
			}
		}
	}
	return h
}

func (s span) text(src []byte) string { return string(bytes.TrimSpace(src[s.start:s.end])) }

// skipComments reports whether a line ends inside a comment, and whether it has code.
func skipComments(text string, inComment bool) (stillInComment, code bool) {
	for text != "" {
		if inComment {
			var closed bool
			if _, text, closed = strings.Cut(text, "*/"); !closed {
				break
			}
		}
		if text, inComment = strings.CutPrefix(strings.TrimSpace(text), "/*"); !inComment {
			return false, text != "" && !strings.HasPrefix(text, "//")
		}
	}
	return inComment, false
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

// Without returns the constraint as it was before And added tag. The user may have added to it since.
func (h Header) Without(tag string) string {
	if h.Expr == tag {
		return ""
	} else if isOr(h.Expr) {
		return h.Expr
	}
	rest, ok := strings.CutSuffix(h.Expr, " && "+tag)
	if !ok {
		rest, ok = strings.CutPrefix(h.Expr, tag+" && ")
	}
	if before, after, found := strings.Cut(h.Expr, " && "+tag+" && "); !ok && found && strings.Count(before, "(") == strings.Count(before, ")") {
		return before + " && " + after
	}
	if inner := strings.TrimSuffix(strings.TrimPrefix(rest, "("), ")"); ok && len(inner) == len(rest)-2 && isOr(inner) {
		return inner
	}
	return rest
}

// Has reports whether the constraint requires tag, in the way that And adds it.
func (h Header) Has(tag string) bool { return h.Without(tag) != h.Expr }

var oneTerm = regexp.MustCompile(`^//\s*\+build\s+\S+$`)

// Require returns src with a constraint that requires tag too. Release gives back the very same bytes.
func Require(src []byte, tag string) []byte {
	h, e, eol := ReadHeader(src), NewEditor(src), LineEnding(src)
	switch {
	case h.Has(tag):
		return src
	case h.line != span{}:
		e.Replace(h.line.end-len(h.Expr), h.line.end, And(h.Expr, tag))
	case len(h.old) == 0:
		e.Insert(h.start, prefix+tag+eol+eol)
	}
	// Vet wants any // +build lines to agree, and gofmt wants them written in this way.
	if n := len(h.old); n == 1 && oneTerm.MatchString(h.old[0].text(src)) {
		e.Insert(h.old[0].end, ","+tag)
	} else if n > 0 {
		e.Insert(h.old[n-1].next, oldPrefix+tag+eol)
	}
	return e.Bytes()
}

// Release returns src with a constraint that no longer requires tag.
func Release(src []byte, tag string) []byte {
	h, e := ReadHeader(src), NewEditor(src)
	switch {
	case !h.Has(tag):
		return src
	case h.line != span{} && h.Expr == tag:
		e.Replace(h.line.start, blankAfter(src, h.line.next), "")
	case h.line != span{}:
		e.Replace(h.line.end-len(h.Expr), h.line.end, h.Without(tag))
	}
	for _, s := range h.old {
		if text := s.text(src); text == oldPrefix+tag {
			e.Replace(s.start, s.next, "")
		} else if strings.HasSuffix(text, ","+tag) {
			e.Replace(s.end-len(","+tag), s.end, "")
		}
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
	for _, s := range append(h.old, h.line) {
		if s.next > 0 {
			e.Replace(s.start, s.next, "")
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
