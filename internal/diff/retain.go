package diff

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// The pass that keeps the results of costly functions. Where the backward sweep
// would call one again, the forward sweep puts the result in a variable, which is pushed.

// cheap lists the functions with a rule that take less time than a push and a pop.
var cheap = []string{"Abs", "Ceil", "Copysign", "Dim", "FMA", "Floor", "Inf", "Max", "Min", "NaN", "Round", "RoundToEven", "Sqrt", "Trunc", "max", "min"}

// companions pairs the functions that are each other's slope, up to a sign.
var companions = map[string]string{"Sin": "Cos", "Cos": "Sin", "Sinh": "Cosh", "Cosh": "Sinh"}

func (f *function) retain(b *block, in *loop) {
	segments := b.segments()
	b.stmts = nil
	l := &lowerer{f: f, block: b, loop: in}
	for _, seg := range segments {
		paired := pairCompanions(seg.stmts)
		for _, s := range seg.stmts {
			l.pos, l.end = s.common().pos, s.common().end
			for _, e := range intrinsicsIn(s) {
				l.retain(s, e, paired[e] != nil)
			}
			// A quotient is not worth a push, unless it is pushed anyway.
			if a, ok := s.(*assign); ok && a.rhs.op == token.QUO && a.rhs.repeated && a.names(a.rhs) && a.lhs.v.saved {
				a.rhs.held, a.rhs.defining = a.lhs.v, true
			}
			b.stmts = append(b.stmts, s)
			eachBlock(s, in, f.retain)
		}
		for e, other := range paired {
			e.companion = other.held
		}
	}
}

func (l *lowerer) retain(s stmt, e *expr, paired bool) {
	if !e.repeated && !paired {
		return
	}
	if a, ok := s.(*assign); ok && a.names(e) {
		e.held, e.defining = a.lhs.v, true
	} else if !slices.Contains(cheap, e.function) {
		value := e.clone()
		value.active = false
		e.held = l.pinAs(strings.ToLower(e.function), value).v
	}
}

// names reports whether the statement declares a variable that keeps the value of e for good.
func (a *assign) names(e *expr) bool {
	return a.rhs == e && a.op == token.DEFINE && !a.lhs.v.assigned && !a.lhs.v.memory && types.Identical(a.lhs.typ, e.typ)
}

// intrinsicsIn returns those that a statement surely evaluates, the innermost first.
func intrinsicsIn(s stmt) (found []*expr) {
	switch s := s.(type) {
	case *assign:
		if s.ghost {
			return nil
		}
	case *call, *jump:
	default:
		return nil
	}
	var visit func(e *expr)
	visit = func(e *expr) {
		if e.op == token.LAND || e.op == token.LOR {
			return
		}
		for _, arg := range e.args {
			visit(arg)
		}
		if e.kind == intrinsic && arithmetic(e.typ) {
			found = append(found, e)
		}
	}
	for _, e := range s.common().operands {
		visit(e)
	}
	return found
}

// pairCompanions finds, for each active sine in some statements, a cosine of the same angle; and the reverse.
func pairCompanions(stmts []stmt) map[*expr]*expr {
	paired, owner := map[*expr]*expr{}, map[*expr]stmt{}
	var seen []*expr
	for _, s := range stmts {
		for _, e := range intrinsicsIn(s) {
			if companions[e.function] == "" || !e.active {
				continue
			}
			fixed := !e.readsMemory() && !e.any(func(n *expr) bool { return n.v != nil && n.v.assigned })
			for _, other := range seen {
				if other.function == companions[e.function] && same(e.args[0], other.args[0]) && (fixed || owner[other] == s) {
					paired[e], paired[other] = other, e
				}
			}
			seen, owner[e] = append(seen, e), s
		}
	}
	return paired
}
