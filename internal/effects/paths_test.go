package effects

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A path names memory in questions and answers: *p, s.u[] for a slice's elements, m{} for a map's
// entries, m{}[value] for its values, f$n for a closure's variable, and i.(T) for what an interface holds.
type path struct {
	text string
	typ  types.Type // or nil, if it is not known
}

func pathOf(v *types.Var) path { return path{v.Name(), v.Type()} }

func (p path) along(edge string) path {
	var t types.Type
	if p.typ != nil {
		t = Core(p.typ)
	}
	if c, ok := pt.CaptureOf(edge); ok {
		return path{text: strings.TrimPrefix(p.text, "*") + "$" + c.Variable}
	}
	switch t := t.(type) {
	case *types.Slice:
		return path{p.text + "[]", t.Elem()}
	case *types.Pointer:
		return path{"*" + p.text, t.Elem()}
	case *types.Struct:
		field, _, _ := types.LookupFieldOrMethod(t, false, t.Field(0).Pkg(), edge)
		if field != nil {
			return path{strings.TrimPrefix(p.text, "*") + "." + edge, field.Type()}
		}
	case *types.Map:
		return map[string]path{pt.Target: {p.text + "{}", t}, pt.MapKey: {p.text + edge, t.Key()}, pt.MapValue: {p.text + edge, t.Elem()}}[edge]
	}
	switch {
	case edge == pt.Target:
		return path{text: "*" + p.text}
	case pt.IsField(edge):
		return path{text: strings.TrimPrefix(p.text, "*") + "." + edge}
	}
	return path{text: strings.TrimPrefix(p.text, "*") + "." + strings.ReplaceAll(edge, "p.", "") + ")"}
}

var pathPart = regexp.MustCompile(`\.?\w+|\[\]|\{\}`)

// cells returns what an argument names. There m{} stands for a map's keys and values.
func (q *question) cells(arg int) Cells {
	parts := pathPart.FindAllString(q.args[arg], -1)
	cells, t := q.scope().Variable(q.variable(parts[0])), q.variable(parts[0]).Type()
	for i, part := range parts[1:] {
		switch _, pointer := t.(*types.Pointer); {
		case part == "[]":
			cells = cells.Target()
		case part == "{}":
			cells = cells.Entries()
		case i == 0 && pointer:
			cells = cells.Target().Field(part[1:])
		default:
			cells = cells.Field(part[1:])
		}
	}
	switch q.args[arg][0] {
	case '*':
		return cells.Target()
	case '&':
		return cells.Pointer()
	}
	return cells
}

// describe names cells by the first path that leads to each, from the function's variables and then the package's.
func (q *question) describe(cells Cells) string {
	names := map[*pt.Cell]string{}
	var walk func(c *pt.Cell, p path)
	walk = func(c *pt.Cell, p path) {
		if c = c.Find(); names[c] == "" {
			names[c] = p.text
			for _, e := range c.Edges {
				walk(e.To, p.along(e.Name))
			}
		}
	}
	var variables []*types.Var
	for n := range ast.Preorder(q.function) {
		id, _ := n.(*ast.Ident)
		if v, ok := q.TypesInfo.ObjectOf(id).(*types.Var); ok && !v.IsField() {
			variables = append(variables, v)
		}
	}
	for _, v := range append(variables, q.scope().Globals()...) {
		for _, r := range q.scope().Variable(v) {
			walk(r.c, pathOf(v))
		}
	}
	var found []string
	for _, r := range cells {
		found = append(found, cmp.Or(names[r.c.Find()], "unnamed"))
	}
	slices.Sort(found)
	return cmp.Or(strings.Join(slices.Compact(found), ", "), none)
}

// A root is a place with its name.
type root struct {
	path
	place *Place
}

func rootsOf(globals []Global) (roots []root) {
	for _, g := range globals {
		roots = append(roots, root{pathOf(g.Var), g.Place})
	}
	return roots
}

var needNames = strings.Fields("Snapshot ReadOnly Aside Output Iterated Lasting Avoid Read Written Floats Changed Moved")

// show lists the needs of all that some places lead to, or the question's view of each.
func (q *question) show(roots []root, remark string) string {
	var parts []string
	for _, r := range roots {
		switch {
		case !r.place.Needs(^Need(0)) || sweep.IsTape(r.typ):
		case q.view != "":
			parts = append(parts, r.text+": "+views[q.view](q, r.place))
		default:
			parts = append(parts, needsBelow(r, map[*Place]bool{})...)
		}
	}
	if remark != "" {
		parts = append(parts, remark)
	}
	return cmp.Or(strings.Join(parts, "; "), none)
}

func needsBelow(r root, seen map[*Place]bool) (parts []string) {
	if seen[r.place] || r.place.Below == 0 {
		return nil
	}
	seen[r.place] = true
	if r.place.Need != 0 {
		text := r.text
		for i, name := range needNames {
			if r.place.Need&(1<<i) != 0 {
				text += " " + name
			}
		}
		if r.place.Whole {
			text += " (whole)"
		}
		if r.place.Spare {
			text += " (spare)"
		}
		parts = append(parts, text)
	}
	for _, edge := range keys(r.place.edges) {
		parts = append(parts, needsBelow(root{r.along(edge), r.place.edges[edge]}, seen)...)
	}
	return parts
}

const none = "none"

func yes(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func list[T any](items []T, name func(T) string) string {
	var names []string
	for _, item := range items {
		names = append(names, name(item))
	}
	return cmp.Or(strings.Join(names, ", "), none)
}

func typeName(t types.Type) string {
	return types.TypeString(t, func(*types.Package) string { return "" })
}

// text quotes the line at a position, so that an answer does not depend on the numbers of lines.
func (p *program) text(pos token.Pos) string {
	if p.lineOf(pos) == 0 {
		return "no position"
	}
	return "`" + strings.TrimSpace(p.lines[p.lineOf(pos)-1]) + "`"
}

func (p *program) obstacle(o *Obstacle) string {
	if o == nil {
		return ""
	}
	return o.What + ", at " + p.text(o.Pos)
}

func (p *program) target(t Target) string {
	switch {
	case t.Lit != nil:
		return p.text(t.Lit.Pos())
	case t.Receiver != nil:
		return t.Func.Name() + " of " + typeName(t.Receiver)
	case t.Bound:
		return "bound " + sweep.Name(t.Func)
	case t.Thunk:
		return "expression " + sweep.Name(t.Func)
	case len(t.TypeArgs) > 0:
		return t.Func.Name() + "[" + list(t.TypeArgs, typeName) + "]"
	}
	return t.Func.Name()
}

func (q *question) use(u Use) string {
	return fmt.Sprintf("touches %s; writes %s; through its inputs %s; globals %s", q.describe(u.Touches), q.describe(u.Writes),
		list(u.Through, func(c Cells) string { return "(" + q.describe(c) + ")" }),
		list(u.Globals, func(v Variable) string { return fmt.Sprintf("%s (in the primal: %s)", v.Var.Name(), yes(v.Named)) }))
}
