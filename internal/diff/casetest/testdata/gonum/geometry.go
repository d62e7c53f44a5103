package p

import (
	"gonum.org/v1/gonum/num/dual"
	"gonum.org/v1/gonum/num/dualcmplx"
	"gonum.org/v1/gonum/num/dualquat"
	"gonum.org/v1/gonum/num/hyperdual"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/kdtree"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// These functions use gonum's vectors, rotations and kinds of number.

func weighQuat(q quat.Number) float64 { return blend(q.Real, q.Imag, q.Jmag, q.Kmag) }

func Plane(x []float64) float64 {
	p, q := r2.Vec{X: 1 + x[0], Y: x[1]}, r2.Vec{X: x[2], Y: 2 + x[3]}
	r := r2.Rotate(p, x[4], q)
	return blend(r.X, r.Y, r2.Cos(p, q), r2.Cross(r2.Unit(p), q), r2.Triangle{p, q, {X: 3, Y: 3}}.Area())
}

func Space(x []float64) float64 {
	p, axis := r3.Vec{X: 1 + x[0], Y: x[1], Z: 2}, r3.Vec{X: x[2], Y: 1 + x[3], Z: x[4]}
	r, s := r3.Rotate(p, x[5], axis), r3.NewRotation(1+x[6], axis).Rotate(p)
	return blend(r.X, r.Y, r.Z, s.X, s.Y, s.Z, r3.Cos(p, axis), r3.Norm(r3.Cross(r3.Unit(p), axis)), r3.Triangle{p, axis, {X: 3}}.Area())
}

func Matrices(x []float64) float64 {
	p := r3.Vec{X: 1 + x[0], Y: x[1], Z: 2}
	var m r3.Mat
	m.Mul(r3.NewRotation(x[2], p).Mat(), r3.NewMat([]float64{1, x[3], 0, x[4], 2, 0, 0, x[5], 1}))
	m.Add(&m, r3.Skew(p))
	r := m.MulVec(p)
	return blend(r.X, r.Y, r.Z, m.Det())
}

func Nearest(x []float64) float64 {
	tree := kdtree.New(kdtree.Points{{x[0], x[1]}, {2 + x[2], x[3]}, {x[4], 3 + x[5]}}, false)
	_, d := tree.Nearest(kdtree.Point{1.8 + x[6], 0.5})
	return d
}

func quaternion(x []float64, re float64) quat.Number {
	return quat.Number{Real: re + x[0], Imag: x[1], Jmag: x[2], Kmag: x[3]}
}

func QuatArithmetic(x []float64) float64 {
	q := quaternion(x, 1)
	return weighQuat(quat.Mul(quat.Inv(q), quat.Scale(x[4], quaternion(x[5:], 2)))) + quat.Abs(q)
}
func QuatExp(x []float64) float64 { return weighQuat(quat.Exp(quaternion(x, 0))) }
func QuatLog(x []float64) float64 { return weighQuat(quat.Log(quaternion(x, 1))) }
func QuatPow(x []float64) float64 {
	q := quaternion(x, 2)
	return weighQuat(quat.Pow(q, quaternion(x[4:], 1))) + weighQuat(quat.PowReal(q, x[8])) + weighQuat(quat.Sqrt(q))
}
func QuatTrigonometry(x []float64) (sum float64) {
	for _, f := range []func(quat.Number) quat.Number{quat.Sin, quat.Cos, quat.Tan, quat.Sinh, quat.Cosh, quat.Tanh} {
		sum += weighQuat(f(quaternion(x, 0.5)))
	}
	return sum
}
func QuatInverses(x []float64) (sum float64) {
	for _, f := range []func(quat.Number) quat.Number{quat.Asin, quat.Acos, quat.Atan, quat.Asinh, quat.Atanh} {
		sum += weighQuat(f(quaternion(x, 0.5)))
	}
	return sum
}

func Dual(x []float64) (sum float64) {
	d := dual.Number{Real: x[0], Emag: 1 + x[1]}
	for _, f := range []func(dual.Number) dual.Number{dual.Sin, dual.Cos, dual.Tan, dual.Asin, dual.Acos, dual.Atan, dual.Sinh, dual.Tanh, dual.Asinh, dual.Atanh, dual.Exp} {
		sum += blend(f(d).Real, f(d).Emag)
	}
	e := dual.Log(dual.Sqrt(dual.Add(d, dual.Number{Real: 1})))
	return sum + blend(e.Real, e.Emag)
}

func DualPower(x []float64) float64 {
	d := dual.PowReal(dual.Number{Real: x[0], Emag: 1 + x[1]}, 2)
	return blend(d.Real, d.Emag)
}

func Hyperdual(x []float64) (sum float64) {
	d := hyperdual.Number{Real: x[0], E1mag: 2 + x[1], E2mag: 2 + x[1]}
	for _, f := range []func(hyperdual.Number) hyperdual.Number{hyperdual.Sin, hyperdual.Tan, hyperdual.Asin, hyperdual.Atan, hyperdual.Sinh, hyperdual.Tanh, hyperdual.Asinh, hyperdual.Atanh} {
		r := f(d)
		sum += blend(r.Real, r.E1mag, r.E2mag, r.E1E2mag)
	}
	return sum
}

func DualQuat(x []float64) float64 {
	d := dualquat.Number{Real: quaternion(x, 1), Dual: quaternion(x[4:], 0)}
	r := dualquat.Mul(dualquat.Mul(d, d), dualquat.Inv(dualquat.Conj(d)))
	return weighQuat(r.Real) + weighQuat(r.Dual)
}

func DualComplex(x []float64) float64 {
	r := dualcmplx.Exp(dualcmplx.Number{Real: complex(1+x[0], x[1]), Dual: complex(1+x[2], x[3])})
	return blend(real(r.Real), imag(r.Real), real(r.Dual), imag(r.Dual))
}

func DualPowers(x []float64) float64 {
	q := dualquat.PowReal(dualquat.Number{Real: quaternion(x, 2), Dual: quaternion(x[4:], 1)}, 1+x[8])
	c := dualcmplx.PowReal(dualcmplx.Number{Real: complex(2+x[0], x[1]), Dual: complex(1+x[2], x[3])}, 1+x[8])
	h := hyperdual.PowReal(hyperdual.Number{Real: x[0], E1mag: 1, E2mag: 2}, 3)
	return weighQuat(q.Real) + weighQuat(q.Dual) + blend(real(c.Real), imag(c.Real), real(c.Dual), imag(c.Dual), h.E1mag, h.E1E2mag)
}

// ZeroAxis turns by a rotation vector, which has no direction at 0.
func ZeroAxis(x []float64) float64 {
	w := r3.Vec{X: x[0], Y: x[1], Z: x[2]}
	return r3.Rotate(r3.Vec{X: 1}, r3.Norm(w), w).Y
}

// QuatHyperbolic has a quaternion with no real part, and with zeros among the others.
func QuatHyperbolic(x []float64) float64 {
	q := quat.Number{Real: x[0], Imag: 0.3 + x[1], Jmag: x[2], Kmag: x[3]}
	return weighQuat(quat.Sinh(q)) + weighQuat(quat.Cosh(q))
}
