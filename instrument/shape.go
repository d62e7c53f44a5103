package instrument

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A call is rewritten by sending it to a helper that has the callee's
// parameters and results. That leaves the order of evaluation as it was, in any
// expression. A shape is the signature of such a helper.
type shape struct {
	*rewriter
	call    *call
	locals  gosource.Names
	params  []param // the receiver, if any, and the arguments
	tape    string
	method  bool
	results []types.Type
	// typeParams are those of the function around the call, if the helper needs them.
	typeParams []*types.TypeParam
}

type param struct {
	name     string
	typ      types.Type
	variadic bool
}

func (c *call) receiver() *code.Receiver { return c.file.ReceiverOf(c.expr) }

// selection returns the method selection of a call, or nil.
func (c *call) selection() (*ast.SelectorExpr, *types.Selection) {
	if sel, ok := ast.Unparen(c.expr.Fun).(*ast.SelectorExpr); ok {
		return sel, c.file.TypesInfo.Selections[sel]
	}
	return nil, nil
}

func (c *call) signature() *types.Signature {
	return c.file.TypesInfo.TypeOf(c.expr.Fun).(*types.Signature)
}

// typeArgs returns the type arguments of a generic function's call.
func (c *call) typeArgs() []types.Type {
	for n := range ast.Preorder(c.expr.Fun) {
		if id, ok := n.(*ast.Ident); ok && c.callee.Signature().Recv() == nil && c.file.TypesInfo.Uses[id] == c.callee {
			return slices.Collect(c.file.TypesInfo.Instances[id].TypeArgs.Types())
		}
	}
	return nil
}

// mentioned returns the types that a helper for the call has to spell.
func (c *call) mentioned() []types.Type {
	mentioned := append(c.typeArgs(), c.signature())
	if r := c.receiver(); r != nil {
		mentioned = append(mentioned, r.Type)
	}
	return mentioned
}

// unspellable returns why no helper can be written for the call, or "".
func (c *call) unspellable() string {
	u, at := c.file.unit, func() string { return c.file.Where(c.expr.Pos()) }
	for _, t := range c.mentioned() {
		if hidden := gosource.Hidden(u.Types, t); hidden != nil {
			return fmt.Sprintf("the call at %s involves %s, which cannot be named at the top level of this package", at(), hidden.Name())
		}
	}
	_, selection := c.selection()
	if r := c.receiver(); r != nil {
		for _, field := range r.Path {
			if !gosource.Visible(u.Types, field) {
				return fmt.Sprintf("the call at %s goes through the unexported field %s", at(), field.Name())
			}
		}
	} else if selection != nil && len(selection.Index()) > 1 {
		return fmt.Sprintf("the call at %s is a method expression of an embedded type", at())
	}
	if c.joint && c.role == sweep.Primal && c.file.tapeInScope(c.expr.Pos()) == "" {
		return fmt.Sprintf("at %s there is not exactly one tape variable in scope", at())
	}
	return ""
}

func (w *rewriter) shapeOf(c *call) *shape {
	s := &shape{rewriter: w, call: c, locals: gosource.Names{}, method: c.callee.Signature().Recv() != nil}
	for _, t := range c.mentioned() {
		s.needTypeParams(t, c.decl)
	}
	sig := c.signature()
	if r := c.receiver(); r != nil {
		s.params = append(s.params, param{name: c.callee.Signature().Recv().Name(), typ: r.Type})
	}
	for i := range sig.Params().Len() {
		v := sig.Params().At(i)
		s.params = append(s.params, param{v.Name(), v.Type(), sig.Variadic() && i == sig.Params().Len()-1})
	}
	for i, p := range s.params {
		if p.name == "" || p.name == "_" {
			p.name = "arg"
			if sweep.IsTape(p.typ) {
				p.name = "t"
			} else if i < s.first() {
				p.name = "receiver"
			}
		}
		s.params[i].name = s.local(p.name)
	}
	if c.role == sweep.Primal {
		s.tape = s.local("t")
	} else {
		s.tape = s.params[s.first()].name
	}
	for v := range sig.Results().Variables() {
		s.results = append(s.results, v.Type())
	}
	return s
}

