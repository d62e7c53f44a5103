package instrument

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/hold"
)

// In adprof diff's sweeps the adjoint of memory is found by its address. A
// replay allocates at other addresses than the first run did, so the runtime is
// told what the caller could reach after each, and moves the adjoints over.

// handsOut reports whether the site's callee may allocate floats that outlive it.
func (s *site) handsOut() bool {
	floats := func(p *effects.Place) bool { return p.Needs(effects.Floats) }
	return slices.ContainsFunc(slices.Concat(s.replay.Args, s.replay.Results), floats) ||
		slices.ContainsFunc(s.replay.Globals, func(g effects.Global) bool { return floats(g.Place) })
}

// extents is the body of a function that lists that memory.
type extents struct {
	*twin
	name, body string
}

func (w *twin) newExtents(name string) *extents { return &extents{twin: w, name: name} }

func (x *extents) add(root string, p *effects.Place) {
	if p.Needs(effects.Floats) {
		x.body += fmt.Sprintf("%s.Add(%s)\n", x.name, hold.Reaching(root, p))
	}
}

func (x *extents) addGlobals(globals []effects.Global) {
	for _, g := range globals {
		if g.Place.Needs(effects.Floats) && x.canName(g.Var) {
			x.add("&"+x.imports.Object(g.Var), g.Place)
		}
	}
}

func (x *extents) String() string {
	return fmt.Sprintf("func(%s *%s.Extents) {\n%s}", x.name, x.runtime(), x.body)
}

// extents lists what a call's caller can reach, given the names of the results that there are so far.
func (c checkpointer) extents(results string) *extents {
	x := c.newExtents(c.local("extents"))
	for i, p := range c.site.replay.Args {
		x.add(c.params[i].name, p)
	}
	x.addGlobals(c.site.replay.Globals)
	for i, name := range strings.FieldsFunc(results, func(r rune) bool { return r == ',' || r == ' ' }) {
		if x.add(name, c.site.replay.Results[i]); !c.site.replay.Results[i].Needs(effects.Floats) {
			x.body += "_ = " + name + "\n"
		}
	}
	return x
}
