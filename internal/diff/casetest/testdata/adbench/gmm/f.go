// Package gmm is ADBench's Gaussian mixture model.
package gmm

import "math"

type Data struct {
	D, K, N, M int
	X          []float64
	Gamma      float64
}

func logSumExp(v []float64) float64 {
	largest := v[0]
	for _, e := range v[1:] {
		if e > largest {
			largest = e
		}
	}
	sum := 0.0
	for _, e := range v {
		sum += math.Exp(e - largest)
	}
	return largest + math.Log(sum)
}

func squares(v []float64) (sum float64) {
	for _, e := range v {
		sum += e * e
	}
	return sum
}

// whiten sets out to Q(x-mean), where Q is lower triangular.
func whiten(out, centred, diagonal, lower, x, mean []float64) {
	for i := range out {
		centred[i] = x[i] - mean[i]
		out[i] = diagonal[i] * centred[i]
	}
	for i := range out {
		below := out[i+1:]
		for j := range below {
			below[j] += lower[j] * centred[i]
		}
		lower = lower[len(below):]
	}
}

func F(alphas, means, icf []float64, p *Data) float64 {
	d, size := p.D, p.D*(p.D+1)/2
	diagonals, sums := make([]float64, p.K*d), make([]float64, p.K)
	prior := 0.0
	for c := range p.K {
		for j, q := range icf[c*size:][:d] {
			diagonals[c*d+j] = math.Exp(q)
			sums[c] += q
		}
		prior += float64(p.M)*sums[c] - p.Gamma*p.Gamma/2*(squares(diagonals[c*d:][:d])+squares(icf[c*size+d:(c+1)*size]))
	}
	z, centred, white := make([]float64, p.K), make([]float64, d), make([]float64, d)
	likelihood := -float64(p.N*d)/2*math.Log(2*math.Pi) - float64(p.N)*logSumExp(alphas)
	for i := range p.N {
		for c := range z {
			whiten(white, centred, diagonals[c*d:], icf[c*size+d:], p.X[i*d:], means[c*d:])
			z[c] = alphas[c] + sums[c] - squares(white)/2
		}
		likelihood += logSumExp(z)
	}
	nu, g := float64(d+p.M+1), float64(d*(d-1))/4*math.Log(math.Pi)
	for j := range d {
		lg, _ := math.Lgamma((nu - float64(j)) / 2)
		g += lg
	}
	return likelihood + prior + float64(p.K)*(nu*float64(d)*math.Log(p.Gamma/math.Sqrt2)-g)
}
