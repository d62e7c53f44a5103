package library

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/ssaform"
)

// This file says how the numbers that a call yields depend on those that it, or an earlier call, was given.

// PiecewiseConstant reports whether a call is of a function whose slope is zero wherever it has one.
func PiecewiseConstant(common *ssa.CallCommon) bool {
	path, name := nameOf(common)
	return path == "math" && slices.Contains([]string{"Ceil", "Floor", "Logb", "Round", "RoundToEven", "Trunc"}, name)
}

func nameOf(common *ssa.CallCommon) (path, name string) {
	obj := types.Object(common.Method)
	if fn := common.StaticCallee(); fn != nil && fn.Object() != nil {
		obj = fn.Object()
	} else if !common.IsInvoke() {
		return "", ""
	}
	if obj.Pkg() == nil {
		return "", obj.Name()
	}
	return obj.Pkg().Path(), obj.Name()
}

// Encodes reports whether a call of the library may turn a number into something from which a later call gets it back.
func (ps Packages) Encodes(common *ssa.CallCommon) bool {
	switch path, name := nameOf(common); {
	case path == "math":
		return name == "Float64bits" || name == "Float32bits"
	case path == "fmt" && strings.HasPrefix(name, "Fprint"):
		return !isTerminal(common.Args[0])
	case path == "fmt":
		return !strings.HasPrefix(name, "Print")
	default:
		return ps.converts(common) && !strings.HasPrefix(path, "log") && path != "testing"
	}
}

// Decodes reports whether a call may be that later one.
func (ps Packages) Decodes(common *ssa.CallCommon) bool {
	path, name := nameOf(common)
	return ps.converts(common) && path != "time" || path == "math" && strings.HasSuffix(name, "frombits")
}

// converts reports whether a call is of a package that does more with numbers than compute.
func (ps Packages) converts(common *ssa.CallCommon) bool {
	f := common.Method
	if fn := common.StaticCallee(); fn != nil {
		f = ssaform.ObjectOf(fn)
	}
	return f != nil && ps[f.Pkg()] && !slices.Contains([]string{"math", "math/cmplx", "errors", "internal/reflectlite"}, f.Pkg().Path())
}

func isTerminal(writer ssa.Value) bool {
	load, ok := ssaform.Unboxed(writer).(*ssa.UnOp)
	if !ok {
		return false
	}
	g, ok := load.X.(*ssa.Global)
	return ok && (g.String() == "os.Stdout" || g.String() == "os.Stderr")
}
