// Package region finds the fragments and loops that directives mark, and checks where they stand.
package region

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/source/diag"
)

// Marks in generated sweeps.
const (
	// ReachMark stands in a backward sweep where a step or a fragment begins.
	ReachMark = "//adprof:reach"
	// WholeMark stands above a loop's directive if all that follows a jump out of the loop is bookkeeping.
	WholeMark = "//adprof:whole"
	// PassiveMark stands above FP-LOOP if the loop writes passive floats in memory. The words after it
	// are the variables that lead to no active float, and as variable:field, the fields that lead to none.
	// A package-level variable has its import path before it.
	PassiveMark = "//adprof:passive"
	// StepsMark stands above a loop that has no directive, and that adprof tune may give a shape.
	StepsMark = "//adprof:steps"
	// PinnedMark stands above the directive of one that it may not.
	PinnedMark = "//adprof:pinned"
	// NoState stands in FP-LOOP for an empty list.
	NoState = "_"
)

// A Region is a fragment or a marked loop.
type Region struct {
	*directives.Directive
	// Stmts is a fragment's statements; or the loop, with its label if it has one.
	Stmts []ast.Stmt
	// Loop is nil for a fragment.
	Loop ast.Stmt
	// After is the rest of the block.
	After []ast.Stmt
	// Passive has the words of a PassiveMark.
	Passive []string
	// Unmarked is set for a loop that has no directive. It then has that of a binomial loop, with no operands.
	Unmarked bool
	// Pinned is set if NOTUNE stands beside its directive.
	Pinned bool

	whole bool
}

// Pos returns the start of the code.
func (r *Region) Pos() token.Pos { return r.Stmts[0].Pos() }

// End returns the end of the code.
func (r *Region) End() token.Pos { return r.Stmts[len(r.Stmts)-1].End() }

// Contains reports whether a position is in the code.
func (r *Region) Contains(pos token.Pos) bool { return r.Pos() <= pos && pos < r.End() }

// Inside returns a position from which a loop's own variables are visible too.
func (r *Region) Inside() token.Pos {
	if s, ok := r.Loop.(*ast.ForStmt); ok {
		return s.Body.Lbrace
	}
	return r.Pos()
}

// Body returns a loop's body.
func (r *Region) Body() *ast.BlockStmt { return BodyOf(r.Loop) }

// BodyOf returns the body of a statement if that is a loop, and otherwise nil.
func BodyOf(s ast.Stmt) *ast.BlockStmt {
	switch s := s.(type) {
	case *ast.ForStmt:
		return s.Body
	case *ast.RangeStmt:
		return s.Body
	}
	return nil
}

// IsRegion reports whether a directive is about a fragment or a loop.
func IsRegion(d *directives.Directive) bool {
	return d.Kind != directives.Checkpoint && d.Kind != directives.NoCheckpoint
}

type finder struct {
	fset      *token.FileSet
	file      *ast.File
	regions   []*Region
	open      []start
	untunable []ast.Stmt
	faults    diag.List
}

type start struct {
	*directives.Directive
	owner ast.Node
	index int
}

// Find returns a file's regions, each before those inside it, and the loops that NOTUNE marks. It passes over directives that do not parse.
func Find(fset *token.FileSet, file *ast.File) (regions []*Region, untunable []ast.Stmt, faults diag.List) {
	f := &finder{fset: fset, file: file}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if d, _ := directives.Parse(comment); d != nil && IsRegion(d) {
				f.place(d, group)
			} else if comment.Text == StepsMark {
				f.place(&directives.Directive{Kind: directives.Binomial, Pos: comment.Pos()}, group)
			}
		}
	}
	for _, s := range f.open {
		f.fault(s.Pos, "this fragment has no CHECKPOINT-END", "write // $AD CHECKPOINT-END after its last statement, in the same block")
	}
	// A fragment is closed after all that is inside it, so of two with the same code the later is the outer.
	slices.Reverse(f.regions)
	slices.SortStableFunc(f.regions, func(a, b *Region) int { return int(cmp.Or(a.Pos()-b.Pos(), b.End()-a.End())) })
	for _, r := range f.regions {
		i := slices.IndexFunc(file.Decls, func(d ast.Decl) bool { return d.Pos() <= r.Pos() && r.Pos() < d.End() })
		f.checkIn(file.Decls[i], r)
		r.Pinned = r.Pinned || slices.Contains(f.untunable, r.Loop)
	}
	return f.regions, f.untunable, f.faults
}

func (f *finder) fault(pos token.Pos, cause, remedy string) {
	f.faults.Add(f.fset.Position(pos), cause, remedy)
}

