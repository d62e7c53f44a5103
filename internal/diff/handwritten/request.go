package handwritten

import (
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A request is the sweeps that the user has yet to write for an external.
type request struct {
	*external.External
	active []bool // by input, at any call
}

func (c *Catalog) request(u *ir.Handwritten) {
	r := c.requests[u.Spec]
	if r == nil {
		r = &request{u.Spec, make([]bool, len(u.Spec.Reads))}
		c.requests[u.Spec] = r
	}
	for i := range r.active {
		r.active[i] = r.active[i] || differentiable(u, i)
	}
}

// A Missing is the error for externals whose sweeps are yet to be written.
type Missing struct {
	diag.List
	// Skeletons has a file for each package, by its folder. Each function in it panics.
	Skeletons map[string][]byte
}

// Unwrap returns the faults.
func (m *Missing) Unwrap() error { return m.List }

// Missing returns a *Missing if calls have been described whose sweeps are yet to be written, and otherwise nil.
func (c *Catalog) Missing() error {
	if len(c.requests) == 0 {
		return nil
	}
	m := &Missing{Skeletons: map[string][]byte{}}
	texts, imports := map[*types.Package]string{}, map[*types.Package]*gosource.Imports{}
	for _, r := range slices.SortedFunc(maps.Values(c.requests), func(a, b *request) int { return int(a.Func.Pos() - b.Func.Pos()) }) {
		p := r.Func.Pkg()
		if imports[p] == nil {
			imports[p] = gosource.NewImports(p, gosource.Names{})
		}
		list := "provide, or have adprof diff --skeletons start:"
		for _, f := range r.functions(imports[p]) {
			list += "\n" + f.signature + "\n    " + strings.Join(f.duties, "\n    ")
			texts[p] += fmt.Sprintf("\n// %s must:\n//   - %s\n%s {\npanic(%q)\n}\n", f.name, strings.Join(f.duties, "\n//   - "), f.signature, f.name+" is not written yet")
		}
		m.Add(c.prog.Fset.Position(r.Func.Pos()), "the external "+sweep.Name(r.Func)+" has no derivative", list)
	}
	for p, text := range texts {
		content, err := format.Source([]byte("package " + p.Name() + "\n\n" + imports[p].Declaration() + text))
		if err != nil {
			return err
		}
		m.Skeletons[c.prog.Package(p).Dir] = content
	}
	return m
}

type requested struct {
	name, signature string
	duties          []string
}

func (r *request) named(keep func(i int) bool) string {
	var names []string
	for i, v := range sweep.Inputs(r.Func.Signature()) {
		if keep(i) {
			names = append(names, v.Name())
		}
	}
	return strings.Join(names, ", ")
}

func (r *request) functions(imports *gosource.Imports) []requested {
	sig, name := r.Func.Signature(), r.Func.Name()
	names := gosource.Names{}
	inputs := sweep.Inputs(sig)
	for _, v := range inputs {
		names[v.Name()] = true
	}
	tape := names.Fresh("t") + " *" + imports.Name(sweep.Runtime, "ad") + ".Tape"
	declare := func(suffix string, params []string, results []types.Type) string {
		receiver := ""
		if sig.Recv() != nil {
			receiver = "(" + sig.Recv().Name() + " " + imports.Type(sig.Recv().Type()) + ") "
		}
		text := gosource.Joined(results, imports.Type)
		if len(results) > 1 {
			text = "(" + text + ")"
		}
		return strings.TrimSpace(fmt.Sprintf("func %s%s(%s) %s", receiver, name+suffix, strings.Join(slices.Insert(params, 0, tape), ", "), text))
	}
	var forward, backward []string
	for _, s := range inOrder(r.Func) {
		switch {
		case s.Role == ir.ValueSlot:
			forward = append(forward, inputs[s.Index].Name()+" "+imports.Type(s.Type))
			backward = append(backward, forward[len(forward)-1])
		case s.Role == ir.SeedSlot:
			backward = append(backward, names.Fresh("seed")+" "+imports.Type(s.Type))
		case r.active[s.Index]:
			backward = append(backward, inputs[s.Index].Name()+"b "+imports.Type(s.Type))
		}
	}
	if last := len(forward) - 1; sig.Variadic() {
		forward[last] = strings.Replace(forward[last], " []", " ...", 1)
	}
	if r.Joint {
		return []requested{{name + "Adj", declare("Adj", backward, nil), r.duties()}}
	}
	duties := []string{"do what " + name + " does"}
	if written := r.named(func(i int) bool { return r.Writes[i] }); r.Preserves && written != "" {
		duties = append(duties, "first push what it overwrites of "+written)
	}
	return []requested{{name + "Fwd", declare("Fwd", forward, kind.Of(sig.Results())), duties}, {name + "Bwd", declare("Bwd", backward, nil), r.duties()}}
}

// duties lists what the backward sweep or joint routine has to do.
func (r *request) duties() (duties []string) {
	inputs := sweep.Inputs(r.Func.Signature())
	for out, depends := range r.Depends {
		what := "the result"
		if out < len(inputs) {
			what = inputs[out].Name()
		}
		if in := r.named(func(i int) bool { return r.active[i] && slices.Contains(depends, i) }); in != "" && (out >= len(inputs) || r.active[out]) {
			duties = append(duties, fmt.Sprintf("pass the adjoint of %s on to those of %s", what, in))
		}
	}
	if r.Communicates {
		duties = append(duties, "send the adjoints of what it received back, and receive and add those of what it sent")
	}
	if reset := r.named(func(i int) bool { return r.active[i] && r.Writes[i] && !slices.Contains(r.Depends[i], i) }); reset != "" {
		duties = append(duties, "leave zero the adjoint of what it overwrites of "+reset)
	}
	if written := r.named(func(i int) bool { return r.Writes[i] }); r.Preserves && !r.Joint && written != "" {
		duties = append(duties, "restore "+written+", by popping")
	} else if given := r.named(func(i int) bool { return r.Nonlinear[i] && r.Reads[i] && r.Writes[i] }); given != "" {
		duties = append(duties, "restore nothing: adprof gives it "+given+" as before the call")
	} else {
		duties = append(duties, "restore nothing")
	}
	return duties
}
