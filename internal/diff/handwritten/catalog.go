// Package handwritten finds the derivatives that the user has written, as two sweeps or as a joint
// routine, and works out how they are called. It also says what is yet to be written for an external.
package handwritten

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Catalog knows which functions have hand-written derivatives.
type Catalog struct {
	prog      *syntax.Program
	heads     []*types.Func
	externals external.Set
	rules     map[*types.Func]*effects.Rule
	requests  map[*external.External]*request
}

// New returns the catalog of a program. A head is differentiated even if it has sweeps beside it.
func New(prog *syntax.Program, heads []*types.Func, externals external.Set) *Catalog {
	return &Catalog{prog, heads, externals, map[*types.Func]*effects.Rule{}, map[*external.External]*request{}}
}

// Has reports whether the user provides a function's derivative, or is to.
func (c *Catalog) Has(f *types.Func) bool {
	if role, _ := sweep.Of(f); role != sweep.Primal || slices.Contains(c.heads, f.Origin()) {
		return false
	}
	return c.externals.Of(f) != nil && c.prog.Own(f.Pkg()) || sweep.Sibling(f, sweep.Joint) != nil ||
		sweep.Sibling(f, sweep.Forward) != nil && sweep.Sibling(f, sweep.Backward) != nil
}

// Communicates reports whether a function is an external that exchanges messages with other processes.
func (c *Catalog) Communicates(f *types.Func) bool {
	spec := c.externals.Of(f)
	return spec != nil && spec.Communicates
}

// sweepsOf returns the user's sweeps of a function, as far as they are written.
func (c *Catalog) sweepsOf(f *types.Func) (fwd, bwd *types.Func) {
	spec, fwd, bwd := c.externals.Of(f), sweep.Sibling(f, sweep.Forward), sweep.Sibling(f, sweep.Backward)
	if spec != nil && spec.Joint || spec == nil && (fwd == nil || bwd == nil) {
		return nil, sweep.Sibling(f, sweep.Joint)
	} else if fwd == nil {
		return nil, nil
	}
	return fwd, bwd
}

// Rule tells the effect analysis of a function's hand-written sweeps. It returns nil for any other function.
func (c *Catalog) Rule(f *types.Func) *effects.Rule {
	if rule, known := c.rules[f]; known || !c.Has(f) {
		c.rules[f] = rule
		return rule
	}
	rule := &effects.Rule{}
	if fwd, bwd := c.sweepsOf(f); bwd != nil {
		if b, _ := Bind(f, bwd.Origin()); b != nil {
			rule.Forward, rule.Backward = fwd, bwd
			for _, s := range b.Slots {
				if s.Role != ir.ValueSlot {
					s.Index = -1
				}
				rule.Values = append(rule.Values, s.Index)
			}
		}
	}
	c.rules[f] = rule
	return rule
}

// Describe returns the derivative for some uses of a function that the catalog has. It returns
// nil if that is yet to be written, or with a clause that says why if it does not fit.
func (c *Catalog) Describe(f *types.Func, uses []effects.Use) (u *ir.Handwritten, misfit string) {
	u = &ir.Handwritten{Spec: c.externals.Of(f), Uses: uses}
	if u.Forward, u.Backward = c.sweepsOf(f); u.Backward == nil {
		c.request(u)
		return nil, ""
	}
	binding, why := Bind(f.Origin(), u.Backward.Origin())
	if why == "" {
		u.Binding = *binding
		why = lacking(f, u)
	}
	if why != "" {
		return nil, fmt.Sprintf("%s, since %s (%s) %s", f.Name(), u.Backward.Name(), c.prog.Where(u.Backward.Pos()), why)
	}
	if u.Spec != nil {
		for i := range sweep.Inputs(f.Signature()) {
			u.Nonlinear = append(u.Nonlinear, c.nonlinear(u, i))
		}
	}
	for _, use := range uses {
		for _, v := range use.Globals {
			if c.prog.Own(v.Var.Pkg()) && slices.ContainsFunc(c.heads, func(h *types.Func) bool { return !load.CanName(c.prog.Package(h.Pkg()), v.Var) }) {
				u.Unexported = append(u.Unexported, v.Var)
			}
		}
	}
	return u, ""
}

// differentiable reports whether a derivative goes into or out of the call through the i'th input.
func differentiable(u *ir.Handwritten, i int) bool {
	if u.Spec != nil && !u.Spec.Communicates && !u.Spec.Writes[i] && !slices.ContainsFunc(u.Spec.Depends, func(in []int) bool { return slices.Contains(in, i) }) {
		return false
	}
	return slices.ContainsFunc(u.Uses, func(use effects.Use) bool { return use.Inputs[i].Active() || use.Through[i].Active() })
}

// lacking says which derivative of f the user's code has no way to give, or "".
func lacking(f *types.Func, u *ir.Handwritten) string {
	for i, v := range sweep.Inputs(f.Signature()) {
		slot := u.Find(ir.AdjointSlot, i)
		byValue := slot >= 0 && !kind.Reference(v.Type()) && types.Identical(u.Slots[slot].Type, v.Type())
		if differentiable(u, i) && !slices.Contains(u.Returned, i) && (slot < 0 || byValue && slices.ContainsFunc(u.Uses, func(use effects.Use) bool { return use.Inputs[i].Active() })) {
			return "does not give the adjoint of " + v.Name() + ", which is active here"
		}
	}
	for _, use := range u.Uses {
		for i, result := range use.Results {
			if result.All().Active() && u.Find(ir.SeedSlot, i) < 0 {
				return "does not take the adjoint of the result, which is active here"
			}
		}
		for _, v := range use.Globals {
			if v.Named && v.Cells.All().Active() {
				return "cannot give the adjoint of the package-level variable " + v.Var.Name() + ", which is active here"
			}
		}
	}
	return ""
}

// nonlinear reports whether an external's derivative needs the values of an input. Unless the
// spec has a list, that also goes for an output which the backward sweep takes and uses.
func (c *Catalog) nonlinear(u *ir.Handwritten, input int) bool {
	sig, at := u.Backward.Origin().Signature(), u.Find(ir.ValueSlot, input)
	if u.Spec.Nonlinear[input] || !u.Spec.Guessed || at < 0 && (input > 0 || sig.Recv() == nil) {
		return u.Spec.Nonlinear[input]
	}
	decl, param := c.prog.Decl(u.Backward), sig.Recv()
	if at >= 0 {
		param = sig.Params().At(at + 1)
	}
	if decl == nil {
		return true
	}
	index := c.prog.Index(u.Backward.Pkg(), decl)
	return slices.ContainsFunc(index.Mentions[param], func(use *ast.Ident) bool {
		if r, ok := index.Parent[use].(*ast.RangeStmt); ok {
			return r.Value != nil
		}
		call, _ := index.Parent[use].(*ast.CallExpr)
		return call == nil || types.ExprString(call.Fun) != "len"
	})
}
