package ir

import (
	"go/token"
	"slices"
)

// Copyable reports whether a Copier can copy a statement of a primal. It can if that has
// no loop, allocates nothing, and calls only passive code that changes nothing or is on its way to a panic.
func Copyable(s Stmt) bool { return copyable(s, false) }

var copyableOps = []Op{
	OpConst, OpLocal, OpGlobal, OpField, OpIndex, OpDeref, OpLocated, OpAddress, OpUnary, OpBinary,
	OpConvert, OpIntrinsic, OpLiteral, OpSlice, OpEntry, OpCall, OpBlank,
}

func copyable(s Stmt, doomed bool) bool {
	ok := !slices.ContainsFunc(s.Common().Defines, func(v *Var) bool { return v.Memory || v.Quoted || v.Whole != nil })
	EachSlot(s, func(e **Expr) {
		ok = ok && !(*e).Any(func(n *Expr) bool {
			return !slices.Contains(copyableOps, n.Op) && (n.Op != OpBuiltin || !slices.Contains([]string{"len", "cap", "min", "max", "panic"}, n.Name))
		})
	})
	switch s := s.(type) {
	case *Assign:
		return ok && !s.Elided
	case *Jump:
		return ok && s.Tok == token.RETURN
	case *Exec:
		return ok && (len(s.Targets) == 0 || s.Tok == token.DEFINE || s.Targets[0].Op == OpBlank)
	case *Call:
		return ok && !s.HasSweeps() && s.Callee != nil && (doomed || s.Info.Harmless())
	case *Branch:
		return ok && !s.ByType && !slices.ContainsFunc(s.Arms, func(arm *Block) bool { return !copyable(arm, false) })
	case *Block:
		doomed = Terminates(s) && len(JumpsIn(s)) == 0
		return s.Region == nil && !slices.ContainsFunc(s.Stmts, func(inner Stmt) bool { return !copyable(inner, doomed) })
	}
	return false
}

// A Copier copies statements to another place in a primal. Each variable that they define is replaced by a new one.
//
// The analyses know the order of statements by their positions, so all the copies take that of the one statement that they replace.
type Copier struct {
	Replaced *Base
	Loop     *Loop // around it
	// Values has what stands for each variable that is not to stay as it is.
	Values map[*Var]*Expr
	// AdaptVar and AdaptNode, unless they are nil, are given each new variable and each other new node to change.
	AdaptVar  func(*Var)
	AdaptNode func(*Expr) *Expr
}

// Var returns a new variable, which stands for v from now on.
func (c *Copier) Var(v *Var) *Var {
	copied := &Var{Name: v.Name, Temp: true, Type: v.Type, Cells: v.Cells, Loop: c.Loop, Active: v.Active, Assigned: v.Assigned}
	if c.AdaptVar != nil {
		c.AdaptVar(copied)
	}
	c.Values[v] = copied.Expr()
	return copied
}

// Expr returns a copy of an expression, which may be nil.
func (c *Copier) Expr(e *Expr) *Expr {
	if e == nil {
		return nil
	}
	return e.Transform(func(n *Expr) *Expr {
		if value := c.Values[n.Companion]; value != nil {
			n.Companion = value.Var
		}
		if value := c.Values[n.Var]; value != nil {
			return value.Clone()
		} else if c.AdaptNode != nil {
			return c.AdaptNode(n)
		}
		return n
	})
}

// Exprs returns a copy of each expression.
func (c *Copier) Exprs(list []*Expr) []*Expr {
	list = slices.Clone(list)
	for i, e := range list {
		list[i] = c.Expr(e)
	}
	return list
}

// Base returns the base for a copy of a statement, without its variables.
func (c *Copier) Base(s Stmt) Base {
	return Base{Pos: c.Replaced.Pos, End: c.Replaced.End, Line: s.Common().Shown()}
}

// Stmt returns a copy of a statement that is not a jump. Inside returns the statements for the copy of each block in it.
func (c *Copier) Stmt(s Stmt, inside func([]Stmt) []Stmt) Stmt {
	base := c.Base(s)
	define := func() []*Var {
		var vars []*Var
		for _, v := range s.Common().Defines {
			vars = append(vars, c.Var(v))
		}
		return vars
	}
	switch s := s.(type) {
	case *Assign:
		value, defines := c.Expr(s.RHS), define()
		a := Store(c.Expr(s.LHS), value, &base)
		if a.Defines, a.Tok, a.Implied, a.Fresh, a.Pinned = defines, s.Tok, s.Implied, s.Fresh, s.Pinned; s.Fresh {
			a.Assigns = nil
		}
		return a
	case *Exec:
		value := c.Expr(s.Value)
		base.Defines = define()
		return &Exec{Base: base, Targets: c.Exprs(s.Targets), Tok: s.Tok, Value: value, Panics: s.Panics}
	case *Call:
		value := c.Expr(s.Primal())
		base.Defines = define()
		return &Exec{Base: base, Targets: Exprs(base.Defines), Tok: token.DEFINE, Value: value}
	case *Branch:
		b := &Branch{Base: base, Cond: c.Expr(s.Cond), Tag: c.Expr(s.Tag)}
		for _, values := range s.Cases {
			b.Cases = append(b.Cases, c.Exprs(values))
		}
		for _, arm := range s.Arms {
			b.Arms = append(b.Arms, &Block{Base: base, Stmts: inside(arm.Stmts)})
		}
		return b
	default:
		return &Block{Base: base, Stmts: inside(s.(*Block).Stmts)}
	}
}

// Stmts returns copies of statements that have no jumps in them.
func (c *Copier) Stmts(stmts []Stmt) (copies []Stmt) {
	for _, s := range stmts {
		copies = append(copies, c.Stmt(s, c.Stmts))
	}
	return copies
}
