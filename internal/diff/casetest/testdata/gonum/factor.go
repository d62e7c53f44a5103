package p

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// These functions use gonum's factorizations.

func Solves(x []float64) float64 {
	var a, b, c, d, inv mat.Dense
	var v mat.VecDense
	must(a.Solve(sparse(x), eye(x)))
	must(b.Solve(tall(x), eye(x)))
	must(c.Solve(tall(x).T(), mat.NewDense(2, 1, near(x, 0, 1))))
	must(d.Solve(mat.NewTriDense(3, mat.Upper, near(x, 1, 0, 2, 0, 1, 0, 0, 0, 3)), sparse(x)))
	must(v.SolveVec(sym(x), vector(x)))
	must(inv.Inverse(eye(x)))
	return weigh(&a, &b, &c, &d, &v, &inv)
}

func Determinants(x []float64) float64 {
	log, sign := mat.LogDet(sparse(x))
	return mat.Det(eye(x))*mat.Det(sparse(x)) + sign*log
}

func Singular(x []float64) float64 {
	var lu mat.LU
	lu.Factorize(mat.NewDense(2, 2, near(x[4:], 3, 0, 1, 0)))
	return mat.Det(mat.NewDense(2, 2, near(x, 1, 2, 2, 4))) + lu.Det()
}

// VerySingular has a matrix whose first pivot is zero.
func VerySingular(x []float64) float64 { return mat.Det(mat.NewDense(2, 2, []float64{0, 1, x[0], 2})) }

// TestedForSingularity uses that determinant only to choose a branch.
func TestedForSingularity(x []float64) float64 {
	if VerySingular(x) > 1 {
		return 0
	}
	return x[1]
}

func LU(x []float64) float64 {
	var lu, updated mat.LU
	var l, u mat.TriDense
	var y mat.Dense
	lu.Factorize(sparse(x))
	lu.LTo(&l)
	lu.UTo(&u)
	must(lu.SolveTo(&y, true, tall(x)))
	updated.RankOne(&lu, x[0], vector(x), vector(x))
	return weigh(&l, &u, &y, &lu) + updated.Det()
}

func Cholesky(x []float64) float64 {
	var c, bigger, scaled mat.Cholesky
	var l mat.TriDense
	var s, inv mat.SymDense
	var v mat.VecDense
	var y mat.Dense
	if !c.Factorize(sym(x)) || !bigger.ExtendVecSym(&c, mat.NewVecDense(4, near(x, 0, 1, 0, 5))) {
		return math.NaN()
	}
	c.LTo(&l)
	c.ToSym(&s)
	must(c.InverseTo(&inv))
	must(c.SolveVecTo(&v, vector(x)))
	scaled.Scale(1+x[0], &c)
	must(scaled.SolveCholTo(&y, &c))
	return weigh(&l, &s, &inv, &v, &y, &bigger) + c.LogDet()*c.Det()
}

func update(x []float64, alpha float64) float64 {
	var c, updated mat.Cholesky
	if !c.Factorize(sym(x)) || !updated.SymRankOne(&c, alpha, vector(x)) {
		return math.NaN()
	}
	return weigh(updated.RawU())
}

func Updates(x []float64) float64 { return update(x, 1+x[0]) + update(x, x[1]/9-0.1) }

func UpdateByZero(x []float64) float64 { return update(x, x[0]) }

func OtherCholeskys(x []float64) float64 {
	var band mat.BandCholesky
	var pivoted mat.PivotedCholesky
	var u, v mat.VecDense
	if !band.Factorize(mat.NewSymBandDense(3, 1, near(x, 2, 0, 2, 1, 3, 0))) || !pivoted.Factorize(sym(x), -1) {
		return math.NaN()
	}
	must(band.SolveVecTo(&u, vector(x)))
	must(pivoted.SolveVecTo(&v, &u))
	return weigh(&v) + band.LogDet()
}

func QR(x []float64) float64 {
	var qr mat.QR
	var lq mat.LQ
	var q, r, l, y mat.Dense
	qr.Factorize(tall(x))
	qr.QTo(&q)
	qr.RTo(&r)
	must(qr.SolveTo(&y, false, sparse(x)))
	lq.Factorize(tall(x).T())
	lq.LTo(&l)
	return weigh(&q, &r, &l, &y)
}

// SolveTriangle solves by QR with a matrix whose columns are zero below the diagonal, so that no reflection is needed.
func SolveTriangle(x []float64) float64 {
	var y mat.Dense
	must(y.Solve(mat.NewDense(3, 2, near(x, 1, 2, 0, 1, 0, 0)), sparse(x)))
	return weigh(&y)
}

func Eigen(x []float64) float64 {
	var e, only mat.EigenSym
	var v mat.Dense
	if !e.Factorize(sym(x), true) || !only.Factorize(sym(x), false) {
		return math.NaN()
	}
	e.VectorsTo(&v)
	v.MulElem(&v, &v)
	return weigh(&v, mat.NewVecDense(3, e.Values(nil))) * only.Values(nil)[2]
}

// RepeatedEigenvalues is smooth at the identity, although the eigenvalues are not.
func RepeatedEigenvalues(x []float64) (sum float64) {
	var e mat.EigenSym
	e.Factorize(mat.NewSymDense(2, near(x, 1, 0, 0, 1)), false)
	for _, v := range e.Values(nil) {
		sum += math.Log(v)
	}
	return sum
}

func RootOfIdentity(x []float64) float64 {
	var root mat.SymDense
	must(root.PowPSD(mat.NewSymDense(2, near(x, 1, 0, 0, 1)), 0.5))
	return weigh(&root)
}

func SVD(x []float64) float64 {
	var svd, only mat.SVD
	var u, v, y mat.Dense
	if !svd.Factorize(tall(x), mat.SVDThin) || !only.Factorize(sparse(x), mat.SVDNone) {
		return math.NaN()
	}
	svd.UTo(&u)
	svd.VTo(&v)
	u.MulElem(&u, &u)
	v.MulElem(&v, &v)
	svd.SolveTo(&y, sparse(x), svd.Rank(1e-12))
	return weigh(&u, &v, &y, mat.NewVecDense(3, only.Values(nil))) + svd.Cond()
}
