package gonum

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

var (
	identity   = matrixOf(3, 3, 1, 0, 0, 0, 1, 0, 0, 0, 1)
	twoEqual   = matrixOf(3, 3, 2, 1, 1, 1, 2, 1, 1, 1, 2) // Its eigenvalues are 1, 1 and 4.
	rankTwo    = matrixOf(3, 3, 1, 2, 4, 4, 1, 2, 2, 4, 8)
	zeros      = matrixOf(3, 3)
	tallUpper  = matrixOf(4, 3, 2, 1, -1, 0, -3, 0.5, 0, 0, 1.5)
	wideLower  = matrixOf(2, 3, 2, 0, 0, 1, -3)
	oneReduced = matrixOf(4, 3, 2, 1, -1, 0, -3, 0.5, 0, 1, 1.5, 0, 2, 1) // Only its first reflector is trivial.
)

type specialCase struct {
	name string
	f    function
	at   blas64.General
}

func TestDerivativesAtSpecialPoints(t *testing.T) {
	for _, c := range []specialCase{
		{"QR of the identity", solveByQR, identity},
		{"QR of a triangle", solveByQR, tallUpper},
		{"QR with one trivial reflector", solveByQR, oneReduced},
		{"Q of a triangle", projectByQR, tallUpper},
		{"Q with one trivial reflector", projectByQR, oneReduced},
		{"LQ of a triangle", solveByLQ, wideLower},
		{"least squares, tall", solveByGels(blas.NoTrans), tallUpper},
		{"least squares, wide", solveByGels(blas.Trans), wideLower},
		{"minimum norm, tall", solveByGels(blas.Trans), oneReduced},
		{"minimum norm, wide", solveByGels(blas.NoTrans), wideLower},
		{"LU with a last pivot of zero", factorsOfLU, rankTwo},
		{"LU of the identity", solveByLU(blas.NoTrans, 1, 1), identity},
		{"one solve", solveByLU(blas.NoTrans, 1, 2), wavy(4, 4)},
		{"one transposed solve", solveByLU(blas.Trans, 1, 2), wavy(4, 4)},
		{"two solves", solveByLU(blas.NoTrans, 2, 1), wavy(4, 4)},
		{"many right-hand sides", solveByLU(blas.Trans, 1, 10), wavy(4, 4)},
		{"changed factors", solveWithScaledFactors, wavy(4, 4)},
		{"changed pivots", solveWithOtherPivots, identity},
		{"equal eigenvalues", sumOfSquares(eigenvalues(lapack.EVNone)), identity},
		{"equal eigenvalues, with vectors", sumOfSquares(eigenvalues(lapack.EVCompute)), twoEqual},
		{"a single eigenvector beside equal ones", eigenprojector(2), twoEqual},
		{"equal singular values", sumOfSquares(valuesOfSVD), identity},
		{"singular values of zero", sumOfSquares(valuesOfSVD), zeros},
		{"a single singular vector beside equal ones", leftProjector(0, 1), twoEqual},
		{"a null vector", leftProjector(2, 1), rankTwo},
		{"the complement of the range", leftProjector(2, 3), wavy(5, 2)},
		{"an unused singular LU", timesZero(solveByLU(blas.NoTrans, 1, 1)), zeros},
		{"an unused failed Cholesky", timesZero(factorOfCholesky), zeros},
		{"unused equal eigenvectors", timesZero(eigenprojector(0)), identity},
	} {
		t.Run(c.name, func(t *testing.T) { c.f.check(t, c.at) })
	}
}

func finite(s []float64) bool { return largestMagnitude(s) <= math.MaxFloat64 }

func TestNoDerivative(t *testing.T) {
	for _, c := range []specialCase{
		{"a failed Cholesky", factorOfCholesky, zeros},
		{"a singular triangle", inverseOfTriangle, zeros},
		{"a singular solve", solveByLU(blas.NoTrans, 1, 1), rankTwo},
		{"least squares with zeros", solveByGels(blas.NoTrans), zeros},
		{"Q of zeros", projectByQR, matrixOf(3, 2)},
		{"one of equal eigenvalues", eigenvalues(lapack.EVNone), identity},
		{"one of equal eigenvectors", eigenprojector(0), twoEqual},
		{"one of equal singular vectors", leftProjector(1, 1), twoEqual},
		{"a singular value of zero", valuesOfSVD, matrixOf(2, 2, 1)},
		{"a basis of the complement", fullU, wavy(5, 2)},
	} {
		if _, gradient := c.f.run(c.at); finite(gradient) {
			t.Errorf("%s has the gradient %v", c.name, gradient)
		}
	}
}

