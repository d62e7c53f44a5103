package effects

import (
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"
)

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
