package emit

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// tapeless lists the helpers that do not take the tape.
var tapeless = []ir.Helper{
	ir.Sincos, ir.Axpy, ir.Dot, ir.Disjoint,
	ir.Unbox, ir.ForwardOfMethod, ir.BackwardOfMethod, ir.Copied, ir.Spare, ir.SafeDeref, ir.SafeIndex, ir.Exposed, ir.HoldDeep, ir.CheckOverlap, ir.NoSweeps, ir.Unforeseen,
	ir.UsesEntry, ir.Sending, ir.Receiving, ir.Received,
	ir.Window, ir.PutFloat, ir.GetFloat,
}

// scalars names the tape's methods for the types that have their own.
var scalars = map[types.Type]string{types.Typ[types.Float64]: "Float64", kind.Int: "Int", kind.Bool: "Bool"}

// call spells an expression that is a call in Go.
func (w *writer) call(e *ir.Expr) string {
	tape, instance := w.f.Tape.Name, w.Instance(e.TypeArgs)
	switch e.Op {
	case ir.OpIntrinsic, ir.OpMath:
		if name, ok := strings.CutPrefix(e.Name, "cmplx."); ok {
			return w.File.Imports.Name("math/cmplx", "cmplx") + "." + name + w.arguments(e, 0)
		} else if !token.IsExported(e.Name) { // It is a built-in.
			return e.Name + w.arguments(e, 0)
		} else if e.Op == ir.OpMath && e.Args == nil {
			return w.File.Math + "." + e.Name
		}
		return w.File.Math + "." + e.Name + w.arguments(e, 0)
	case ir.OpSlope:
		return w.File.Slope + "." + e.Name + instance + w.arguments(e, 0)
	case ir.OpBuiltin:
		return w.builtin(e)
	case ir.OpNewOrNil:
		return w.NewOrNil(w.text(e.Args[0]))
	case ir.OpApply:
		return w.opened(e.Args[0]) + w.arguments(e, 1)
	case ir.OpCall:
		callee := e.Object.(*types.Func)
		if callee.Signature().Recv() != nil && w.Callable(callee) {
			return w.Receiver(w.operand(receiver(e)), receiver(e).Type, callee) + "." + e.Name + w.arguments(e, 1)
		}
		if callee.Signature().Recv() != nil {
			return w.Copy(callee.Origin()) + w.arguments(e, 0)
		}
		return w.Object(callee.Origin()) + instance + w.arguments(e, 0)
	case ir.OpForward, ir.OpBackward:
		return w.sweepCall(e)
	case ir.OpHelper:
		switch {
		case e.Helper == ir.PushFloats || e.Helper == ir.PopFloats:
			return tape + "." + string(e.Helper) + w.arguments(e, 0)
		case e.Helper == ir.Unbox:
			return w.File.Gen + ".Unbox" + instance + "(" + w.recast(e.Args[0], e.TypeArgs...) + ")"
		case slices.Contains(tapeless, e.Helper):
			return w.File.Gen + "." + string(e.Helper) + instance + w.arguments(e, 0)
		}
		return w.File.Gen + "." + string(e.Helper) + instance + w.arguments(e, 0, tape)
	case ir.OpPush:
		if name := scalars[types.Unalias(e.Type)]; name != "" {
			return tape + ".Push" + name + w.arguments(e, 0)
		} else if kind.Float(e.Type) {
			return w.File.Gen + ".PushFloat" + w.arguments(e, 0, tape)
		}
		return w.File.Runtime + ".Push" + w.arguments(e, 0, tape)
	case ir.OpPop, ir.OpWay:
		return w.pop(e.Type)
	default:
		panic(fmt.Sprintf("emit: %s has %s", w.f.About, e))
	}
}

// arguments spells the parentheses of a call, with some words and then the arguments from the i'th on.
func (w *writer) arguments(e *ir.Expr, i int, words ...string) string {
	for _, arg := range e.Args[i:] {
		words = append(words, w.text(arg))
	}
	if e.Spread {
		return "(" + strings.Join(words, ", ") + "...)"
	}
	return "(" + strings.Join(words, ", ") + ")"
}

// receiver returns the first argument of a call, and leaves it to Go to take its address.
func receiver(call *ir.Expr) *ir.Expr {
	if call.Args[0].Op == ir.OpAddress {
		return call.Args[0].Args[0]
	}
	return call.Args[0]
}

func (w *writer) builtin(e *ir.Expr) string {
	name := e.Name
	if e.Object != nil {
		name = w.File.Imports.Name("unsafe", "unsafe") + "." + name
	}
	if e.TypeArgs != nil {
		return name + w.arguments(e, 0, w.Type(e.TypeArgs[0]))
	}
	return name + w.arguments(e, 0)
}

func (w *writer) sweepCall(e *ir.Expr) string {
	callee, name := e.Func, e.Func.ForwardName
	if e.Op == ir.OpBackward {
		name = callee.BackwardName
	}
	if callee.Method {
		return w.print(receiver(e)).selectable() + "." + name + w.arguments(e, 1, w.f.Tape.Name)
	} else if callee.Package != w.f.Package {
		name = w.File.Imports.Name(callee.Package.PkgPath, callee.Package.Name) + "." + name
	}
	return name + w.Instance(e.TypeArgs) + w.arguments(e, 0, w.f.Tape.Name)
}

func (w *writer) pop(t types.Type) string {
	if name := scalars[types.Unalias(t)]; name != "" {
		return w.f.Tape.Name + ".Pop" + name + "()"
	} else if kind.Float(t) {
		return fmt.Sprintf("%s.PopFloat[%s](%s)", w.File.Gen, w.Type(t), w.f.Tape.Name)
	}
	text := fmt.Sprintf("%s.Pop[%s](%s)", w.File.Runtime, w.Type(t), w.f.Tape.Name)
	// The compiler of Go 1.26 crashes on a slice of an array whose address comes straight from a generic function.
	if p, ok := t.Underlying().(*types.Pointer); ok && kind.Is[*types.Array](p.Elem()) {
		return w.conversion(t, text)
	}
	return text
}
