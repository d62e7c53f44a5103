package desugar

import (
	"fmt"
	"go/ast"
	"go/token"
	"strings"

	"github.com/adprof/adprof/internal/source/gosource"
)

// A goto that goes forward breaks out of a switch that ends at its label, and one that goes back
// continues a loop that starts there. Go lets none pass a declaration, so the switches hide no variable.
//
//	if a { goto M }        loop: for { toM: switch { default: toL: switch { default:
//	L: f()                     if back { back = false; break toL }
//	M: g()                     if a { break toM } }; f() }; g()
//	if b { goto L }            if b { back = true; continue loop }; break }

// A label is one that gotos lead to, in a list of statements.
type label struct {
	*ast.LabeledStmt
	index         int // of its statement
	forward, back []*ast.BranchStmt
	from          int // the first statement of the switch that ends at it, or its index if there is none
}

// gotos rewrites those that lead into one list of statements of a function, if there are any.
func (e *editor) gotos(f function) {
	for _, n := range find[ast.Stmt](f.body) {
		var list []ast.Stmt
		switch n := n.(type) {
		case *ast.BlockStmt:
			list = n.List
		case *ast.CaseClause:
			list = n.Body
		case *ast.CommClause:
			list = n.Body
		}
		labels := labelsIn(list)
		if len(labels) == 0 {
			continue
		} else if e.labelJumps(f, outerJumps(list[labels[0].from:]...)) {
			return
		}
		e.structure(f, list, labels)
		if f.typ.Results != nil {
			e.insert(f.body.Rbrace, `; panic("unreachable")`)
		}
		return
	}
}

func labelsIn(list []ast.Stmt) (labels []*label) {
	for i, s := range list {
		for labeled, ok := s.(*ast.LabeledStmt); ok; labeled, ok = labeled.Stmt.(*ast.LabeledStmt) {
			l := &label{LabeledStmt: labeled, index: i, from: i}
			for k, other := range list {
				for _, j := range find[*ast.BranchStmt](other) {
					if j.Tok != token.GOTO || j.Label.Name != l.Label.Name {
						continue
					} else if l.from = min(l.from, k); k < i {
						l.forward = append(l.forward, j)
					} else {
						l.back = append(l.back, j)
					}
				}
			}
			if len(l.forward)+len(l.back) > 0 {
				labels = append(labels, l)
			}
		}
	}
	// Switches that overlap start together, and a loop cannot start inside one.
	for i := len(labels) - 2; i >= 0; i-- {
		if labels[i+1].from < labels[i].index {
			labels[i].from = min(labels[i].from, labels[i+1].from)
		}
	}
	for i := 1; i < len(labels); i++ {
		if labels[i].from < labels[i-1].index {
			labels[i].from = labels[i-1].from
		}
	}
	return labels
}

// structure puts the switches and the loops around the statements of a list.
func (e *editor) structure(f function, list []ast.Stmt, labels []*label) {
	openings, closing, loops := map[int]*opening{}, map[int]string{}, 0
	for _, l := range labels {
		if openings[l.from] == nil {
			openings[l.from] = new(opening)
		}
		o, exit := openings[l.from], e.names.Fresh("to"+gosource.Title(l.Label.Name))
		if l.from < l.index {
			o.switches, closing[l.index] = exit+": switch { default: "+o.switches, closing[l.index]+"}; "
		}
		for _, j := range l.forward {
			e.replace(j.Pos(), j.End(), "break %s", exit)
		}
		if l.back != nil && o.loop == "" {
			o.loop, loops = e.names.Fresh("again"), loops+1
		}
		again := "continue " + o.loop
		if l.back != nil && l.from < l.index {
			flag := e.names.Fresh("backTo" + gosource.Title(l.Label.Name))
			o.flags, o.tests = o.flags+flag+" := false; ", o.tests+fmt.Sprintf("if %s { %[1]s = false; break %s }; ", flag, exit)
			again = flag + " = true; " + again
		}
		for _, j := range l.back {
			e.replace(j.Pos(), j.End(), "%s", again)
		}
		e.dropLabel(f, l.LabeledStmt, func(j *ast.BranchStmt) bool { return j.Tok == token.GOTO })
	}
	for i, s := range list {
		e.insert(s.Pos(), "%s%s", closing[i], openings[i])
	}
	e.insert(list[len(list)-1].End(), "%s", strings.Repeat("; break }", loops))
}

// An opening is the text that starts the switches and the loop at one statement.
type opening struct{ flags, loop, switches, tests string }

func (o *opening) String() string {
	switch {
	case o == nil:
		return ""
	case o.loop == "":
		return o.switches
	}
	return o.flags + o.loop + ": for { " + o.switches + o.tests
}
