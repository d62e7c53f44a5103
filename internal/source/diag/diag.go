// Package diag describes faults in the user's input: where, what, and what to do.
package diag

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// An Error is one fault. Its position and remedy may be empty.
type Error struct {
	Pos    token.Position
	Cause  string
	Remedy string
}

func (e *Error) Error() string {
	s := e.Cause
	if e.Pos.Filename != "" {
		pos := e.Pos
		pos.Filename = Relative(pos.Filename)
		s = pos.String() + ": " + s
	}
	if e.Remedy != "" {
		s += "\n    " + strings.ReplaceAll(e.Remedy, "\n", "\n    ")
	}
	return s
}

// New returns a fault that has no position.
func New(cause, remedy string) error { return &Error{Cause: cause, Remedy: remedy} }

// A List collects faults, so that the user sees them all at once.
type List []*Error

// Add appends a fault.
func (l *List) Add(pos token.Position, cause, remedy string) {
	*l = append(*l, &Error{pos, cause, remedy})
}

// Err returns the list in source order without repeats, or nil if it is empty.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	slices.SortStableFunc(l, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.Pos.Filename, b.Pos.Filename), a.Pos.Line-b.Pos.Line, a.Pos.Column-b.Pos.Column)
	})
	return slices.CompactFunc(l, func(a, b *Error) bool { return a.Error() == b.Error() })
}

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Relative shortens a path that lies under or near the working directory.
func Relative(path string) string {
	dir, err := os.Getwd()
	if err != nil {
		return path
	}
	if rel, err := filepath.Rel(dir, path); err == nil && len(rel) < len(path) {
		return rel
	}
	return path
}

// Line returns a position as file:line, for use inside a sentence.
func Line(pos token.Position) string { return fmt.Sprintf("%s:%d", Relative(pos.Filename), pos.Line) }

// Suggest returns a remedy that names the key of known that is spelt most like word.
func Suggest[T any](word string, known map[string]T) string {
	if len(known) == 0 {
		return ""
	}
	return "did you mean " + Nearest(word, slices.Collect(maps.Keys(known))) + "?"
}

// Nearest returns the candidate that is spelt most like word, or "" if there are none.
func Nearest(word string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	word = strings.ToLower(word[:min(len(word), 200)])
	distance := func(s string) int { return levenshtein.ComputeDistance(word, strings.ToLower(s)) }
	return slices.MinFunc(candidates, func(a, b string) int { return cmp.Or(distance(a)-distance(b), cmp.Compare(a, b)) })
}
