// Package gosource builds Go files out of the user's text and generated code,
// so that comments survive and positions point at what the user wrote.
package gosource

import (
	"bytes"
	"cmp"
	"fmt"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"sort"
	"strings"
)

// An Editor collects changes to a file's text.
type Editor struct {
	src        []byte
	start, end int
	edits      []edit
}

type edit struct {
	start, end int
	text       string
	excerpt    *Editor // in place of text
}

// NewEditor returns an editor of src.
func NewEditor(src []byte) *Editor { return &Editor{src: src, end: len(src)} }

// Excerpt returns an editor of a part of the same text, without the edits so far, for InsertExcerpt.
func (e *Editor) Excerpt(start, end int) *Editor {
	excerpt := &Editor{src: e.src, start: start, end: end}
	excerpt.DropLineDirectives()
	return excerpt
}

// InsertExcerpt adds a copy of part of the text at an offset. It keeps its origin.
func (e *Editor) InsertExcerpt(offset int, excerpt *Editor) {
	e.edits = append(e.edits, edit{start: offset, end: offset, excerpt: excerpt})
}

// Replace replaces the bytes from start to end. Insertions at one offset come in
// the order given, and an edit that starts inside another is dropped.
func (e *Editor) Replace(start, end int, text string) {
	e.edits = append(e.edits, edit{start: start, end: end, text: text})
}

// Insert adds text at an offset.
func (e *Editor) Insert(offset int, text string) { e.Replace(offset, offset, text) }

// A piece is a stretch of the edited text, and where in the source it belongs.
type piece struct {
	start  int
	origin int // -1 for added lines, which belong nowhere
	copied bool
}

func (e *Editor) apply() ([]byte, []piece) {
	slices.SortStableFunc(e.edits, func(a, b edit) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	var out []byte
	var pieces []piece
	at := e.start
	for _, ed := range append(e.edits, edit{start: e.end, end: e.end}) {
		if ed.start < at {
			continue
		}
		pieces = append(pieces, piece{len(out), at, true})
		out, at = append(out, e.src[at:ed.start]...), ed.end
		if ed.excerpt != nil {
			text, inner := ed.excerpt.apply()
			for _, p := range inner {
				pieces = append(pieces, piece{len(out) + p.start, p.origin, p.copied})
			}
			out = append(out, text...)
			continue
		}
		added := piece{len(out), ed.start, false}
		if strings.Contains(ed.text, "\n") {
			added.origin = -1
		}
		pieces, out = append(pieces, added), append(out, ed.text...)
	}
	return out, pieces
}

// Bytes returns the edited text as it is.
func (e *Editor) Bytes() []byte {
	out, _ := e.apply()
	return out
}

// An Origin gives the file and line to report for an offset in the source, or "" if it does not matter.
type Origin func(offset int) (file string, line int)

// Format returns the edited text and then tail, formatted, with //line
// directives that keep the edited text at its origin and tail in the file named self.
func (e *Editor) Format(origin Origin, self, tail string) ([]byte, error) {
	body, pieces := e.apply()
	raw := slices.Concat(body, []byte("\n"+tail))
	formatted, err := formatSource(raw)
	if err != nil {
		return nil, fmt.Errorf("internal error: generated code for %s does not parse: %w", self, err)
	}

	// Formatting moves tokens, and after the imports neither adds nor drops any that count.
	scanned := make(chan []located)
	go func() { scanned <- tokens(raw) }()
	after := tokens(formatted)
	before := <-scanned
	var out bytes.Buffer
	out.Grow(2 * len(formatted))
	file, line, copied := "", 0, 0
	for i, t := range after {
		start := len(bytes.TrimRight(formatted[:t.offset], " \t"))
		j := len(before) - len(after) + i
		if j < 0 || t.imports || start > 0 && formatted[start-1] != '\n' {
			continue
		}
		line += bytes.Count(formatted[copied:start], []byte("\n"))
		out.Write(formatted[copied:start])
		copied = start

		wantFile, wantLine := self, 1
		if at := before[j].offset; at < len(body) {
			p := pieces[sort.Search(len(pieces), func(k int) bool { return pieces[k].start > at })-1]
			if p.origin < 0 {
				continue
			} else if p.copied {
				p.origin += at - p.start
			}
			if wantFile, wantLine = origin(p.origin); wantFile == "" {
				continue
			}
		}
		if wantFile != file || wantLine != line && file != self {
			file, line = wantFile, wantLine
			fmt.Fprintf(&out, "//line %s:%d\n", file, line)
		}
	}
	out.Write(formatted[copied:])
	formatted, err = formatSource(out.Bytes())
	return numberSelf(formatted, self), err
}

// numberSelf corrects the directives that return to the file itself.
func numberSelf(text []byte, self string) []byte {
	lines := bytes.SplitAfter(text, []byte("\n"))
	for i, line := range lines {
		if string(line) == "//line "+self+":1\n" {
			lines[i] = fmt.Appendf(nil, "//line %s:%d\n", self, i+2)
		}
	}
	return bytes.Join(lines, nil)
}

type located struct {
	offset  int
	imports bool // it is in the package clause or the imports
}

// tokens returns the tokens of src, less the punctuation that formatting may change.
func tokens(src []byte) []located {
	file := token.NewFileSet().AddFile("", -1, len(src))
	var s scanner.Scanner
	s.Init(file, src, nil, 0)
	list := make([]located, 0, len(src)/4)
	for imports := true; ; {
		switch pos, tok, _ := s.Scan(); tok {
		case token.EOF:
			return list
		case token.SEMICOLON, token.COMMA, token.LPAREN, token.RPAREN, token.RBRACE:
		case token.FUNC, token.VAR, token.CONST, token.TYPE:
			imports = false
			fallthrough
		default:
			list = append(list, located{file.Offset(pos), imports})
		}
	}
}

var lineDirective = regexp.MustCompile(`(?m)^//line .*:\d+\r?\n`)

// DropLineDirectives removes the source's own //line directives, which Format's replace.
func (e *Editor) DropLineDirectives() {
	for _, m := range lineDirective.FindAllIndex(e.src[e.start:e.end], -1) {
		e.Replace(e.start+m[0], e.start+m[1], "")
	}
}
