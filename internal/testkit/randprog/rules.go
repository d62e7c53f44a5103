package randprog

// A rule is a function whose derivative is written by hand. With s = (u[0]+v[1]+a)/3,
// it sets u[0] to a coefficient times sin s, and returns cos s.
type rule struct {
	form
	setting
	name, typ string // typ is that of its receiver, if it has one
}

// A form is a way of writing the sweeps. All but those that are apart allow u and v to overlap.
type form struct {
	forward  string // the body of the forward sweep; a joint routine has none
	backward string // the statements with which the backward sweep finds s
	spec     string // for an external, what adprof.toml says; @L stands for the receiver
	// before is set if the backward sweep is to find what the call reads as it was before the call.
	before   bool
	apart    bool // u is only written
	caches   bool // the sweeps share a field of the receiver
	parallel bool // the primal uses a goroutine
}

const (
	argument   = "s := (u[0] + v[1] + a) / 3"
	fromOutput = "s := math.Asin(u[0] / (@C))"
	callPrimal = "return @P(u, v, a)"
	inOut      = "reads = [@L'u', 'v']\nwrites = ['u']\n"
)

var forms = []form{
	{forward: "t.PushBool(a > 0); t.PushFloat64((u[0] + v[1] + a) / 3); " + callPrimal, backward: "s, _ := t.PopFloat64(), t.PopBool()"},
	{forward: "t.PushFloat64(u[0]); " + callPrimal, backward: "u[0] = t.PopFloat64()\n" + argument},
	{forward: callPrimal, backward: fromOutput},
	{forward: callPrimal, backward: fromOutput, parallel: true},
	{forward: "l.cache = (u[0] + v[1] + a) / 3; " + callPrimal, backward: "s := l.cache", caches: true},
	{backward: argument, before: true},
	{backward: argument, before: true, parallel: true},
	{spec: inOut + "form = 'joint'", backward: argument, before: true},
	{spec: inOut + "form = 'split'", forward: callPrimal, backward: argument, before: true},
	{spec: inOut + "preserves = true", forward: "t.PushFloat64(u[0]); " + callPrimal, backward: "u[0] = t.PopFloat64()\n" + argument},
	{spec: "reads = [@L'v']\nwrites = ['u']\nnonlinear = [@L'u']", forward: callPrimal, backward: fromOutput, apart: true},
}

// A setting is where a rule finds its coefficient. The caller changes it before and after the call.
type setting struct {
	field  string // the type of the receiver's field gain, if it has one
	value  string // the first value of that
	read   string // a float within [-1, 1]
	set    string // a statement that sets it to @S
	global bool
	active bool
}

var (
	constant = setting{read: "0.5"}
	callback = setting{field: "func() int", value: "func() int { return @Now }", read: "float64(l.gain())"}
	settings = []setting{
		constant,
		callback,
		{global: true, read: "float64(@Gain)", set: "@Gain = @S"},
		{field: "int", value: "0", read: "float64(l.gain)", set: "@L.gain = @S"},
		{field: "map[int]int", value: "map[int]int{}", read: "float64(l.gain[0])", set: "@L.gain[0] = @S"},
		{field: "float64", value: "0", read: "l.gain", set: "@L.gain = @S", active: true},
	}
)

// valid reports whether the form and the setting go together. A spec describes only memory that the arguments lead to.
func (r rule) valid() bool {
	return (!r.caches || r.field != "") && (r.spec == "" || !r.global && r.setting != callback)
}

func (r rule) gain() string { return "gainOf" + r.name }

