package diff

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A stmt is a statement of the lowered function.
type stmt interface {
	common() *base
	forward(*forward)
	backward(*backward)
}

// A base is what all statements have.
type base struct {
	pos, end token.Pos   // of the source statement
	defines  []*variable // for the rest of the block
	assigns  []*variable // overwritten whole
	operands []*expr

	needs  []*variable // by its adjoint
	pushed []*variable // of those that it assigns
}

func (b *base) common() *base { return b }

// code is lines of Go.
type code struct{ text []byte }

func (c *code) line(format string, args ...any) {
	c.text = append(fmt.Appendf(c.text, format, args...), '\n')
}
func (c *code) add(text string) { c.text = append(c.text, text...) }
func (c *code) String() string  { return string(c.text) }

// capture returns what write writes, instead of keeping it.
func (c *code) capture(write func()) string {
	start := len(c.text)
	write()
	text := string(c.text[start:])
	c.text = c.text[:start]
	return text
}

// scalars names the tape's methods for the types that have their own.
var scalars = map[types.Type]string{types.Typ[types.Float64]: "Float64", types.Typ[types.Int]: "Int", types.Typ[types.Bool]: "Bool"}

func (f *function) push(value string, t types.Type) string {
	if name := scalars[types.Unalias(t)]; name != "" {
		return fmt.Sprintf("%s.Push%s(%s)", f.tape, name, value)
	}
	return fmt.Sprintf("%s.Push(%s, %s)", f.out.runtime, f.tape, value)
}

func (f *function) pop(t types.Type) string {
	if name := scalars[types.Unalias(t)]; name != "" {
		return fmt.Sprintf("%s.Pop%s()", f.tape, name)
	}
	text := fmt.Sprintf("%s.Pop[%s](%s)", f.out.runtime, f.typ(t), f.tape)
	// The compiler of Go 1.26 crashes on a slice of an array whose address comes straight from a generic function.
	if p, ok := t.Underlying().(*types.Pointer); ok && is[*types.Array](p.Elem()) {
		return "(" + f.typ(t) + ")(" + text + ")"
	}
	return text
}

// pushVariable spells the push of a variable's value, which popVariable gives back.
func (w *forward) pushVariable(v *variable) string {
	if v.whole != nil {
		return w.push("len("+w.value(v.expr())+")", types.Typ[types.Int])
	}
	return w.push(w.value(v.kept()), v.kept().typ)
}

func (f *function) popVariable(v *variable) string {
	if v.whole != nil {
		return v.tail(v.whole.name, f.pop(types.Typ[types.Int]))
	}
	return f.pop(v.kept().typ)
}

// helper returns a call of a function of the runtime that takes the tape.
func (f *function) helper(name string, args ...string) string {
	return fmt.Sprintf("%s.%s(%s)", f.out.gen, name, strings.Join(slices.Insert(args, 0, f.tape), ", "))
}

// A choice is one of n ways that control went, which the tape has to remember.
type choice int

func (n choice) push(f *function, way int) string {
	if n == 2 {
		return f.push(fmt.Sprint(way == 1), types.Typ[types.Bool])
	}
	return f.push(fmt.Sprint(way), types.Typ[types.Int])
}

// forward writes a forward sweep.
type forward struct {
	*function
	code
	// exits has, for each statement that is being written, what it pushes when control leaves it.
	exits []exit
}

type exit struct {
	from  stmt
	write func()
}

func (w *forward) printer() printer     { return printer{use: func(v *variable) { v.read = true }} }
func (w *forward) value(e *expr) string { return w.printer().text(e) }

func (w *forward) values(list []*expr) string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = w.value(e)
	}
	return strings.Join(texts, ", ")
}

// header spells an expression for the header of a statement, where a literal's brace would be misread.
func header(text string) string {
	if strings.Contains(text, "{") {
		return "(" + text + ")"
	}
	return text
}

// statement writes a line that stands for the primal's.
func (w *forward) statement(s *base, format string, args ...any) {
	w.add(mark(s.pos))
	w.line(format, args...)
}

// inside writes the inside of a statement that pushes something on the way out.
func (w *forward) inside(s stmt, leave, write func()) {
	w.exits = append(w.exits, exit{s, leave})
	write()
	w.exits = w.exits[:len(w.exits)-1]
}

// backward writes a backward sweep, and notes what it reads.
type backward struct {
	*function
	code
	stmt   *base
	loops  []*loop
	depth  int       // of the temporaries in use
	shared int       // how many terms have been given names of their own
	finite bool      // the statement's adjoint has been found to be finite
	quoted token.Pos // the statement that the last comment was about
}

func newBackward(f *function) *backward {
	if f.g.stable && f.body != nil && !f.body.traced {
		f.g.traceRisks()
	}
	return &backward{function: f}
}

// on runs write on behalf of a statement.
func (w *backward) on(s *base, write func()) {
	outer := w.stmt
	w.stmt = s
	write()
	w.stmt = outer
}

func (w *backward) need(v *variable) {
	if w.g.raise(&v.needed); !slices.Contains(w.stmt.needs, v) {
		w.stmt.needs, w.g.changed = append(w.stmt.needs, v), true
	}
	if v.whole != nil {
		w.need(v.whole)
	}
}

func (w *backward) printer() printer { return printer{backward: true, use: w.need} }

// print spells the value that an expression had at the current statement.
func (w *backward) print(e *expr) printed {
	w.noteLoads(e)
	return w.printer().print(e)
}

func (w *backward) value(e *expr) string { return w.print(e).text }

func (w *backward) noteLoads(e *expr) {
	e.walk(func(n *expr) {
		n.repeated = true
		if cells := n.load(); len(cells) > 0 {
			n.loaded = true
			w.g.needs.Add(cells, w.stmt.pos)
		}
	})
}

// once returns the same new name each time for a key, since the sweeps are written many times over.
func (f *function) once(key, want string) string {
	if f.temporaries[key] == "" {
		f.temporaries[key] = f.fresh(want)
	}
	return f.temporaries[key]
}

// temporary returns the name for a variable of a nested statement.
func (w *backward) temporary(want string) string { return w.once(fmt.Sprint(want, w.depth), want) }

// nested writes a statement that declares a temporary.
func (w *backward) nested(header string, body func()) {
	w.depth++
	inner := w.capture(body)
	w.depth--
	if inner != "" {
		w.line("%s\n%s}", header, inner)
	}
}

// key tells a statement from all others, for the names that belong to it.
func (b *base) key() string { return fmt.Sprintf("%p", b) }
