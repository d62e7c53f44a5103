package instrument

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A saved is one expression of a save(…), type-checked.
type saved struct {
	text string
	expr ast.Expr
	info *types.Info
	// variable is set if the expression itself is to be saved, besides what it refers to.
	variable bool
}

func (s saved) typ() types.Type { return s.info.TypeOf(s.expr) }

// checkExpr type-checks an expression of a directive, if it has one, as if it stood at pos.
func (f *file) checkExpr(e directives.Expr, pos token.Pos) (s saved, ok bool) {
	s = saved{text: e.Text, info: &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}}
	var err error
	if s.expr, err = parser.ParseExprFrom(f.Fset, "", e.Text, 0); err == nil {
		err = types.CheckExpr(f.Fset, f.Types, pos, s.expr, s.info)
	}
	if fault, ok := errors.AsType[types.Error](err); ok {
		f.fault(e.Pos, "in the directive: "+fault.Msg, f.scopeRemedy(fault.Msg, pos))
	}
	return s, err == nil
}

// checkSaves type-checks a directive's save(…) as if it stood at pos.
func (f *file) checkSaves(m *marking, pos token.Pos) []saved {
	var list []saved
	for _, e := range m.Save {
		s, ok := f.checkExpr(e, pos)
		if tv := s.info.Types[s.expr]; ok && (!tv.IsValue() || !tv.Addressable() && !effects.HasReferences(tv.Type)) {
			f.fault(e.Pos, fmt.Sprintf("cannot save %s: it is not a variable, nor does it refer to any", e.Text), "list variables, fields, slices and pointers")
		} else if ok {
			s.variable = tv.Addressable() && !f.private(s, m)
			list = append(list, s)
		}
	}
	return list
}

func (f *file) scopeRemedy(message string, pos token.Pos) string {
	name, undefined := strings.CutPrefix(message, "undefined: ")
	var names []string
	for scope := f.Types.Scope().Innermost(pos); undefined && scope != nil && scope != types.Universe; scope = scope.Parent() {
		names = append(names, slices.DeleteFunc(scope.Names(), func(name string) bool {
			_, variable := scope.Lookup(name).(*types.Var)
			return !variable
		})...)
	}
	if len(names) > 0 {
		return fmt.Sprintf("did you mean %s? A directive can use what is in scope where it stands, or on a function its parameters", diag.Nearest(name, names))
	}
	return "a directive can use what is in scope where it stands, or on a function its parameters"
}

// private reports whether an expression is a variable that the callee cannot see:
// its own copy of an argument, or a local reference whose address is never taken.
func (f *file) private(s saved, m *marking) bool {
	id, ok := ast.Unparen(s.expr).(*ast.Ident)
	if !ok || s.info.Uses[id].Parent() == s.info.Uses[id].Pkg().Scope() {
		return false
	}
	switch effects.Core(s.typ()).(type) {
	case *types.Slice, *types.Pointer, *types.Map:
		// A named type may have methods that take its address.
		_, named := types.Unalias(s.typ()).(*types.Named)
		return m.decl != nil || !named && !code.Contains(f.AST, func(u *ast.UnaryExpr) bool {
			operand, ok := ast.Unparen(u.X).(*ast.Ident)
			return ok && u.Op == token.AND && f.TypesInfo.Uses[operand] == s.info.Uses[id]
		})
	}
	return m.decl != nil
}

// outOfReach returns why unit u cannot evaluate the save(…) on a function of another package, or "".
func (m *marking) outOfReach(u *unit) string {
	for _, s := range m.saves {
		for _, obj := range s.info.Uses {
			if _, pkg := obj.(*types.PkgName); !pkg && m.parameter(obj) < 0 && !gosource.Visible(u.Types, obj) {
				return fmt.Sprintf("the save(…) at %s uses %s, which is out of reach here", u.Where(m.Pos), obj.Name())
			}
		}
	}
	return ""
}

// parameter returns which of a marked function's inputs obj is, counting the receiver and not the tape, or -1.
func (m *marking) parameter(obj types.Object) int {
	fn := m.file.TypesInfo.Defs[m.decl.Name].(*types.Func)
	inputs := slices.Collect(fn.Signature().Params().Variables())
	if sweep.RoleOf(fn) != sweep.Primal {
		inputs = inputs[1:]
	}
	if recv := fn.Signature().Recv(); recv != nil {
		inputs = slices.Insert(inputs, 0, recv)
	}
	return slices.IndexFunc(inputs, func(v *types.Var) bool { return v == obj })
}

// hold adds all of a saved expression, which is spelt as text.
func (s saved) hold(h *hold.Writer, text string) {
	if _, plain := s.expr.(*ast.UnaryExpr); plain {
		text = "(" + text + ")"
	}
	if all := effects.Everything(h.Need); s.variable {
		h.Variable(text, s.typ(), all)
	} else {
		h.References(text, s.typ(), all)
	}
}

// calleeSaves holds the save(…) of a function, in terms of a helper's parameters.
func (s *shape) calleeSaves(m *marking, memory string) *hold.Writer {
	h := hold.Into(memory, effects.Snapshot, s.Imports, s.local)
	for _, item := range m.saves {
		e := gosource.NewEditor([]byte(item.text))
		respell := func(n ast.Node, text string) {
			e.Replace(int(n.Pos()-item.expr.Pos()), int(n.End()-item.expr.Pos()), text)
		}
		ast.Inspect(item.expr, func(n ast.Node) bool {
			id, _ := n.(*ast.Ident)
			if sel, ok := n.(*ast.SelectorExpr); ok {
				id = sel.Sel
			}
			switch obj := item.info.Uses[id]; {
			case obj == nil:
			case m.parameter(obj) >= 0:
				respell(n, s.data()[m.parameter(obj)].name)
			case obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope():
				respell(n, s.Imports.Object(obj))
				return false
			}
			return true
		})
		item.hold(h, string(e.Bytes()))
	}
	return h
}

// A closure is the text of a function that holds a call's save(…).
type closure struct {
	text string
	held []string
}

func (w *rewriter) callerSaves(m *marking) closure {
	names := maps.Clone(w.Names)
	memory := names.Fresh("snapshot")
	h := hold.Into(memory, effects.Snapshot, w.Imports, names.Fresh)
	for _, item := range m.saves {
		item.hold(h, item.text)
	}
	// On one line, so that the call keeps its position.
	body := strings.NewReplacer("{\n", "{ ", "\n", "; ").Replace(h.String())
	return closure{fmt.Sprintf("func(%s *%s.Memory) { %s }", memory, w.Gen(), body), h.Held}
}
