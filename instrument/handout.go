package instrument

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/effects"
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

// extents spells the function that lists that memory, given the names of the results that there are so far.
func (c checkpointer) extents(results string) string {
	list, body := c.local("extents"), ""
	add := func(root string, p *effects.Place) {
		if p.Needs(effects.Floats) {
			for _, name := range slices.DeleteFunc(p.Names(effects.Floats), func(name string) bool { return name == "[:cap]" }) {
				root += ", " + strconv.Quote(name)
			}
			body += fmt.Sprintf("%s.Add(%s)\n", list, root)
		}
	}
	for i, p := range c.site.replay.Args {
		add(c.params[i].name, p)
	}
	for _, g := range c.site.replay.Globals {
		if g.Place.Needs(effects.Floats) && c.canName(g.Var) {
			add("&"+c.imports.Object(g.Var), g.Place)
		}
	}
	for i, name := range strings.FieldsFunc(results, func(r rune) bool { return r == ',' || r == ' ' }) {
		if p := c.site.replay.Results[i]; p.Needs(effects.Floats) {
			add(name, p)
		} else {
			body += "_ = " + name + "\n"
		}
	}
	return fmt.Sprintf("func(%s *%s.Extents) {\n%s}", list, c.runtime(), body)
}
