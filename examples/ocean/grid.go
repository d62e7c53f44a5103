package main

import "math"

// Units are metres, seconds, degrees Celsius and moles throughout.
const (
	earthRadius = 6.371e6
	polarLimit  = 72.0  // the latitude at which the grid ends
	channel     = -54.0 // the latitude south of which there is no land
	oceanDepth  = 4500.0
)

// A grid divides the globe by longitude i, latitude j and level k, counted
// downwards. Cells are numbered level by level, so a field starts with its surface.
type grid struct {
	nx, ny, nz int
	wet        []bool    // by column
	area       []float64 // by column
	top        []float64 // the depth of each level's top, and then of the floor
	volume     []float64
}

func newGrid(nx, ny, nz int) *grid {
	g := &grid{nx: nx, ny: ny, nz: nz}
	for k := range nz + 1 {
		s := float64(k) / float64(nz)
		g.top = append(g.top, oceanDepth*s*(0.16+0.84*s*s))
	}
	for j := range ny {
		for i := range nx {
			g.wet = append(g.wet, !isLand(g.longitude(float64(i)+0.5), g.latitude(float64(j)+0.5)))
			g.area = append(g.area, g.dx(float64(j)+0.5)*g.dy())
		}
	}
	for k := range nz {
		for _, area := range g.area {
			g.volume = append(g.volume, area*g.dz(k))
		}
	}
	return g
}

// isLand draws two continents, which leave a narrow basin, a wide one, and a channel round the south.
func isLand(longitude, latitude float64) bool {
	return longitude < 45 && latitude > channel || longitude > 120 && longitude < 180 && latitude > -36
}

// These take a position in cells, which is whole on a cell's western or southern edge.
func (g *grid) longitude(i float64) float64 { return 360 * i / float64(g.nx) }
func (g *grid) latitude(j float64) float64  { return polarLimit * (2*j/float64(g.ny) - 1) }
func (g *grid) dx(j float64) float64 {
	return earthRadius * cos(g.latitude(j)) * 2 * math.Pi / float64(g.nx)
}

func (g *grid) dy() float64         { return earthRadius * 2 * polarLimit * math.Pi / 180 / float64(g.ny) }
func (g *grid) dz(k int) float64    { return g.top[k+1] - g.top[k] }
func (g *grid) depth(k int) float64 { return (g.top[k] + g.top[k+1]) / 2 }

func (g *grid) columns() int         { return g.nx * g.ny }
func (g *grid) cells() int           { return g.columns() * g.nz }
func (g *grid) cell(i, j, k int) int { return (k*g.ny+j)*g.nx + (i+g.nx)%g.nx }

func (g *grid) isWater(i, j, k int) bool {
	return j >= 0 && j < g.ny && k >= 0 && k < g.nz && g.wet[g.cell(i, j, 0)]
}

// sample evaluates f in each cell, on land too.
func (g *grid) sample(f func(latitude, depth float64) float64) []float64 {
	field := make([]float64, g.cells())
	for c := range field {
		field[c] = f(g.latitude(float64(c/g.nx%g.ny)+0.5), g.depth(c/g.columns()))
	}
	return field
}

func sin(degrees float64) float64 { return math.Sin(degrees * math.Pi / 180) }
func cos(degrees float64) float64 { return math.Cos(degrees * math.Pi / 180) }
