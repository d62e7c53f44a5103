package diff

import (
	"go/token"
	"go/types"
	"slices"
)

// A block is a list of statements, and the scope of the variables that they define.
//
// A statement that may jump out cuts the block into segments. On the way out the
// forward sweep pushes the variables that the backward sweep needs, and how many
// segments it entered.
type block struct {
	base
	stmts []stmt
	vars  []*variable // those that come into scope with the block itself
	// unordered is set if its statements do not run in the order of the source.
	unordered bool
	braces    bool
	fragment  *marked

	live   int // segments, up to the last that has a backward sweep
	name   string
	traced bool // it is a function's body, and traceRisks has been through it
}

type segment struct {
	stmts []stmt
	vars  []*variable
}

func (b *block) segments() []segment {
	segments := []segment{{vars: slices.Clone(b.vars)}}
	for _, s := range b.stmts {
		last := &segments[len(segments)-1]
		last.stmts, last.vars = append(last.stmts, s), append(last.vars, s.common().defines...)
		if len(escapes(s)) > 0 {
			segments = append(segments, segment{})
		}
	}
	return segments
}

// blocksOf returns the blocks directly inside a statement.
func blocksOf(s stmt) []*block {
	switch s := s.(type) {
	case *block:
		return []*block{s}
	case *branch:
		return s.arms
	case *loop:
		return []*block{s.body}
	}
	return nil
}

// eachBlock visits the blocks directly inside a statement, with the innermost loop around each.
func eachBlock(s stmt, in *loop, visit func(*block, *loop)) {
	if l, ok := s.(*loop); ok {
		in = l
	}
	for _, b := range blocksOf(s) {
		visit(b, in)
	}
}

// each visits s and the statements inside it.
func each(s stmt, visit func(stmt)) {
	visit(s)
	for _, b := range blocksOf(s) {
		for _, inner := range b.stmts {
			each(inner, visit)
		}
	}
}

// jumpsIn returns the jumps inside s that go to it or beyond.
func jumpsIn(s stmt) []*jump {
	if j, ok := s.(*jump); ok {
		return []*jump{j}
	}
	var jumps []*jump
	for _, b := range blocksOf(s) {
		for _, inner := range b.stmts {
			jumps = append(jumps, escapes(inner)...)
		}
	}
	return jumps
}

func escapes(s stmt) []*jump {
	return slices.DeleteFunc(jumpsIn(s), func(j *jump) bool { return j.target == s })
}

func breaksOut(s stmt) bool {
	return slices.ContainsFunc(jumpsIn(s), func(j *jump) bool { return j.target == s && j.tok == token.BREAK })
}

// terminates reports whether control never reaches the end of a statement.
func terminates(s stmt) bool {
	switch s := s.(type) {
	case *jump:
		return true
	case *eval:
		return s.panics
	case *block:
		return slices.ContainsFunc(s.stmts, terminates)
	case *branch:
		return !breaksOut(s) && !slices.ContainsFunc(s.arms, func(b *block) bool { return !terminates(b) })
	case *loop:
		return s.endless && !breaksOut(s)
	}
	return false
}

func (b *block) forward(w *forward) {
	if b.fragment.announce(w); b.fragment != nil && b.fragment.reversed {
		defer w.line("// $AD CHECKPOINT-END")
	}
	if b.braces {
		w.line("{")
		defer w.line("}")
	}
	segments, reached := b.segments(), 0
	leave := func() {
		for _, seg := range slices.Backward(segments[:reached+1]) {
			for _, v := range seg.vars {
				if v.saved {
					w.line("%s", w.pushVariable(v))
				}
			}
		}
		if b.live > 1 {
			w.line("%s", choice(b.live).push(w.function, min(reached, b.live-1)))
		}
	}
	w.inside(b, leave, func() {
		w.useAll(b.vars)
		for k, seg := range segments {
			reached = k
			for _, s := range seg.stmts {
				for _, v := range s.common().pushed {
					w.line("%s", w.pushVariable(v))
				}
				if s.forward(w); terminates(s) {
					return
				}
				w.useAll(s.common().defines)
			}
		}
		leave()
	})
}

// useAll keeps the compiler content with variables that the sweep does not read.
func (w *forward) useAll(vars []*variable) {
	for _, v := range vars {
		if !v.read && !v.quoted && !v.param && v.name != "_" && !slices.Contains(w.resultNames, v.name) {
			w.line("_ = %s", v.name)
		}
	}
}

// kept returns what is pushed for a variable when it goes out of scope.
func (v *variable) kept() *expr {
	if v.memory {
		return addressExpr(v.expr())
	}
	return v.expr()
}

