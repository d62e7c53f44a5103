//go:build (amd64 || arm64) && !purego

package vector

// In these n is a multiple of lanes, and not zero.

//go:noescape
func axpy(y, x *float64, a float64, n int)

//go:noescape
func dot(x, y *float64, sums *[lanes]float64, n int)

func supported() bool

var accelerated = supported()
