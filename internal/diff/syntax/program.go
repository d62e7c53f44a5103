// Package syntax answers the differentiator's questions about Go source, before it is lowered.
package syntax

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/region"
)

// A Program finds things in the loaded packages, and collects the faults that are found in them.
type Program struct {
	*load.Program
	Flow   *effects.Flow // once the heads have been traced
	Faults diag.List

	packages    map[*types.Package]*packages.Package
	decls       map[*types.Func]*ast.FuncDecl
	regions     map[*ast.File][]*region.Region
	untunable   []ast.Stmt
	indexes     map[ast.Node]*Index
	aliases     map[types.Object][]types.Object
	owners      map[*types.Var][]types.Object
	checkpoints map[*token.File][]int // the lines that CHECKPOINT directives are about
}

// New returns the syntax of a program.
func New(loaded *load.Program) *Program {
	p := &Program{Program: loaded, packages: map[*types.Package]*packages.Package{}, decls: map[*types.Func]*ast.FuncDecl{},
		regions: map[*ast.File][]*region.Region{}, indexes: map[ast.Node]*Index{}, checkpoints: map[*token.File][]int{}}
	for _, pkg := range loaded.All {
		p.packages[pkg.Types] = pkg
	}
	if _, rules := loaded.Rules(); rules != nil {
		p.packages[rules.Types] = rules
	}
	return p
}

// Package returns a package as it was loaded.
func (p *Program) Package(pkg *types.Package) *packages.Package { return p.packages[pkg] }

// Own reports whether a package is of the user's modules.
func (p *Program) Own(pkg *types.Package) bool {
	return p.packages[pkg] != nil && load.Own(p.packages[pkg])
}

// Decl returns a function's declaration, or nil if it has no Go body that adprof reads.
func (p *Program) Decl(f *types.Func) *ast.FuncDecl {
	f = f.Origin()
	if decl, ok := p.decls[f]; ok {
		return decl
	}
	p.decls[f] = nil
	if pkg := p.packages[f.Pkg()]; pkg != nil && !load.Opaque(pkg) {
		for _, file := range pkg.Syntax {
			for _, d := range file.Decls {
				if decl, ok := d.(*ast.FuncDecl); ok && decl.Body != nil {
					p.decls[pkg.TypesInfo.Defs[decl.Name].(*types.Func)] = decl
				}
			}
		}
	}
	return p.decls[f]
}

// Where returns a position for a comment, which must be the same on every machine.
func (p *Program) Where(pos token.Pos) string {
	at := p.Fset.Position(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(at.Filename), at.Line)
}

// A Visitor is given a node of a package, with the nodes around it.
type Visitor func(pkg *packages.Package, n ast.Node, stack []ast.Node)

// EachNode visits the syntax of the user's packages, and of the functions of dependencies that a head can call.
func (p *Program) EachNode(visit Visitor) {
	for _, pkg := range p.All {
		for i := 0; i < len(pkg.Syntax) && !load.Opaque(pkg); i++ {
			ast.PreorderStack(pkg.Syntax[i], nil, func(n ast.Node, stack []ast.Node) bool {
				if len(stack) == 1 && !load.Own(pkg) && !p.Flow.Reached(n) {
					return false
				}
				visit(pkg, n, stack)
				return true
			})
		}
	}
}

// EachNodeNear visits the syntax of the file that has a position, which may be a dependency's.
func (p *Program) EachNodeNear(pos token.Pos, visit Visitor) {
	for _, pkg := range p.All {
		if file := FileAt(pkg, pos); file != nil {
			visit.file(pkg, file)
		}
	}
}

func (visit Visitor) file(pkg *packages.Package, file *ast.File) {
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool { visit(pkg, n, stack); return true })
}

// FileAt returns the file of a package that has a position, or nil.
func FileAt(pkg *packages.Package, pos token.Pos) *ast.File {
	for _, file := range pkg.Syntax {
		if file.FileStart <= pos && pos <= file.FileEnd {
			return file
		}
	}
	return nil
}

// Regions returns the regions in the file of a declaration of the user's.
func (p *Program) Regions(d *Decl) []*region.Region {
	if d.Node == nil {
		return nil
	}
	return p.RegionsAt(d.Package, d.Node.Pos())
}

