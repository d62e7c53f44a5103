package diff

import (
	"fmt"
	"go/types"
	"strings"
)

// A printer writes expressions for one of the sweeps.
type printer struct {
	backward bool
	use      func(*variable)
	// safe, if set, is the name of the runtime, whose helpers keep the expression from panicking.
	safe string
}

type printed struct {
	text string
	prec int
}

func (p printed) atLeast(prec int) string {
	if p.prec < prec {
		return "(" + p.text + ")"
	}
	return p.text
}

// selectable returns a struct or array fit to select from, which Go lets a pointer do by itself.
func (p printed) selectable() string {
	if pointer, ok := strings.CutPrefix(p.text, "*"); ok && p.prec == unaryPrec && pointer[0] != '*' {
		return pointer
	}
	return p.atLeast(primaryPrec)
}

func (p printer) text(e *expr) string { return p.print(e).text }

func (p printer) print(e *expr) printed {
	if e.held != nil && (p.backward || !e.defining) {
		e = e.held.expr()
	}
	switch e.kind {
	case constant:
		return printed{e.format, e.prec}
	case global:
		return printed{e.format, primaryPrec}
	case local:
		if p.use(e.v); e.v.memory && (p.backward || e.v.indirect) {
			return printed{"*" + e.v.name, unaryPrec}
		}
		return printed{e.v.name, primaryPrec}
	case field:
		return selectField(e, p.print(e.args[0]))
	case index:
		return p.index(e)
	case deref:
		if p.safe != "" {
			return printed{fmt.Sprintf("*%s.Safe(%s)", p.safe, p.text(e.args[0])), unaryPrec}
		}
		return printed{"*" + p.print(e.args[0]).atLeast(unaryPrec), unaryPrec}
	case located:
		return p.print(e.args[0])
	case addressOf:
		return address(p.print(e.args[0]))
	case unary:
		return printed{e.op.String() + p.print(e.args[0]).atLeast(primaryPrec), unaryPrec}
	case binary:
		prec := e.op.Precedence()
		return printed{p.print(e.args[0]).atLeast(prec) + " " + e.op.String() + " " + p.print(e.args[1]).atLeast(prec+1), prec}
	default:
		return p.formatted(e)
	}
}

func address(place printed) printed {
	if pointer, ok := strings.CutPrefix(place.text, "*"); ok && place.prec == unaryPrec {
		if pointer[0] == '*' {
			return printed{pointer, unaryPrec}
		}
		return printed{pointer, primaryPrec}
	}
	return printed{"&" + place.text, unaryPrec}
}

// selectField selects e's field from a struct, or from its adjoint.
func selectField(e *expr, base printed) printed {
	if strings.Contains(e.format, "%s") { // A field that cannot be named is reached by its address.
		return printed{"*" + fmt.Sprintf(e.format, address(base).text), unaryPrec}
	}
	return printed{base.selectable() + "." + e.format, primaryPrec}
}

func (p printer) index(e *expr) printed {
	base, i := p.print(e.args[0]), p.text(e.args[1])
	switch {
	case is[*types.Array](e.args[0].typ):
		return printed{base.selectable() + "[" + i + "]", primaryPrec}
	case p.safe != "":
		return printed{fmt.Sprintf("%s.At(%s, %s)", p.safe, base.text, i), primaryPrec}
	}
	return printed{base.atLeast(primaryPrec) + "[" + i + "]", primaryPrec}
}

func (p printer) formatted(e *expr) printed {
	texts := make([]any, len(e.args))
	for i, arg := range e.args {
		printed := p.print(arg)
		if texts[i] = printed.text; i == 0 && strings.HasPrefix(e.format, "%s") {
			texts[i] = printed.atLeast(primaryPrec)
		}
	}
	return printed{fmt.Sprintf(e.format, texts...), primaryPrec}
}