func (f *finder) line(pos token.Pos) int { return f.fset.PositionFor(pos, false).Line }

// listAt returns the innermost list of statements that pos is among.
func (f *finder) listAt(pos token.Pos) (owner ast.Node, list []ast.Stmt) {
	ast.Inspect(f.file, func(n ast.Node) bool {
		if b, ok := n.(*ast.BlockStmt); ok && b.Lbrace < pos && pos < b.Rbrace {
			owner, list = b, b.List
			// A clause lasts until the next, although its node ends with its last statement.
			for _, s := range b.List {
				if c, ok := s.(*ast.CaseClause); ok && c.Colon < pos {
					owner, list = c, c.Body
				} else if c, ok := s.(*ast.CommClause); ok && c.Colon < pos {
					owner, list = c, c.Body
				}
			}
		}
		return n != nil && n.Pos() <= pos && pos < n.End() || n == f.file
	})
	return owner, list
}

func (f *finder) place(d *directives.Directive, group *ast.CommentGroup) {
	owner, list := f.listAt(d.Pos)
	next := 0
	for next < len(list) && list[next].Pos() < d.Pos {
		next++
	}
	trailing := next > 0 && f.line(list[next-1].Pos()) == f.line(d.Pos)
	switch {
	case d.Kind == directives.CheckpointStart && trailing:
		f.open = append(f.open, start{d, owner, next - 1})
	case d.Kind == directives.CheckpointStart:
		f.open = append(f.open, start{d, owner, next})
	case d.Kind == directives.CheckpointEnd:
		f.close(d, owner, list, next)
	case trailing:
		f.loop(d, list, next-1)
	case owner != nil && next == 0 && f.line(owner.Pos()) == f.line(d.Pos): // just after the loop's brace
		_, outer := f.listAt(owner.Pos())
		f.loop(d, outer, slices.IndexFunc(outer, func(s ast.Stmt) bool { return s.End() == owner.End() }))
	case next < len(list) && f.line(list[next].Pos()) == f.line(group.End())+1:
		if r := f.loop(d, list, next); r != nil {
			r.whole = slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return c.Text == WholeMark })
			for _, c := range group.List {
				r.Pinned = r.Pinned || c.Text == PinnedMark
				if words, ok := strings.CutPrefix(c.Text, PassiveMark); ok {
					r.Passive = strings.Fields(words)
				}
			}
		}
	case next > 0 && list[next-1].End() > d.Pos: // between a label and its loop
		f.loop(d, list, next-1)
	default:
		f.loop(d, nil, -1)
	}
}

func (f *finder) close(d *directives.Directive, owner ast.Node, list []ast.Stmt, next int) {
	if len(f.open) == 0 {
		f.fault(d.Pos, "this CHECKPOINT-END has no CHECKPOINT-START", "write // $AD CHECKPOINT-START above the fragment's first statement")
		return
	}
	s := f.open[len(f.open)-1]
	switch f.open = f.open[:len(f.open)-1]; {
	case s.owner != owner || owner == nil:
		f.fault(d.Pos, "this CHECKPOINT-END is not in the same block as its CHECKPOINT-START at "+diag.Line(f.fset.Position(s.Pos)), "a fragment is whole statements of one block")
	case s.index >= next:
		f.fault(s.Pos, "this fragment is empty", "remove its directives")
	default:
		f.regions = append(f.regions, &Region{Directive: s.Directive, Stmts: list[s.index:next], After: list[next:]})
	}
}

func (f *finder) loop(d *directives.Directive, list []ast.Stmt, i int) *Region {
	if i >= 0 {
		r := &Region{Directive: d, Stmts: list[i : i+1], Loop: list[i], After: list[i+1:], Unmarked: d.Kind == directives.Binomial && d.Steps.Text == ""}
		if labelled, ok := r.Loop.(*ast.LabeledStmt); ok {
			r.Loop = labelled.Stmt
		}
		switch {
		case d.Kind == directives.NoTune && r.Body() != nil:
			f.untunable = append(f.untunable, r.Loop)
			return nil
		case slices.ContainsFunc(f.regions, func(other *Region) bool { return other.Loop == r.Loop }):
			f.fault(d.Pos, "this loop has two directives", "keep one of them")
			return nil
		case r.Body() != nil:
			f.regions = append(f.regions, r)
			return r
		}
	}
	f.fault(d.Pos, "misplaced directive: no for statement is on this line or the next", "put $AD "+string(d.Kind)+" just above a loop")
	return nil
}
