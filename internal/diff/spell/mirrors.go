package spell

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// In place of a dependency's type that it cannot name, the output declares a mirror: a type of the same
// layout, with fields of the same names. Whatever has such a type in its own is then used through a link,
// a copy or a conversion, so that within the output there is only ever the mirror.

// Mirrored reports whether the output spells a type as another.
func (s *Speller) Mirrored(t types.Type) (mirrored bool) {
	foreign := func(obj types.Object) bool { return obj.Pkg() != nil && !s.Program.Own(obj.Pkg()) }
	gosource.Parts(t, func(part types.Type) {
		switch part := part.(type) {
		case *types.Alias:
			mirrored = mirrored || s.Mirrored(types.Unalias(part))
		case *types.Named:
			mirrored = mirrored || foreign(part.Obj()) && s.nameFor(part.Obj()) == nil
		case *types.Struct:
			mirrored = mirrored || slices.ContainsFunc(slices.Collect(part.Fields()), func(f *types.Var) bool { return foreign(f) && !f.Exported() })
		}
	})
	return mirrored
}

// Closed reports whether a type has a name in the output, though what it is made of has mirrors, as in
// type Option func(*config). A value must then be converted to be called or indexed, and back.
func (s *Speller) Closed(t types.Type) bool {
	if t == nil || kind.Is[*types.Struct](t) || kind.Parameter(t) {
		return false
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && !s.Mirrored(named) && s.Mirrored(named.Underlying()) && s.nameFor(named.Obj()) != nil
}

// As spells the conversion of a value to a type that differs from its own only by mirrors.
func (s *Speller) As(t types.Type, value string) string {
	return fmt.Sprintf("%s.As[%s](%s)", s.File.Gen, s.Type(t), value)
}

// nameFor returns a package-level object if the output can name it, or else an alias of it that the output can name, or nil.
func (s *Speller) nameFor(obj types.Object) types.Object {
	if s.CanName(obj) {
		return obj
	}
	aliases := s.Program.Aliases(obj)
	if i := slices.IndexFunc(aliases, s.CanName); i >= 0 {
		return aliases[i]
	}
	return nil
}

// Callable reports whether the output can call a function or a method as the source does.
func (s *Speller) Callable(f *types.Func) bool {
	switch recv := f.Signature().Recv(); {
	case recv == nil:
		return s.CanName(f) && !s.Mirrored(f.Signature())
	case kind.Abstract(f):
		return true
	}
	return (f.Exported() || f.Pkg() == s.File.Package.Types) && !s.Mirrored(signatureOf(f))
}

// Converts reports whether the output can put a value in an interface. That
// takes its package's own code if the interface has methods which are not exported.
func (s *Speller) Converts(value, iface types.Type) bool {
	sealed := slices.ContainsFunc(slices.Collect(iface.Underlying().(*types.Interface).Methods()), func(m *types.Func) bool {
		return !m.Exported() && m.Pkg() != s.File.Package.Types
	})
	return !sealed || s.Mirrored(value) == s.Mirrored(iface)
}

// mirror declares the mirror of a package-level type.
func (s *Speller) mirror(obj *types.TypeName, name string) string {
	named := obj.Type().(*types.Named)
	params := slices.Collect(named.TypeParams().TypeParams())
	if s.Program.Own(obj.Pkg()) || load.ByCgo(obj) || load.Opaque(s.Program.Package(obj.Pkg())) && named.NumMethods() > 0 {
		s.Refuse(obj.Pos(), refuse.HiddenType, obj.Pkg().Name()+"."+obj.Name())
		return ""
	}
	text := fmt.Sprintf("//\n%s %s %s\ntype %[2]s%[4]s %s", load.MirrorDirective, name, load.Symbol(obj), s.TypeParams(params), s.structure(named.Underlying()))
	if s.keepMethods(named); kind.Interface(named) || !s.Program.Flow.HasMethodValues(obj) {
		return text
	}
	s.File.Init("Mirror(%q, %q, %q, %q)", RuntimePath(s.File.Package), name, obj.Pkg().Path(), obj.Name())
	values := types.NewMethodSet(named)
	for m := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		receiver := types.Type(named)
		if values.Lookup(m.Obj().Pkg(), m.Obj().Name()) == nil {
			receiver = types.NewPointer(named)
		}
		text += "\n\n" + s.mirrorMethod(receiver, params, m)
	}
	return text
}

