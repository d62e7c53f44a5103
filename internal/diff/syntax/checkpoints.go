package syntax

import (
	"bytes"
	"go/ast"
	"go/token"
	"slices"

	"github.com/adprof/adprof/directives"
)

// Checkpointed reports whether a CHECKPOINT directive is about any line of a stretch of the user's source.
func (p *Program) Checkpointed(from, to token.Pos) bool {
	file := p.Fset.File(from)
	lines, found := p.checkpoints[file]
	for i := 0; !found && i < len(p.Packages); i++ {
		if syntax := FileAt(p.Packages[i], from); syntax != nil {
			lines, found = p.checkpointedLines(syntax), true
		}
	}
	p.checkpoints[file] = lines
	return slices.ContainsFunc(lines, func(line int) bool { return p.line(from) <= line && line <= p.line(to) })
}

func (p *Program) line(pos token.Pos) int { return p.Fset.PositionFor(pos, false).Line }

// checkpointedLines returns the line of each such directive, and if it stands alone, the one below its group.
func (p *Program) checkpointedLines(file *ast.File) (lines []int) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if d, _ := directives.Parse(comment); d == nil || d.Kind != directives.Checkpoint {
				continue
			}
			at := p.Fset.PositionFor(comment.Pos(), false)
			if lines = append(lines, at.Line); len(bytes.TrimSpace(p.Text(comment.Pos())[at.Offset-at.Column+1:at.Offset])) == 0 {
				lines = append(lines, p.line(group.End())+1)
			}
		}
	}
	return lines
}
