// Package p recovers from panics that leave marked loops and fragments.
package p

import "math"

var X = []float64{0.3, 1.7, 0.9}

func step(u []float64, n int) {
	if u[0] = math.Sin(u[0]*u[1] + u[2]); n == 0 {
		panic("no steps are left")
	}
	u[1] *= math.Cos(u[0])
}

func march(u []float64, left int) float64 {
	// $AD BINOMIAL-CKP 6 2
	for n := range 6 {
		step(u, left-n)
	}
	// $AD CHECKPOINT-START
	product := u[0] * u[1]
	step(u, left-6)
	if u[2] *= u[0] + 1; left == 7 {
		panic("seven")
	}
	// $AD CHECKPOINT-END
	// $AD CHECKPOINT-START
	step(u, left-8)
	// $AD CHECKPOINT-END
	return product * u[2]
}

func attempt(u []float64, left int) (y float64) {
	defer func() {
		if recover() != nil {
			y = u[0] * u[2]
		}
	}()
	// $AD CHECKPOINT-START
	y = march(u, left)
	// $AD CHECKPOINT-END
	return y * y
}

func F(x []float64) (sum float64) {
	// $AD BINOMIAL-CKP 9 3
	for left := range 9 {
		u := []float64{x[0], x[1] + sum/9, x[2]}
		sum += attempt(u, left) * u[1]
	}
	return sum
}
