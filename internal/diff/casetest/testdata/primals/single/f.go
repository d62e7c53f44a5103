// Package p computes in float32 along the way. The powers of two keep that exact enough for finite differences.
package p

var X = []float64{0.5, -1.25, 0.75}

type cell struct {
	small float32
	large float64
}

func shrink[T ~float32 | ~int](v []T) (sum float64) {
	for i := range v {
		v[i] *= v[i]
		sum += float64(v[i])
	}
	return sum
}

// powers counts with a type parameter.
func powers[N ~int16](x float64, n N) float64 {
	y, k := 1.0, N(0)
	for i := range n {
		y = y*x/2 + float64(i+k)*x
		k++
	}
	for i := N(1); i < n; i++ {
		y *= x / float64(i)
	}
	return y
}

func F(x []float64) float64 {
	cells := []cell{{float32(x[0]), x[1]}, {float32(x[2]), 2}}
	copy(cells, cells[1:])
	return x[0]*x[1]*x[2] + powers(x[1], int16(4)) + 1e-6*(shrink([]float32{cells[0].small, float32(x[1])})+shrink([]int{int(x[2] * 2)}))
}
