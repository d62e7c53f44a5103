// Package rules has the derivatives of library functions, and what else the passes must know of those functions.
package rules

// A rule gives a function's adjoint for each argument. In it $b is the result's
// adjoint, $f the result, $g that of its companion, and $0 and so on the arguments.
// Each is a product, which may start with a minus sign; "" is a slope of zero.
type rule []string

// mathRules has every function of package math that has a slope, with a rule for each result.
var mathRules = map[string][]rule{
	"Abs":         {{"$b * slope.Abs($0)"}},
	"Acos":        {{"-$b / math.Sqrt((1-$0)*(1+$0))"}},
	"Acosh":       {{"$b / math.Sqrt($0-1) / math.Sqrt($0+1)"}},
	"Asin":        {{"$b / math.Sqrt((1-$0)*(1+$0))"}},
	"Asinh":       {{"$b / math.Hypot($0, 1)"}},
	"Atan":        {{"$b / (1 + $0*$0)"}},
	"Atan2":       {{"$b * slope.Atan2($0, $1)", "-$b * slope.Atan2($1, $0)"}},
	"Atanh":       {{"$b / ((1-$0)*(1+$0))"}},
	"Cbrt":        {{"$b / (3 * $f * $f)"}},
	"Copysign":    {{"$b * slope.Abs($0) * math.Copysign(1, $1)", ""}},
	"Cos":         {{"-$b * $g"}},
	"Cosh":        {{"$b * $g"}},
	"Dim":         {{"$b * slope.Max($0, $1)", "-$b * slope.Max($0, $1)"}},
	"Erf":         {{"$b * (2/math.SqrtPi) * math.Exp(-$0*$0)"}},
	"Erfc":        {{"-$b * (2/math.SqrtPi) * math.Exp(-$0*$0)"}},
	"Erfcinv":     {{"-$b * (math.SqrtPi/2) * math.Exp($f*$f)"}},
	"Erfinv":      {{"$b * (math.SqrtPi/2) * math.Exp($f*$f)"}},
	"Exp":         {{"$b * $f"}},
	"Exp2":        {{"$b * math.Ln2 * $f"}},
	"Expm1":       {{"$b * math.Exp($0)"}},
	"FMA":         {{"$b * $1", "$b * $0", "$b"}},
	"Frexp":       {{"$b * slope.Frexp($0)"}, nil},
	"Gamma":       {{"$b * $f * slope.Digamma($0)"}},
	"Hypot":       {{"$b * slope.Hypot($0, $1)", "$b * slope.Hypot($1, $0)"}},
	"J0":          {{"-$b * math.J1($0)"}},
	"J1":          {{"$b * (math.J0($0) - math.Jn(2, $0)) / 2"}},
	"Jn":          {{"", "$b * (math.Jn($0-1, $1) - math.Jn($0+1, $1)) / 2"}},
	"Ldexp":       {{"math.Ldexp($b, $1)", ""}},
	"Lgamma":      {{"$b * slope.Digamma($0)"}, nil},
	"Log":         {{"$b / $0"}},
	"Log10":       {{"$b / ($0 * math.Ln10)"}},
	"Log1p":       {{"$b / (1 + $0)"}},
	"Log2":        {{"$b / ($0 * math.Ln2)"}},
	"Max":         {{"$b * slope.Max($0, $1)", "$b * slope.Max($1, $0)"}},
	"Min":         {{"$b * slope.Max($1, $0)", "$b * slope.Max($0, $1)"}},
	"Mod":         {{"$b", "-$b * math.Round(($0 - $f) / $1)"}},
	"Modf":        {nil, {"$b"}},
	"Nextafter":   {{"$b", ""}},
	"Nextafter32": {{"$b", ""}},
	"Pow":         {{"$b * slope.Base($0, $1, $f)", "$b * slope.Exponent($0, $f)"}},
	"Remainder":   {{"$b", "-$b * math.Round(($0 - $f) / $1)"}},
	"Sin":         {{"$b * $g"}},
	"Sincos":      {{"$b * $g"}, {"-$b * $g"}},
	"Sinh":        {{"$b * $g"}},
	"Sqrt":        {{"$b / (2 * $f)"}},
	"Tan":         {{"$b * (1 + $f*$f)"}},
	"Tanh":        {{"$b * slope.Tanh($0, $f)"}},
	"Y0":          {{"-$b * math.Y1($0)"}},
	"Y1":          {{"$b * (math.Y0($0) - math.Yn(2, $0)) / 2"}},
	"Yn":          {{"", "$b * (math.Yn($0-1, $1) - math.Yn($0+1, $1)) / 2"}},

	"Ceil": {nil}, "Floor": {nil}, "Logb": {nil}, "Round": {nil}, "RoundToEven": {nil}, "Trunc": {nil},
	"Ilogb": {nil}, "Inf": {nil}, "IsInf": {nil}, "IsNaN": {nil}, "NaN": {nil}, "Pow10": {nil}, "Signbit": {nil},
}

// orderedRules are for a type parameter that may be a string, and so cannot be multiplied.
var orderedRules = map[string]rule{
	"max": {"slope.If($0 >= $1, $b)", "slope.If($0 < $1, $b)"},
	"min": {"slope.If($0 <= $1, $b)", "slope.If($0 > $1, $b)"},
}

// square is for Pow with the constant exponent 2.
var square = rule{"$b * 2 * $0", ""}

// companions pairs the functions that are each other's slope, up to a sign.
var companions = map[string]string{"Sin": "Cos", "Cos": "Sin", "Sinh": "Cosh", "Cosh": "Sinh"}

// cheap lists the functions that take less time than a push and a pop.
var cheap = []string{
	"Abs", "Ceil", "Copysign", "Dim", "FMA", "Floor", "Inf", "Max", "Min", "NaN", "Round", "RoundToEven", "Sqrt", "Trunc", "max", "min",
	"complex", "real", "imag", "cmplx.Conj",
}

// jumping lists the functions whose value jumps.
var jumping = []string{"Ceil", "Copysign", "Floor", "Ilogb", "IsInf", "IsNaN", "Logb", "Mod", "Remainder", "Round", "RoundToEven", "Signbit", "Trunc", "cmplx.IsInf", "cmplx.IsNaN"}

// These list the functions whose slope in the first argument is infinite: where that is zero, and elsewhere.
var (
	steepAtZero    = []string{"Sqrt", "Cbrt", "Pow", "Log", "Log2", "Log10", "Log1p", "Y0", "Y1"}
	steepElsewhere = []string{"Acos", "Asin", "Acosh", "Atanh", "Erfinv", "Erfcinv", "cmplx.Sqrt", "cmplx.Log", "cmplx.Pow"}
)
