package p

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// These functions use the arithmetic of gonum's matrices.

func Elementwise(x []float64) float64 {
	var c mat.Dense
	a, b := eye(x), sparse(x)
	c.Add(a, b.T())
	c.MulElem(&c, b)
	c.Sub(&c, sym(x))
	c.Scale(1+x[0], &c)
	b.Apply(func(i, j int, v float64) float64 { return math.Exp(v*x[1]) + float64(i) }, a)
	c.DivElem(&c, b)
	return weigh(&c) + mat.Sum(&c) + mat.Trace(&c) + mat.Max(sparse(x))*mat.Min(sparse(x))
}

func Products(x []float64) float64 {
	var c, d, e mat.Dense
	a, b := eye(x), sparse(x)
	c.Mul(a.T(), b)
	c.Mul(&c, sym(x))
	c.Mul(mat.NewTriDense(3, mat.Lower, near(x, 1, 0, 0, 0, 1, 0, 2, 0, 1)), &c)
	c.Mul(&c, mat.NewDiagDense(3, near(x, 0.2, 0, 0.1)))
	d.Product(a, b, vector(x))
	e.Kronecker(a, b.Slice(0, 2, 1, 3))
	return weigh(&c) + weigh(&d) + weigh(&e)
}

func Powers(x []float64) float64 {
	var c, d, e mat.Dense
	c.Pow(eye(x), 5)
	d.Exp(mat.NewDense(2, 2, near(x, 0, 0, 0, 0)))
	e.Scale(-2, sparse(x))
	e.Exp(&e)
	return weigh(&c) + weigh(&d) + weigh(&e)
}

func Ranks(x []float64) float64 {
	var c, d mat.Dense
	v := vector(x)
	c.Outer(1+x[0], v, v)
	d.RankOne(&c, x[1], v, sparse(x).ColView(0))
	return weigh(&d) + mat.Inner(v, sparse(x), v) + mat.Inner(v, sym(x), sparse(x).ColView(2)) + mat.Inner(v, sparse(x).T(), v)
}

func Views(x []float64) float64 {
	var s, g, p mat.Dense
	a := sparse(x)
	a.Slice(1, 3, 0, 2).(*mat.Dense).Copy(eye(x).T())
	a.SetRow(0, mat.Col(nil, 1, a))
	a.SetCol(2, mat.Row(nil, 1, a))
	a.RawRowView(1)[0] *= x[3]
	s.Stack(a, eye(x))
	g.Augment(a, vector(x))
	p.CloneFrom(a.T())
	p.PermuteRows([]int{2, 0, 1}, false)
	return weigh(&s) + weigh(g.Grow(1, 1)) + weigh(a.DiagView()) + weigh(mat.DenseCopyOf(&p)) + mat.Dot(a.RowView(1), a.ColView(2))
}

func Vectors(x []float64) float64 {
	var u, w mat.VecDense
	v := vector(x)
	u.MulVec(sparse(x).T(), v)
	u.AddScaledVec(&u, x[0], v)
	u.AddScaledVec(&u, 1+x[1], v)
	w.AddScaledVec(v, x[2]-1, sparse(x).ColView(1))
	w.MulElemVec(&w, &u)
	w.SubVec(&w, v)
	w.ScaleVec(1+x[3], &w)
	w.AddVec(&w, v)
	w.DivElemVec(&w, mat.NewVecDense(3, near(x, 5, 6, 7)))
	u.MulVec(sym(x), &w)
	return weigh(&u) + weigh(w.SliceVec(1, 3)) + mat.Sum(mat.VecDenseCopyOf(&u))
}

func Symmetric(x []float64) float64 {
	var s, t, u, p mat.SymDense
	v := vector(x)
	s.SymOuterK(1+x[0], sparse(x))
	s.AddSym(&s, sym(x))
	s.SymRankOne(&s, x[1], v)
	s.RankTwo(&s, x[2], v, eye(x).ColView(1))
	t.SymRankK(&s, x[3], eye(x))
	t.ScaleSym(0.2+x[4], &t)
	u.SubsetSym(&t, []int{2, 0})
	if err := p.PowPSD(sym(x), 0.5+x[5]); err != nil {
		panic(err)
	}
	return weigh(&t) + weigh(&u) + weigh(&p) + weigh(s.SliceSym(1, 3)) + s.Trace()
}

func Triangular(x []float64) float64 {
	var t, inv mat.TriDense
	var y mat.Dense
	a := mat.NewTriDense(3, mat.Upper, near(x, 1, 0, 2, 0, 1, 0, 0, 0, 3))
	t.MulTri(a, a)
	t.ScaleTri(1+x[0], &t)
	if err := inv.InverseTri(&t); err != nil {
		panic(err)
	}
	if err := a.SolveTo(&y, true, sparse(x)); err != nil {
		panic(err)
	}
	return weigh(inv.TTri()) + weigh(&y)
}

func Banded(x []float64) float64 {
	var u, v, w mat.VecDense
	mat.NewBandDense(3, 3, 1, 0, near(x, 0, 1, 0, 2, 3, 1)).MulVecTo(&u, false, vector(x))
	mat.NewSymBandDense(3, 1, near(x, 2, 0, 2, 1, 3, 0)).MulVecTo(&v, false, &u)
	if err := mat.NewTridiag(3, near(x, 0, 1), near(x[2:], 3, 4, 5), near(x[5:], 1, 0)).SolveVecTo(&w, false, &v); err != nil {
		panic(err)
	}
	return weigh(&w)
}

func Norms(x []float64) (sum float64) {
	a := mat.NewDense(2, 2, near(x, 1, -2, 3, 5))
	for _, m := range []mat.Matrix{a, a.T(), a.ColView(1), mat.NewSymDense(2, near(x, 1, -2, -2, 5)), mat.NewTriDense(2, mat.Upper, near(x, 1, -2, 0, 5))} {
		sum += mat.Norm(m, 1) * mat.Norm(m, 2) / mat.Norm(m, math.Inf(1))
	}
	return sum + vector(x).Norm(2) + mat.Norm(sparse(x), 2)
}

// SquaredNorms is smooth at the origin, although the norms are not.
func SquaredNorms(x []float64) float64 {
	v, m := mat.NewVecDense(3, x[:3]).Norm(2), mat.Norm(mat.NewDense(2, 2, x[3:7]), 2)
	return v*v + m*m + x[0]
}

func Kernels(x []float64) float64 {
	a, c, s := sparse(x).RawMatrix(), eye(x), sym(x).RawSymmetric()
	blas64.Gemm(blas.Trans, blas.NoTrans, x[0], a, a, 1+x[1], c.RawMatrix())
	t, ok := lapack64.Potrf(s)
	if !ok {
		return math.NaN()
	}
	lapack64.Potrs(t, c.RawMatrix())
	return weigh(c)
}
