// Package f64 stands in for those of gonum's assembly kernels that are called from outside its BLAS.
package f64

func AxpyUnitaryTo(dst []float64, alpha float64, x, y []float64) {
	for i := range min(len(dst), len(x), len(y)) {
		dst[i] = alpha*x[i] + y[i]
	}
}

func AxpyInc(alpha float64, x, y []float64, n, incX, incY, ix, iy uintptr) {
	for i := range n {
		y[iy+i*incY] += alpha * x[ix+i*incX]
	}
}

func AxpyIncTo(dst []float64, incDst, idst uintptr, alpha float64, x, y []float64, n, incX, incY, ix, iy uintptr) {
	for i := range n {
		dst[idst+i*incDst] = alpha*x[ix+i*incX] + y[iy+i*incY]
	}
}

func DotUnitary(x, y []float64) float64 {
	sum := 0.0
	for i := range min(len(x), len(y)) {
		sum += x[i] * y[i]
	}
	return sum
}

func DotInc(x, y []float64, n, incX, incY, ix, iy uintptr) float64 {
	sum := 0.0
	for i := range n {
		sum += x[ix+i*incX] * y[iy+i*incY]
	}
	return sum
}

func ScalUnitary(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

func ScalUnitaryTo(dst []float64, alpha float64, x []float64) {
	for i := range min(len(dst), len(x)) {
		dst[i] = alpha * x[i]
	}
}

func ScalInc(alpha float64, x []float64, n, incX uintptr) {
	for i := range n {
		x[i*incX] *= alpha
	}
}

func ScalIncTo(dst []float64, incDst uintptr, alpha float64, x []float64, n, incX uintptr) {
	for i := range n {
		dst[i*incDst] = alpha * x[i*incX]
	}
}

func Sum(x []float64) float64 {
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	return sum
}
