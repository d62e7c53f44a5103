package effects

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/sweep"
)

// This file holds the rules for code that is not analysed: the runtime, most of
// the standard library, and functions that have no Go body.

// pure lists the standard packages whose functions depend on their arguments
// alone, and write only through those that are pointers.
var pure = []string{"errors", "math", "math/big", "math/bits", "math/cmplx", "path", "strconv", "strings", "unicode", "unicode/utf8", "internal/byteorder"}

// readers lists the standard packages that do not write to the arguments they are given to show.
var readers = []string{"fmt", "log", "log/slog", "testing"}

func (b *builder) library(f *types.Func, common *ssa.CallCommon, c *call) {
	if f == nil || f.Pkg() == nil {
		b.unknown("it calls code that adprof cannot see", common, c)
		return
	}
	path, name := f.Pkg().Path(), sweep.Name(f)
	switch {
	case path == sweep.Runtime:
		b.runtime(f, common, c)
	case path == "fmt" && (strings.HasPrefix(name, "Sprint") || name == "Errorf"), path == "time" && strings.HasPrefix(name, "Duration."):
		b.arguments(common, c, func(types.Type) flags { return read })
	case slices.Contains(pure, path), path == "internal/chacha8rand":
		b.arguments(common, c, func(t types.Type) flags {
			_, pointer := t.Underlying().(*types.Pointer)
			return read | when(pointer || strings.HasPrefix(name, "Append") || path == "internal/byteorder", written|computed)
		})
	case strings.HasPrefix(path, "gonum.org/v1/gonum/internal/asm/"):
		// Of gonum's assembly kernels, those that return a number are reductions.
		reduces := f.Signature().Results().Len() == 1 && !HasReferences(f.Signature().Results().At(0).Type())
		b.arguments(common, c, func(types.Type) flags { return read | when(!reduces, written|computed) })
	case slices.Contains(readers, path) && !strings.Contains(strings.ToLower(name), "scan"):
		b.obstruct("it writes output with " + qualified(f))
		b.arguments(common, c, func(t types.Type) flags {
			_, shown := t.Underlying().(*types.Slice)
			return read | when(!shown, written|computed)
		})
	case path == "time":
		b.unknown("it uses the clock, in "+qualified(f), common, c)
	case strings.HasSuffix(strings.TrimSuffix(path, "/v2"), "/rand"):
		b.unknown("it draws from a shared random source with "+qualified(f), common, c)
	case b.opaque[f.Pkg()]:
		b.unknown("it calls "+qualified(f)+", whose effects adprof cannot undo", common, c)
	default:
		b.unknown("it calls "+qualified(f)+", which has no Go body", common, c)
	}
}

// sharedRandom reports whether fn draws from math/rand's own source, whose state is the Go runtime's.
func sharedRandom(fn *ssa.Function) bool {
	obj := fn.Object()
	return obj != nil && obj.Pkg() != nil && strings.HasPrefix(obj.Pkg().Path(), "math/rand") &&
		obj.Exported() && fn.Signature.Recv() == nil && !strings.HasPrefix(obj.Name(), "New")
}

// unknown assumes the worst of a call.
func (b *builder) unknown(what string, common *ssa.CallCommon, c *call) {
	b.obstruct(what)
	b.arguments(common, c, func(types.Type) flags { return read | written | computed })
}

// arguments applies the given access to all that a call's arguments refer to.
// It assumes that functions among them are called, and that a result may be any
// argument of its type.
func (b *builder) arguments(common *ssa.CallCommon, c *call, access func(types.Type) flags) {
	args := common.Args
	if common.IsInvoke() {
		args = append([]ssa.Value{common.Value}, args...)
	}
	c.unseen = true
	for _, arg := range args {
		b.reachable(b.value(arg), arg.Type(), access(arg.Type()))
		for i := range common.Signature().Results().Len() {
			if types.Identical(common.Signature().Results().At(i).Type(), arg.Type()) {
				b.same(arg, c.result.follow(index(i)))
			}
		}
		if g := b.functionOf(arg); g != nil && !common.IsInvoke() {
			c.bindings = append(c.bindings, binding{callee: g, roots: func(_ []*cell, _, globals *cell) []pair {
				return append(b.closure(arg, g), pair{g.component.globals, globals})
			}})
		}
	}
}

// callbacks returns the functions that a call is plainly given as arguments.
func (a *Analysis) callbacks(common *ssa.CallCommon) []*function {
	var functions []*function
	for _, arg := range common.Args {
		if g := a.functionOf(arg); g != nil {
			functions = append(functions, g)
		}
	}
	return functions
}

func (a *Analysis) functionOf(v ssa.Value) *function {
	if m, ok := v.(*ssa.MakeClosure); ok {
		v = m.Fn
	}
	fn, _ := v.(*ssa.Function)
	return a.functions[fn]
}

func tapeOp(fn *ssa.Function) sweep.Role {
	if fn != nil {
		if obj, ok := fn.Object().(*types.Func); ok {
			return sweep.TapeOp(obj)
		}
	}
	return sweep.Primal
}

func (b *builder) runtime(f *types.Func, common *ssa.CallCommon, c *call) {
	last := len(common.Args) - 1
	switch f.Name() {
	case "PushFloat64s":
		b.touch(b.pointee(common.Args[last]), read)
	case "PopFloat64s":
		b.touch(b.pointee(common.Args[last]), written|popped)
	case "Push":
		b.reachable(b.value(common.Args[last]), common.Args[last].Type(), when(!b.byDiff, taped))
	case "PushSlice":
		b.access(b.pointee(common.Args[last]), elem(common.Args[last].Type()), read)
	case "Spare", "Copied", "Field":
		b.part(f.Name(), common.Args, c.result.follow(index(0)))
	case "Unbox":
		t := elem(common.Signature().Results().At(0).Type())
		link(b.box(b.value(common.Args[0]), t), c.result.follow(index(0)).follow(target), t)
	case "Closure":
		// The closure and its forward sweep are one function value, with the variables of both.
		unify(b.pointee(common.Args[1]), b.pointee(sweepArgument(common)))
	case "Pop":
		b.reachable(c.result.follow(index(0)), common.Signature().Results().At(0).Type(), fromTape)
	}
}

// part is for the runtime's functions that return part of their first argument.
func (b *builder) part(name string, args []ssa.Value, result *cell) {
	c := b.pointee(args[0])
	if name == "Field" {
		c = c.follow(fieldName(elem(args[0].Type()), int(args[1].(*ssa.Const).Int64())))
	}
	unify(result.follow(target), c)
}

// isFatal reports whether a block ends the program, so that no replay follows it.
func isFatal(block *ssa.BasicBlock) bool {
	for _, instr := range block.Instrs {
		switch i := instr.(type) {
		case *ssa.Panic:
			return true
		case *ssa.Call:
			if fn := i.Call.StaticCallee(); fn != nil {
				if obj, ok := fn.Object().(*types.Func); ok && Exits(obj) {
					return true
				}
			}
		}
	}
	return false
}

// Exits reports whether f ends the program without running deferred calls.
func Exits(f *types.Func) bool {
	if f.Pkg() == nil {
		return false
	}
	return f.Pkg().Path() == "os" && f.Name() == "Exit" || f.Pkg().Path() == "log" && strings.HasPrefix(f.Name(), "Fatal")
}
