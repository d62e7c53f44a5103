package libraries_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/adprof/adprof/internal/libraries/f64"
	ownfloats "github.com/adprof/adprof/internal/libraries/floats"
	ownmaps "github.com/adprof/adprof/internal/libraries/maps"
	ownslices "github.com/adprof/adprof/internal/libraries/slices"
)

// observe calls f with slices of length n and with the scalar, and returns its result and what the slices then hold.
func observe(f any, n int, scalar float64) (seen []float64) {
	random, fn := rand.New(rand.NewPCG(1, 2)), reflect.ValueOf(f)
	var args []reflect.Value
	for param := range fn.Type().Ins() {
		if param.Kind() == reflect.Float64 {
			args = append(args, reflect.ValueOf(scalar))
			continue
		}
		s := make([]float64, n)
		for i := range s {
			s[i] = random.NormFloat64()
		}
		args = append(args, reflect.ValueOf(s))
	}
	for _, v := range append(fn.Call(args), args...) {
		if v.CanFloat() {
			seen = append(seen, v.Float())
		} else {
			seen = append(seen, v.Interface().([]float64)...)
		}
	}
	return seen
}

func TestKernelsGiveGonumsValues(t *testing.T) {
	// Package f64 is internal to gonum, so these reach its kernels through the BLAS, at every other element.
	var blas gonum.Implementation
	type s = []float64
	half := func(x s) uintptr { return uintptr(len(x) / 2) }
	for name, pair := range map[string][2]any{
		"Add": {ownfloats.Add, floats.Add}, "AddTo": {ownfloats.AddTo, floats.AddTo},
		"Sub": {ownfloats.Sub, floats.Sub}, "SubTo": {ownfloats.SubTo, floats.SubTo},
		"Mul": {ownfloats.Mul, floats.Mul}, "MulTo": {ownfloats.MulTo, floats.MulTo},
		"Div": {ownfloats.Div, floats.Div}, "DivTo": {ownfloats.DivTo, floats.DivTo},
		"Scale": {ownfloats.Scale, floats.Scale}, "ScaleTo": {ownfloats.ScaleTo, floats.ScaleTo},
		"AddScaled": {ownfloats.AddScaled, floats.AddScaled}, "AddScaledTo": {ownfloats.AddScaledTo, floats.AddScaledTo},
		"CumSum": {ownfloats.CumSum, floats.CumSum}, "CumProd": {ownfloats.CumProd, floats.CumProd},
		"Sum": {ownfloats.Sum, floats.Sum}, "SumCompensated": {ownfloats.SumCompensated, floats.SumCompensated},
		"Norm": {ownfloats.Norm, floats.Norm}, "Distance": {ownfloats.Distance, floats.Distance},
		"AddConst": {ownfloats.AddConst, floats.AddConst}, "Dot": {ownfloats.Dot, floats.Dot},

		"f64.Sum": {f64.Sum, floats.Sum}, "f64.DotUnitary": {f64.DotUnitary, floats.Dot}, "f64.ScalUnitary": {f64.ScalUnitary, floats.Scale},
		"f64.ScalUnitaryTo": {f64.ScalUnitaryTo, func(dst s, a float64, x s) { floats.ScaleTo(dst, a, x) }},
		"f64.AxpyUnitaryTo": {f64.AxpyUnitaryTo, func(dst s, a float64, x, y s) { floats.AddScaledTo(dst, y, a, x) }},
		"f64.DotInc": {
			func(x, y s) float64 { return f64.DotInc(x, y, half(x), 2, 1, 0, 0) },
			func(x, y s) float64 { return blas.Ddot(len(x)/2, x, 2, y, 1) },
		},
		"f64.ScalInc": {func(a float64, x s) { f64.ScalInc(a, x, half(x), 2) }, func(a float64, x s) { blas.Dscal(len(x)/2, a, x, 2) }},
		"f64.AxpyInc": {
			func(a float64, x, y s) { f64.AxpyInc(a, x, y, half(x), 2, 1, 0, 0) },
			func(a float64, x, y s) { blas.Daxpy(len(x)/2, a, x, 2, y, 1) },
		},
		"f64.ScalIncTo": {
			func(dst s, a float64, x s) { f64.ScalIncTo(dst, 1, a, x, half(x), 2) },
			func(dst s, a float64, x s) { blas.Dcopy(len(x)/2, x, 2, dst, 1); blas.Dscal(len(x)/2, a, dst, 1) },
		},
		"f64.AxpyIncTo": {
			func(dst s, a float64, x, y s) { f64.AxpyIncTo(dst, 2, 0, a, x, y, half(x), 1, 2, 0, 0) },
			func(dst s, a float64, x, y s) {
				blas.Dcopy(len(x)/2, y, 2, dst, 2)
				blas.Daxpy(len(x)/2, a, x, 1, dst, 2)
			},
		},
	} {
		scalars := []float64{0.5, 1, 2, 3}
		if name == "Norm" || name == "Distance" {
			scalars = append(scalars, math.Inf(1))
		}
		for _, n := range []int{0, 1, 3, 8, 21} {
			for _, scalar := range scalars {
				if got, want := observe(pair[0], n, scalar), observe(pair[1], n, scalar); !floats.EqualApprox(got, want, 1e-13) {
					t.Errorf("%s at length %d with %v: got %v, want %v", name, n, scalar, got, want)
				}
			}
		}
	}
}

func TestSortIsTheLibrarys(t *testing.T) {
	for n := range 40 {
		got := append(observe(func([]float64) {}, n, 0), math.NaN(), 1, 1, math.Inf(-1))
		want := slices.Clone(got)
		ownslices.Sort(got)
		if slices.Sort(want); !floats.Same(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestCloneIsTheLibrarys(t *testing.T) {
	for _, m := range []map[string]float64{nil, {}, {"a": 1, "b": 2}} {
		got, want := ownmaps.Clone(m), maps.Clone(m)
		if clear(m); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
