package randprog

import (
	"slices"
	"strings"
)

// A callee is something that can be called with the arguments of signature.
type callee struct {
	receiver, name string // a function has no receiver, and its name may be any expression
	leading        string // the arguments before those, each with a comma
	level          level  // the outermost at which it can be named
	declarations   string // what must come just before the call
}

func (c callee) call(arguments string) string {
	return c.function() + "(" + c.leading + arguments + ")"
}

func (c callee) function() string {
	if c.receiver == "" {
		return c.name
	}
	return c.receiver + "." + c.name
}

// value returns the callee as a function value.
func (c callee) value() string {
	if c.leading == "" {
		return c.function()
	}
	return "func" + signature + " { return " + c.call("u, v, a") + " }"
}

// function returns a new function, method or closure whose body is a random block.
func (s scope) function() callee {
	s.depth--
	s.ownsState = false
	kind := s.IntN(4)
	if kind == 0 && s.has(Routes) {
		l := s.level(functionLevel, blockLevel)
		u, v, a := s.name("u"), s.name("v"), s.name("a")
		body := s.within(l).withParameters(u, v, a, blockLevel).block()
		return callee{name: "func(" + u + ", " + v + " []float64, " + a + " float64) float64 {\n" + body + "return " + a + "\n}", level: l}
	}
	inner := s.within(programLevel)
	inner.top = new([]string)
	c, head := callee{name: s.name("step")}, "func "
	switch {
	case kind < 2 || !s.world:
		inner.file, inner.world, inner.writable, inner.readOnly = s.home(), false, nil, nil
		name := s.declared(inner.file, "step")
		c.name, head = s.qualified(inner.file, name), head+name
	case kind == 2:
		c.receiver, head = "w", head+"(w *world) "+c.name
	default:
		c.receiver, _ = s.variable(programLevel, "part", "*part", "&part{w}")
		head += "(p *part) " + c.name
	}
	body := inner.withParameters("u", "v", "a", functionLevel).block()
	if body = strings.Join(*inner.top, "") + body; strings.Contains(head, "*part") && mentions(body, "w") {
		body = "w := p.in\n" + body
	}
	inner.file.declare(head + signature + " {\n" + body + "return a\n}")
	return c
}

func (s scope) withParameters(u, v, a string, l level) scope {
	s.writable, s.readOnly, s.scalar = append(slices.Clone(s.writable), plainStore(u, l)), append(slices.Clone(s.readOnly), plainStore(v, l)), a
	return s
}

// call returns statements that call c, by a random route.
func (s scope) call(c callee) string {
	c = s.route(c)
	return c.declarations + s.scalar + " = " + c.call(s.fill("@U, @r, @f", "@U", s.target().get)) + "\n"
}

// route puts up to two indirections before a callee.
func (s scope) route(c callee) callee {
	if s.has(Routes) {
		for range pick(s.generator, 0, 1, 1, 1, 2) {
			c = pick(s.generator, s.viaInterface, s.viaValue, s.viaClosure, s.viaTypeParameter, s.viaPackage)(c)
		}
	}
	return c
}

// held returns a callee that is a new variable, whose value uses c.
func (s scope) held(c callee, prefix, typ, value string) callee {
	l := s.level(c.level, blockLevel)
	name, declaration := s.variable(l, prefix, typ, value)
	return callee{name: name, level: l, declarations: c.declarations + declaration}
}

// asMethod returns a callee that has a receiver, and takes no leading arguments.
func (s scope) asMethod(c callee) callee {
	if c.receiver != "" && c.leading == "" {
		return c
	}
	typ, method := s.name("adapter"), s.name("at")
	s.file.declare("type " + typ + " kernel\n\nfunc (k " + typ + ") " + method + signature + " { return k(u, v, a) }")
	c.receiver, c.name, c.leading = typ+"("+c.value()+")", method, ""
	return c
}

