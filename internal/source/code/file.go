package code

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A File is one of the user's source files, or the sweeps that adprof diff wrote for a package.
type File struct {
	*Package
	AST    *ast.File
	Path   string
	Src    []byte // with Unix line endings
	Stored []byte // as on disk
	Cgo    bool   // AST is cgo's translation of Src
}

// Generated reports whether adprof diff wrote the file.
func (f *File) Generated() bool { return f == f.Sweeps }

// Offset returns where pos is in the file's text.
func (f *File) Offset(pos token.Pos) int {
	if !f.Cgo {
		return f.Fset.PositionFor(pos, false).Offset
	}
	p, offset := f.Fset.Position(pos), 0
	for range p.Line - 1 {
		offset += 1 + slices.Index(f.Src[offset:], '\n')
	}
	return offset + p.Column - 1
}

// Line returns the line of pos in the file's text, whatever //line directives say.
func (f *File) Line(pos token.Pos) int { return f.Fset.PositionFor(pos, f.Cgo).Line }

// Constraint returns the constraint on the builds that have the file or its copy, or "".
func (f *File) Constraint() string {
	return gosource.And(gosource.ReadHeader(f.Src).Without(load.SourceTag), gosource.Implied(filepath.Base(f.Path)))
}

// SubjectLine returns the line of code that a comment is about: its own, or else the one below its group.
func (f *File) SubjectLine(comment *ast.Comment, group *ast.CommentGroup) int {
	start, end := f.Offset(comment.Pos()), f.Offset(comment.Pos())+len(comment.Text)
	before := string(f.Src[:start])
	after, _, _ := strings.Cut(string(f.Src[min(end, len(f.Src)):min(end+200, len(f.Src))]), "\n")
	before, after = strings.TrimSpace(before[strings.LastIndexByte(before, '\n')+1:]), strings.TrimSpace(after)
	if before != "" || after != "" && comment.Text[1] == '*' && after[0] != '/' {
		return f.Line(comment.Pos())
	}
	return f.Line(group.End()) + 1
}

// AboveComments returns the offset of a statement, or of the comment lines that stand above it.
func (f *File) AboveComments(stmt ast.Stmt) int {
	for _, group := range f.AST.Comments {
		if f.Line(group.End())+1 == f.Line(stmt.Pos()) && f.SubjectLine(group.List[0], group) == f.Line(stmt.Pos()) {
			return f.Offset(group.Pos())
		}
	}
	return f.Offset(stmt.Pos())
}

// AfterComments returns the offset given, or that of the end of a comment that follows on its line.
func (f *File) AfterComments(end int) int {
	rest, _, _ := strings.Cut(string(f.Src[end:min(end+1000, len(f.Src))]), "\n")
	if strings.HasPrefix(strings.TrimSpace(rest), "//") {
		end += len(strings.TrimRight(rest, "\r"))
	}
	return end
}