// needTypeParams gives the helper the type parameters of decl, if t mentions any.
func (s *shape) needTypeParams(t types.Type, decl *ast.FuncDecl) {
	gosource.Parts(t, func(t types.Type) {
		if _, ok := t.(*types.TypeParam); !ok || s.typeParams != nil {
			return
		}
		sig := s.TypesInfo.Defs[decl.Name].(*types.Func).Signature()
		for _, p := range slices.AppendSeq(slices.Collect(sig.RecvTypeParams().TypeParams()), sig.TypeParams().TypeParams()) {
			if name := p.Obj().Name(); name != "_" {
				s.typeParams, s.locals[name] = append(s.typeParams, p), true
			}
		}
	})
}

// first returns the index of the first parameter after the receiver.
func (s *shape) first() int {
	if s.method {
		return 1
	}
	return 0
}

// local returns a name for a helper's variable, which hides nothing that the helper may use.
func (s *shape) local(want string) string {
	return s.locals.FreshIf(want, func(name string) bool { return s.Types.Scope().Lookup(name) == nil && s.Imports.Reserve(name) })
}

// data returns the parameters other than the tape.
func (s *shape) data() []param {
	return slices.DeleteFunc(slices.Clone(s.params), func(p param) bool { return p.name == s.tape })
}

// instance returns the type arguments with which a helper is named.
func (s *shape) instance() string {
	return gosource.Bracketed(s.typeParams, func(p *types.TypeParam) string { return p.Obj().Name() })
}

func (s *shape) typeParamList() string {
	return gosource.Bracketed(s.typeParams, func(p *types.TypeParam) string { return p.Obj().Name() + " " + s.Imports.Type(p.Constraint()) })
}

// signature returns the helper's signature, with some parameters before the call's own.
func (s *shape) signature(extra ...string) string {
	for _, p := range s.params {
		if p.variadic {
			extra = append(extra, p.name+" ..."+s.Imports.Type(p.typ.(*types.Slice).Elem()))
		} else {
			extra = append(extra, p.name+" "+s.Imports.Type(p.typ))
		}
	}
	results := gosource.Joined(s.results, s.Imports.Type)
	if len(s.results) > 1 {
		results = "(" + results + ")"
	}
	return fmt.Sprintf("%s(%s) %s", s.typeParamList(), strings.Join(extra, ", "), results)
}

// invoke returns a call of the callee, or of its sibling fn, on the helper's parameters.
func (s *shape) invoke(fn *types.Func) string {
	args := s.params
	if sweep.RoleOf(fn) == sweep.Primal {
		args = s.data()
	}
	name := ""
	if s.method {
		name, args = args[0].name+"."+fn.Name(), args[1:]
	} else {
		name = s.Imports.Object(fn) + gosource.Bracketed(s.call.typeArgs(), s.Imports.Type)
	}
	return name + s.passing(args)
}

// passing returns the arguments of a call that passes on some of the helper's parameters.
func (s *shape) passing(args []param) string {
	return "(" + gosource.Joined(args, func(p param) string {
		if p.variadic {
			return p.name + "..."
		}
		return p.name
	}) + ")"
}

// capture returns the start of a statement that keeps a call's results, and their list.
func (s *shape) capture() (assign, list string) {
	if len(s.results) == 0 {
		return "", ""
	}
	list = gosource.Joined(s.results, func(types.Type) string { return s.local("result") })
	return list + " := ", list
}

// redirect rewrites the call to go to a helper, with some arguments before its own.
func (s *shape) redirect(helper string, extra ...string) {
	c := s.call
	opening := helper + s.instance() + "("
	for _, arg := range extra {
		opening += arg + ", "
	}
	r := c.receiver()
	if r == nil {
		s.Replace(c.expr.Pos(), c.expr.Lparen+1, opening)
		return
	}
	sel, _ := c.selection()
	path := ""
	for _, field := range r.Path {
		path += "." + field.Name()
	}
	s.Replace(c.expr.Pos(), sel.X.Pos(), opening+r.Operator)
	s.Replace(sel.X.End(), c.expr.Lparen+1, path+", ")
}
