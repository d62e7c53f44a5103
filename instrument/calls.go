package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"strings"

	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A call is a call of a sweep, of a joint routine, or of a primal that has either.
type call struct {
	file    *file
	expr    *ast.CallExpr
	callee  *types.Func
	role    sweep.Role
	decl    *ast.FuncDecl // around it; nil in a variable's initializer
	marking *marking

	// joint is set on the two calls of a joint site.
	joint bool
	// crowded is set unless this is the only forward call of its round trip, which there is no point in checkpointing.
	crowded bool
	site    *Site
	// region is set instead of expr and callee if this stands for a fragment or a loop.
	region *markedRegion
}

func (c *call) key() string {
	if c.region != nil {
		return ""
	}
	return sweep.Key(c.callee)
}

// Name returns what users call the callee.
func (c *call) Name() string {
	switch {
	case c.region == nil:
		return sweep.Name(c.callee)
	case c.region.Unmarked:
		return "for"
	case c.region.isLoop():
		return "loop"
	}
	return "fragment"
}

// Pos returns where the call starts.
func (c *call) Pos() token.Pos {
	if c.region != nil {
		return c.region.Pos()
	}
	return c.expr.Pos()
}

func (c *call) forward() bool { return c.role == sweep.Forward || c.joint && c.role == sweep.Primal }

func (c *call) backward() bool { return c.role == sweep.Backward || c.joint && c.role == sweep.Joint }

// caller returns the function around the call, or nil.
func (c *call) caller() *types.Func {
	if c.decl == nil {
		return nil
	}
	f, _ := c.file.TypesInfo.Defs[c.decl.Name].(*types.Func)
	return f
}

// partner returns the backward sweep of the forward sweep around the call, or nil.
func (c *call) partner() *types.Func {
	if caller := c.caller(); caller != nil && sweep.RoleOf(caller) == sweep.Forward {
		return sweep.Sibling(caller, sweep.Backward)
	}
	return nil
}

func (f *file) findCalls() {
	for _, decl := range f.AST.Decls {
		around, _ := decl.(*ast.FuncDecl)
		ast.Inspect(decl, func(n ast.Node) bool {
			expr, ok := n.(*ast.CallExpr)
			if !ok {
				return true
			}
			if fn := f.CalleeOf(expr); fn != nil && !sweep.InRuntime(fn) {
				f.addCall(&call{file: f, expr: expr, callee: fn, role: sweep.RoleOf(fn), decl: around})
			}
			return true
		})
	}
}

func (f *file) addCall(c *call) {
	if c.role != sweep.Primal || sweep.Sibling(c.callee, sweep.Joint) != nil || sweep.Sibling(c.callee, sweep.Forward) != nil {
		f.calls = append(f.calls, c)
		return
	}
	if role, _ := sweep.Split(c.callee.Name()); role == sweep.Forward || role == sweep.Backward {
		for p := range c.callee.Signature().Params().Variables() {
			if sweep.IsTape(p.Type()) {
				f.fault(c.expr.Pos(), c.callee.Name()+" is named like a sweep, but the tape is not its first parameter", "move the tape to the front, or rename the function")
			}
		}
	}
}

