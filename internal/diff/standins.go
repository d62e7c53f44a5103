package diff

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/source/gosource"
)

// A stand-in for a function of gonum rounds in another way than the assembly
// that it describes. So its forward sweep only pushes what the backward sweep
// needs, and the library computes every value that the program sees.

// deferToLibrary follows the lowering of such a stand-in.
func (l *lowerer) deferToLibrary() {
	f := l.f
	obj := f.info.Defs[f.syntax.(*ast.FuncDecl).Name].(*types.Func)
	f.instead = f.object(obj) + "(" + gosource.Joined(f.params, func(v *variable) string { return v.name }) + ")"
	each(f.body, func(s stmt) {
		if a, ok := s.(*assign); ok && a.lhs.inMemory() {
			a.elided = true
		}
	})
	if len(f.results) == 0 {
		l.emit(&eval{value: otherExpr(nil, f.instead)})
	}

	i := slices.IndexFunc(f.params, func(v *variable) bool { return v.object.Name() == "dst" })
	for _, src := range f.params {
		if i >= 0 && src != f.params[i] && is[*types.Slice](src.typ) {
			check := otherExpr(nil, f.out.gen+".CheckOverlap("+strconv.Quote(f.about)+", %s, %s)", f.params[i].expr(), src.expr())
			f.body.stmts = slices.Insert(f.body.stmts, 0, stmt(&eval{base: base{pos: f.body.pos, end: f.body.pos + 1}, value: check}))
		}
	}
}
