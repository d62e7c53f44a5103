package schedule

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Label is what one site can be called by.
type Label struct {
	ID       string // ice.step/flux#2
	Function string // the callee: ice.flux, or ice.Grid.flux for a method
	Path     string // of the file
	Line     int
}

// A Level is how specific a name is.
type Level int

// The levels, from the least specific.
const (
	NoMatch Level = iota
	FunctionLevel
	SiteLevel
)

// Split returns the names in arguments, where commas or spaces separate them.
func Split(arguments ...string) []string {
	return strings.FieldsFunc(strings.Join(arguments, ","), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

var receiverMarks = strings.NewReplacer("(", "", "*", "", ")", "")

// Match says whether name means the site, by itself or with all calls of its callee.
func (l Label) Match(name string) Level {
	if file, line, ok := strings.Cut(name, ".go:"); ok {
		line, _, _ = strings.Cut(line, ":")
		abs, _ := filepath.Abs(file + ".go")
		here := abs == l.Path || strings.HasSuffix(filepath.ToSlash(l.Path), "/"+path.Clean(filepath.ToSlash(file+".go")))
		if here && line == fmt.Sprint(l.Line) {
			return SiteLevel
		}
		return NoMatch
	}
	if slices.Contains(l.siteNames(), name) {
		return SiteLevel
	}
	name = receiverMarks.Replace(name)
	_, primal := sweep.Split(name)
	if names := l.functionNames(); slices.Contains(names, name) || slices.Contains(names, primal) {
		return FunctionLevel
	}
	return NoMatch
}

// MatchesAny reports whether any of some names means the site.
func (l Label) MatchesAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return l.Match(name) != NoMatch })
}

// siteNames returns the id, with and without its package and its number.
func (l Label) siteNames() []string {
	_, short, _ := strings.Cut(l.ID, ".")
	all, _, _ := strings.Cut(l.ID, "#")
	shortAll, _, _ := strings.Cut(short, "#")
	return []string{l.ID, short, all, shortAll}
}

func (l Label) functionNames() []string {
	parts := strings.Split(l.Function, ".")
	base := parts[len(parts)-1]
	return []string{l.Function, strings.Join(parts[1:], "."), base, parts[0] + "." + base}
}

// Key returns the name under which a choice at the given level is recorded.
func (l Label) Key(level Level) string {
	if level == SiteLevel {
		return l.ID
	}
	return l.Function
}

// Lookup returns the state that the settings give a site at one level. Of several names the fullest wins.
func (s *Settings) Lookup(l Label, level Level) State {
	if state, ok := s.Schedule[l.Key(level)]; ok {
		return state
	}
	best := ""
	for _, name := range slices.Concat(l.siteNames(), l.functionNames(), s.indirect) {
		if _, ok := s.Schedule[name]; ok && (len(name) > len(best) || len(name) == len(best) && name < best) && l.Match(name) == level {
			best = name
		}
	}
	return s.Schedule[best]
}

func (s *Settings) index() {
	s.indirect = slices.DeleteFunc(slices.Collect(maps.Keys(s.Schedule)), func(name string) bool { return !isIndirect(name) })
}

// isIndirect reports whether a name may match a site without being one of those that its label spells.
func isIndirect(name string) bool {
	role, _ := sweep.Split(name)
	return strings.ContainsAny(name, ":(*)") || role != sweep.Primal && !strings.Contains(name, "/")
}

// Unknown returns the cause and remedy for a name that matches none of the sites.
func Unknown(name string, sites []Label) (cause, remedy string) {
	cause = fmt.Sprintf("no site or callee is named %q", name)
	var candidates []string
	for _, l := range sites {
		switch {
		case strings.Contains(name, ".go"):
			candidates = append(candidates, fmt.Sprintf("%s:%d", filepath.Base(l.Path), l.Line))
		case strings.ContainsAny(name, "/#"):
			candidates = append(candidates, l.ID)
		default:
			candidates = append(candidates, l.functionNames()...)
		}
	}
	if len(candidates) == 0 {
		return cause, "these packages have no sites"
	}
	return cause, fmt.Sprintf("did you mean %s? adprof sites lists them all", diag.Nearest(name, candidates))
}
