package diff

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
)

func itoa(i int) string { return strconv.Itoa(i) }

// A branch is an if or a switch. Exactly one of its arms runs.
type branch struct {
	base
	cond   *expr   // of an if, whose arms are then and else
	header *expr   // of a switch
	cases  []*expr // for each arm
	arms   []*block
	label  string

	again    bool // the backward sweep evaluates the condition again
	recorded bool // or it needs the arm pushed
}

func labelled(label string) string {
	if label == "" {
		return ""
	}
	return label + ":\n"
}

func (b *branch) forward(w *forward) {
	texts := make([]string, len(b.arms))
	for i, arm := range b.arms {
		leave := func() {
			if way := i; b.recorded && b.cond != nil {
				w.line("%s", choice(2).push(w.function, 1-way))
			} else if b.recorded {
				w.line("%s", w.push(itoa(way), types.Typ[types.Int]))
			}
		}
		texts[i] = w.capture(func() {
			if w.inside(b, leave, func() { arm.forward(w) }); !terminates(arm) {
				leave()
			}
		})
	}
	if b.cond != nil {
		w.statement(&b.base, "if %s {\n%s}%s", header(w.value(b.cond)), texts[0], otherwise(texts[1]))
		return
	}
	w.add(labelled(b.label))
	w.statement(&b.base, "switch %s {", w.value(b.header))
	for i, c := range b.cases {
		if text := w.value(c); text != "default" || texts[i] != "" {
			w.line("%s:\n%s", text, texts[i][:max(0, len(texts[i])-1)])
		}
	}
	w.line("}")
}

func otherwise(text string) string {
	if text == "" {
		return ""
	}
	return " else {\n" + text + "}"
}

func (b *branch) backward(w *backward) {
	texts := make([]string, len(b.arms))
	for i, arm := range b.arms {
		texts[i] = w.capture(func() { arm.backward(w) })
	}
	if !slices.ContainsFunc(texts, func(text string) bool { return text != "" }) {
		return
	}
	if !b.again {
		w.g.raise(&b.recorded)
	}
	if b.cond == nil {
		w.line("switch %s {", w.pop(types.Typ[types.Int]))
		for i, text := range texts {
			if text != "" {
				w.add("case " + itoa(i) + ":\n" + text)
			}
		}
		w.line("}")
		return
	}
	cond := printed{w.pop(types.Typ[types.Bool]), primaryPrec}
	if b.again {
		cond = w.print(b.cond)
	}
	if texts[0] == "" {
		w.line("if !%s {\n%s}", header(cond.atLeast(primaryPrec)), texts[1])
		return
	}
	w.line("if %s {\n%s}%s", header(cond.text), texts[0], otherwise(texts[1]))
}

// A loop is any for statement. The backward sweep runs its body as many times
// as it was entered. If it has a counter, that goes start, start+step and so on.
type loop struct {
	base
	header  *expr
	body    *block
	outer   *loop
	label   string
	endless bool
	marked  *marked

	counter     *variable
	start, step *expr
	down        bool
	// last is the counter's last value, if the bounds tell it. Then nothing is pushed.
	last *expr

	trips   string
	counted bool
	handles []handle
	sums    []sum
	spans   []span // that are pushed before it
}

func (l *loop) forward(w *forward) {
	leave := func() {
		if l.counted {
			w.line("%s", w.push(l.trips, types.Typ[types.Int]))
		}
	}
	w.add(l.moveSpans(l.spans, w.tape+".PushFloat64s", w.value))
	if l.counted {
		w.line("%s := 0", l.trips)
	}
	body := w.capture(func() {
		if l.counted {
			w.line("%s++", l.trips)
		}
		w.inside(l, leave, func() { l.body.forward(w) })
	})
	if body == "" && w.instead != "" {
		return // The library does all that this loop of a stand-in would.
	}
	l.marked.announce(w)
	w.add(labelled(l.label))
	w.statement(&l.base, "for %s {", w.value(l.header))
	if w.line("%s}", body); !terminates(l) {
		leave()
	}
}