// RegionsAt returns those in the file of a package, which may be nil, that has a position.
func (p *Program) RegionsAt(pkg *packages.Package, pos token.Pos) []*region.Region {
	if pkg == nil || !p.Own(pkg.Types) {
		return nil
	}
	file := FileAt(pkg, pos)
	if _, found := p.regions[file]; !found {
		regions, untunable, faults := region.Find(p.Fset, file)
		if p.regions[file], p.untunable, p.Faults = regions, append(p.untunable, untunable...), append(p.Faults, faults...); len(faults) > 0 {
			p.regions[file] = nil
		}
	}
	return p.regions[file]
}

// Untunable reports whether NOTUNE marks a loop, in a file whose regions have been asked for.
func (p *Program) Untunable(loop ast.Stmt) bool { return slices.Contains(p.untunable, loop) }

// PackageAt returns the package that has a position, or nil.
func (p *Program) PackageAt(pos token.Pos) *packages.Package {
	if i := slices.IndexFunc(p.All, func(pkg *packages.Package) bool { return FileAt(pkg, pos) != nil }); i >= 0 {
		return p.All[i]
	}
	return nil
}

// HasRegions reports whether a declaration has any.
func (p *Program) HasRegions(d *Decl) bool {
	return slices.ContainsFunc(p.Regions(d), func(r *region.Region) bool { return Within(r.Pos(), d.Node) })
}

// HasMarkedLoops reports whether any of the files whose regions have been asked for has a marked loop.
func (p *Program) HasMarkedLoops() bool {
	for _, regions := range p.regions {
		if slices.ContainsFunc(regions, func(r *region.Region) bool { return r.Loop != nil }) {
			return true
		}
	}
	return false
}

// CgoName matches the names that cgo makes of C.name, other than constants.
var CgoName = regexp.MustCompile(`^_C2?(func|type|var|fpvar|macro)_`)

// UsesC reports whether code has any such name.
func UsesC(code ast.Node) bool {
	for n := range ast.Preorder(code) {
		if id, ok := n.(*ast.Ident); ok && CgoName.MatchString(id.Name) {
			return true
		}
	}
	return false
}

// Within reports whether a position is in a node.
func Within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

// quickest bounds the nodes of a function that is quick, with those of its callees.
const quickest = 150

// Quick reports whether a function is short and has no loop, and so are its callees. What leads only to a panic does not count.
func (p *Program) Quick(f *types.Func) bool {
	budget := quickest
	var spend func(f *types.Func)
	spend = func(f *types.Func) {
		decl := p.Decl(f)
		if decl == nil {
			budget = -1
			return
		}
		info := p.Package(f.Pkg()).TypesInfo
		ast.Inspect(decl.Body, func(n ast.Node) bool {
			switch n := n.(type) {
			case nil:
				return false
			case *ast.ForStmt, *ast.RangeStmt, *ast.BranchStmt:
				budget = -1
			case *ast.CallExpr:
				if callee := typeutil.Callee(info, n); callee == types.Universe.Lookup("panic") {
					return false
				} else if static := typeutil.StaticCallee(info, n); static != nil && budget >= 0 {
					spend(static)
				} else if tv := info.Types[n.Fun]; !tv.IsType() && !tv.IsBuiltin() {
					budget = -1
				}
			}
			budget--
			return budget >= 0
		})
	}
	spend(f)
	return budget >= 0
}

// Recovers reports whether a deferred call in a scope may stop a panic.
func (p *Program) Recovers(scope *effects.Scope, d *ast.DeferStmt) bool {
	bodies := []ast.Node{d}
	for _, t := range scope.Call(d.Call).Targets() {
		if t.Lit != nil {
			bodies = append(bodies, t.Lit)
		} else if t.Func != nil && p.Decl(t.Func) != nil {
			bodies = append(bodies, p.Decl(t.Func))
		}
	}
	for _, body := range bodies {
		for n := range ast.Preorder(body) {
			if id, ok := n.(*ast.Ident); ok && id.Name == "recover" {
				return true
			}
		}
	}
	return false
}
