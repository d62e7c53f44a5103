package load

import (
	"go/types"
	"regexp"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/sweep"
)

// Generated code gets at the unexported functions and variables of a dependency through
// the linker. For an unexported type it has a mirror, which is a type of the same layout.

// MirrorDirective is to a type what //go:linkname is to a function: the name of the mirror and the symbol of the type follow it.
const MirrorDirective = "//adprof:mirror"

// Symbol returns the linker's name for a package-level object or a method.
func Symbol(obj types.Object) string {
	path, name := obj.Pkg().Path(), obj.Name()
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil {
		name = sweep.Name(f)
		if _, ok := f.Signature().Recv().Type().Underlying().(*types.Pointer); ok {
			name = "(*" + strings.Replace(name, ".", ").", 1)
		}
	}
	last := strings.LastIndex(path, "/") + 1
	return path[:last] + strings.ReplaceAll(path[last:], ".", "%2e") + "." + name
}

var (
	link   = regexp.MustCompile(`^(?://go:linkname|` + MirrorDirective + `) (\S+) ((?:.*/)?[^./]+)\.(\S+)$`)
	method = strings.NewReplacer("(*", "", ")", "")
)

// Links returns what the objects of the user's packages are linked to, or are mirrors of.
func (prog *Program) Links() map[types.Object]types.Object {
	links, byPath := map[types.Object]types.Object{}, map[string]*packages.Package{}
	for _, p := range prog.All {
		byPath[p.PkgPath] = p
	}
	for _, p := range prog.Packages {
		for _, f := range p.Syntax {
			for _, group := range f.Comments {
				m := link.FindStringSubmatch(group.List[len(group.List)-1].Text)
				if m == nil {
					continue
				}
				if q, local := byPath[strings.ReplaceAll(m[2], "%2e", ".")], p.Types.Scope().Lookup(m[1]); q != nil && local != nil {
					if target := lookUp(q.Types, method.Replace(m[3])); target != nil {
						links[local] = target
					}
				}
			}
		}
	}
	return links
}

// lookUp returns a package-level object, or a method that is named with its type; or nil.
func lookUp(p *types.Package, name string) types.Object {
	name, member, isMethod := strings.Cut(name, ".")
	obj := p.Scope().Lookup(name)
	if isMethod && obj != nil {
		obj, _, _ = types.LookupFieldOrMethod(obj.Type(), true, p, member)
	}
	return obj
}
