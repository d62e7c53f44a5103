package gosource

import (
	"bytes"
	"go/scanner"
	"go/token"
	"strings"
)

// LineEnding returns the ending of a text's first line.
func LineEnding(text []byte) string {
	if i := bytes.IndexByte(text, '\n'); i > 0 && text[i-1] == '\r' {
		return "\r\n"
	}
	return "\n"
}

// Unix returns text with every line ending in a line feed alone. No token changes its line or column.
func Unix(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

// Like returns text with the line endings and the byte-order mark of the file that it is to replace.
func Like(old, text []byte) []byte {
	text = bytes.ReplaceAll(Unix(text), []byte("\n"), []byte(LineEnding(old)))
	if bytes.HasPrefix(old, []byte(byteOrderMark)) {
		return append([]byte(byteOrderMark), text...)
	}
	return text
}

// Unmarked returns text without its byte-order mark, if it has one.
func Unmarked(text []byte) []byte { return bytes.TrimPrefix(text, []byte(byteOrderMark)) }

// WithoutLineDirectives returns source in which //line and /*line comments are plain ones. No token moves.
func WithoutLineDirectives(src []byte) []byte {
	if !bytes.Contains(src, []byte("//line ")) && !bytes.Contains(src, []byte("/*line ")) {
		return src
	}
	var s scanner.Scanner
	plain, file := bytes.Clone(src), token.NewFileSet().AddFile("", -1, len(src))
	s.Init(file, src, nil, scanner.ScanComments)
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		if tok == token.COMMENT && strings.HasPrefix(text[len("//"):], "line ") {
			plain[file.Offset(pos)+len("//")] = 'L'
		}
	}
	return plain
}
