package ir

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/source/region"
)

// A Block is a list of statements, and the scope of the variables that they define.
type Block struct {
	Base
	Stmts []Stmt
	Vars  []*Var // those that come into scope with the block itself
	// Unordered is set if its statements do not run in the order of the source.
	Unordered bool
	Region    *Region // if it is a fragment
}

// Pin appends the definition of a new variable, which is pushed if it is needed, for the sake of a statement in a loop or nil.
func (b *Block) Pin(name string, value *Expr, user Stmt, in *Loop) *Var {
	v := Temporary(name, value)
	a := Definition(v, value, user.Common().Pos, user.Common().End)
	v.Loop, a.Pinned, b.Stmts = in, true, append(b.Stmts, a)
	return v
}

// A Segment is a part of a block that control can leave only at its last statement.
type Segment struct {
	Stmts []Stmt
	Vars  []*Var // that come into scope in it
}

// Segments cuts the block after each statement that may jump out of it.
func (b *Block) Segments() []Segment {
	segments := []Segment{{Vars: slices.Clone(b.Vars)}}
	for _, s := range b.Stmts {
		last := &segments[len(segments)-1]
		last.Stmts, last.Vars = append(last.Stmts, s), append(last.Vars, s.Common().Defines...)
		if len(escapes(s)) > 0 {
			segments = append(segments, Segment{})
		}
	}
	return segments
}

// A Jump is a break, a continue or a return.
type Jump struct {
	Base
	Tok    token.Token
	Target Stmt   // in the primal; nil for a return
	Label  string // if the source has one
	Values []*Expr
}

// A Branch is an if or a switch. In the primal exactly one of its arms runs.
type Branch struct {
	Base
	Init *Exec // only in a sweep
	Cond *Expr // of an if, whose arms are then and else

	Tag    *Expr     // of a switch, if it has one
	ByType bool      // it is a type switch
	Cases  [][]*Expr // for each arm; nil is the default
	Arms   []*Block
	Label  string

	// Again is set if the backward sweep evaluates the condition again, so that the way need not be pushed.
	Again bool
}

// If returns an if statement with no else.
func If(cond *Expr, then ...Stmt) *Branch {
	return &Branch{Cond: cond, Arms: []*Block{{Stmts: then}, {}}}
}

// A Header is what stands between for and the body: a range clause if Over is set, and otherwise any of the rest.
type Header struct {
	Init, Post *Exec
	Cond       *Expr
	Keys       []*Var // nil stands for a blank
	Over       *Expr
}

// A Loop is any for statement. The backward sweep runs its body as many times
// as it was entered. If it has a counter, that goes Start, Start+Step and so on.
type Loop struct {
	Base
	Header
	Body    *Block
	Label   string
	Outer   *Loop
	Endless bool

	Region *Region // if a directive marks it
	// State is what the directive of a fixed point lists, in a sweep.
	State []*Expr

	Counter     *Var
	Start, Step *Expr // Step is nil for 1
	Down        bool
	// Last is the counter's last value, if the bounds tell it. Then nothing is pushed.
	Last *Expr
}

// Beyond returns the value after the last, at which the counter stops. Unlike
// the last, it does not overflow in a loop that ends, even one with no steps.
func (l *Loop) Beyond() *Expr {
	forward, back := token.ADD, token.SUB
	if l.Down {
		forward, back = back, forward
	}
	if l.Last.Op == OpBinary && l.Last.Tok == back && l.Last.Args[1].Is("1") {
		return l.Last.Args[0]
	}
	return Binary(forward, l.Counter.Type, l.Last, Int(1))
}

// Straight reports whether the loop's bounds tell its steps, and each of those runs to the end of a body that has no loop.
func (l *Loop) Straight() bool {
	return l.Last != nil && l.Region == nil && len(JumpsIn(l)) == 0 && !HasLoop(l.Body) && !hasRegions(l.Body)
}

// Count returns n if the counter goes from 0 to n-1, and otherwise nil.
func (l *Loop) Count() *Expr {
	if l.Last != nil && l.Last.Op == OpBinary && l.Last.Tok == token.SUB && l.Last.Args[1].Is("1") && l.Start.Is("0") && !l.Down && !l.Last.HasOddConstant() {
		return l.Last.Args[0]
	}
	return nil
}

// A Region is a fragment or a loop that a directive marks. The sweeps keep the directive, for package instrument.
type Region struct {
	*region.Region
	// Text is the directive with the names that the sweeps use, unless it is a fixed point's.
	Text string
	// Inline is set if the loop's condition is evaluated in its body.
	Inline bool
	// Registers has the active variables without an address that an iteration of a fixed point may leave for the
	// next, and Named the items of its directive that are not passive. Package instrument finds the rest, in memory.
	Registers []*Var
	Named     []*Expr
	// Passive has the words of a fixed point's region.PassiveMark.
	Passive []string
}

// FixedPoint reports whether r, which may be nil, is a fixed-point loop.
func (r *Region) FixedPoint() bool { return r != nil && r.Loop != nil && r.Kind != directives.Binomial }

// Directed reports whether r, which may be nil, has a directive.
func (r *Region) Directed() bool { return r != nil && !r.Unmarked }