func (b *block) backward(w *backward) {
	segments, text := b.segments(), ""
	for k, seg := range slices.Backward(segments) {
		if text != "" {
			condition := w.pop(types.Typ[types.Bool])
			if b.live > 2 {
				condition = b.name + " > " + itoa(k)
			}
			if k == 0 && b.live == 2 && slices.ContainsFunc(seg.vars, func(v *variable) bool { return v.saved }) {
				condition = b.exitName(w)
			}
			text = "if " + condition + " {\n" + text + "}\n"
		}
		text += w.capture(func() { w.statements(seg.stmts) })
		text = w.capture(func() { w.declareAll(seg.vars) }) + text
		if text != "" && k >= b.live {
			b.live, w.g.changed = k+1, true
			b.exitName(w)
		}
	}
	if b.live > 2 {
		text = b.name + " := " + w.pop(types.Typ[types.Int]) + "\n" + text
	} else if b.live == 2 && slices.ContainsFunc(segments[0].vars, func(v *variable) bool { return v.saved }) {
		text = b.name + " := " + w.pop(types.Typ[types.Bool]) + "\n" + text
	}
	if b.braces && text != "" {
		text = "{\n" + text + "}\n"
	}
	w.add(b.fragment.reach(text))
}

func (b *block) exitName(w *backward) string {
	if b.name == "" && b.live > 1 {
		b.name = w.fresh("reached")
	}
	return b.name
}

// statements writes the adjoints of statements, last first, each under a comment that names its source.
func (w *backward) statements(stmts []stmt) {
	w.quoted = token.NoPos
	for _, s := range slices.Backward(stmts) {
		b, quoted := s.common(), w.quoted
		text := w.capture(func() {
			for _, v := range slices.Backward(b.pushed) {
				w.line("%s = %s", v.name, w.popVariable(v))
			}
			w.on(b, func() { s.backward(w) })
		})
		if w.quoted = quoted; text == "" {
			continue
		}
		if _, isBlock := s.(*block); b.pos.IsValid() && b.pos != quoted && !isBlock {
			w.add("// " + w.quote(b.pos, b.end) + "\n" + mark(b.pos))
			w.quoted = b.pos
		}
		w.add(text)
	}
}

// declareAll brings variables into scope, with the values that they had at its end.
func (w *backward) declareAll(vars []*variable) {
	// A definition may use earlier variables, so the later ones go first.
	computed := ""
	for _, v := range slices.Backward(vars) {
		computed = w.capture(func() {
			if v.needed && v.def != nil {
				w.on(&v.def.base, func() { w.line("%s", w.definition(v, v.def.rhs, w.value(v.def.rhs))) })
			}
			if v.saved && v.whole != nil {
				w.line("%s := %s", v.name, v.tail(v.whole.name, w.lengthOf(v)))
			}
			if v.shadowed {
				w.line("%s := %s", v.shadow, w.firstLookup(v))
			}
			if v.adjointUsed && (!v.param || !slices.Contains(w.gives(), v)) {
				w.line("var %s %s", v.adjoint, w.typ(v.typ))
			}
		}) + computed
	}
	for _, v := range slices.Backward(vars) {
		switch {
		case v.saved && v.whole != nil:
			w.line("%s := %s", w.lengthOf(v), w.pop(types.Typ[types.Int]))
		case v.saved:
			w.line("%s := %s", v.name, w.popVariable(v))
		case v.needed && v.def == nil && !v.given() && !v.counter:
			w.line("var %s %s", v.name, w.typ(v.typ))
		}
	}
	w.add(computed)
}

// A jump is a break, a continue or a return.
type jump struct {
	base
	tok    token.Token
	target stmt   // nil for a return
	label  string // if the source has one
}

func (j *jump) forward(w *forward) {
	for _, e := range slices.Backward(w.exits) {
		// A loop pushes after its end, where a break arrives too.
		if _, isLoop := e.from.(*loop); isLoop && e.from == j.target {
			break
		}
		if e.write(); e.from == j.target {
			break
		}
	}
	if j.tok == token.RETURN && w.instead != "" {
		w.statement(&j.base, "return %s", w.instead)
		return
	}
	w.statement(&j.base, "%s %s%s", j.tok, j.label, w.values(j.operands))
}

func (j *jump) backward(w *backward) {
	for i, e := range j.operands {
		if r := w.results[i]; r.active {
			w.propagate(e, term{text: w.adjointOf(r), stable: true})
		}
	}
}