func TestFailedSolvesHaveNoDerivative(t *testing.T) {
	for name, f := range map[string]function{
		"Trtrs": func(p *program, a blas64.General) []float64 {
			b := wavy(3, 1)
			p.do(TrtrsFwd, TrtrsBwd, blas.NoTrans, triangleOf(a, blas.Upper, blas.NonUnit), b)
			return b.Data
		},
		"Tbtrs": func(p *program, a blas64.General) []float64 {
			b := wavy(3, 1)
			p.do(TbtrsFwd, TbtrsBwd, blas.NoTrans, blas64.TriangularBand{Uplo: blas.Upper, Diag: blas.NonUnit, N: 3, K: 2, Data: a.Data, Stride: 3}, b)
			return b.Data
		},
		"Gtsv": func(p *program, a blas64.General) []float64 {
			b := wavy(3, 1)
			p.do(GtsvFwd, GtsvBwd, blas.NoTrans, lapack64.Tridiagonal{N: 3, DL: make([]float64, 2), D: a.Data, DU: make([]float64, 2)}, b)
			return b.Data
		},
		"Gels": solveByGels(blas.Trans),
	} {
		if _, gradient := f.run(zeros); finite(gradient) {
			t.Errorf("%s has the gradient %v", name, gradient)
		}
	}
}

func TestKinksOfNorms(t *testing.T) {
	for _, c := range []struct {
		norm lapack.MatrixNorm
		at   blas64.General
		want []float64
	}{
		{lapack.Frobenius, matrixOf(2, 2), []float64{0, 0, 0, 0}},
		{lapack.MaxAbs, matrixOf(2, 2, 1, 0, 0, -1), []float64{0.5, 0, 0, -0.5}},
		{lapack.MaxRowSum, matrixOf(2, 2, 1, 2, -2, 1), []float64{0.5, 0.5, -0.5, 0.5}},
		{lapack.MaxColumnSum, matrixOf(2, 2, 3, 1, 0, 1), []float64{1, 0, 0, 0}},
	} {
		tape, work, gradient := ad.NewTape(), work(), make([]float64, len(c.at.Data))
		LangeFwd(tape, c.norm, c.at, work)
		LangeBwd(tape, c.norm, c.at, gradient, work, nil, 1)
		if !slices.Equal(gradient, c.want) {
			t.Errorf("norm %c has the gradient %v, want %v", c.norm, gradient, c.want)
		}
	}
	origin, gradient := blas64.Vector{N: 2, Inc: 1, Data: make([]float64, 2)}, make([]float64, 2)
	Nrm2Bwd(nil, origin, gradient, 1)
	AsumBwd(nil, origin, gradient, 1)
	if !slices.Equal(gradient, origin.Data) {
		t.Errorf("the norms of the zero vector have the gradient %v", gradient)
	}
}

func TestGetrfUsesTheLastSolve(t *testing.T) {
	p := &program{tape: ad.NewTape(), adjoints: map[*float64][]float64{}}
	p.adjoint(solveByLU(blas.NoTrans, 1, 1)(p, wavy(4, 4)))[0] = 1
	p.backward[2]()
	p.backward[1]()
	last := gen.Memo[lastSolve](p.tape)
	if !last.valid {
		t.Fatal("Getrs remembered nothing")
	}
	if p.backward[0](); last.valid {
		t.Error("Getrf did not use what Getrs remembered")
	}
}

func TestWarmSolveAllocatesNothing(t *testing.T) {
	a, b, ipiv, tape := wavy(40, 40), wavy(40, 2), make([]int, 40), ad.NewTape()
	ab, bb := make([]float64, len(a.Data)), slices.Clone(b.Data)
	sweeps := func() {
		GetrfFwd(tape, a, ipiv)
		GetrsFwd(tape, blas.NoTrans, a, b, ipiv)
		clear(ab)
		GetrsBwd(tape, blas.NoTrans, a, ab, b, bb, ipiv)
		GetrfBwd(tape, a, ab, ipiv)
	}
	if n := testing.AllocsPerRun(5, sweeps); n != 0 {
		t.Errorf("%v allocations, want none", n)
	}
}

func TestBadArgumentsPanicAsInGonum(t *testing.T) {
	short := matrixIn(wavy(3, 3), make([]float64, 4))
	message := func(f any, args ...any) (v any) {
		defer func() { v = recover() }()
		return call(f, args...)
	}
	for _, c := range []struct {
		library, fwd any
		args         []any
	}{
		{blas64.Axpy, AxpyFwd, []any{1.0, vector(short.Data), blas64.Vector{N: 4, Data: short.Data, Inc: 2}}},
		{blas64.Scal, ScalFwd, []any{1.0, blas64.Vector{N: -1, Inc: 1}}},
		{blas64.Gemm, GemmFwd, []any{blas.NoTrans, blas.NoTrans, 1.0, identity, identity, 0.0, short}},
		{lapack64.Getrf, GetrfFwd, []any{short, make([]int, 3)}},
		{lapack64.Geqrf, GeqrfFwd, []any{wavy(3, 3), make([]float64, 3), []float64(nil), query}},
	} {
		got, want := message(c.fwd, append([]any{ad.NewTape()}, c.args...)...), message(c.library, c.args...)
		if got != want || want == nil {
			t.Errorf("the panic is %v, want %v", got, want)
		}
	}
}
