package ir

import (
	"go/token"
	"slices"
)

// This file has the ways through statements, and the questions that passes ask of them.

// Blocks returns the blocks directly inside a statement.
func Blocks(s Stmt) []*Block {
	switch s := s.(type) {
	case *Block:
		return []*Block{s}
	case *Branch:
		return s.Arms
	case *Loop:
		return []*Block{s.Body}
	}
	return nil
}

// EachBlock visits the blocks directly inside a statement, with the innermost loop around each.
func EachBlock(s Stmt, in *Loop, visit func(*Block, *Loop)) {
	if l, ok := s.(*Loop); ok {
		in = l
	}
	for _, b := range Blocks(s) {
		visit(b, in)
	}
}

// Each visits s and the statements inside it.
func Each(s Stmt, visit func(Stmt)) {
	visit(s)
	for _, b := range Blocks(s) {
		for _, inner := range b.Stmts {
			Each(inner, visit)
		}
	}
}

// HasLoop reports whether a statement is a loop, or has one inside it.
func HasLoop(s Stmt) (found bool) {
	Each(s, func(s Stmt) { _, loops := s.(*Loop); found = found || loops })
	return found
}

// EachExpr visits where the expressions of a sweep's statement are, but not those of the blocks inside it.
// A variable that the statement only gives a value is not among them.
func EachExpr(s Stmt, visit func(**Expr)) {
	all := func(list []*Expr) {
		for i := range list {
			visit(&list[i])
		}
	}
	optional := func(init, post *Exec, slots ...**Expr) {
		for _, part := range []*Exec{init, post} {
			if part != nil {
				EachExpr(part, visit)
			}
		}
		for _, e := range slots {
			if *e != nil {
				visit(e)
			}
		}
	}
	switch s := s.(type) {
	case *Exec:
		for i, target := range s.Targets {
			if s.Tok != token.DEFINE && s.Tok != token.VAR && (s.Tok != token.ASSIGN || target.Op != OpLocal) {
				visit(&s.Targets[i])
			}
		}
		optional(nil, nil, &s.Value)
	case *Jump:
		all(s.Values)
	case *Branch:
		optional(s.Init, nil, &s.Cond, &s.Tag)
		for _, values := range s.Cases {
			all(values)
		}
	case *Loop:
		optional(s.Init, s.Post, &s.Cond, &s.Over)
		all(s.State)
	}
}

// EachRead visits the variables that a sweep's statement reads, but not those of the blocks inside it.
func EachRead(s Stmt, visit func(*Var)) { EachExpr(s, func(e **Expr) { (*e).eachVar(visit) }) }

// Reads returns the variables that a sweep's statement reads, with those inside it.
func Reads(s Stmt) map[*Var]bool {
	read := map[*Var]bool{}
	Each(s, func(s Stmt) { EachRead(s, func(v *Var) { read[v] = true }) })
	return read
}

// Writes returns the variables without an address that a sweep's statement assigns to or defines, with those inside it.
func Writes(s Stmt) map[*Var]bool {
	written := map[*Var]bool{}
	EachExec(s, func(e *Exec) {
		for _, v := range e.Assigns {
			written[v] = true
		}
		for _, target := range e.Targets {
			if target.Op == OpLocated {
				target = target.Args[0]
			}
			if v := target.Register(); v != nil {
				written[v] = true
			}
		}
	})
	return written
}

// Defined returns the variables that a sweep's statement defines, with those inside it.
func Defined(s Stmt) map[*Var]bool {
	defined := map[*Var]bool{}
	EachExec(s, func(e *Exec) {
		for _, v := range e.Defines {
			defined[v] = true
		}
	})
	return defined
}

// EachExec visits the lines of a sweep's statement, those in the headers of its loops and branches too.
func EachExec(s Stmt, visit func(*Exec)) {
	Each(s, func(s Stmt) {
		var parts []*Exec
		switch s := s.(type) {
		case *Exec:
			parts = []*Exec{s}
		case *Branch:
			parts = []*Exec{s.Init}
		case *Loop:
			parts = []*Exec{s.Init, s.Post}
		}
		for _, e := range parts {
			if e != nil {
				visit(e)
			}
		}
	})
}

// JumpsIn returns the jumps inside s that go to it or beyond.
func JumpsIn(s Stmt) (jumps []*Jump) {
	if j, ok := s.(*Jump); ok {
		return []*Jump{j}
	}
	for _, b := range Blocks(s) {
		for _, inner := range b.Stmts {
			jumps = append(jumps, escapes(inner)...)
		}
	}
	return jumps
}

func escapes(s Stmt) []*Jump {
	return slices.DeleteFunc(JumpsIn(s), func(j *Jump) bool { return j.Target == s })
}

func breaksOut(s Stmt) bool {
	return slices.ContainsFunc(JumpsIn(s), func(j *Jump) bool { return j.Target == s && j.Tok == token.BREAK })
}

// Terminates reports whether control never reaches the end of a primal's statement.
func Terminates(s Stmt) bool {
	switch s := s.(type) {
	case *Jump:
		return true
	case *Exec:
		return s.Panics
	case *Block:
		return slices.ContainsFunc(s.Stmts, Terminates)
	case *Branch:
		return !breaksOut(s) && !slices.ContainsFunc(s.Arms, func(b *Block) bool { return !Terminates(b) })
	case *Loop:
		return s.Endless && !breaksOut(s)
	}
	return false
}

// written returns the variables without an address that a statement itself assigns to, whole or in part.
func written(s Stmt) []*Var {
	if a, ok := s.(*Assign); ok && !a.Fresh && a.LHS.Register() != nil {
		return []*Var{a.LHS.Register()}
	}
	return s.Common().Assigns
}

// Changes reports whether a statement assigns to any of a variable that has no address.
func Changes(s Stmt, v *Var) (found bool) {
	if v.Assigned && !v.Memory {
		Each(s, func(s Stmt) { found = found || slices.Contains(written(s), v) })
	}
	return found
}

// Carried returns the variables without an address that a block assigns and does not declare.
func Carried(body *Block) (vars []*Var) {
	var assigned, inner []*Var
	Each(body, func(s Stmt) { assigned, inner = append(assigned, written(s)...), append(inner, s.Common().Defines...) })
	for _, v := range assigned {
		if !slices.Contains(inner, v) && !slices.Contains(vars, v) {
			vars = append(vars, v)
		}
	}
	return vars
}

// A Builder collects statements.
type Builder struct {
	Stmts []Stmt
	// Origin is given to each statement that has none.
	Origin Stmt
}

// Add appends statements.
func (b *Builder) Add(stmts ...Stmt) {
	for _, s := range stmts {
		if s.Common().Origin == nil {
			s.Common().Origin = b.Origin
		}
	}
	b.Stmts = append(b.Stmts, stmts...)
}

// Call adds a call of the runtime.
func (b *Builder) Call(h Helper, args ...*Expr) { b.Add(Run(h.Call(args...))) }

// At adds a statement that stands for the source at pos.
func (b *Builder) At(pos token.Pos, s Stmt) {
	s.Common().Pos = pos
	b.Add(s)
}

// Capture returns what build adds, instead of keeping it.
func (b *Builder) Capture(build func()) []Stmt {
	outer := b.Stmts
	b.Stmts = nil
	build()
	inner := b.Stmts
	b.Stmts = outer
	return inner
}

// On runs build on behalf of a statement of the primal.
func (b *Builder) On(origin Stmt, build func()) {
	outer := b.Origin
	b.Origin = origin
	build()
	b.Origin = outer
}
