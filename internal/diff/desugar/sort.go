package desugar

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
)

// sortsByReflection reports whether a call is of sort.Slice or sort.SliceStable, with a slice whose type is known.
func sortsByReflection(info *types.Info, call *ast.CallExpr) bool {
	f := typeutil.StaticCallee(info, call)
	return f != nil && (f.FullName() == "sort.Slice" || f.FullName() == "sort.SliceStable") && len(call.Args) == 2 && kind.Is[*types.Slice](info.TypeOf(call.Args[0]))
}

// sort has the library sort the indices of the elements, which is passive and makes the same comparisons.
func (e *editor) sort(call *ast.CallExpr) {
	names := strings.NewReplacer("$sort", e.line(call.Fun), "$slice", e.names.Fresh("slice"), "$less", e.names.Fresh("less"),
		"$order", e.names.Fresh("order"), "$old", e.names.Fresh("unsorted"), "$i", e.names.Fresh("i"), "$j", e.names.Fresh("j"))
	e.replace(call.Pos(), call.Args[0].Pos(), "%s", names.Replace("{ $slice, $less := "))
	e.replace(call.Args[1].End(), call.End(), "%s", names.Replace("; $order := make([]int, len($slice)); for $i := range $order { $order[$i] = $i }; "+
		"$sort($order, func($i, $j int) bool { return $less($order[$i], $order[$j]) }); "+
		"$old := append($slice[:0:0], $slice...); for $i, $j := range $order { $slice[$i] = $old[$j] } }"))
}
