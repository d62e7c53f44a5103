package diff

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
)

// This file chooses the memory that is saved on the tape around a custom call.

// A selection is some of the memory that a call's inputs and package-level variables lead to.
type selection struct {
	inputs  []*effects.Place
	globals []effects.Global
}

func (s selection) empty() bool {
	return len(s.globals) == 0 && !slices.ContainsFunc(s.inputs, func(p *effects.Place) bool { return p.Needs(effects.Snapshot) })
}

// selected returns the chosen cells, as far as they are reached from the inputs that pass a test or from package-level variables.
func (u *custom) selected(chosen effects.Cells, through func(input int) bool) (s selection) {
	for i := range u.args {
		var cells effects.Cells
		for _, use := range u.uses {
			if through(i) {
				cells = append(cells, use.Inputs[i]...)
			}
		}
		s.inputs = append(s.inputs, cells.Select(chosen))
	}
	var variables []*types.Var
	cells := map[*types.Var]effects.Cells{}
	for _, use := range u.uses {
		for _, v := range use.Globals {
			if cells[v.Var] == nil {
				variables = append(variables, v.Var)
			}
			cells[v.Var] = append(cells[v.Var], v.Cells...)
		}
	}
	for _, v := range variables {
		if place := cells[v].Select(chosen); place.Needs(effects.Snapshot) {
			s.globals = append(s.globals, effects.Global{Var: v, Place: place})
		}
	}
	return s
}

// choose settles what is saved, given what is now known to be needed.
func (u *custom) choose(g *generator) {
	preserves := u.spec != nil && u.spec.Preserves && u.fwd != nil
	var overwritten, used effects.Cells
	for _, use := range u.uses {
		overwritten = append(overwritten, use.Writes.Where(func(c effects.Cells) bool { return !preserves && g.needs.Before(c, use.Pos) })...)
		used = append(used, use.Touches.Where(func(c effects.Cells) bool { return g.flow.Writes.After(c, use.Pos) })...)
	}
	every := func(int) bool { return true }
	u.earlier, u.inputs, u.outputs = u.selected(overwritten, every), selection{}, selection{}
	switch {
	case u.spec == nil && u.fwd == nil:
		u.inputs = u.selected(used, every)
	case u.spec == nil:
		u.outputs = u.selected(used, every)
	case preserves:
		u.outputs = u.selected(used, u.nonlinear)
	default:
		// This goes by the argument and not by its cells, which are the same for buffers that are swapped.
		u.inputs = u.selected(used, func(i int) bool { return u.nonlinear(i) && u.spec.Reads[i] })
		u.outputs = u.selected(used, func(i int) bool { return u.nonlinear(i) && !u.spec.Reads[i] })
		// A spec does not speak of package-level variables, so those are as for any hand-written sweep.
		if u.fwd == nil {
			u.outputs.globals = nil
		} else {
			u.inputs.globals = nil
		}
	}
	for _, s := range []selection{u.earlier, u.inputs, u.outputs} {
		u.reach(g, s)
	}
}

// nonlinear reports whether an external's derivative needs the values of an input. Unless the
// spec has a list, that also goes for an output which the backward sweep takes and uses.
func (u *custom) nonlinear(input int) bool {
	at := slices.IndexFunc(u.slots, func(s slot) bool { return s.kind == valueSlot && s.index == input })
	if u.spec.Nonlinear[input] || !u.spec.Guessed || at < 0 && (input > 0 || !u.isMethod()) {
		return u.spec.Nonlinear[input]
	}
	decl, param := u.f.g.declOf(u.bwd), u.bwd.Origin().Signature().Recv()
	if at >= 0 {
		param = u.bwd.Origin().Signature().Params().At(at + 1)
	}
	if decl == nil {
		return true
	}
	syntax := u.f.g.indexOf(decl, u.f.g.packages[u.bwd.Pkg()].TypesInfo)
	return slices.ContainsFunc(syntax.uses[param], func(use *ast.Ident) bool {
		if r, ok := syntax.parent[use].(*ast.RangeStmt); ok {
			return r.Value != nil
		}
		call, _ := syntax.parent[use].(*ast.CallExpr)
		return call == nil || types.ExprString(call.Fun) != "len"
	})
}

// reach sees to it that generated code can get at the closures and the unexported variables in a selection.
func (u *custom) reach(g *generator, s selection) {
	places := slices.Clone(s.inputs)
	for _, v := range s.globals {
		switch places = append(places, v.Place); {
		case u.f.out.canName(v.Var):
		case g.own(v.Var.Pkg()):
			g.expose(v.Var)
		default:
			u.f.refuse(u.at, unsaved, "the variable "+v.Var.Pkg().Name()+"."+v.Var.Name()+", which is not exported")
		}
	}
	for _, p := range places {
		for _, closure := range p.Closures(effects.Snapshot) {
			if !g.wantCaptures(closure) {
				u.f.refuse(u.at, unsaved, "a variable of the closure at "+g.where(closure)+", which is not made during the head's run")
			}
		}
	}
}

var unsaved = refusal{"this call: its hand-written sweeps use %s, and changes before the backward sweep", "pass that value as an argument"}

// expose has a variable's package give its address to the runtime.
func (g *generator) expose(v *types.Var) {
	out := g.outputOf(v.Pkg())
	if text := fmt.Sprintf("%s.Expose(%q, &%s)", out.gen, exposedName(v), v.Name()); !slices.Contains(out.inits, text) {
		out.inits = append(out.inits, text)
	}
}

func exposedName(v *types.Var) string { return v.Pkg().Path() + "." + v.Name() }

func (f *function) holdExposed(memory string, v effects.Global) string {
	args := []string{memory, fmt.Sprintf("%s.Exposed(%q)", f.out.gen, exposedName(v.Var))}
	for _, name := range v.Place.Names(effects.Snapshot) {
		args = append(args, fmt.Sprintf("%q", name))
	}
	return fmt.Sprintf("%s.HoldDeep(%s)\n", f.out.gen, strings.Join(args, ", "))
}

// list spells the function that lists a selection.
func (u *custom) list(w *forward, s selection) string {
	memory, exposed := w.once("memory", "memory"), ""
	h := hold.Into(memory, effects.Snapshot, w.out.imports, w.fresh)
	for i, arg := range u.args {
		if s.inputs[i].Needs(effects.Snapshot) {
			h.References(w.printer().print(arg).atLeast(primaryPrec), arg.typ, s.inputs[i])
		}
	}
	h.Globals(s.globals, w.out.canName)
	for _, v := range s.globals {
		if !w.out.canName(v.Var) {
			exposed += w.holdExposed(memory, v)
		}
	}
	return fmt.Sprintf("func(%s *%s.Memory) {\n%s%s}", memory, w.out.gen, h, exposed)
}

// hiddenVariables spells the setting aside of the unexported variables of other packages that the backward call
// is about to wind back, or returns "". The entry point cannot put those back, so it is done at once.
func (u *custom) hiddenVariables(f *function) string {
	aside, text := f.once("aside", "aside"), ""
	for _, v := range slices.Concat(u.earlier.globals, u.inputs.globals, u.outputs.globals) {
		if f.g.own(v.Var.Pkg()) && slices.ContainsFunc(f.g.heads, func(h *Head) bool { return !f.g.outputOf(h.Func.Pkg()).canName(v.Var) }) {
			f.g.expose(v.Var)
			text += f.holdExposed(aside, v)
		}
	}
	if text == "" {
		return ""
	}
	return fmt.Sprintf("{\n%s := %s\n%s}", aside, f.helper("SetAside"), text)
}
