package report

import (
	"strings"

	"github.com/adprof/adprof/runtime/profile"
)

// isFragment reports whether the site is some statements, and not a call.
func isFragment(s profile.Site) bool { return s.Callee == "fragment" }

// functions returns the caller and the callee in an id such as ice.step/flux#2, each with its package.
func functions(id, callee string) (string, string) {
	id, _, _ = strings.Cut(id, "#")
	dot := strings.IndexByte(id, '.')
	caller, rest, ok := strings.Cut(id[dot+1:], "/")
	if !ok {
		return id, callee
	}
	pkg := id[:dot+1]
	if rest == callee {
		rest = pkg + callee
	}
	return pkg + caller, rest
}

// calleeOf returns the name that stands for every call of the site's callee. A fragment stands alone.
func calleeOf(s profile.Site) string {
	if isFragment(s) {
		return s.ID
	}
	_, callee := functions(s.ID, s.Callee)
	return callee
}
