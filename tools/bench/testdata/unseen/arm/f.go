// Package p is the distance of a robot's hand from its goal, given three angles.
package p

import "math"

var X = []float64{0.4, -0.9, 0.3}

type pose struct{ x, y, angle float64 }

func (p pose) link(length, turn float64) pose {
	sin, cos := math.Sincos(p.angle + turn)
	return pose{p.x + length*cos, p.y + length*sin, p.angle + turn}
}

func F(angles []float64) float64 {
	hand := pose{}.link(1, angles[0]).link(0.8, angles[1]).link(0.3, angles[2])
	return math.Hypot(hand.x-1.2, hand.y-0.7) + 0.1*hand.angle*hand.angle
}
