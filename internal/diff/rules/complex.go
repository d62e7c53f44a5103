package rules

// The adjoint of a complex number has those of its two parts as its own parts. So the
// adjoint of a holomorphic function's argument is the result's times the conjugate of the slope.

// complexRules has the built-ins for complex numbers, and every function of package math/cmplx.
var complexRules = map[string][]rule{
	"complex": {{"real($b)", "imag($b)"}},
	"real":    {{"complex($b, 0)"}},
	"imag":    {{"complex(0, $b)"}},

	"cmplx.Abs":   {{"complex($b, 0) * slope.Direction($0)"}},
	"cmplx.Acos":  {{"-$b / slope.Conj(cmplx.Sin($f))"}},
	"cmplx.Acosh": {{"$b / slope.Conj(cmplx.Sinh($f))"}},
	"cmplx.Asin":  {{"$b / slope.Conj(cmplx.Cos($f))"}},
	"cmplx.Asinh": {{"$b / slope.Conj(cmplx.Cosh($f))"}},
	"cmplx.Atan":  {{"$b / slope.Conj(1 + $0*$0)"}},
	"cmplx.Atanh": {{"$b / slope.Conj((1-$0)*(1+$0))"}},
	"cmplx.Conj":  {{"slope.Conj($b)"}},
	"cmplx.Cos":   {{"-$b * slope.Conj(cmplx.Sin($0))"}},
	"cmplx.Cosh":  {{"$b * slope.Conj(cmplx.Sinh($0))"}},
	"cmplx.Cot":   {{"-$b * slope.Conj(1 + $f*$f)"}},
	"cmplx.Exp":   {{"$b * slope.Conj($f)"}},
	"cmplx.Log":   {{"$b / slope.Conj($0)"}},
	"cmplx.Log10": {{"$b / slope.Conj($0 * math.Ln10)"}},
	"cmplx.Phase": {{"complex($b, 0) * slope.Phase($0)"}},
	"cmplx.Polar": {{"complex($b, 0) * slope.Direction($0)"}, {"complex($b, 0) * slope.Phase($0)"}},
	"cmplx.Pow":   {{"$b * slope.Conj(slope.ComplexBase($0, $1, $f))", "$b * slope.Conj(slope.ComplexExponent($0, $f))"}},
	"cmplx.Rect":  {{"real($b * cmplx.Rect(1, -$1))", "imag($b * slope.Conj($f))"}},
	"cmplx.Sin":   {{"$b * slope.Conj(cmplx.Cos($0))"}},
	"cmplx.Sinh":  {{"$b * slope.Conj(cmplx.Cosh($0))"}},
	"cmplx.Sqrt":  {{"$b / slope.Conj(2 * $f)"}},
	"cmplx.Tan":   {{"$b * slope.Conj(1 + $f*$f)"}},
	"cmplx.Tanh":  {{"$b * slope.Conj((1-$f)*(1+$f))"}},

	"cmplx.Inf": {nil}, "cmplx.IsInf": {nil}, "cmplx.IsNaN": {nil}, "cmplx.NaN": {nil},
}
