package emit

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

func (w *writer) block(b *ir.Block) {
	defer w.scope()()
	for _, s := range b.Stmts {
		w.statement(s)
	}
}

// at gives the next line the position of a statement, if it has one.
func (w *writer) at(s ir.Stmt) {
	if pos := s.Common().Pos; pos.IsValid() {
		w.WriteString(mark(pos))
	}
}

func (w *writer) statement(s ir.Stmt) {
	switch s := s.(type) {
	case *ir.Comment:
		if s.Text != "" {
			w.line("%s", s.Text)
		} else {
			w.line("// %s", w.Quote(s.Pos, s.End))
		}
		w.at(s)
	case *ir.Exec:
		w.at(s)
		w.line("%s", w.exec(s, w.text))
		w.use(s.Defines)
	case *ir.Jump:
		w.at(s)
		w.line("%s %s%s", s.Tok, s.Label, gosource.Joined(s.Values, w.text))
	case *ir.Block:
		w.scoped(s)
	case *ir.Branch:
		if s.Cond != nil {
			w.ifStatement(s)
		} else {
			w.switchStatement(s)
		}
	case *ir.Loop:
		w.loop(s)
	default:
		panic(fmt.Sprintf("emit: %s has a %T", w.f.About, s))
	}
}

// use keeps the compiler content with variables that the sweep does not read.
func (w *writer) use(vars []*ir.Var) {
	for _, v := range vars {
		if v != nil && !w.read[v] && (!v.Quoted || w.backward) && v.Name != "_" {
			w.line("_ = %s", w.name(v))
		}
	}
}

// exec spells a simple statement, with its value as text spells it.
func (w *writer) exec(s *ir.Exec, text func(*ir.Expr) string) string {
	switch {
	case len(s.Targets) == 0:
		return text(s.Value)
	case s.Value == nil:
		return w.text(s.Targets[0]) + s.Tok.String()
	case s.Tok == token.VAR:
		return w.definition(s.Defines[0], s.Value)
	case s.Tok == token.DEFINE:
		value := text(s.Value)
		return gosource.Joined(s.Targets, func(target *ir.Expr) string { return w.declare(target.Var) }) + " := " + value
	case w.backward && s.Tok == token.ADD_ASSIGN:
		return strings.TrimSuffix(w.accumulate(w.print(s.Targets[0]), s.Tok, w.print(s.Value), s.Targets[0].Type), "\n")
	}
	return w.text(s.Targets[0]) + " " + s.Tok.String() + " " + text(s.Value)
}

// definition spells the declaration of a variable as briefly as gives it its type.
func (w *writer) definition(v *ir.Var, value *ir.Expr) string {
	text, natural := w.text(value), value.Type
	switch {
	case value.Op == ir.OpConst && value.Natural == nil && text == w.Zero(v.Type):
		return fmt.Sprintf("var %s %s", w.declare(v), w.Type(v.Type))
	case value.Natural != nil:
		natural = value.Natural
	case value.Untyped():
		natural = kind.Bool
	}
	if types.Identical(natural, v.Type) {
		return w.declare(v) + " := " + text
	}
	return fmt.Sprintf("var %s %s = %s", w.declare(v), w.Type(v.Type), text)
}

// accumulate spells the lines that add a value of type t to an adjoint, float by float.
func (w *writer) accumulate(adjoint printed, op token.Token, value printed, t types.Type) (lines string) {
	if kind.Number(t) {
		return fmt.Sprintf("%s %s %s\n", adjoint.text, op, value.text)
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		defer w.scope()()
		k := w.temporary("k")
		return fmt.Sprintf("for %s := range %d {\n%s}\n", k, u.Len(), w.accumulate(primary(adjoint.selectable()+"["+k+"]"), op, primary(value.selectable()+"["+k+"]"), u.Elem()))
	case *types.Struct:
		floats := slices.DeleteFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return !effects.HasFloats(f.Type()) })
		if slices.ContainsFunc(floats, func(f *types.Var) bool { return !w.Visible(f) }) {
			break
		}
		for _, f := range floats {
			if f.Name() != "_" {
				lines += w.accumulate(primary(adjoint.selectable()+"."+f.Name()), op, primary(value.selectable()+"."+f.Name()), f.Type())
			}
		}
		return lines
	}
	return fmt.Sprintf("%s.Add(%s, %s)\n", w.File.Gen, adjoint.address().text, value.text)
}

