package diff

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"regexp"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// A speller writes a source's names and text as they must be in an output.
type speller struct {
	*source
	g   *generator
	out *output
	// via is the user's call that led to a dependency's code, where its faults are reported.
	via token.Pos
	// variables has the locals that the sweeps declare, as opposed to those inside copied text.
	variables map[*types.Var]*variable
}

// fresh returns a name for a new local.
func (s *speller) fresh(want string) string { return s.taken.FreshIf(want, s.out.free) }

// name returns a local's name. It keeps its own unless that hides something,
// so generated code can use any name at any point of a block.
func (s *speller) name(obj types.Object) string {
	if name, ok := s.names[obj.Pos()]; ok {
		return name
	}
	name := obj.Name()
	if obj.Parent() != nil && name != "_" {
		if _, hidden := obj.Parent().Parent().LookupParent(name, token.NoPos); hidden != nil || !s.out.free(name) {
			name = s.fresh(name)
		}
	}
	s.names[obj.Pos()] = name
	return name
}

// typ spells a type.
func (s *speller) typ(t types.Type) string { return s.typeWithin(t, nil) }

// typeWithin spells a type for the copied text of root, if that is not nil, which may declare types of its own.
func (s *speller) typeWithin(t types.Type, root ast.Node) string {
	text := s.out.imports.Type(t)
	gosource.Parts(t, func(t types.Type) {
		named, ok := t.(interface{ Obj() *types.TypeName })
		if _, param := t.(*types.TypeParam); !ok || param || load.CanName(s.out.pkg, named.Obj()) {
			return
		}
		old := regexp.QuoteMeta(s.out.imports.Object(named.Obj()))
		text = regexp.MustCompile(`(^|[^\pL\pN_.])`+old+`($|[^\pL\pN_])`).ReplaceAllString(text, "${1}"+s.objectWithin(named.Obj(), root)+"${2}")
	})
	return text
}

// zero spells the zero value of a type, for a context that gives it that type.
func (s *speller) zero(t types.Type) string {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		switch {
		case u.Info()&types.IsNumeric != 0:
			return "0"
		case u.Info()&types.IsBoolean != 0:
			return "false"
		case u.Info()&types.IsString != 0:
			return `""`
		}
	case *types.Struct, *types.Array:
		return s.typ(t) + "{}"
	}
	if _, param := types.Unalias(t).(*types.TypeParam); param && arithmetic(t) {
		return "0"
	} else if param {
		return "*new(" + s.typ(t) + ")"
	}
	return "nil"
}

// arithmetic reports whether t is a number, whatever its type arguments.
func arithmetic(t types.Type) bool {
	terms := []types.Type{t.Underlying()}
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		terms = effects.Terms(param.Constraint())
	}
	for _, term := range terms {
		if b, ok := term.(*types.Basic); !ok || b.Info()&types.IsNumeric == 0 {
			return false
		}
	}
	return len(terms) > 0
}

// object spells anything but a local variable or a field.
func (s *speller) object(obj types.Object) string {
	if isTypeParam(obj) {
		return obj.Name()
	}
	if load.CanName(s.out.pkg, obj) {
		return s.out.imports.Object(obj)
	}
	return s.copyOf(obj)
}

func isTypeParam(obj types.Object) bool {
	name, ok := obj.(*types.TypeName)
	if !ok {
		return false
	}
	param, ok := name.Type().(*types.TypeParam)
	return ok && param.Obj() == name
}

// spell returns the text of a node, with its names made right for the output.
func (s *speller) spell(root ast.Node) string { return s.spellWithin(root, root) }

// spellWithin spells a part of the text that is copied, all of which is root.
func (s *speller) spellWithin(part, root ast.Node) string {
	text, file := s.g.prog.Text(part.Pos()), s.g.prog.Fset.File(part.Pos())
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
func (s *speller) respell(n, root ast.Node) (string, bool) {
	switch n := n.(type) {
	case *ast.Ident:
		return s.identifier(n, root)
	case *ast.CallExpr:
		return s.hiddenMethodCall(n, root)
	case ast.Stmt:
		return s.sharedLoop(n, root)
	case *ast.SelectorExpr:
		sel := s.info.Selections[n]
		if sel == nil {
			return s.object(s.info.Uses[n.Sel]), true
		}
		if f, ok := sel.Obj().(*types.Var); ok && len(sel.Index()) == 1 && !s.visible(f) {
			base := "&" + s.spellWithin(n.X, root)
			if is[*types.Pointer](sel.Recv()) {
				base = base[1:]
			}
			return "(*" + fmt.Sprintf(s.accessor(f, sel.Index()[0]), base) + ")", true
		}
	}
	return "", false
}

func (s *speller) identifier(id *ast.Ident, root ast.Node) (string, bool) {
	obj := s.info.ObjectOf(id)
	if used := s.info.Uses[id]; used != nil {
		obj = used // An embedded field is also a use of its type.
	}
	switch o := obj.(type) {
	case nil:
		// The variable of a type switch has an object only in each clause.
		for _, implicit := range s.info.Implicits {
			if implicit.Pos() == id.Pos() {
				return s.name(implicit), true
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
		} else if v := s.variables[o]; v != nil {
			v.quoted = true
			return printer{use: func(*variable) {}}.print(v.expr()).atLeast(primaryPrec), true
		}
	}
	return s.objectWithin(obj, root), true
}

// objectWithin spells anything but a field for the copied text of root, which may be nil.
func (s *speller) objectWithin(obj types.Object, root ast.Node) string {
	_, variable := obj.(*types.Var)
	if isLocal(obj) && !isTypeParam(obj) && (variable || root != nil && within(obj.Pos(), root) && !s.isLifted(obj)) {
		return s.name(obj)
	}
	return s.object(obj)
}

func (s *speller) isLifted(obj types.Object) bool { return s.out.copies[obj] != "" }

func (s *speller) visible(obj types.Object) bool {
	return obj.Exported() || obj.Pkg() == s.out.pkg.Types
}

// accessor returns the format that takes the address of a struct to that of a field that cannot be named.
func (s *speller) accessor(f *types.Var, i int) string {
	return fmt.Sprintf("%s.Field[%s](%%s, %d)", s.out.gen, escaped(s.typ(f.Type())), i)
}

// hiddenMethodCall respells a call of a dependency's unexported method as one of its copy.
func (s *speller) hiddenMethodCall(call *ast.CallExpr, root ast.Node) (string, bool) {
	fun, _ := call.Fun.(*ast.SelectorExpr)
	sel := s.info.Selections[fun]
	if sel == nil || sel.Kind() != types.MethodVal || len(sel.Index()) > 1 || s.visible(sel.Obj()) || types.IsInterface(sel.Recv()) {
		return "", false
	}
	args := []string{s.spellWithin(fun.X, root)}
	if wants, has := wantsPointer(sel.Obj().(*types.Func)), is[*types.Pointer](sel.Recv()); wants && !has {
		args[0] = "&" + args[0]
	} else if has && !wants {
		args[0] = "*" + args[0]
	}
	for _, arg := range call.Args {
		args = append(args, s.spellWithin(arg, root))
	}
	if call.Ellipsis.IsValid() {
		args[len(args)-1] += "..."
	}
	return s.copyOf(sel.Obj().(*types.Func).Origin()) + "(" + strings.Join(args, ", ") + ")", true
}

// quote returns the start of a node's source, for a comment.
func (s *speller) quote(from, to token.Pos) string {
	file := s.g.prog.Fset.File(from)
	line, _, _ := strings.Cut(string(s.g.prog.Text(from)[file.Offset(from):file.Offset(to)]), "\n")
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(line), "{"))
}
