package emit

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
	"github.com/adprof/adprof/internal/source/gosource"
)

// printed is the text of an expression, with the precedence of its outermost operator.
type printed struct {
	text string
	prec int
}

func primary(text string) printed { return printed{text, token.HighestPrec} }

func (p printed) atLeast(prec int) string {
	if p.prec < prec {
		return "(" + p.text + ")"
	}
	return p.text
}

// pointer returns q if p is *q.
func (p printed) pointer() (q string, ok bool) {
	q, ok = strings.CutPrefix(p.text, "*")
	return q, ok && p.prec == token.UnaryPrec
}

// selectable returns a struct or array fit to select from, which Go lets a pointer do by itself.
func (p printed) selectable() string {
	if q, ok := p.pointer(); ok && q[0] != '*' {
		return q
	}
	return p.atLeast(token.HighestPrec)
}

func (p printed) address() printed {
	if q, ok := p.pointer(); ok && q[0] == '*' {
		return printed{q, token.UnaryPrec}
	} else if ok {
		return primary(q)
	}
	return printed{"&" + p.text, token.UnaryPrec}
}

func (w *writer) text(e *ir.Expr) string    { return w.print(e).text }
func (w *writer) operand(e *ir.Expr) string { return w.print(e).atLeast(token.HighestPrec) }

func (w *writer) print(e *ir.Expr) printed {
	if e.Held != nil {
		e = e.Held.Expr()
	}
	switch e.Op {
	case ir.OpConst:
		return w.constant(e)
	case ir.OpLocal:
		if e.Var.Memory && (w.backward || e.Var.Indirect) {
			return printed{"*" + w.name(e.Var), token.UnaryPrec}
		}
		return primary(w.name(e.Var))
	case ir.OpField:
		if !w.Visible(e.Object.(*types.Var)) {
			return printed{"*" + w.HiddenField(w.address(e.Args[0]), e.Args[0].Type, e.Index), token.UnaryPrec}
		}
		return primary(w.print(e.Args[0]).selectable() + "." + e.Name)
	case ir.OpDeref:
		return printed{"*" + w.print(e.Args[0]).atLeast(token.UnaryPrec), token.UnaryPrec}
	case ir.OpLocated:
		return w.print(e.Args[0])
	case ir.OpAddress:
		return w.print(e.Args[0]).address()
	case ir.OpUnary:
		return printed{e.Tok.String() + w.operand(e.Args[0]), token.UnaryPrec}
	case ir.OpReceive:
		return printed{"<-" + w.operand(e.Args[0]), token.UnaryPrec}
	case ir.OpBinary:
		prec := e.Tok.Precedence()
		return printed{w.print(e.Args[0]).atLeast(prec) + " " + e.Tok.String() + " " + w.print(e.Args[1]).atLeast(prec+1), prec}
	default:
		return primary(w.primary(e))
	}
}

func (w *writer) constant(e *ir.Expr) printed {
	if e.Name != "" {
		return printed{e.Name, e.Prec}
	} else if zero := w.Zero(e.Type); zero[0] != '*' {
		return primary(zero)
	}
	return printed{w.Zero(e.Type), token.UnaryPrec}
}

// primary spells an expression that never needs parentheses.
func (w *writer) primary(e *ir.Expr) string {
	switch e.Op {
	case ir.OpGlobal, ir.OpFunction:
		return w.Object(e.Object) + w.Instance(e.TypeArgs)
	case ir.OpVerbatim:
		return e.Name
	case ir.OpBlank:
		return "_"
	case ir.OpType:
		return w.Type(e.Type)
	case ir.OpIndex, ir.OpEntry:
		if e.OfArray() {
			return w.print(e.Args[0]).selectable() + "[" + w.text(e.Args[1]) + "]"
		}
		return w.opened(e.Args[0]) + "[" + w.text(e.Args[1]) + "]"
	case ir.OpSlice:
		return w.slice(e)
	case ir.OpBound:
		if method := e.Object.(*types.Func); !w.Callable(method) {
			return w.Bound(w.operand(e.Args[0]), e.Args[0].Type, []int{0}, method)
		}
		return w.operand(e.Args[0]) + "." + e.Name
	case ir.OpAssert:
		return w.recast(e.Args[0], e.Type) + ".(" + w.Type(e.Type) + ")"
	case ir.OpConvert:
		if from := e.Args[0].Type; !kind.Interface(e.Type) && e.Args[0].Op != ir.OpConst && (w.Closed(e.Type) || w.Closed(from)) {
			return w.As(e.Type, w.text(e.Args[0]))
		}
		return w.conversion(e.Type, w.text(e.Args[0]))
	case ir.OpLiteral, ir.OpCollection:
		return w.literal(e)
	case ir.OpLambda:
		return w.lambda(e)
	case ir.OpList:
		return w.list(e)
	default:
		return w.call(e)
	}
}

