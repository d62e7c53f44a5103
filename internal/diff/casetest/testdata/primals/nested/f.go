// Package p has loops, fragments and calls inside each other.
package p

import "math"

var X = []float64{0.3, -0.7, 0.5, 0.9}

func residual(v, u []float64, i int) float64 {
	return u[i] - 0.2*math.Sin(v[(i+1)%len(v)]*v[i])
}

func implicit(u []float64) {
	v := append([]float64(nil), u...)
	// $AD FP-LOOP "v"
	for range 40 {
		// $AD CHECKPOINT-START
		for i := range v {
			v[i] = residual(v, u, i)
		}
		// $AD CHECKPOINT-END
	}
	copy(u, v)
}

// periodic finds the state that some steps bring back to itself.
func periodic(x []float64) float64 {
	u := make([]float64, 2)
	// $AD FP-LOOP "u"
	for range 30 {
		// $AD BINOMIAL-CKP 7 2
		for k := range 7 {
			u[k%2] = 0.5*math.Cos(u[1-k%2]) + x[k%4]
		}
		w := 0.0
		// $AD FP-LOOP "w"
		for range 40 {
			w = 0.2*math.Cos(w) + 0.1*u[0]
		}
		u[1] += w
	}
	return u[0] * u[1]
}

func F(x []float64) float64 {
	s := 0.0
	// $AD BINOMIAL-CKP 5 2
	for day := range 5 {
		// $AD BINOMIAL-CKP 6 3
		for hour := range day + 2 {
			implicit(x)
			if hour == 4 {
				return s * periodic(x)
			}
			// $AD CHECKPOINT-START
			s += x[hour%4] * x[day%4]
			// $AD CHECKPOINT-END
		}
	}
	return s
}
