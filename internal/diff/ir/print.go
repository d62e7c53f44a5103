package ir

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"strings"

	"github.com/adprof/adprof/internal/source/gosource"
)

// This file prints trees for people. The result is like Go, but has what the
// passes have found in square brackets, and a prime after each active place.

type printer struct {
	strings.Builder
	// names tells variables of one name apart. If it is nil they are left alike.
	names map[*Var]string
	taken map[string]int
}

// Trees prints the function's trees, as far as it has them.
func (f *Func) Trees() (text []string) {
	for _, tree := range []*Block{f.Body, f.Backward, f.Forward} {
		if tree != nil {
			text = append(text, f.Print(tree))
		}
	}
	return text
}

// Print prints one of the function's trees.
func (f *Func) Print(tree *Block) string {
	p := &printer{names: map[*Var]string{}, taken: map[string]int{}}
	name, params := "primal of "+f.ForwardName, f.Inputs()
	switch tree {
	case f.Forward:
		name = f.ForwardName
	case f.Backward:
		name, params = f.BackwardName, f.Takes()
		for _, v := range f.Shadows() {
			params = append(params, v.Shadow())
		}
		for _, r := range f.Seeds() {
			params = append(params, r.Adjoint())
		}
	}
	fmt.Fprintf(p, "%s(%s)\n", name, gosource.Joined(params, p.variable))
	p.block(tree, 1)
	return p.String()
}

// String prints the expression, with nothing that passes have found.
func (e *Expr) String() string { return new(printer).expr(e) }

// String returns the selector or the index.
func (p Part) String() string {
	if p.Field != nil {
		return "." + p.Field.Name()
	}
	return fmt.Sprintf("[%d]", p.Index)
}

func (p *printer) variable(v *Var) string {
	switch {
	case v == nil:
		return "_"
	case p.names == nil:
		return v.Name
	case p.names[v] == "":
		if p.taken[v.Name]++; p.taken[v.Name] == 1 {
			p.names[v] = v.Name
		} else {
			p.names[v] = fmt.Sprint(v.Name, "#", p.taken[v.Name])
		}
	}
	return p.names[v]
}

