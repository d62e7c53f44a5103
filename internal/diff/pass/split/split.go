// Package split gives each part of a small struct or array of floats a variable of its own, and stores
// a literal part by part. So the later passes push, compute again or drop each float for itself.
//
// It changes the primal, by one level of nesting in each run, and leaves many copies for pass propagate.
package split

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// mostParts bounds the numbers, slices and so on in a value that is split.
const mostParts = 12

// Run changes a function's primal, and reports whether it has split anything.
func Run(f *ir.Func) bool {
	s := &splitter{f: f, vars: map[*ir.Var][]*ir.Var{}}
	s.choose()
	if len(s.vars) > 0 {
		ir.TransformAll(f.Body, s.replace)
	}
	s.block(f.Body, nil)
	return s.changed
}

type splitter struct {
	f       *ir.Func
	vars    map[*ir.Var][]*ir.Var // the parts of each variable that is split
	changed bool
}

// parts returns those of a type that can be split, and otherwise nil.
func (s *splitter) parts(t types.Type) (parts []ir.Part) {
	if kind.Parameter(t) || !effects.HasFloats(t) || leaves(t) > mostParts || gosource.Hidden(s.f.Package.Types, t) != nil || gosource.Hidden(s.f.Package.Types, t.Underlying()) != nil {
		return nil
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		for i := range int(u.Len()) {
			parts = append(parts, ir.Part{Index: i})
		}
	case *types.Struct:
		for i := range u.NumFields() {
			parts = append(parts, ir.Part{Field: u.Field(i), Index: i, Keyed: true})
		}
	}
	if slices.ContainsFunc(parts, func(p ir.Part) bool { return p.Field != nil && p.Field.Name() == "_" }) {
		return nil
	}
	return parts
}

func leaves(t types.Type) (n int) {
	switch u := t.Underlying().(type) {
	case *types.Array:
		return int(min(u.Len(), mostParts+1)) * leaves(u.Elem())
	case *types.Struct:
		for f := range u.Fields() {
			n += leaves(f.Type())
		}
	}
	return max(n, 1)
}

// divisible reports whether each part of a value can be had by itself.
func divisible(e *ir.Expr) bool { return e.IsPlace() || e.Op == ir.OpLiteral || e.Is("") }

// choose finds the variables that are only ever given such values, and only indexed by constants.
func (s *splitter) choose() {
	marked := s.f.HasDirectives()
	ir.Each(s.f.Body, func(stmt ir.Stmt) {
		a, assigns := stmt.(*ir.Assign)
		if assigns && a.Tok == token.DEFINE {
			s.consider(a.LHS.Var, marked)
		}
		if assigns && (a.Implied || a.Pinned || !divisible(a.RHS)) {
			delete(s.vars, a.LHS.Var)
		} else if !assigns {
			for _, v := range stmt.Common().Assigns {
				delete(s.vars, v)
			}
		}
	})
	ir.EachNode(s.f.Body, func(e *ir.Expr) {
		if e.OfArray() && e.Args[1].Op != ir.OpConst || e.Op == ir.OpLocated || e.Op == ir.OpBuiltin && len(e.Args) > 0 {
			delete(s.vars, e.Args[0].Var)
		}
	})
}

func (s *splitter) consider(v *ir.Var, marked bool) {
	if v.Memory || v.Quoted || marked && !v.Temp {
		return
	}
	for _, p := range s.parts(v.Type) {
		name := v.Name + strconv.Itoa(p.Index)
		if p.Field != nil {
			name = v.Name + gosource.Title(p.Field.Name())
		}
		part := ir.Temporary(name, p.Of(v.Expr()))
		part.Loop, part.Assigned, part.Active = v.Loop, v.Assigned, v.Active && effects.HasFloats(part.Type)
		s.vars[v] = append(s.vars[v], part)
	}
}

// replace turns a variable that is split into a literal of its parts, and a part of a literal into what it is.
func (s *splitter) replace(e *ir.Expr) *ir.Expr {
	switch {
	case e.Op == ir.OpLocal && s.vars[e.Var] != nil:
		return &ir.Expr{Op: ir.OpLiteral, Type: e.Type, Parts: s.parts(e.Type), Args: ir.Exprs(s.vars[e.Var]), Cells: e.Cells, Active: e.Active, Var: e.Var}
	case e.Op != ir.OpField && !e.OfArray() || e.Args[0].Op != ir.OpLiteral || e.Args[0].Var == nil:
		return e
	}
	i := e.Index
	if e.OfArray() {
		i, _ = e.Args[1].Int()
	}
	part := e.Args[0].Args[i]
	part.Cells = part.Cells.With(e.Cells)
	return part
}

func (s *splitter) block(b *ir.Block, in *ir.Loop) {
	var stmts []ir.Stmt
	for _, stmt := range b.Stmts {
		ir.EachBlock(stmt, in, s.block)
		ir.EachSlot(stmt, func(e **ir.Expr) { (*e).Any(forget) })
		if a, ok := stmt.(*ir.Assign); ok {
			stmts = append(stmts, s.assign(a, in)...)
		} else {
			stmts = append(stmts, stmt)
		}
	}
	b.Stmts = stmts
}

// forget takes away the variable that a literal came from.
func forget(e *ir.Expr) bool {
	if e.Op == ir.OpLiteral {
		e.Var = nil
	}
	return false
}

func (s *splitter) assign(a *ir.Assign, in *ir.Loop) (stmts []ir.Stmt) {
	parts := s.parts(a.LHS.Type)
	switch {
	case a.Tok == token.DEFINE && s.vars[a.LHS.Var] != nil:
		for i, v := range s.vars[a.LHS.Var] {
			stmts = append(stmts, ir.Define(v, partOf(a.RHS, parts[i], v.Type), &a.Base, in))
		}
	case a.LHS.Op == ir.OpLiteral, a.Tok == token.ASSIGN && !a.Implied && !a.Elided && parts != nil && a.LHS.InMemory() && divisible(a.RHS):
		// Every part is evaluated before any is stored.
		var stores []ir.Stmt
		for _, p := range parts {
			place := partOf(a.LHS, p, nil)
			v := ir.Temporary(place.Hint(), place)
			stmts, stores = append(stmts, ir.Define(v, partOf(a.RHS, p, v.Type), &a.Base, in)), append(stores, ir.Store(place, v.Expr(), &a.Base))
		}
		stmts = append(stmts, stores...)
	default:
		if a.LHS.Op == ir.OpLocal && !a.Fresh && !a.LHS.Var.Memory {
			a.Assigns = []*ir.Var{a.LHS.Var}
		}
		return []ir.Stmt{a}
	}
	s.changed = true
	return stmts
}

// partOf returns a part, of type t, of a value that is divisible.
func partOf(e *ir.Expr, p ir.Part, t types.Type) *ir.Expr {
	if e.IsPlace() {
		return p.Of(e.Clone())
	} else if i := slices.IndexFunc(e.Parts, func(q ir.Part) bool { return q.Index == p.Index }); i >= 0 {
		return e.Args[i]
	}
	return ir.Zero(t)
}
