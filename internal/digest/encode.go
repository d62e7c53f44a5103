package digest

import (
	"bytes"
	"go/ast"
	"go/token"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// An encoder spells out syntax trees, with the directives in their places. Tokens
// would not do, since gofmt drops parentheses and semicolons, and others matter.
type encoder struct {
	file       *token.File
	directives []directive // those that are yet to be written
	text       []byte
}

// A directive is a comment that means something to adprof or to the compiler.
type directive struct {
	pos  token.Pos
	text string
}

func newEncoder(src []byte, file *token.File, comments []*ast.CommentGroup) *encoder {
	e := &encoder{file: file}
	for _, group := range comments {
		for _, c := range group.List {
			words := strings.Fields(strings.TrimLeft(strings.TrimSuffix(c.Text, "*/"), "/*! \t\r\n"))
			switch {
			case len(words) == 0 || words[0] == "go:build" || words[0] == "go:generate":
				continue
			case strings.EqualFold(words[0], "$AD"):
				// At the end of a line its subject is that line, and otherwise the next.
				before := src[:file.Offset(c.Pos())]
				words[0] = "$AD " + strconv.FormatBool(len(bytes.TrimSpace(before[bytes.LastIndexByte(before, '\n')+1:])) > 0)
			case !strings.HasPrefix(c.Text, "//go:") && !strings.HasPrefix(c.Text, "//export "):
				continue
			}
			e.directives = append(e.directives, directive{c.Pos(), strings.Join(words, " ")})
		}
	}
	return e
}

// declaration encodes the next declaration of the file.
func (e *encoder) declaration(root ast.Node, names []*ast.Ident) declaration {
	d := declaration{qualifiers: map[string]bool{}}
	for _, name := range names {
		d.names = append(d.names, name.Name)
	}
	e.text = e.text[:0]
	var open []ast.Node
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case nil:
			e.leave(open[len(open)-1])
			open = open[:len(open)-1]
			return true
		case *ast.CommentGroup, *ast.EmptyStmt:
			return false
		case *ast.FieldList:
			if len(n.List) == 0 {
				return false
			}
		case *ast.SelectorExpr:
			if id, ok := ast.Unparen(n.X).(*ast.Ident); ok {
				d.qualifiers[id.Name] = true
			}
		}
		e.enter(n)
		open = append(open, n)
		return true
	})
	end := token.Pos(e.file.Base() + e.file.Size())
	if line := e.file.PositionFor(root.End(), false).Line; line < e.file.LineCount() {
		end = e.file.LineStart(line + 1)
	}
	e.writeDirectives(end)
	d.digest = sum(e.text)
	return d
}

func (e *encoder) enter(n ast.Node) {
	if _, ok := n.(*ast.ParenExpr); !ok {
		if len(e.directives) > 0 {
			e.writeDirectives(n.Pos())
		}
		e.text = append(append(append(e.text, '('), reflect.TypeOf(n).Elem().Name()...), ' ')
		e.text = append(e.text, detail(n)...)
	}
}

func (e *encoder) leave(n ast.Node) {
	if _, ok := n.(*ast.ParenExpr); !ok {
		if block, ok := n.(*ast.BlockStmt); ok {
			e.writeDirectives(block.Rbrace)
		}
		e.text = append(e.text, ')')
	}
}

// writeDirectives writes those that stand before a position.
func (e *encoder) writeDirectives(before token.Pos) {
	n := 0
	for n < len(e.directives) && e.directives[n].pos < before {
		n++
	}
	due := e.directives[:n]
	// In a doc comment, gofmt moves the compiler's to the end.
	slices.SortStableFunc(due, func(a, b directive) int { return int(a.text[0]) - int(b.text[0]) })
	for _, d := range due {
		e.text = strconv.AppendQuote(e.text, d.text)
	}
	e.directives = e.directives[n:]
}

// detail returns what a node means that neither its type nor the list of its children shows.
func detail(n ast.Node) string {
	switch n := n.(type) {
	case *ast.Ident:
		return n.Name
	case *ast.BasicLit:
		return literal(n)
	case *ast.BinaryExpr:
		return n.Op.String()
	case *ast.UnaryExpr:
		return n.Op.String()
	case *ast.CallExpr:
		return strconv.FormatBool(n.Ellipsis.IsValid())
	case *ast.CompositeLit:
		return strconv.FormatBool(n.Type != nil)
	case *ast.SliceExpr:
		return strconv.FormatBool(n.Low != nil)
	case *ast.ChanType:
		return strconv.Itoa(int(n.Dir))
	case *ast.FuncType:
		return strconv.Itoa(n.TypeParams.NumFields()) + " " + strconv.Itoa(n.Params.NumFields())
	case *ast.AssignStmt:
		return n.Tok.String() + strconv.Itoa(len(n.Lhs))
	case *ast.IncDecStmt:
		return n.Tok.String()
	case *ast.BranchStmt:
		return n.Tok.String()
	case *ast.ForStmt:
		return strconv.FormatBool(n.Init != nil)
	case *ast.RangeStmt:
		return strconv.FormatBool(n.Tok == token.DEFINE)
	case *ast.CommClause:
		return strconv.FormatBool(n.Comm != nil)
	case *ast.GenDecl:
		return n.Tok.String()
	case *ast.TypeSpec:
		return strconv.FormatBool(n.Assign.IsValid())
	case *ast.ValueSpec:
		return strconv.Itoa(len(n.Names)) + " " + strconv.Itoa(len(n.Values))
	}
	return ""
}

// literal returns a literal in a spelling that gofmt's changes to numbers do not affect.
func literal(n *ast.BasicLit) string {
	switch n.Kind {
	case token.INT, token.FLOAT:
		return strings.ToLower(n.Value)
	case token.IMAG:
		return strings.TrimLeft(strings.ToLower(n.Value), "0_")
	default:
		return n.Value
	}
}