func (w *writer) slice(e *ir.Expr) string {
	var bounds []string
	for _, bound := range e.Args[1:] {
		bounds = append(bounds, w.text(bound))
	}
	if e.Bounds&ir.Low == 0 {
		bounds = slices.Insert(bounds, 0, "")
	}
	if e.Bounds&ir.High == 0 {
		bounds = append(bounds, "")
	}
	return w.operand(e.Args[0]) + "[" + strings.Join(bounds, ":") + "]"
}

func (w *writer) conversion(t types.Type, value string) string {
	name := w.Type(t)
	if strings.ContainsAny(name[:1], "*<") || strings.HasPrefix(name, "func") {
		name = "(" + name + ")"
	}
	return name + "(" + value + ")"
}

func (w *writer) literal(e *ir.Expr) string {
	var elements []string
	if slices.ContainsFunc(e.Parts, func(p ir.Part) bool { return p.Field != nil && !w.Visible(p.Field) }) {
		var fields []int
		for i, arg := range e.Args {
			fields, elements = append(fields, e.Parts[i].Index), append(elements, w.text(arg))
		}
		return w.Literal(e.Type, fields, elements)
	}
	for i, arg := range e.Args {
		switch text := w.text(arg); {
		case e.Parts == nil && i%2 == 1: // It is a value of a map.
			elements[i/2] += ": " + text
		case e.Parts != nil && e.Parts[i].Field != nil && (e.Parts[i].Keyed || w.WantsKey(e.Parts[i].Field)):
			elements = append(elements, e.Parts[i].Field.Name()+": "+text)
		case e.Parts == nil || !e.Parts[i].Keyed:
			elements = append(elements, text)
		default:
			elements = append(elements, strconv.Itoa(e.Parts[i].Index)+": "+text)
		}
	}
	return w.Type(e.Type) + "{" + strings.Join(elements, ", ") + "}"
}

func (w *writer) lambda(e *ir.Expr) string {
	defer w.scope()()
	sig := e.Type.(*types.Signature)
	var vars []*ir.Var
	for _, param := range e.Args[1:] {
		vars = append(vars, param.Var)
	}
	params, body := w.parameters(vars, sig.Variadic()), w.text(e.Args[0])
	if sig.Results().Len() > 0 {
		body = "return " + body
	}
	return fmt.Sprintf("\nfunc(%s) (%s) { %s }", strings.Join(params, ", "), gosource.Joined(kind.Of(sig.Results()), w.Type), body)
}

// list spells the function that lists a selection of memory.
func (w *writer) list(e *ir.Expr) string {
	defer w.scope()()
	list := ir.Scratch("memory", nil)
	h, exposed := hold.Into(w.declare(list), effects.Snapshot, w.File.Imports, w.temporary), ""
	for i, arg := range e.Args {
		h.References(w.operand(arg), arg.Type, e.Memory.Inputs[i])
	}
	h.Globals(e.Memory.Globals, w.File.CanName)
	for _, v := range e.Memory.Globals {
		if !w.File.CanName(v.Var) {
			exposed += w.text(ir.HoldExposed(list, v).Value) + "\n"
		}
	}
	return fmt.Sprintf("func(%s *%s.Memory) {\n%s%s}", w.name(list), w.File.Gen, h, exposed)
}
