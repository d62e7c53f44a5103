// Package p simulates a chain of rigid links joined by damped springs.
package p

import "math"

const scale = 1

const (
	links = 220 * scale
	steps = 80
	dt    = 0.005
)

type Pose struct {
	Pos Vec3
	Rot Quat
}

type Body struct {
	Pose
	Vel, Omega    Vec3 // Omega is in the body frame
	Mass          float64
	Inertia       Vec3
	force, torque Vec3
}

// Anchor returns the world position and velocity of a point fixed in the body.
func (b *Body) Anchor(local Vec3) (pos, vel Vec3) {
	return b.Pos.Add(b.Rot.Rotate(local)), b.Vel.Add(b.Rot.Rotate(b.Omega.Cross(local)))
}

func (b *Body) ApplyForce(f, at Vec3) {
	b.force = b.force.Add(f)
	b.torque = b.torque.Add(at.Sub(b.Pos).Cross(f))
}

// Integrate takes a semi-implicit Euler step and clears the accumulators.
func (b *Body) Integrate(h float64) {
	b.Vel = b.Vel.Add(b.force.Scale(h / b.Mass))
	b.Pos = b.Pos.Add(b.Vel.Scale(h))
	tau := b.Rot.Conj().Rotate(b.torque).Sub(b.Omega.Cross(b.Inertia.Mul(b.Omega)))
	b.Omega = b.Omega.Add(tau.Div(b.Inertia).Scale(h))
	b.Rot = b.Rot.Mul(FromRotVec(b.Omega.Scale(h)))
	b.force, b.torque = Vec3{}, Vec3{}
}

type Joint struct {
	A, B               *Body
	Stiffness, Damping float64
}

func (j Joint) Apply() {
	pa, va := j.A.Anchor(Vec3{X: 0.5})
	pb, vb := j.B.Anchor(Vec3{X: -0.5})
	f := pb.Sub(pa).Scale(j.Stiffness).Add(vb.Sub(va).Scale(j.Damping))
	j.A.ApplyForce(f, pa)
	j.B.ApplyForce(f.Scale(-1), pb)
}

// X is each link's offset, rotation vector, velocity and spin.
var X []float64

func init() {
	for i := 0; i < 12*links; i++ {
		X = append(X, []float64{0.05, 0.2, 0.5, 1}[i%12/3]*math.Sin(0.77*float64(i)+0.3))
	}
}

// F is the final kinetic energy plus a penalty on misalignment.
func F(x []float64) float64 {
	vec := func(i int) Vec3 { return Vec3{x[i], x[i+1], x[i+2]} }
	bodies := make([]Body, links)
	var joints []Joint
	for i := range bodies {
		bodies[i] = Body{
			Pose: Pose{vec(12 * i).Add(Vec3{X: float64(i)}), FromRotVec(vec(12*i + 3))},
			Vel:  vec(12*i + 6), Omega: vec(12*i + 9),
			Mass: 1, Inertia: Vec3{0.04, 0.10, 0.12},
		}
		if i > 0 {
			joints = append(joints, Joint{&bodies[i-1], &bodies[i], 40, 0.3})
		}
	}
	for range steps {
		for _, j := range joints {
			j.Apply()
		}
		for i := range bodies {
			bodies[i].Integrate(dt)
		}
	}
	cost := 0.0
	for _, b := range bodies {
		cost += 0.5*b.Mass*b.Vel.Dot(b.Vel) + 0.5*b.Omega.Dot(b.Inertia.Mul(b.Omega)) + b.Rot.V.Dot(b.Rot.V)
	}
	return cost
}
