package p

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

// These functions use gonum's statistics.

func Moments(x []float64) (sum float64) {
	a, b := near(x, 1, 2, 3, 6), near(x[4:], 0, 1, -1, 2)
	for _, w := range [][]float64{nil, near(x[2:], 1, 0, 2, 3)} {
		sum += stat.Mean(a, w)*stat.Variance(a, w) + stat.StdDev(b, w) + stat.Skew(a, w) + stat.ExKurtosis(a, w) + stat.Moment(3, a, w)
		sum += stat.Covariance(a, b, w)*stat.Correlation(a, b, w) + stat.GeometricMean(a, w) + stat.CircularMean(b, w) + stat.PopVariance(a, w)
		alpha, beta := stat.LinearRegression(a, b, w, false)
		sum += alpha*beta + stat.RSquared(a, b, w, alpha, beta)
	}
	return sum + stat.HarmonicMean(a, nil) + stat.Quantile(0.4+x[0], stat.LinInterp, a, nil)
}

func Divergences(x []float64) float64 {
	p, q := near(x, 0.2, 0.3, 0.5), near(x[3:], 0.6, 0.1, 0.3)
	sum := stat.Entropy(p) + stat.KullbackLeibler(p, q) + stat.JensenShannon(p, q) + stat.Hellinger(near(x, 0.1, 0.2), near(x[3:], 0.3, 0.1)) + stat.Bhattacharyya(p, q)
	return sum + stat.ChiSquare(near(x, 0, 1, 2), q)
}

func CrossEntropy(x []float64) float64 {
	return stat.CrossEntropy(near(x, 0, 1, 0), near(x[3:], 0.6, 0.1, 0.3))
}

func Covariances(x []float64) float64 {
	data := mat.NewDense(4, 2, near(x, 1, 0, 2, 1, 0, -1, 3, 5))
	var cov, corr mat.SymDense
	stat.CovarianceMatrix(&cov, data, near(x, 1, 1, 2, 1))
	stat.CorrelationMatrix(&corr, data, nil)
	var pc stat.PC
	var chol mat.Cholesky
	if !pc.PrincipalComponents(data, nil) || !chol.Factorize(&cov) {
		return math.NaN()
	}
	return weigh(&cov) + weigh(&corr) + pc.VarsTo(nil)[0] + stat.Mahalanobis(data.RowView(0), data.RowView(1), &chol)
}

func Multinormal(x []float64) float64 {
	n, _ := distmv.NewNormal(near(x, 1, 0, 2), sym(x), nil)
	m, _ := distmv.NewNormalPrecision(near(x[3:], 0, 0, 1), sym(x[1:]), nil)
	given, _ := n.ConditionNormal([]int{1}, x[4:5], nil)
	marginal, _ := n.MarginalNormal([]int{0, 2}, nil)
	sum := given.LogProb(x[:2]) + marginal.Prob(x[2:4]) + n.Entropy() + n.ScoreInput(nil, x[:3])[0] + n.TransformNormal(nil, x[:3])[2]
	return sum + m.LogProb(x[5:8]) + distmv.KullbackLeibler{}.DistNormal(n, m) + distmv.Bhattacharyya{}.DistNormal(n, m)
}

func AtTheMean(x []float64) float64 {
	n, _ := distmv.NewNormal(x[:3], sym(x), nil)
	t, _ := distmv.NewStudentsT(x[:3], sym(x), 3+x[0], nil)
	return n.LogProb(x[3:6]) + t.LogProb(x[3:6])
}

func Renyi(x []float64) float64 {
	n, _ := distmv.NewNormal(x[:3], sym(x), nil)
	m, _ := distmv.NewNormal(x[3:6], sym(x[1:]), nil)
	return distmv.Renyi{Alpha: x[6]}.DistNormal(n, m)
}

func Dirichlet(x []float64) float64 {
	return distmv.NewDirichlet(near(x, 1, 2, 3), nil).LogProb(near(x[3:], 0.2, 0.3, 0.5))
}