func (s scope) viaInterface(c callee) callee {
	c = s.asMethod(c)
	via := s.held(c, "face", "interface{ "+c.name+signature+" }", c.receiver)
	via.receiver, via.name = via.name, c.name
	return via
}

func (s scope) viaValue(c callee) callee {
	k := pick(s.generator, []container{
		{typ: "kernel", value: "@S", get: "@V"},
		{typ: "[]kernel", value: "[]kernel{@S}", get: "@V[0]"},
		{typ: "map[int]kernel", value: "map[int]kernel{1: @S}", get: "@V[1]"},
	}...)
	via := s.held(c, "f", k.typ, substitute(k.value, "@S", c.value()))
	via.name = substitute(k.get, "@V", via.name)
	return via
}

// viaClosure wraps a callee in a closure that reads what it captures, counts its calls, or writes a float.
func (s scope) viaClosure(c callee) callee {
	c.level = s.level(c.level, blockLevel)
	captured := func(prefix, typ string) string {
		name, _ := s.variable(s.level(programLevel, min(c.level, functionLevel)), prefix, typ, "0")
		return name
	}
	// In a fixed-point loop nothing may depend on the number of calls, or on an earlier one.
	body, remembers := "", s.fixedPoints == 0
	switch kind := s.IntN(3); {
	case kind == 0:
		body = "return " + c.call(s.within(c.level).fill("u, v, (a+@f)/2"))
	case kind == 1 && remembers:
		calls := captured("calls", "int")
		body = calls + "++; return " + c.call("u, v, a*float64("+calls+"%3)/2")
	case kind == 1:
		body = captured("calls", "int") + "++; return " + c.call("u, v, a")
	case remembers:
		last := captured("last", "float64")
		body = last + " = " + c.call("u, v, (a+"+last+")/2") + "; return " + last
	default:
		last := captured("last", "float64")
		body = last + " = " + c.call("u, v, a") + "; return math.Sin(" + last + ")"
	}
	return s.held(c, "closure", "kernel", "func"+signature+" { "+body+" }")
}

func (s scope) viaTypeParameter(c callee) callee {
	home := s.home()
	parameters, calls := "[K ~func"+signature+"](k K, u, v []float64,", "k"
	leading := c.value()
	kind := s.IntN(3)
	switch kind {
	case 0:
		c, home = s.asMethod(c), s.file
		parameters, calls, leading = "[K interface{ "+c.name+signature+" }](k K, u, v []float64,", "k."+c.name, c.receiver
	case 1:
		parameters = "[S ~[]float64](k kernel, u, v S,"
	}
	name := s.declared(home, "generic")
	home.declare("func " + name + parameters + " a float64) float64 { return " + calls + "(u, v, a) }")
	via := callee{name: s.qualified(home, name), level: c.level, declarations: c.declarations}
	if kind == 1 && s.oneIn(2) {
		via = s.held(c, "f", "func(kernel, []float64, []float64, float64) float64", via.name+"[[]float64]")
	}
	via.leading = leading + ", "
	return via
}

// viaPackage has q make the call, of a parameter or of a field that it does not export.
func (s scope) viaPackage(c callee) callee {
	name := s.declared(s.q, "relay")
	if s.oneIn(2) {
		s.q.declare("func " + name + "(k kernel, u, v []float64, a float64) float64 { return k(u, v, a) }")
		return callee{name: s.qualified(s.q, name), leading: c.value() + ", ", level: c.level, declarations: c.declarations}
	}
	method := s.declared(s.q, "at")
	s.q.declare(substitute("type @T struct{ k kernel }\n\nfunc New@T(k kernel) *@T { return &@T{k} }\n"+
		"func (r *@T) "+method+signature+" { return r.k(u, v, a) }", "@T", name))
	via := s.held(c, "relay", "*"+s.qualified(s.q, name), s.qualified(s.q, "New"+name)+"("+c.value()+")")
	via.receiver, via.name = via.name, method
	return via
}
