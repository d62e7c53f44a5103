// Package p computes the potential energy and residual of a neo-Hookean strip
// in plane strain, meshed with bilinear quadrilaterals.
package p

import "math"

const scale = 1

const (
	nelx, nely = 120 * scale, 24
	h          = 0.1
	mu, lambda = 1.0, 1.5
)

type Mat2 [2][2]float64

func (a Mat2) Det() float64 { return a[0][0]*a[1][1] - a[0][1]*a[1][0] }
func (a Mat2) T() Mat2      { return Mat2{{a[0][0], a[1][0]}, {a[0][1], a[1][1]}} }

func (a Mat2) Inv() Mat2 {
	d := a.Det()
	return Mat2{{a[1][1] / d, -a[0][1] / d}, {-a[1][0] / d, a[0][0] / d}}
}

func (a Mat2) Mul(b Mat2) (c Mat2) {
	for i := range 2 {
		for j := range 2 {
			c[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j]
		}
	}
	return
}

type Node struct{ X, Y float64 }

type Quad struct{ Conn [4]int }

var (
	corners         = [4][2]float64{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}
	nodes, elements = mesh()
)

// X holds the nodal displacements, two to a node.
var X []float64

func init() {
	for _, n := range nodes {
		X = append(X, 0.04*math.Sin(2*n.X)*(n.Y+0.5), 0.05*math.Cos(1.3*n.X+n.Y))
	}
}

func mesh() (ns []Node, es []Quad) {
	for i := 0; i <= nelx; i++ {
		for j := 0; j <= nely; j++ {
			ns = append(ns, Node{h * float64(i), h*float64(j) + 0.1*math.Sin(0.2*float64(i))})
			if i < nelx && j < nely {
				n := i*(nely+1) + j
				es = append(es, Quad{[4]int{n, n + nely + 1, n + nely + 2, n + 1}})
			}
		}
	}
	return ns, es
}

// shapeGrad returns the physical shape function gradients and det J.
func (q *Quad) shapeGrad(xi, eta float64) (dN [4][2]float64, detJ float64) {
	var J Mat2
	for a, c := range corners {
		dN[a] = [2]float64{c[0] * (1 + c[1]*eta) / 4, c[1] * (1 + c[0]*xi) / 4}
		n := nodes[q.Conn[a]]
		for k := range 2 {
			J[k][0] += dN[a][k] * n.X
			J[k][1] += dN[a][k] * n.Y
		}
	}
	Ji := J.Inv()
	for a, g := range dN {
		dN[a][0], dN[a][1] = Ji[0][0]*g[0]+Ji[0][1]*g[1], Ji[1][0]*g[0]+Ji[1][1]*g[1]
	}
	return dN, J.Det()
}

// stress returns the energy density and the first Piola-Kirchhoff stress.
func stress(def Mat2) (W float64, P Mat2) {
	C := def.T().Mul(def)
	lnJ := math.Log(def.Det())
	invT := def.Inv().T()
	for i := range P {
		for j := range P[i] {
			P[i][j] = mu*def[i][j] + (lambda*lnJ-mu)*invT[i][j]
		}
	}
	return mu/2*(C[0][0]+C[1][1]-2) - mu*lnJ + lambda/2*lnJ*lnJ, P
}

// Integrate returns the element's energy and internal forces by 2x2 Gauss quadrature.
func (q *Quad) Integrate(u []float64) (energy float64, fe [8]float64) {
	for _, gp := range corners {
		dN, w := q.shapeGrad(gp[0]/math.Sqrt(3), gp[1]/math.Sqrt(3))
		def := Mat2{{1, 0}, {0, 1}}
		for a, n := range q.Conn {
			for i := range 2 {
				for j := range 2 {
					def[i][j] += u[2*n+i] * dN[a][j]
				}
			}
		}
		W, P := stress(def)
		energy += w * W
		for a := range 4 {
			for i := range 2 {
				fe[2*a+i] += w * (P[i][0]*dN[a][0] + P[i][1]*dN[a][1])
			}
		}
	}
	return
}

// F is the strain energy plus a penalty on the out-of-balance forces.
func F(x []float64) float64 {
	res := make([]float64, len(x))
	total := 0.0
	for e := range elements {
		el := &elements[e]
		w, fe := el.Integrate(x)
		total += w
		for a, n := range el.Conn {
			res[2*n] += fe[2*a]
			res[2*n+1] += fe[2*a+1]
		}
	}
	for _, r := range res {
		total += 5 * r * r
	}
	return total
}
