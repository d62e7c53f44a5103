// Package initial turns the first addition to an adjoint that is still zero into an assignment.
// The compiler may not do that, since adding to zero changes the sign of a negative zero.
//
// It takes a finished backward sweep, and changes nothing that it reads.
package initial

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's backward sweep.
func Run(f *ir.Func) { block(f.Backward, nil) }

// block goes through statements, at whose start some variables are zero.
func block(b *ir.Block, zero []*ir.Var) {
	declared, merged := map[*ir.Var]ir.Stmt{}, map[ir.Stmt]bool{}
	for _, s := range b.Stmts {
		read, written := ir.Reads(s), ir.Writes(s)
		switch s := s.(type) {
		case *ir.Exec:
			if v := added(s); slices.Contains(zero, v) && !s.Value.Mentions(v) {
				merged[declared[v]] = true
				assign(s, v, declared[v] != nil)
			} else if s.Tok == token.VAR && s.Defines[0].Scratch && s.Value.Is("") && kind.Number(s.Defines[0].Type) {
				zero, declared[s.Defines[0]] = append(slices.Clip(zero), s.Defines[0]), s
				continue
			}
		case *ir.Loop:
			block(s.Body, nil)
		default:
			for _, inner := range ir.Blocks(s) {
				block(inner, zero)
			}
		}
		zero = slices.DeleteFunc(slices.Clone(zero), func(v *ir.Var) bool { return read[v] || written[v] })
	}
	b.Stmts = slices.DeleteFunc(b.Stmts, func(s ir.Stmt) bool { return merged[s] })
}

// added returns the variable that a statement adds to or subtracts from, or nil.
func added(s *ir.Exec) *ir.Var {
	if s.Tok != token.ADD_ASSIGN && s.Tok != token.SUB_ASSIGN {
		return nil
	}
	return s.Targets[0].Var
}

// assign makes such a statement assign to its variable, or declare it.
func assign(s *ir.Exec, v *ir.Var, declares bool) {
	if s.Tok == token.SUB_ASSIGN {
		s.Value = ir.Unary(token.SUB, v.Type, s.Value)
	}
	if s.Tok = token.ASSIGN; declares {
		s.Tok, s.Defines = token.VAR, []*ir.Var{v}
	}
}
