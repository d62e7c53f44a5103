package libraries

// shortCuts has them by the package's path within gonum, and the function's name.
var shortCuts = map[string][]ShortCut{
	"mat.VecDense.AddScaledVec": never("alpha == 1", "alpha == -1", "alpha == 0"),
	"mat.Inner":                 {{Code: "xi != 0", Instead: "true"}, {Code: "yi != 0", Instead: "true"}},
	"mat.Cholesky.SymRankOne":   {{Code: "alpha != 1", Instead: "true"}, stop("alpha == 0", "alpha == 0", "Cholesky.SymRankOne by alpha at 0")},
	// The determinant of a singular matrix is still the product of its pivots, but only the last of them is smooth at zero.
	"mat.Det":    {{Code: "math.Exp(det) * sign", Before: "if math.IsInf(det, -1) { var lu LU; lu.Factorize(a); return lu.Det() }"}},
	"mat.LU.Det": {{Code: "lu", Before: singularDet}},
	// This one calls the kernels directly, and so would miss their rules.
	"mat.Cholesky.ToSym": {
		{Code: "bi.Ddot(k + 1, a[k:], lda, a[k:], lda)", Instead: "blas64.Dot(column, column)", Before: "_ = bi; column := blas64.Vector{N: k + 1, Inc: lda, Data: a[k:]}"},
		{
			Code:    "bi.Dtrmv(blas.Upper, blas.Trans, blas.NonUnit, k, a, lda, a[k:], lda)",
			Instead: "blas64.Trmv(blas.Trans, blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: k, Stride: lda, Data: a}, blas64.Vector{N: k, Inc: lda, Data: a[k:]})",
		},
	},

	"stat.CrossEntropy": {alsoIf("v != 0", "q[i] > 0")},

	"stat/distuv.Beta.LogProb":       {alsoIf("b.Alpha != 1", "x > 0"), alsoIf("b.Beta != 1", "x < 1")},
	"stat/distuv.Gamma.LogProb":      {onlyIf("a == 1", "x == 0 || math.IsInf(x, 1)")},
	"stat/distuv.StudentsT.CDF":      {expand("y == 0", "0.5 + y*s.Sigma*s.Prob(s.Mu)")},
	"stat/distuv.StudentsT.Survival": {expand("y == 0", "0.5 - y*s.Sigma*s.Prob(s.Mu)")},
	"stat/distuv.StudentsT.Quantile": {expand("p == 0.5", "s.Mu + (p-0.5)/s.Prob(s.Mu)")},
	// The series is in the square of t, whose root has no slope at 0.
	"stat/distuv.NoncentralT.CDF": {{Code: "t >= 0", Before: "if t == 0 { return normCDF(-delta, 0, 1, true) + t*math.Exp(" + logNoncentralT + ") }"}},
	"stat/distuv.NoncentralT.LogProb": {{
		Code:   "ax > math.Sqrt(n.Nu * epsilon)",
		Before: "if ax <= math.Sqrt(n.Nu*epsilon) { return " + logNoncentralT + " + x*n.Mu*math.Sqrt(2/n.Nu)*math.Exp(lgamma(n.Nu/2+1)-lgamma(n.Nu/2+0.5)) }",
	}},
	// A bisection has no useful derivative, but a last step of Newton's method has that of the root.
	"stat/distuv.NoncentralT.Quantile": {{Code: "brent(f, a, b, 1e-13)", Before: "if root, err := brent(f, a, b, 1e-13); err == nil { return root - f(root)/n.Prob(root) }"}},
	"stat/distmv.Renyi.DistNormal":     {stop("renyi.Alpha == 0", "renyi.Alpha == 0 || renyi.Alpha == 1", "Renyi.DistNormal by Alpha at 0 or 1")},

	"mathext.AiryAi":      airy("1", "1"),
	"mathext.AiryAiDeriv": airy("0", "at"),
	"mathext.Li2":         {{Code: "iz == 0", Before: "if iz == 0 && rz < 1 { slope := 1.0; if rz != 0 { slope = -math.Log1p(-rz) / rz }; return complex(li2Real(rz), iz*slope) }"}},
	"mathext.li2Real":     {expand("x == 0", "x"), expand("x == -1", "(x+1)*math.Ln2 - 0.5*pi2over6")},

	"integrate/quad.Fixed": {{Code: "min == max", Before: "if min == max && !math.IsInf(min, 0) { return (max - min) * f(min) }"}},

	"interp.PiecewiseLinear.Predict":          never("x == xI"),
	"interp.PiecewiseCubic.Predict":           never("x == pc.xs[i]"),
	"interp.PiecewiseCubic.PredictDerivative": never("x == pc.xs[i]"),

	"spatial/r2.NewRotation":     never("alpha == 0"),
	"spatial/r2.Rotation.Rotate": never("r.isIdentity()"),
	"spatial/r3.NewRotation":     append(never("alpha == 0"), stop("alpha == 0", "alpha == 0 && axis == (Vec{})", "a rotation by 0 about the zero vector")),
	"spatial/r3.Rotation.Rotate": never("r.isIdentity()"),

	"num/quat.Exp":     nearReal("math.Exp(w)", "math.Exp(w)"),
	"num/quat.Log":     nearReal("math.Log(w)", "1/w"),
	"num/quat.Sin":     nearReal("math.Sin(w)", "math.Cos(w)"),
	"num/quat.Cos":     nearReal("math.Cos(w)", "-math.Sin(w)"),
	"num/quat.Sinh":    nearReal("math.Sinh(w)", "math.Cosh(w)"),
	"num/quat.Cosh":    nearReal("math.Cosh(w)", "math.Sinh(w)"),
	"num/quat.Asin":    nearReal("math.Asin(q.Real)", "1/math.Sqrt(1-q.Real*q.Real)"),
	"num/quat.Atan":    nearReal("math.Atan(w)", "1/(1+w*w)"),
	"num/quat.Atanh":   nearReal("math.Atanh(w)", "1/(1-w*w)"),
	"num/quat.Pow":     {{Code: "q == zero", Before: "if q == zero && r == lift(1) { return q }"}},
	"num/quat.PowReal": {{Code: "q == zero", Before: "if q == zero && r == 1 { return q }"}},
	"num/quat.scale": {
		onlyIf("f == 0", "IsInf(q)"),
		alsoIf("q.Real != 0", "f-f == 0"), alsoIf("q.Imag != 0", "f-f == 0"), alsoIf("q.Jmag != 0", "f-f == 0"), alsoIf("q.Kmag != 0", "f-f == 0"),
	},

	"num/dual.PowReal":      {awayFromZero},
	"num/hyperdual.PowReal": {awayFromZero},
	"num/hyperdual.Sin":     oddAtZero("-1"),
	"num/hyperdual.Tan":     oddAtZero("2"),
	"num/hyperdual.Asin":    oddAtZero("1"),
	"num/hyperdual.Atan":    oddAtZero("-2"),
	"num/hyperdual.Sinh":    oddAtZero("1"),
	"num/hyperdual.Tanh":    oddAtZero("-2"),
	"num/hyperdual.Asinh":   oddAtZero("-1"),
	"num/hyperdual.Atanh":   oddAtZero("2"),

	"num/dualcmplx.Exp":     {expand("imag(d.Real) == 0", "Number{Real: fn, Dual: complex(real(fn), 0) * d.Dual}")},
	"num/dualcmplx.Log":     {{Code: "imag(d.Real) == 0", Before: "if imag(d.Real) == 0 && real(d.Real) > 0 { return Number{Real: fn, Dual: d.Dual / complex(real(d.Real), 0)} }"}},
	"num/dualcmplx.PowReal": {onlyIf("p == 1", "d.Real == 0 || cmplx.IsInf(d.Real)"), stop("d.Real == 0", "d.Real == 0 && p > 1 && p <= 2", "dualcmplx.PowReal at 0")},
	"num/dualquat.PowReal":  {onlyIf("p == 1", "d.Real == zeroQuat")},
}

