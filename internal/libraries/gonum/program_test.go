package gonum

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// A program calls several rules in a row, as package mat does, and then reverses them.
type program struct {
	tape     *ad.Tape
	adjoints map[*float64][]float64
	backward []func()
}

// adjoint returns the adjoint of a slice, which must not overlap any other.
func (p *program) adjoint(s []float64) []float64 {
	if len(s) == 0 {
		return nil
	}
	if p.adjoints[&s[0]] == nil {
		p.adjoints[&s[0]] = make([]float64, cap(s))
	}
	return p.adjoints[&s[0]][:len(s)]
}

// do calls a rule that has no float results. Its scalars are passive.
func (p *program) do(fwd, bwd any, args ...any) {
	call(fwd, append([]any{p.tape}, args...)...)
	back := []any{p.tape}
	for _, arg := range args {
		back = append(back, arg)
		if _, ok := arg.(float64); ok {
			back = append(back, (*float64)(nil))
		}
		for _, s := range slicesOf(arg) {
			back = append(back, p.adjoint(s))
		}
	}
	p.backward = append(p.backward, func() { call(bwd, back...) })
}

// A function computes some outputs from a matrix, which it may overwrite.
type function func(p *program, a blas64.General) []float64

// run returns a fixed, weighted sum of the outputs of f, and its gradient.
func (f function) run(a blas64.General) (value float64, gradient []float64) {
	p := &program{tape: ad.NewTape(), adjoints: map[*float64][]float64{}}
	a.Data = slices.Clone(a.Data)
	out := f(p, a)
	for i, v := range out {
		p.adjoint(out)[i] = math.Sin(float64(i + 1))
		value += p.adjoint(out)[i] * v
	}
	for i := len(p.backward) - 1; i >= 0; i-- {
		p.backward[i]()
	}
	return value, p.adjoint(a.Data)
}

// check compares each element of the gradient with finite differences.
func (f function) check(t *testing.T, a blas64.General) {
	_, gradient := f.run(a)
	for i, got := range gradient {
		want := derivative(1e-5, func(h float64) float64 {
			moved := matrixIn(a, slices.Clone(a.Data))
			moved.Data[i] += h
			value, _ := f.run(moved)
			return value
		})
		if !near(got, want, 1e-7) {
			t.Errorf("derivative %d is %v, and differences give %v", i, got, want)
		}
	}
}

// matrixOf returns a matrix that starts with the given elements and ends in zeros.
func matrixOf(rows, cols int, elements ...float64) blas64.General {
	a := blas64.General{Rows: rows, Cols: cols, Data: make([]float64, rows*cols), Stride: cols}
	copy(a.Data, elements)
	return a
}

// wavy returns a matrix of constants without any structure.
func wavy(rows, cols int) blas64.General {
	a := matrixOf(rows, cols)
	for i := range a.Data {
		a.Data[i] = math.Cos(float64(i * i))
	}
	return a
}

// product returns A op(B).
func (p *program) product(tB blas.Transpose, a, b blas64.General) blas64.General {
	_, cols := swapIf(tB, b.Rows, b.Cols)
	c := matrixOf(a.Rows, cols)
	p.do(GemmFwd, GemmBwd, blas.NoTrans, tB, 1.0, a, b, 0.0, c)
	return c
}
