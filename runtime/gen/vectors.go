package gen

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/vector"
	"github.com/adprof/adprof/runtime/slope"
)

// These stand for a long inner loop of a backward sweep. A product with a factor of zero is zero.

type float interface{ ~float32 | ~float64 }

// Axpy adds a·x to y.
func Axpy[T float](y []T, a T, x []T) {
	if unsafe.Sizeof(a) == store.Word {
		vector.Axpy(doubles(y), float64(a), doubles(x))
	} else if a != 0 {
		for i := range y {
			y[i] += slope.Times(a, x[i])
		}
	}
}

// Dot returns a times the sum of the products of x and y.
func Dot[T float](a T, x, y []T) (sum T) {
	if a == 0 {
		return 0
	} else if unsafe.Sizeof(a) == store.Word {
		return slope.Times(a, T(vector.Dot(doubles(x), doubles(y))))
	}
	for i, v := range x {
		if v != 0 {
			sum += slope.Times(v, y[i])
		}
	}
	return slope.Times(a, sum)
}

func doubles[T float](s []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// Disjoint reports whether two slices have no element in common.
func Disjoint[T, U float](a []T, b []U) bool { return SpanOfSlice(a).Apart(SpanOfSlice(b)) }
