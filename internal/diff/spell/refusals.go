package spell

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/source/diag"
)

// A Route says how the user's code leads to a function of a dependency, whose faults
// are reported at each of the user's lines that does. The user's own code has a nil route.
type Route struct {
	name    string // or "" for glue
	callers []caller
}

type caller struct {
	*Route
	at token.Pos
}

// NewRoute returns the route of a function that nothing calls yet.
func NewRoute(name string) *Route { return &Route{name: name} }

// Add notes a call, from code that has another route.
func (r *Route) Add(from *Route, at token.Pos) {
	if r != nil && !slices.Contains(r.callers, caller{from, at}) {
		r.callers = append(r.callers, caller{from, at})
	}
}

// A refusal is something that cannot be differentiated, in code that has a route.
type refusal struct {
	caller
	refuse.Reason
}

// Refuse reports a fault.
func (s *Speller) Refuse(pos token.Pos, r refuse.Reason, subject ...string) {
	r.Cause = "cannot differentiate " + strings.Replace(r.Cause, "%s", strings.Join(subject, ""), 1)
	s.Program.refusals = append(s.Program.refusals, refusal{caller{s.Route, pos}, r})
}

// Failed reports whether there are any faults.
func (p *Program) Failed() bool { return len(p.Faults)+len(p.refusals) > 0 }

// Err returns the faults, or nil. Each line of the user's has at most one refusal: that with the shortest chain of calls.
func (p *Program) Err() error {
	type chain struct {
		caller           // its start
		calls   []string // from there on
		refusal *refusal
	}
	var chains []chain
	for i, r := range p.refusals {
		chains = append(chains, chain{r.caller, nil, &p.refusals[i]})
	}
	faults, followed, reported := slices.Clone(p.Faults), map[*Route]bool{}, map[string]bool{}
	for i := 0; i < len(chains); i++ {
		switch c, at := chains[i], p.Fset.Position(chains[i].at); {
		case c.Route == nil && !reported[diag.Line(at)]:
			reported[diag.Line(at)] = true
			faults.Add(at, c.refusal.Cause, p.remedy(c.refusal, c.calls))
		case c.Route != nil && !followed[c.Route]:
			if followed[c.Route] = true; c.name != "" {
				c.calls = append([]string{c.name}, c.calls...)
			}
			for _, from := range c.callers {
				chains = append(chains, chain{from, c.calls, c.refusal})
			}
		}
	}
	return faults.Err()
}

// remedy returns what follows the cause of a refusal that the user's line leads to through some calls.
func (p *Program) remedy(r *refusal, calls []string) string {
	if len(calls) == 0 {
		return r.Remedy
	}
	return fmt.Sprintf("this line gets there through %s (%s)\n%s", strings.Join(calls, " → "), p.Where(r.at), r.InDependency())
}
