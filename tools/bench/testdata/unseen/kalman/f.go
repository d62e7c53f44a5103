// Package p is the log-likelihood of a track under a Kalman filter, with matrices as arrays of arrays.
package p

import "math"

var X = []float64{0.1, 0.05, 0.4, 0.97}

var track = func() []float64 {
	z := make([]float64, 20000)
	for i := range z {
		z[i] = math.Sin(0.01*float64(i)) + 0.3*math.Sin(float64(i*i%101))
	}
	return z
}()

type mat2 [2][2]float64

func (a mat2) mul(b mat2) (c mat2) {
	for i := range 2 {
		for j := range 2 {
			for k := range 2 {
				c[i][j] += a[i][k] * b[k][j]
			}
		}
	}
	return c
}

func (a mat2) transposed() mat2 { return mat2{{a[0][0], a[1][0]}, {a[0][1], a[1][1]}} }

type filter struct {
	pos, vel   float64
	covariance mat2
}

func (f *filter) predict(a mat2, q1, q2 float64) {
	f.pos, f.vel = a[0][0]*f.pos+a[0][1]*f.vel, a[1][1]*f.vel
	f.covariance = a.mul(f.covariance).mul(a.transposed())
	f.covariance[0][0] += q1 * q1
	f.covariance[1][1] += q2 * q2
}

func (f *filter) update(z, r float64) float64 {
	s, surprise := f.covariance[0][0]+r*r, z-f.pos
	k0, k1 := f.covariance[0][0]/s, f.covariance[1][0]/s
	f.pos += k0 * surprise
	f.vel += k1 * surprise
	f.covariance = mat2{{1 - k0, 0}, {-k1, 1}}.mul(f.covariance)
	return -(math.Log(s) + surprise*surprise/s) / 2
}

func F(x []float64) float64 {
	f, a, sum := &filter{covariance: mat2{{1, 0}, {0, 1}}}, mat2{{1, 0.1}, {0, x[3]}}, 0.0
	for _, z := range track {
		f.predict(a, x[0], x[1])
		sum += f.update(z, x[2])
	}
	return sum
}
