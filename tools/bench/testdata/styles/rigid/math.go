package p

import "math"

type Vec3 struct{ X, Y, Z float64 }

func (a Vec3) Add(b Vec3) Vec3      { return Vec3{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }
func (a Vec3) Sub(b Vec3) Vec3      { return Vec3{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }
func (a Vec3) Mul(b Vec3) Vec3      { return Vec3{a.X * b.X, a.Y * b.Y, a.Z * b.Z} }
func (a Vec3) Div(b Vec3) Vec3      { return Vec3{a.X / b.X, a.Y / b.Y, a.Z / b.Z} }
func (a Vec3) Scale(s float64) Vec3 { return Vec3{s * a.X, s * a.Y, s * a.Z} }
func (a Vec3) Dot(b Vec3) float64   { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }
func (a Vec3) Len() float64         { return math.Sqrt(a.Dot(a)) }

func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Quat is a unit quaternion.
type Quat struct {
	W float64
	V Vec3
}

// FromRotVec is the exponential map.
func FromRotVec(r Vec3) Quat {
	angle := r.Len()
	if angle < 1e-9 {
		return Quat{1, r.Scale(0.5)}
	}
	return Quat{math.Cos(angle / 2), r.Scale(math.Sin(angle/2) / angle)}
}

func (q Quat) Conj() Quat { return Quat{q.W, q.V.Scale(-1)} }

func (q Quat) Mul(r Quat) Quat {
	return Quat{q.W*r.W - q.V.Dot(r.V), r.V.Scale(q.W).Add(q.V.Scale(r.W)).Add(q.V.Cross(r.V))}
}

func (q Quat) Rotate(v Vec3) Vec3 {
	t := q.V.Cross(v).Scale(2)
	return v.Add(t.Scale(q.W)).Add(q.V.Cross(t))
}
