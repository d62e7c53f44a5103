// Package grid has a two-dimensional array of any type.
package grid

import "fmt"

type Of[T any] struct {
	rows, cols int
	cells      []T
}

func New[T any](rows, cols int) *Of[T] { return &Of[T]{rows, cols, make([]T, rows*cols)} }

func (g *Of[T]) index(i, j int) int {
	if i < 0 || i >= g.rows || j < 0 || j >= g.cols {
		panic(fmt.Sprintf("grid: (%d, %d) is outside %d by %d", i, j, g.rows, g.cols))
	}
	return i*g.cols + j
}

func (g *Of[T]) At(i, j int) T     { return g.cells[g.index(i, j)] }
func (g *Of[T]) Set(i, j int, v T) { g.cells[g.index(i, j)] = v }