// header spells an expression for the header of a statement, where a literal's brace would be misread.
func (w *writer) header(e *ir.Expr) string {
	if e == nil {
		return ""
	} else if text := w.text(e); !strings.Contains(text, "{") {
		return text
	}
	return "(" + w.text(e) + ")"
}

func (w *writer) clause(s *ir.Exec) string {
	if s == nil {
		return ""
	}
	return w.exec(s, w.header)
}

func (w *writer) label(name string) {
	if name != "" {
		w.line("%s:", name)
	}
}

func (w *writer) scoped(b *ir.Block) {
	if b.Region != nil && !w.backward {
		w.directive(b.Region, b.Region.Text)
		defer w.line("// $AD CHECKPOINT-END")
	}
	w.line("{")
	w.block(b)
	w.line("}")
}

func (w *writer) ifStatement(b *ir.Branch) {
	defer w.scope()()
	w.at(b)
	if w.WriteString("if "); b.Init != nil {
		w.WriteString(w.clause(b.Init) + "; ")
	}
	w.line("%s {", w.header(b.Cond))
	w.block(b.Arms[0])
	otherwise := b.Arms[1].Stmts
	if len(otherwise) == 1 {
		if next, ok := otherwise[0].(*ir.Branch); ok && next.Cond != nil && !next.Pos.IsValid() {
			w.WriteString("} else ")
			w.ifStatement(next)
			return
		}
	}
	if len(otherwise) > 0 {
		w.line("} else {")
		w.block(b.Arms[1])
	}
	w.line("}")
}

func (w *writer) switchStatement(b *ir.Branch) {
	tag := w.header(b.Tag)
	if b.ByType {
		var tested []types.Type
		for _, t := range slices.Concat(b.Cases...) {
			tested = append(tested, t.Type)
		}
		tag = w.recast(b.Tag, tested...) + ".(type)"
	}
	w.label(b.Label)
	w.at(b)
	w.line("switch %s {", tag)
	for i, arm := range b.Arms {
		if b.Cases[i] != nil {
			w.line("case %s:", gosource.Joined(b.Cases[i], w.text))
		} else if len(arm.Stmts) > 0 {
			w.line("default:")
		}
		w.block(arm)
	}
	w.line("}")
}

func (w *writer) loop(l *ir.Loop) {
	defer w.scope()()
	if l.Region != nil {
		w.marked(l)
	}
	w.label(l.Label)
	w.at(l)
	switch {
	case l.Keys != nil:
		over := w.header(l.Over)
		w.line("for %s := range %s {", gosource.Joined(l.Keys, w.declare), over)
	case l.Over != nil:
		w.line("for range %s {", w.header(l.Over))
	case l.Init != nil:
		w.line("for %s; %s; %s {", w.clause(l.Init), w.header(l.Cond), w.clause(l.Post))
	default:
		w.line("for %s {", w.header(l.Cond))
	}
	w.use(l.Keys)
	w.block(l.Body)
	w.line("}")
}

// marked writes what precedes a marked loop. Only a fixed point has a directive in the backward sweep too.
func (w *writer) marked(l *ir.Loop) {
	r := l.Region
	if !r.FixedPoint() {
		if !w.backward && r.Pinned {
			w.line("%s", region.PinnedMark)
		}
		if !w.backward {
			w.directive(r, r.Text)
		}
		return
	}
	if !w.backward && !r.Inline && !r.Partial() {
		w.line("%s", region.WholeMark)
	}
	if !w.backward && len(r.Passive) > 0 {
		w.line("%s %s", region.PassiveMark, strings.Join(r.Passive, " "))
	}
	text := `// $AD FP-LOOP "` + cmp.Or(gosource.Joined(l.State, w.text), region.NoState) + `"`
	if r.Reduction != 0 {
		text += fmt.Sprint(" adj_reduction=", r.Reduction)
	}
	if r.Residual != 0 {
		text += fmt.Sprint(" adj_residual=", r.Residual)
	}
	if r.MaxIter != 0 {
		text += fmt.Sprint(" max_iter=", r.MaxIter)
	}
	w.directive(r, text)
}

func (w *writer) directive(r *ir.Region, text string) {
	w.line("%s%s", mark(r.Directive.Pos), text)
	w.WriteString(mark(r.Pos()))
}
