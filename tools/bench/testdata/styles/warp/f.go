// Package p scores a deformable registration of two images. The images are
// stored in single precision, and the displacement is in double.
package p

import "math"

const scale = 1

const (
	width, height = 128, 96 * scale
	pitch         = 8 // pixels between control points
	gw, gh        = width/pitch + 1, height/pitch + 1
)

type Float interface{ ~float32 | ~float64 }

// Image is a single-channel raster.
type Image[T Float] struct {
	W, H int
	Pix  []T
}

// Render builds an image from a function of the pixel position.
func Render[T Float](w, h int, fn func(x, y int) T) Image[T] {
	im := Image[T]{w, h, make([]T, 0, w*h)}
	for y := range h {
		for x := range w {
			im.Pix = append(im.Pix, fn(x, y))
		}
	}
	return im
}

// At replicates the border.
func (im Image[T]) At(x, y int) T {
	return im.Pix[min(max(y, 0), im.H-1)*im.W+min(max(x, 0), im.W-1)]
}

func catmullRom[T Float](t T) [4]T {
	return [4]T{
		((2-t)*t - 1) * t / 2,
		((3*t-5)*t*t + 2) / 2,
		((4-3*t)*t + 1) * t / 2,
		(t - 1) * t * t / 2,
	}
}

// Bicubic samples im, with arithmetic in the precision of the coordinates.
func Bicubic[P, T Float](im Image[P], x, y T) T {
	fx, fy := math.Floor(float64(x)), math.Floor(float64(y))
	wx, wy := catmullRom(x-T(fx)), catmullRom(y-T(fy))
	var sum T
	for j, v := range wy {
		var row T
		for i, u := range wx {
			row += u * T(im.At(int(fx)+i-1, int(fy)+j-1))
		}
		sum += v * row
	}
	return sum
}

func Mean[T Float](v []T) float64 {
	var s float64
	for _, e := range v {
		s += float64(e)
	}
	return s / float64(len(v))
}

// NCC is the normalised cross-correlation.
func NCC[A, B Float](a Image[A], b Image[B]) float64 {
	ma, mb := Mean(a.Pix), Mean(b.Pix)
	var ab, aa, bb float64
	for i := range a.Pix {
		da, db := float64(a.Pix[i])-ma, float64(b.Pix[i])-mb
		ab, aa, bb = ab+da*db, aa+da*da, bb+db*db
	}
	return ab / math.Sqrt(aa*bb)
}

// Roughness sums the squared forward differences.
func (im Image[T]) Roughness() (r T) {
	for y := range im.H {
		for x := range im.W {
			dx, dy := im.At(x+1, y)-im.At(x, y), im.At(x, y+1)-im.At(x, y)
			r += dx*dx + dy*dy
		}
	}
	return r
}

func phantom(x, y float64) float32 {
	return float32(math.Sin(0.3*x)*math.Cos(0.23*y) + 0.5*math.Sin(0.11*x+0.37*y))
}

var (
	fixed  = Render(width, height, func(x, y int) float32 { return phantom(float64(x), float64(y)) })
	moving = Render(width, height, func(x, y int) float32 { return phantom(float64(x)+1.5, float64(y)-math.Sin(0.05*float64(x))) })
)

// X is the control grid's horizontal displacements, then its vertical ones.
var X []float64 = Render(gw, 2*gh, func(x, y int) float64 {
	return 0.2 + 0.9*math.Sin(0.7*float64(x)+0.45*float64(y)+0.1)
}).Pix

// F is the dissimilarity after warping, plus a diffusion regulariser.
func F(x []float64) float64 {
	u, v := Image[float64]{gw, gh, x[:gw*gh]}, Image[float64]{gw, gh, x[gw*gh:]}
	warped := Render(width, height, func(i, j int) float64 {
		px, py := float64(i), float64(j)
		return Bicubic(moving, px+Bicubic(u, px/pitch, py/pitch), py+Bicubic(v, px/pitch, py/pitch))
	})
	return 100*(1-NCC(fixed, warped)) + (u.Roughness()+v.Roughness())/(gw*gh)
}
