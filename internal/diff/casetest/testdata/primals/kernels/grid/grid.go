// Package grid keeps a setting that no other package can name.
package grid

var level = 1

func Refine(to int) { level = to }

// Smooth depends on that setting.
func Smooth(u []float64, a float64) { u[0] = (u[0] + a*u[1]) / float64(level+1) }

func Apply(k func(u []float64, a float64), u []float64, a float64) { k(u, a) }
