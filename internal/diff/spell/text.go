package spell

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Text returns the text of a node, with its names made right for the output.
func (s *Speller) Text(root ast.Node) string { return s.spellWithin(root, root) }

// spellWithin spells a part of the text that is copied, all of which is root.
func (s *Speller) spellWithin(part, root ast.Node) string {
	text, file := s.Program.Text(part.Pos()), s.Program.Fset.File(part.Pos())
	start := file.Offset(part.Pos())
	e := gosource.NewEditor(text[start:file.Offset(part.End())])
	replace := func(n ast.Node, with string) { e.Replace(file.Offset(n.Pos())-start, file.Offset(n.End())-start, with) }
	ast.Inspect(part, func(n ast.Node) bool {
		with, ok := s.respell(n, root)
		if ok {
			replace(n, with)
		}
		return !ok
	})
	return withoutDirectives(e.Bytes())
}

// withoutDirectives empties the directives in copied text. It runs untaped, so they mean nothing there.
func withoutDirectives(text []byte) string {
	var s scanner.Scanner
	e, file := gosource.NewEditor(text), token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, text, nil, scanner.ScanComments)
	for pos, tok, comment := s.Scan(); tok != token.EOF; pos, tok, comment = s.Scan() {
		if tok != token.COMMENT {
			continue
		}
		if d, _ := directives.Parse(&ast.Comment{Slash: pos, Text: comment}); d != nil {
			e.Replace(file.Offset(pos), file.Offset(pos)+len(comment), "")
		}
	}
	return string(e.Bytes())
}

// respell returns the text for a node that cannot be copied as it is.
func (s *Speller) respell(n, root ast.Node) (string, bool) {
	switch n := n.(type) {
	case *ast.Ident:
		return s.identifier(n, root)
	case *ast.CallExpr:
		return s.call(n, root)
	case *ast.CompositeLit:
		return s.literal(n, root)
	case *ast.UnaryExpr:
		if lit, ok := ast.Unparen(n.X).(*ast.CompositeLit); ok && n.Op == token.AND {
			text, ok := s.literal(lit, root)
			if ok {
				return s.Address(text, false), true
			}
		}
	case *ast.TypeAssertExpr:
		return s.assertion(n, root)
	case ast.Stmt:
		return s.sharedLoop(n, root)
	case *ast.SelectorExpr:
		return s.selector(n, root)
	}
	return "", false
}

func (s *Speller) identifier(id *ast.Ident, root ast.Node) (string, bool) {
	obj := s.Info.ObjectOf(id)
	if used := s.Info.Uses[id]; used != nil {
		obj = used // An embedded field is also a use of its type.
	}
	switch o := obj.(type) {
	case nil:
		// The variable of a type switch has an object only in each clause.
		for _, implicit := range s.Info.Implicits {
			if implicit.Pos() == id.Pos() {
				return s.Name(implicit), true
			}
		}
		return "", false
	case *types.Label:
		return "", false
	case *types.Func:
		if o.Signature().Recv() != nil {
			return "", false
		}
	case *types.Var:
		if o.IsField() {
			return "", false
		} else if v := s.Variables[o]; v != nil {
			v.Quoted = true
			return Variable(v), true
		}
	}
	return s.objectWithin(obj, root), true
}

// objectWithin spells anything but a field for the copied text of root, which may be nil.
func (s *Speller) objectWithin(obj types.Object, root ast.Node) string {
	_, variable := obj.(*types.Var)
	if syntax.IsLocal(obj) && !isTypeParam(obj) && (variable || root != nil && syntax.Within(obj.Pos(), root) && !s.isLifted(obj)) {
		return s.Name(obj)
	}
	return s.Object(obj)
}

func (s *Speller) isLifted(obj types.Object) bool { return s.File.copies[obj] != "" }

// Quote returns the start of a node's source, for a comment.
func (s *Speller) Quote(from, to token.Pos) string {
	file := s.Program.Fset.File(from)
	line, _, _ := strings.Cut(string(s.Program.Text(from)[file.Offset(from):file.Offset(to)]), "\n")
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(line), "{"))
}

// sharedLoop respells a loop in copied text, which may have a label, so that its steps still share its variables.
func (s *Speller) sharedLoop(n ast.Stmt, root ast.Node) (string, bool) {
	label, before, header := "", "", ""
	if labeled, ok := n.(*ast.LabeledStmt); ok {
		label, n = labeled.Label.Name+":\n", labeled.Stmt
	}
	if !s.Shares(n) {
		return "", false
	}
	part := func(n ast.Node) string {
		if n == nil {
			return ""
		}
		return s.spellWithin(n, root)
	}
	switch n := n.(type) {
	case *ast.ForStmt:
		before, header = part(n.Init)+"\n", "; "+part(n.Cond)+"; "+part(n.Post)+" "+part(n.Body)
	case *ast.RangeStmt:
		for _, v := range gosource.HeaderVariables(s.Info, n) {
			before += "var " + s.Name(v) + " " + s.typeWithin(v.Type(), root) + "\n"
		}
		if header = part(n.Key); n.Value != nil {
			header += ", " + part(n.Value)
		}
		header += " = range " + part(n.X) + " " + part(n.Body)
	}
	return "{\n" + before + label + "for " + header + "\n}", true
}

// NewOrNil spells the call of a sync.Pool's function New, which may be nil.
func (s *Speller) NewOrNil(function string) string {
	return s.File.once(sweep.NewOrNil, func(name string) string {
		return fmt.Sprintf("// %s is what Get does with an empty sync.Pool.\nfunc %[1]s(makeNew func() any) any {\nif makeNew == nil {\nreturn nil\n}\nreturn makeNew()\n}\n", name)
	}) + "(" + function + ")"
}