func typeName(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

func (p *printer) list(exprs []*Expr) string { return gosource.Joined(exprs, p.expr) }

// when returns text if a condition holds, and otherwise "".
func when(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}

func (p *printer) operand(e *Expr) string {
	if (e.Op == OpBinary || e.Op == OpUnary) && (!e.Unbounded || p.names == nil) || e.Op == OpDeref {
		return "(" + p.expr(e) + ")"
	}
	return p.expr(e)
}

func (p *printer) expr(e *Expr) string {
	if p.names == nil {
		return p.plain(e)
	}
	text := p.plain(e) + when(e.Active && e.IsPlace(), "'")
	if e.Unbounded && !e.IsPlace() {
		text = "[unbounded " + text + "]"
	}
	if e.Held != nil {
		text += "[held in " + p.variable(e.Held) + "]"
	}
	if e.Companion != nil {
		text += "[with " + p.variable(e.Companion) + "]"
	}
	return text
}

func (p *printer) plain(e *Expr) string {
	base := func() string { return strings.TrimSuffix(p.operand(e.Args[0]), "'") }
	switch e.Op {
	case OpConst, OpGlobal, OpVerbatim:
		return cmp.Or(e.Name, "zero")
	case OpLocal, OpBlank:
		return p.variable(e.Var)
	case OpField, OpBound:
		return base() + "." + e.Name
	case OpIndex, OpEntry:
		return base() + "[" + p.expr(e.Args[1]) + "]"
	case OpSlice:
		return base() + "[" + when(e.Bounds&Low == 0, ":") + strings.ReplaceAll(p.list(e.Args[1:]), ", ", ":") + when(e.Bounds == Low, ":") + "]"
	case OpDeref:
		return "*" + base()
	case OpLocated:
		return p.expr(e.Args[0])
	case OpAddress:
		return "&" + base()
	case OpUnary:
		return e.Tok.String() + p.operand(e.Args[0])
	case OpBinary:
		return p.operand(e.Args[0]) + " " + e.Tok.String() + " " + p.operand(e.Args[1])
	case OpType:
		return typeName(e.Type)
	case OpConvert:
		return typeName(e.Type) + "(" + p.list(e.Args) + ")"
	case OpLiteral, OpCollection:
		return typeName(e.Type) + "{" + p.list(e.Args) + "}"
	case OpApply:
		return base() + "(" + p.list(e.Args[1:]) + ")"
	case OpForward:
		return e.Func.ForwardName + "(" + p.list(e.Args) + ")"
	case OpBackward:
		return e.Func.BackwardName + "(" + p.list(e.Args) + ")"
	}
	return when(e.Op == OpSlope, "slope.") + cmp.Or(e.Name, string(e.Helper), string(e.Op)) + "(" + p.list(e.Args) + ")"
}

func (p *printer) line(depth int, parts ...string) {
	p.WriteString(strings.Repeat("    ", depth) + strings.TrimSpace(strings.Join(parts, "")) + "\n")
}

func (p *printer) block(b *Block, depth int) {
	for _, s := range b.Stmts {
		switch s := s.(type) {
		case *Branch:
			p.branch(s, depth)
		case *Comment:
			if s.Text != "" {
				p.line(depth, s.Text)
			}
		default:
			p.line(depth, p.heading(s))
			for _, inner := range Blocks(s) {
				p.block(inner, depth+1)
			}
		}
	}
}

func (p *printer) branch(b *Branch, depth int) {
	for i, arm := range b.Arms {
		switch {
		case b.Cond != nil && i == 0:
			p.line(depth, "if ", p.optional(b.Init, "; "), p.expr(b.Cond), when(b.Again, " [again]"))
		case b.Cond != nil && len(arm.Stmts) > 0:
			p.line(depth, "else")
		case b.Cond == nil && b.Tag != nil:
			p.line(depth, "case ", p.expr(b.Tag), " is ", cmp.Or(p.list(b.Cases[i]), "anything else"))
		case b.Cond == nil:
			p.line(depth, "case ", cmp.Or(p.list(b.Cases[i]), "anything else"))
		}
		p.block(arm, depth+1)
	}
}

func (p *printer) optional(s *Exec, after string) string {
	if s == nil {
		return ""
	}
	return p.heading(s) + after
}

// heading prints a statement, without the blocks inside it.
func (p *printer) heading(s Stmt) string {
	defines := when(len(s.Common().Defines) > 0, gosource.Joined(s.Common().Defines, p.variable)+" := ")
	switch s := s.(type) {
	case *Exec:
		if len(s.Targets) > 0 && defines == "" {
			defines = p.list(s.Targets) + when(s.Value != nil, " ") + s.Tok.String() + when(s.Value != nil, " ")
		}
		if s.Value == nil {
			return defines
		}
		return defines + p.expr(s.Value)
	case *Assign:
		recomputed := s.LHS.Var != nil && s.LHS.Var.Def == s
		return p.expr(s.LHS) + " " + when(s.Tok == token.DEFINE, ":") + "= " + p.expr(s.RHS) + when(s.Implied, " [implied]") + when(s.Elided, " [elided]") +
			when(s.Pinned, " [pinned]") + when(s.Invertible, " [invertible]") + when(recomputed, " [recomputed]") + when(s.Fresh && s.LHS.Var != nil && s.LHS.Var.Whole != nil, " [suffix]")
	case *Keep:
		return "keep " + p.expr(s.Reference) + when(s.Reusable, " [reusable]")
	case *Box:
		return "box " + p.variable(s.Var)
	case *Fill:
		return defines + "fill(" + p.list(Operands(s)) + ")" + when(s.Implied, " [implied]")
	case *Grow:
		return defines + p.expr(s.Value)
	case *Call:
		return defines + p.expr(s.Primal()) + when(!s.HasSweeps(), " [passive]") + when(s.Lookup != nil, " [looked up]") + when(s.Rule != nil, " [by a rule]") + when(s.Handwritten != nil, " [hand-written]")
	case *Undoable:
		return defines + when(s.Do != nil, p.expr(cmp.Or(s.Do, s.Undo))+" ") + "[undone by " + p.expr(s.Undo) + "]"
	case *Enclose:
		return defines + when(s.Starts, "go ") + "closure(" + p.list(s.Captured) + ")" + when(s.Target != nil, " [with sweeps]")
	case *Refresh:
		return "refresh " + gosource.Joined(s.Assigns, p.variable)
	case *Declare:
		return "declare " + gosource.Joined(s.Vars, p.variable)
	case *Jump:
		return s.Tok.String() + " " + s.Label + p.list(s.Values)
	case *Loop:
		return p.loop(s)
	}
	return "block" + when(s.(*Block).Region != nil, " [fragment]")
}

func (p *printer) loop(l *Loop) string {
	text := "for " + p.optional(l.Init, "; ")
	switch {
	case l.Over != nil:
		text += when(len(l.Keys) > 0, gosource.Joined(l.Keys, p.variable)+" := ") + "range " + p.expr(l.Over)
	case l.Cond != nil:
		text += p.expr(l.Cond)
	}
	text += when(l.Post != nil, "; ") + p.optional(l.Post, "")
	if l.Last != nil {
		text += " [last " + p.expr(l.Last) + "]"
	}
	if l.Region != nil {
		text += " [" + when(l.Region.Unmarked, "unmarked ") + string(l.Region.Kind) + "]"
	}
	return text
}