func (u *unit) allCalls() iter.Seq[*call] {
	return func(yield func(*call) bool) {
		for _, f := range u.files {
			for _, c := range f.calls {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// checkSweeps reports whether a site's callee has its three functions, and they agree.
func (c *call) checkSweeps() bool {
	u, name := c.file.unit, c.callee.Name()
	_, base := sweep.Of(c.callee)
	primal := sweep.Sibling(c.callee, sweep.Primal)
	switch {
	case sweep.Sibling(c.callee, sweep.Backward) == nil:
		u.fault(c.expr.Pos(), name+" has no backward sweep", "provide "+declaration(c.callee, base+"Bwd", "t *ad.Tape, …", ""))
	case primal == nil:
		u.fault(c.expr.Pos(), fmt.Sprintf("cannot checkpoint %s: it has no primal to run untaped", base),
			"provide "+primalDeclaration(c.callee)+", or write // $AD NOCHECKPOINT above the call")
	case !matches(primal, c.callee):
		u.fault(c.expr.Pos(), fmt.Sprintf("%s does not match its primal (%s): after the tape it must have the same parameters and results", name, u.Where(primal.Pos())),
			"the primal is "+primalDeclaration(primal)+"\nbut for this sweep it would be "+primalDeclaration(c.callee))
	case primal.Pkg() != u.Types && !primal.Exported():
		u.fault(c.expr.Pos(), "cannot checkpoint "+base+": it is not exported", "export it, or write // $AD NOCHECKPOINT above the call")
	default:
		return true
	}
	return false
}

// matches reports whether fwd has the signature of primal with a tape in front.
func matches(primal, fwd *types.Func) bool {
	p, f := primal.Signature(), fwd.Signature()
	if p.TypeParams().Len() != f.TypeParams().Len() || f.Recv() != nil && code.IsPointer(p.Recv().Type()) && !code.IsPointer(f.Recv().Type()) {
		return false
	}
	if f.TypeParams().Len() > 0 {
		var args []types.Type
		for param := range f.TypeParams().TypeParams() {
			args = append(args, param)
		}
		instance, err := types.Instantiate(nil, p, args, true)
		if err != nil {
			return false
		}
		p = instance.(*types.Signature)
	}
	if p.Params().Len() != f.Params().Len()-1 || p.Variadic() != f.Variadic() || !types.Identical(p.Results(), f.Results()) {
		return false
	}
	for i := range p.Params().Len() {
		if !types.Identical(p.Params().At(i).Type(), f.Params().At(i+1).Type()) {
			return false
		}
	}
	return true
}

// declaration spells a function that would stand beside f.
func declaration(f *types.Func, name, params, results string) string {
	receiver := ""
	if recv := f.Signature().Recv(); recv != nil {
		receiver = "(" + strings.TrimSpace(recv.Name()+" "+types.TypeString(recv.Type(), shortNames(f))) + ") "
	}
	return strings.TrimSpace(fmt.Sprintf("func %s%s(%s) %s", receiver, name, params, results))
}

func shortNames(f *types.Func) types.Qualifier {
	return func(p *types.Package) string {
		if p == f.Pkg() {
			return ""
		}
		return p.Name()
	}
}

// spell returns f's parameters from the given one on, and its results.
func spell(f *types.Func, from int) (params, results string) {
	sig := f.Signature()
	var vars []*types.Var
	for i := from; i < sig.Params().Len(); i++ {
		vars = append(vars, sig.Params().At(i))
	}
	text := func(params, results *types.Tuple, variadic bool) string {
		return types.TypeString(types.NewSignatureType(nil, nil, nil, params, results, variadic), shortNames(f))
	}
	params = text(types.NewTuple(vars...), nil, sig.Variadic())
	return params[len("func(") : len(params)-1], strings.TrimSpace(text(nil, sig.Results(), false)[len("func()"):])
}

func primalDeclaration(f *types.Func) string {
	role, base := sweep.Of(f)
	from := 1
	if role == sweep.Primal {
		from = 0
	}
	params, results := spell(f, from)
	return declaration(f, base, params, results)
}

// tapeInScope returns the name of the only tape variable visible at pos, or "".
func (f *file) tapeInScope(pos token.Pos) string {
	inner := f.Types.Scope().Innermost(pos)
	for scope := inner; scope != nil; scope = scope.Parent() {
		var found []string
		for _, name := range scope.Names() {
			if _, obj := inner.LookupParent(name, pos); obj != nil && obj.Parent() == scope && sweep.IsTape(obj.Type()) {
				found = append(found, name)
			}
		}
		if len(found) == 1 {
			return found[0]
		} else if len(found) > 1 {
			break
		}
	}
	return ""
}
