package ir

import (
	"errors"
	"fmt"
	"go/token"
	"slices"
)

// arity has the number of arguments of each kind of expression that has a fixed number.
var arity = map[Op]int{
	OpConst: 0, OpLocal: 0, OpGlobal: 0, OpFunction: 0, OpType: 0, OpVerbatim: 0, OpBlank: 0, OpPop: 0, OpWay: 0,
	OpField: 1, OpDeref: 1, OpLocated: 1, OpAddress: 1, OpUnary: 1, OpConvert: 1, OpReceive: 1, OpAssert: 1, OpBound: 1, OpPush: 1, OpAdjoint: 1, OpShadow: 1,
	OpIndex: 2, OpBinary: 2, OpEntry: 2,
}

var (
	differentiable = []Op{OpLocal, OpGlobal, OpField, OpIndex, OpDeref, OpUnary, OpBinary, OpConvert, OpIntrinsic, OpLiteral}
	onlyInSweeps   = []Op{OpPush, OpPop, OpWay, OpAdjoint, OpShadow, OpMath, OpSlope, OpForward, OpBackward, OpLambda, OpList}
)

type checker struct {
	primal   bool
	inScope  map[*Var]int
	declared []*Var
	around   []Stmt
	faults   []error
}

// Check returns an error if a tree of the function is not well formed: if it has a statement or an
// expression that belongs in another, uses a variable outside its scope, or jumps to nowhere.
func (f *Func) Check() error {
	var faults []error
	for _, tree := range []*Block{f.Body, f.Forward, f.Backward} {
		if tree == nil {
			continue
		}
		c := &checker{primal: tree == f.Body, inScope: map[*Var]int{}}
		// The inputs that the backward sweep reads are found from its tree, so it may use any.
		c.declare(append(f.Inputs(), f.Tape)...)
		for _, v := range f.Params {
			if f.TakesShadow(v) {
				c.declare(v.Shadow())
			}
		}
		for _, v := range slices.Concat(f.Seeds(), f.Gives()) {
			c.declare(v.Adjoint())
		}
		if c.block(tree); len(c.faults) > 0 {
			faults = append(faults, fmt.Errorf("%w, in\n%s", errors.Join(c.faults...), f.Print(tree)))
		}
	}
	return errors.Join(faults...)
}

func (c *checker) declare(vars ...*Var) {
	for _, v := range vars {
		c.inScope[v]++
	}
	c.declared = append(c.declared, vars...)
}

func (c *checker) scoped(check func()) {
	before := len(c.declared)
	check()
	for _, v := range c.declared[before:] {
		c.inScope[v]--
	}
	c.declared = c.declared[:before]
}

func (c *checker) block(b *Block) {
	c.scoped(func() {
		c.declare(b.Vars...)
		for _, s := range b.Stmts {
			c.scoped(func() { c.statement(s) })
			c.declare(s.Common().Defines...)
			if d, ok := s.(*Declare); ok {
				for _, v := range d.Vars {
					c.declare(v, v.Adjoint(), v.Shadow())
				}
			}
		}
	})
}

func (c *checker) statement(s Stmt) {
	misplaced := false
	switch s := s.(type) {
	case *Block:
	case *Exec:
		if s.Tok == token.ASSIGN && len(s.Targets) == 1 && s.Targets[0].Op == OpLocal {
			c.expr(s.Targets[0])
		}
	case *Comment, *Declare:
		misplaced = c.primal
	case *Jump:
		if c.primal && s.Target != nil && !slices.Contains(c.around, s.Target) {
			c.faults = append(c.faults, fmt.Errorf("a %s is outside its target", s.Tok))
		}
	case *Branch:
		if s.Init != nil {
			c.declare(s.Init.Defines...)
		}
	case *Loop:
		if c.declare(append(slices.Clone(s.Keys), s.Counter)...); s.Init != nil {
			c.declare(s.Init.Defines...)
		}
	default:
		misplaced = !c.primal
	}
	if misplaced {
		c.faults = append(c.faults, fmt.Errorf("a %T does not belong here", s))
	}
	if EachExpr(s, func(e **Expr) { c.expr(*e) }); c.primal {
		for _, e := range Operands(s) {
			c.expr(e)
		}
	}
	c.around = append(c.around, s)
	for _, b := range Blocks(s) {
		c.block(b)
	}
	c.around = c.around[:len(c.around)-1]
}

func (c *checker) expr(e *Expr) {
	fault := ""
	switch n, fixed := arity[e.Op]; {
	case fixed && n != len(e.Args):
		c.faults = append(c.faults, fmt.Errorf("an expression of kind %s has %d arguments", e.Op, len(e.Args)))
		return
	case c.primal && slices.Contains(onlyInSweeps, e.Op):
		fault = "belongs in a sweep"
	case e.Active && c.primal && !slices.Contains(differentiable, e.Op):
		fault = "is active, but has no derivative"
	case e.Op == OpAdjoint && !e.Args[0].Args[0].IsPlace():
		fault = "is not the adjoint of a place"
	case e.Op == OpLocal && c.inScope[e.Var] == 0:
		fault = "is not in scope"
	}
	if fault != "" {
		c.faults = append(c.faults, fmt.Errorf("%s %s", e, fault))
	}
	if e.Held != nil && !c.primal {
		c.expr(e.Held.Expr())
		return
	}
	c.scoped(func() {
		for _, arg := range e.Args {
			if e.Op == OpLambda && arg.Var != nil {
				c.declare(arg.Var)
			}
		}
		for _, arg := range e.Args {
			c.expr(arg)
		}
	})
}