const (
	// singularDet gives an earlier zero pivot a determinant of 0 whose slopes are all NaN. A panic would stop code that only tests for that 0.
	singularDet = "if lu.isValid() && !lu.ok { det, last := 1.0, len(lu.swaps)-1; for i, swap := range lu.swaps { " +
		"if i < last && lu.lu.at(i, i) == 0 { sum := floats.Sum(lu.lu.mat.Data); return math.Sqrt(sum - sum) }; " +
		"det *= lu.lu.at(i, i); if swap != i { det = -det } }; if det == 0 { return det } }"
	// logNoncentralT is the logarithm of that distribution's density at 0.
	logNoncentralT = "lgamma(n.Nu/2+0.5) - lgamma(n.Nu/2) - (math.Log(math.Pi*n.Nu)+n.Mu*n.Mu)/2"
)

// awayFromZero moves a base of zero as gonum does, but by an addition, which keeps its derivative.
var awayFromZero = ShortCut{Code: "math.Abs(r) < tol", Before: "if r == 0 { r += tol }"}

// nearReal expands a function of a quaternion about a point of the real axis, given its value and its slope there.
func nearReal(value, slope string) []ShortCut {
	return []ShortCut{{Code: "uv == zero", Before: "if slope := " + slope + "; uv == zero && slope-slope == 0 { return join(" + value + ", Scale(slope, uv)) }"}}
}

// oddAtZero expands an odd function of a hyperdual number about 0, given its third derivative there.
// Where E1E2mag is not 0, gonum's function jumps, and has no derivative to find. Its Sinh
// also returns E1mag for E2mag there, a slip that this does not repeat.
func oddAtZero(third string) []ShortCut {
	return []ShortCut{{Code: "d.Real", Before: "if d.Real == 0 && d.E1E2mag == 0 { d.E1E2mag += " + third + " * d.Real * d.E1mag * d.E2mag; return d }"}}
}

// airy expands an Airy function about a point near its argument, since the code beneath it is full of short cuts. The slope is a factor times
// the derivative of some order. The point is a multiple of 2⁻⁴⁰, which has no derivative of its own.
func airy(order, factor string) []ShortCut {
	return []ShortCut{
		{Code: "real(z)", Instead: "real(at)", Before: "if !(real(z)*real(z)+imag(z)*imag(z) < 0x1p44) { panic(`adprof: cannot differentiate an Airy function so far from 0`) }; at := complex(float64(int64(real(z)*0x1p40))*0x1p-40, float64(int64(imag(z)*0x1p40))*0x1p-40)"},
		{Code: "imag(z)", Instead: "imag(at)"},
		{
			Code: "complex(air, aii)", Instead: "complex(air+real(change), aii+imag(change))",
			Before: "re, im, _, _ := amos.Zairy(real(at), imag(at), " + order + ", kode); change := " + factor + " * complex(re, im) * (z - at)",
		},
	}
}
