package inline

import (
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"strconv"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// This file gives the copy of a callee the types, the memory and the spelling of its caller.

func (x *expander) variable(v *ir.Var) {
	if v.Name == "_" {
		v.Name = "unused"
	}
	v.Type, v.Cells = x.typ(v.Type), x.translate(v.Cells)
	v.Active = v.Active && effects.HasFloats(v.Type)
}

func (x *expander) typ(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	instance := kind.Substitute(t, x.call.Target.Generics, x.instance)
	if instance == nil || x.abroad() && gosource.Hidden(x.caller.Package.Types, instance) != nil {
		x.failed = true
		return t
	}
	return instance
}

// abroad reports whether the code moves to another package.
func (x *expander) abroad() bool { return x.caller.Package != x.call.Target.Package }

func (x *expander) node(e *ir.Expr) *ir.Expr {
	e.Type, e.Cells, e.Reads = x.typ(e.Type), x.translate(e.Cells), x.translate(e.Reads)
	args := e.TypeArgs
	e.TypeArgs = nil
	for _, t := range args {
		e.TypeArgs = append(e.TypeArgs, x.typ(t))
	}
	switch {
	case x.failed:
	case e.Op == ir.OpField:
		e.Object = kind.FieldOf(e.Args[0].Type, e.Index)
	case e.Op == ir.OpLiteral:
		x.literal(e)
	case e.Op == ir.OpConvert && e.Discrete:
		e.Discrete = effects.HasFloats(e.Args[0].Type) && kind.MayBeInteger(e.Type)
	case e.Op == ir.OpConst && e.Value != nil && x.abroad() && hasName.MatchString(e.Name):
		return respelt(e)
	}
	return e
}

func (x *expander) literal(e *ir.Expr) {
	fields, _ := effects.Core(e.Type).(*types.Struct)
	parts := e.Parts
	e.Parts = nil
	for _, p := range parts {
		if fields != nil {
			p.Field = fields.Field(p.Index)
			x.failed = x.failed || !gosource.Visible(x.caller.Package.Types, p.Field)
		}
		e.Parts = append(e.Parts, p)
	}
}

var hasName = regexp.MustCompile(`(^|[^\pL\pN_.])[\pL_]`)

// respelt returns a constant as a number, since the names in its text belong to another package.
func respelt(e *ir.Expr) *ir.Expr {
	c := ir.Const(spell.Exact(e.Value), e.Type)
	c.Value, c.Natural = e.Value, types.Typ[map[constant.Kind]types.BasicKind{
		constant.Bool: types.Bool, constant.String: types.String, constant.Int: types.Int, constant.Float: types.Float64, constant.Complex: types.Complex128,
	}[e.Value.Kind()]]
	if f, _ := constant.Float64Val(constant.ToFloat(e.Value)); e.Value.Kind() == constant.Float && kind.Has(e.Type, types.IsFloat) {
		if c.Name = strconv.FormatFloat(f, 'g', -1, 64); !strings.ContainsAny(c.Name, ".e") {
			c.Name += ".0"
		}
	}
	if c.Name[0] != '"' && strings.ContainsAny(c.Name, "-/") {
		c.Prec = token.LowestPrec
	}
	if types.Identical(c.Natural, types.Default(e.Type)) {
		return c
	}
	return ir.New(ir.OpConvert, e.Type, c)
}
