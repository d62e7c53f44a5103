package randprog

// A passiveCall has a library change an integer, in a way that a reader of the call alone may miss.
type passiveCall struct {
	typ, value           string // of the variable @V
	otherTyp, otherValue string // of a second one, @W, if there is one
	change               string // statements after which the integer depends on @N, and on nothing earlier
	read                 string // the integer, which is not negative
	// advances is set if reading the integer changes it, so that change is needed only to make iterations alike.
	advances bool
}

var passiveCalls = []passiveCall{
	{typ: "[]byte", value: "make([]byte, 1, 8)", change: `_ = fmt.Appendf(@V[:0], "%d", @N)`, read: "int(@V[0])"},
	{typ: "[]byte", value: "make([]byte, 1, 8)", change: "strconv.AppendInt(@V[:0], int64(@N), 10)", read: "int(@V[0])"},
	{typ: "int", value: "0", change: "@V, _ = strconv.Atoi(strconv.Itoa(@N))", read: "@V"},
	{typ: "int", value: "0", change: `strings.Map(func(r rune) rune { @V = int(r) + @N; return r }, "ab")`, read: "@V"},
	{typ: "code", value: "0", change: `errors.As(fmt.Errorf("step: %w", code(@N)), &@V)`, read: "int(@V)"},
	{typ: "[]int", value: "make([]int, 2)", change: "@V[0], @V[1] = 9, @N\nsort.Ints(@V)", read: "@V[0]"},
	{typ: "[]int", value: "make([]int, 2)", change: "@V[0], @V[1] = 9, @N\nsort.Slice(@V, func(m, n int) bool { return @V[m] < @V[n] })", read: "@V[0]"},
	{typ: "[]int", value: "make([]int, 2)", change: "@V[0], @V[1] = 9, @N\nslices.SortFunc(@V, func(m, n int) int { return m - n })", read: "@V[0]"},
	{
		typ: "*bytes.Buffer", value: `bytes.NewBufferString("ab")`, otherTyp: "[]byte", otherValue: "@V.Bytes()",
		change: "@V.Reset()\n@V.WriteByte(byte(@N))", read: "int(@W[0])",
	},
	{
		typ: "*rand.PCG", value: "rand.NewPCG(1, 2)", otherTyp: "*rand.Rand", otherValue: "rand.New(@V)",
		change: "@V.Seed(1, uint64(@N))", read: "@W.IntN(5)", advances: true,
	},
}

// activeCalls work on floats. What gonum does with slices that overlap is not defined, so none do.
var activeCalls = []string{
	"sort.Float64s(@U)",
	"slices.Reverse(@U)",
	"floats.Scale(0.9, @U)\n@a = floats.Dot(@U[:2], @r[:2]) / 4",
	"floats.AddScaled(@U[:2], @f, []float64{@e, @f})\nfloats.Scale(0.3, @U[:2])",
	"@a = floats.Sum(floats.CumSum(make([]float64, 2), @r[:2])) / 3",
	"@U[0] = floats.Norm([]float64{1, @f, @e}, 2) / 2",
	"{\nvar product mat.Dense\nproduct.Mul(mat.NewDense(2, 1, @r[:2]), mat.NewDense(1, 2, @r[:2]))\n@U[0] = mat.Sum(&product) / 8\n}",
	"mat.NewVecDense(2, @U[:2]).MulVec(mat.NewDense(2, 2, []float64{@f, 1, @e, 0}).T(), mat.NewVecDense(2, []float64{@f / 4, @e / 4}))",
	"{\nvar solved mat.VecDense\nif solved.SolveVec(mat.NewDense(2, 2, []float64{4, @f, @e, 4}), mat.NewVecDense(2, @r[:2])) == nil {\n@U[1] = solved.AtVec(0)\n}\n}",
}

func (s scope) callLibrary() string {
	if s.oneIn(3) {
		return s.fill(pick(s.generator, activeCalls...)+"\n", "@U", s.target().get)
	}
	call, l := pick(s.generator, passiveCalls...), s.level(programLevel, functionLevel)
	v, _ := s.variable(l, "lib", call.typ, call.value)
	w := ""
	if call.otherTyp != "" {
		w, _ = s.variable(l, "lib", call.otherTyp, substitute(call.otherValue, "@V", v))
	}
	use := "@U[i] = math.Sin(@U[i]+@f) * float64(" + call.read + "%5+1) / 10\n"
	body := call.change + "\n" + use
	if s.fixedPoints == 0 && call.advances {
		body = use
	} else if s.fixedPoints == 0 && s.oneIn(2) {
		body = use + call.change + "\n"
	}
	return s.fill("for i := range 2 {\n"+body+"}\n", "@V", v, "@W", w, "@N", "@k+i", "@U", s.target().get)
}
