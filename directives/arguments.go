package directives

import (
	"fmt"
	"go/parser"
	"go/token"
	"math"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/source/diag"
)

func (d *Directive) parseArguments(words []Expr) *Error {
	var err *Error
	switch d.Kind {
	case Checkpoint, CheckpointStart:
		words, err = d.cutSave(words)
	case Binomial:
		if words, err = d.cutSave(words); err == nil {
			return d.parseBinomial(joinOperands(words))
		}
	case FixedPoint:
		return d.parseFixedPoint(joinOperands(words))
	case NoCheckpoint, CheckpointEnd:
	}
	if err == nil && len(words) > 0 {
		err = &Error{Pos: words[0].Pos, Cause: fmt.Sprintf("unexpected %q after $AD %s", words[0].Text, d.Kind)}
	}
	return err
}

// cutSave takes a final save(…) off words.
func (d *Directive) cutSave(words []Expr) ([]Expr, *Error) {
	n := len(words)
	if n >= 2 && strings.EqualFold(words[n-2].Text, "save") {
		words, n = append(words[:n-2:n-2], join(words[n-2], words[n-1])), n-1
	}
	if n == 0 {
		return words, nil
	}
	last := words[n-1]
	name, list, ok := strings.Cut(last.Text, "(")
	if !ok || !strings.EqualFold(strings.TrimSpace(name), "save") {
		return words, nil
	}
	if list, ok = strings.CutSuffix(list, ")"); !ok {
		return nil, &Error{Pos: last.Pos, Cause: "save( is not closed"}
	}
	var err *Error
	d.Save, err = parseList(Expr{list, last.Pos + token.Pos(len(name)+1)}, isComma)
	return words[:n-1], err
}

func (d *Directive) parseBinomial(words []Expr) *Error {
	if len(words) < 2 || len(words) > 3 {
		return &Error{Pos: d.Pos, Cause: "BINOMIAL-CKP needs a bound on the steps and a number of snapshots"}
	}
	for i, field := range []*Expr{&d.Steps, &d.Snapshots, &d.First}[:len(words)] {
		*field = unquote(words[i])
		if err := check(*field); err != nil {
			return err
		}
	}
	if n, err := strconv.Atoi(d.Snapshots.Text); err == nil && n < 1 {
		return &Error{Pos: d.Snapshots.Pos, Cause: "a binomial loop needs at least 1 snapshot, for its initial state"}
	}
	return nil
}

func (d *Directive) parseFixedPoint(words []Expr) *Error {
	var err *Error
	if len(words) > 0 && !strings.Contains(words[0].Text, "=") {
		d.State, err = parseList(unquote(words[0]), func(c byte) bool { return isComma(c) || isSpace(c) })
	}
	if err == nil && len(d.State) == 0 {
		err = &Error{Pos: d.Pos, Cause: "FP-LOOP needs the variables that the loop iterates on"}
	}
	for i := 1; err == nil && i < len(words); i++ {
		err = d.parseOption(unquote(words[i]))
	}
	return err
}

func (d *Directive) parseOption(word Expr) *Error {
	name, value, _ := strings.Cut(word.Text, "=")
	name, value = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(value)
	number, err := strconv.ParseFloat(value, 64)
	valid, want := err == nil && number > 0 && !math.IsInf(number, 0), "a positive number"
	switch name {
	case "adj_reduction":
		d.Reduction = number
	case "adj_residual":
		d.Residual = number
	case "max_iter":
		valid, want = valid && number == math.Trunc(number) && number <= math.MaxInt32, "a positive integer"
		d.MaxIter = int(number)
	default:
		nearest := diag.Nearest(name, []string{"adj_reduction", "adj_residual", "max_iter"})
		return &Error{word.Pos, fmt.Sprintf("unknown option %q", name), "did you mean " + nearest + "?"}
	}
	if !valid {
		return &Error{Pos: word.Pos, Cause: fmt.Sprintf("%s must be %s, not %q", name, want, value)}
	}
	return nil
}

func parseList(list Expr, separates func(byte) bool) ([]Expr, *Error) {
	items := append([]Expr{}, split(list, separates)...)
	for _, item := range items {
		if err := check(item); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func check(e Expr) *Error {
	if _, err := parser.ParseExpr(e.Text); err != nil {
		return &Error{Pos: e.Pos, Cause: fmt.Sprintf("%q is not a Go expression", e.Text)}
	}
	return nil
}

func isSpace(c byte) bool { return strings.IndexByte(" \t\r\n", c) >= 0 }
func isComma(c byte) bool { return c == ',' }

// split cuts text at separators outside brackets and quotes, up to any remark that starts with //.
func split(text Expr, separates func(byte) bool) []Expr {
	var parts []Expr
	start, depth, quoted := 0, 0, false
	cut := func(end int) {
		part := strings.TrimLeft(text.Text[start:end], " \t\r\n")
		if part != "" {
			parts = append(parts, Expr{strings.TrimRight(part, " \t\r\n"), text.Pos + token.Pos(end-len(part))})
		}
		start = end + 1
	}
	for i := range len(text.Text) {
		switch c := text.Text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case strings.HasPrefix(text.Text[i:], "//"):
			cut(i)
			return parts
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case strings.IndexByte(")]}", c) >= 0:
			depth--
		case depth <= 0 && separates(c):
			cut(i)
		}
	}
	cut(len(text.Text))
	return parts
}

// joinOperands puts back together what spaces have cut apart, as in "n + 1".
// A sign that clings to the next word starts a new one, as in "n 5 -1".
func joinOperands(words []Expr) []Expr {
	const operators = "+-*/%<>&|^=,"
	var joined []Expr
	for _, w := range words {
		last := len(joined) - 1
		signed := len(w.Text) > 1 && (w.Text[0] == '-' || w.Text[0] == '*')
		if last >= 0 && (strings.Contains(operators, w.Text[:1]) && !signed || strings.TrimRight(joined[last].Text, operators) != joined[last].Text) {
			joined[last] = join(joined[last], w)
		} else {
			joined = append(joined, w)
		}
	}
	return joined
}

func join(a, b Expr) Expr {
	return Expr{a.Text + strings.Repeat(" ", int(b.Pos-a.Pos)-len(a.Text)) + b.Text, a.Pos}
}

func unquote(e Expr) Expr {
	if n := len(e.Text); n >= 2 && e.Text[0] == '"' && e.Text[n-1] == '"' {
		return Expr{e.Text[1 : n-1], e.Pos + 1}
	}
	return e
}