// structure spells what a mirror is made of. No field is embedded, since that would give it its mirror's name.
func (s *Speller) structure(t types.Type) string {
	fields, ok := t.(*types.Struct)
	if !ok {
		return s.Type(t)
	}
	text := "struct {\n"
	for f := range fields.Fields() {
		text += f.Name() + " " + s.Type(f.Type()) + "\n"
	}
	return text + "}"
}

// mirrorMethod declares a method that passes its call on.
func (s *Speller) mirrorMethod(receiver types.Type, generics []*types.TypeParam, m *types.Selection) string {
	f := m.Obj().(*types.Func)
	named, star := types.Unalias(receiver), ""
	if pointer, ok := named.(*types.Pointer); ok {
		named, star = pointer.Elem(), "*"
	}
	signature, body := s.passingOn(operand{"receiver", receiver, true}, m.Index(), f)
	return fmt.Sprintf("func (receiver %s%s%s) %s%s { %s }", star, s.Object(named.(*types.Named).Obj()), s.Instance(kind.Arguments(generics)), f.Name(), signature, body)
}

// passingOn spells the signature and the body of a function that calls a method, as methodCall does.
func (s *Speller) passingOn(o operand, path []int, f *types.Func) (signature, body string) {
	var params, args []string
	for i, t := range kind.Of(f.Signature().Params()) {
		params, args = append(params, fmt.Sprintf("arg%d %s", i, s.Type(t))), append(args, fmt.Sprint("arg", i))
	}
	if last := len(args) - 1; f.Signature().Variadic() {
		params[last], args[last] = strings.Replace(params[last], " []", " ...", 1), args[last]+"..."
	}
	if body = s.methodCall(o, path, f, args); f.Signature().Results().Len() > 0 {
		body = "return " + body
	}
	return fmt.Sprintf("(%s) (%s)", strings.Join(params, ", "), gosource.Joined(kind.Of(f.Signature().Results()), s.Type)), body
}

// An operand is the text of an expression that can be selected from.
type operand struct {
	text        string
	typ         types.Type
	addressable bool
}

// field selects the i'th field of a struct, or of one that is pointed to.
func (s *Speller) field(o operand, i int) operand {
	t := o.typ
	pointer, points := effects.Core(t).(*types.Pointer)
	if points {
		t = pointer.Elem()
	}
	f := kind.FieldOf(t, i)
	switch {
	case s.Visible(f):
		return operand{o.text + "." + f.Name(), f.Type(), o.addressable || points}
	case !points:
		o.text = s.Address(o.text, o.addressable)
	}
	return operand{"(*" + s.HiddenField(o.text, t, i) + ")", f.Type(), true}
}

// Address spells the address of an expression, or of a copy if it has none.
func (s *Speller) Address(text string, addressable bool) string {
	if addressable {
		return "&" + text
	}
	return s.File.once("addressOf", func(name string) string { return "func " + name + "[T any](v T) *T { return &v }\n" }) + "(" + text + ")"
}

// methodCall spells the call of a method that is at the end of a path of embedded fields.
func (s *Speller) methodCall(o operand, path []int, f *types.Func, args []string) string {
	for _, i := range path[:len(path)-1] {
		o = s.field(o, i)
	}
	if s.Callable(f) {
		return s.Receiver(o.text, o.typ, f) + "." + f.Name() + "(" + strings.Join(args, ", ") + ")"
	} else if wants, has := kind.WantsPointer(f), kind.Is[*types.Pointer](o.typ); wants && !has {
		o.text = "&" + o.text
	} else if has && !wants {
		o.text = "*" + o.text
	}
	return s.Copy(f.Origin()) + "(" + strings.Join(append([]string{o.text}, args...), ", ") + ")"
}
