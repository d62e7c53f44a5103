//go:build !(amd64 || arm64) || purego

package vector

var accelerated = false

func axpy(_, _ *float64, _ float64, _ int)        { panic("unreachable") }
func dot(_, _ *float64, _ *[lanes]float64, _ int) { panic("unreachable") }
