package instrument

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// In adprof diff's sweeps the adjoint of memory is found by its address, and a
// replay allocates at other addresses than the first run did. Where a run may
// hand out memory, it is therefore made by the forward sweep, which tells the
// runtime of each allocation, and the runtime pairs those of two runs by their order.

// roots returns the places of the site's arguments, results and package-level variables that lead to something needed.
func (s *Site) roots(need effects.Need) []*effects.Place {
	places := slices.Concat(s.replay.Args, s.replay.Results)
	for _, g := range s.replay.Globals {
		places = append(places, g.Place)
	}
	return slices.DeleteFunc(places, func(p *effects.Place) bool { return !p.Needs(need) })
}

// handsOut reports whether the site may hand out floats that it allocates.
func (s *Site) handsOut() bool { return len(s.roots(effects.Floats)) > 0 }

// fields spells the names of the struct fields on the way to what is needed.
func (s *Site) fields(need effects.Need) string {
	var names []string
	for _, p := range s.roots(need) {
		names = append(names, p.Names(need)...)
	}
	slices.Sort(names)
	return gosource.Joined(slices.Compact(names), strconv.Quote)
}

// untapedRun returns the call that runs the site's callee untaped, and writes the helper that it may take.
func (c checkpointer) untapedRun() string {
	primal := c.invoke(sweep.Sibling(c.site.callee, sweep.Primal))
	if !c.site.replay.Direct {
		return primal
	}
	key := "advance " + primal + c.signature()
	if c.site.handsOut() {
		key += c.site.ID
	}
	if c.helpers[key] == "" {
		c.helpers[key] = c.Names.Fresh("advance" + gosource.Title(sweep.Name(c.site.callee)))
		c.firstRun(c.helpers[key], primal)
	}
	return c.helpers[key] + c.instance() + c.passing(c.params)
}

func (c checkpointer) firstRun(name, primal string) {
	run, memory := c.local("run"), c.local("stores")
	assign, results := c.capture()
	if c.site.handsOut() {
		c.Printf("// %s runs %s with its pushes discarded, and notes the memory that it hands out.", name, c.site.callee.Name())
		c.Printf("func %s%s {", name, c.signature())
		c.Printf("%s := %s.FirstRun(%s, func(%s *%s.Memory) {\n%s}, %s)", run, c.Gen(), c.tape, memory, c.Gen(), c.inputs(memory, effects.Moved, c.site), c.site.fields(effects.Floats))
		c.Printf("%s%s\n%s.End(%s)", assign, c.invoke(c.site.callee), run, results)
	} else {
		c.Printf("// %s runs %s untaped, and rounds as its replay will.", name, sweep.Name(c.site.callee))
		c.Printf("func %s%s {", name, c.signature())
		if !c.program.irreplaceable(c.site.callee) {
			c.returnIf("!"+c.Gen()+".Fuses", primal)
		}
		c.Printf("%s := %s.FirstRun(%s, nil)", run, c.Gen(), c.tape)
		c.Printf("%s%s\n%s.End()", assign, c.invoke(c.site.callee), run)
	}
	c.close(results)
}

// untapedFields returns the fields of a gen.Region that say how generated code runs untaped.
func (a *regionWriter) untapedFields(memory string) string {
	if !a.site.handsOut() && a.discards() {
		return "Discard: true,\n"
	} else if !a.site.handsOut() {
		return "Discard: " + a.Gen() + ".Fuses,\n"
	}
	h := hold.Into(memory, effects.Moved, a.Imports, a.names.Fresh)
	for _, v := range a.locals {
		if a.rerun.Values[v].Needs(effects.Floats) && a.mayChange(v) {
			h.Self(v.Name())
		}
	}
	text := fmt.Sprintf("Discard: true,\nStores: func(%s *%s.Memory) {\n%s},\n", memory, a.Gen(), a.places(h))
	if fields := a.site.fields(effects.Floats); fields != "" {
		text += "Fields: []string{" + fields + "},\n"
	}
	return text
}

// irreplaceable reports whether a forward sweep does what its primal does not, or does it in another order.
func (p *Program) irreplaceable(forward *types.Func) bool {
	_, base := sweep.Of(forward)
	return p.Irreplaceable[sweep.Key(forward)+strings.TrimPrefix(forward.Name(), base)]
}

// discards reports whether a region's untaped run can only be its taped one, with the pushes discarded.
func (a *markedRegion) discards() bool {
	f := a.source
	return a.site.handsOut() || f.Generated() && (f.program.irreplaceable(a.site.caller()) || len(f.untape(gosource.NewEditor(f.Src), a.code())) > 0)
}