func (l *loop) backward(w *backward) {
	l.handles, l.sums, w.loops = nil, nil, append(w.loops, l)
	body := l.marked.reach(w.capture(func() { l.body.backward(w) }))
	w.loops = w.loops[:len(w.loops)-1]
	for _, h := range l.handles {
		w.line("%s := %s", h.name, h.lookup)
	}
	for _, s := range l.sums {
		w.line("var %s %s", s.name, w.typ(s.place.typ))
	}
	if body != "" {
		l.reverse(w, body)
	}
	// The place may not exist if the loop has not run.
	for _, s := range l.sums {
		w.bind(term{text: s.name, stable: true}, s.place.typ, func(d term) { w.propagate(s.place, d) })
	}
	spans := slices.Clone(l.spans)
	slices.Reverse(spans)
	w.add(l.moveSpans(spans, w.tape+".PopFloat64s", w.value))
}

func (l *loop) reverse(w *backward, body string) {
	l.marked.repeat(w)
	if count := l.count(); count != nil && !l.counter.needed {
		w.line("for range %s {\n%s}", header(w.converted(count, l.counter.typ)), body)
		return
	}
	if l.last != nil {
		// The counter is stepped after the test, since one step beyond either bound may overflow.
		compare, step := token.GTR, token.DEC
		if l.down {
			compare, step = token.LSS, token.INC
		}
		end, i := w.converted(l.beyond(), l.counter.typ), l.counter.name
		w.line("for %[1]s := %[2]s; %[1]s %[3]s %[4]s; {\n%[1]s%[5]s\n%[6]s}", i, header(end), compare, header(w.value(l.start)), step, body)
		return
	}
	if w.g.raise(&l.counted); l.trips == "" {
		l.trips = w.fresh("trips")
	}
	if l.counter == nil || !l.counter.needed {
		w.line("for range %s {\n%s}", w.pop(types.Typ[types.Int]), body)
		return
	}
	w.line("for %[1]s := %[2]s - 1; %[1]s >= 0; %[1]s-- {\n%[3]s := %[4]s\n%[5]s}", l.trips, w.pop(types.Typ[types.Int]), l.counter.name, l.counterAt(w), body)
}

// beyond returns the value after the last, at which the counter stops. Unlike
// the last, it does not overflow in a loop that ends, even one with no steps.
func (l *loop) beyond() *expr {
	forward, back := token.ADD, token.SUB
	if l.down {
		forward, back = back, forward
	}
	if l.last.kind == binary && l.last.op == back && l.last.args[1].format == "1" {
		return l.last.args[0]
	}
	return binaryExpr(forward, l.counter.typ, l.last, intExpr(1))
}

// count returns n if the counter goes from 0 to n-1, and otherwise nil.
func (l *loop) count() *expr {
	if l.last != nil && l.last.kind == binary && l.last.op == token.SUB && l.last.args[1].format == "1" && l.start.format == "0" && !l.down && !l.last.any(isFloatConstant) {
		return l.last.args[0]
	}
	return nil
}

// counterAt spells the counter's value after the number of trips.
func (l *loop) counterAt(w *backward) string {
	text := l.trips
	if !types.Identical(l.counter.typ, types.Typ[types.Int]) {
		text = fmt.Sprintf("%s(%s)", w.typ(l.counter.typ), text)
	}
	if l.step != nil {
		text += "*" + w.print(l.step).atLeast(unaryPrec)
	}
	switch start := w.print(l.start).atLeast(token.ADD.Precedence()); {
	case l.down:
		return start + " - " + text
	case start != "0":
		return start + " + " + text
	}
	return text
}

// converted spells a value for a short declaration of the given type.
func (w *backward) converted(e *expr, t types.Type) string {
	if untyped(e) && !types.Identical(t, types.Typ[types.Int]) || e.any(isFloatConstant) {
		return w.typ(t) + "(" + w.value(e) + ")"
	}
	return w.value(e)
}

// untyped reports whether an expression's type may come from its context.
func untyped(e *expr) bool {
	switch e.kind {
	case constant:
		return true
	case unary:
		return untyped(e.args[0])
	case binary:
		return untyped(e.args[0]) && (untyped(e.args[1]) || e.op == token.SHL || e.op == token.SHR) || e.op.Precedence() == token.EQL.Precedence()
	}
	return false
}

func isFloatConstant(e *expr) bool {
	return e.kind == constant && e.spelt != nil && !types.Identical(e.spelt, types.Typ[types.Int])
}