// declare adds the rule to a file.
func (r rule) declare(f *file) {
	head, primal, receiver, specName := "func "+r.name, r.name, "", r.name
	if r.global {
		f.declare("var " + r.gain() + " int")
	} else if r.field != "" {
		head, primal, receiver, specName = "func (l *"+r.typ+") "+r.name, "l."+r.name, "'l', ", r.typ+"."+r.name
		fields := "{ gain " + r.field + " }"
		if r.caches {
			fields = "{\ngain " + r.field + "\ncache float64\n}"
		}
		f.declare(substitute("type @T struct"+fields+"\n\nfunc New@T(gain "+r.field+") *@T { return &@T{gain: gain} }", "@T", r.typ))
	}
	if r.spec != "" {
		f.externals += "[externals.'" + specName + "']\n" + substitute(r.spec, "@L", receiver) + "\n"
	}

	start, work, inputAdjoint := argument, "u[0] = @C * math.Sin(s)", "b"
	if r.apart {
		start, inputAdjoint = "s := (v[1] + a) / 3", "0"
	} else if r.parallel {
		work = "var wg sync.WaitGroup\nwg.Go(func() { " + work + " })\nwg.Wait()"
	}
	text := head + signature + " {\n" + start + "\n" + work + "\nreturn math.Cos(s)\n}\n\n"
	if r.forward == "" {
		text += head + "Adj(t *ad.Tape, "
	} else {
		text += head + "Fwd(t *ad.Tape, " + signature[1:] + " { " + r.forward + " }\n\n" + head + "Bwd(t *ad.Tape, "
	}
	backward := r.backward
	if r.active {
		text += "lb *" + r.typ + ", "
		backward += "\nlb.gain += math.Sin(s) * ub[0] / 5"
	}
	text += "u, ub, v, vb []float64, a float64, ab *float64, seed float64) {\n" + backward +
		"\nb := (@C*math.Cos(s)*ub[0] - math.Sin(s)*seed) / 3\nub[0], *ab = " + inputAdjoint + ", *ab+b\nvb[1] += b\n}"
	f.declare(substitute(text, "@P", primal, "@C", "(3+"+substitute(r.read, "@Gain", r.gain())+")/5"))
}

// newRule draws a rule that may be called here, and declares it.
func (s scope) newRule(home *file) rule {
	for {
		r := rule{form: pick(s.generator, forms...), setting: pick(s.generator, settings...)}
		if replayable := !r.parallel && (!r.global || home == s.p); r.valid() && (replayable || !s.marked) && (!r.global || !s.forked) {
			r.name, r.typ = s.declared(home, "rule"), s.declared(home, "law")
			r.declare(home)
			return r
		}
	}
}

// callRule returns statements that call a new rule, and change its setting on both sides of the call.
func (s scope) callRule() string {
	home := s.home()
	r := s.newRule(home)
	c, set := callee{name: s.qualified(home, r.name)}, substitute(r.set, "@Gain", r.gain())
	if r.field != "" {
		c.name, c.level = r.name, s.level(programLevel, functionLevel)
		value := r.value
		if r.setting == callback {
			now, _ := s.variable(c.level, "now", "int", "0")
			value, set = substitute(value, "@Now", now), now+" = @S"
		}
		c.receiver, _ = s.variable(c.level, "law", "*"+s.qualified(home, r.typ), s.qualified(home, "New"+r.typ)+"("+value+")")
	}
	if home != s.file && r.set != "" {
		set = r.declareSetter(home)
	}
	var text string
	if r.apart {
		via := s.route(c)
		text = "{\n" + s.fill("dst, src := []float64{0, @f}, []float64{@f, @e}\n") + via.declarations +
			"for range 3 {\n" + s.scalar + " = " + via.call("dst, src, "+s.scalar) + "\n" +
			s.fill("dst[1], dst, src = dst[0], src, dst\n}\n@U[1] = src[0]\n}\n", "@U", s.target().get)
	} else {
		text = s.call(c)
	}
	if set == "" {
		return text
	}
	before, after := s.fill("@k%2"), "-1"
	if r.active {
		before, after = s.fill("@e"), s.fill("@f")
	}
	return substitute(set, "@L", c.receiver, "@S", before) + "\n" + text + substitute(set, "@L", c.receiver, "@S", after) + "\n"
}

// declareSetter lets another package change the setting, and returns the statement that does.
func (r rule) declareSetter(f *file) string {
	typ, body := "int", substitute(r.set, "@Gain", r.gain(), "@L", "l", "@S", "to")
	if r.active {
		typ = "float64"
	}
	if r.global {
		f.declare("func Set" + r.name + "(to int) { " + body + " }")
		return f.name + ".Set" + r.name + "(@S)"
	}
	f.declare("func (l *" + r.typ + ") Set(to " + typ + ") { " + body + " }")
	return "@L.Set(@S)"
}
