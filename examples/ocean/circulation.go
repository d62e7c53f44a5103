package main

import "math"

const (
	sverdrup        = 1e6
	eddyDiffusivity = 1e3
)

// A face lies between two cells of water.
type face struct {
	cells    [4]int  // in a line, two on each side; a coast repeats the inner one
	flow     float64 // the volume that crosses each second, from the second cell to the third
	courant  float64 // the share of a cell that crosses in a step
	exchange float64 // the volume that eddies swap each second
}

// A circulation is a steady flow. It derives from two stream functions, so it
// conserves volume exactly.
type circulation struct{ east, north, down []face }

func newCirculation(g *grid) *circulation {
	var c circulation
	for k := range g.nz {
		for j := range g.ny {
			dx, edge := g.dx(float64(j)+0.5), g.dx(float64(j)+1)
			for i := range g.nx {
				c.east = g.addFace(c.east, i, j, k, [3]int{1, 0, 0},
					g.gyres(i+1, j, k)-g.gyres(i+1, j+1, k), eddyDiffusivity*g.dy()*g.dz(k)/dx)
				c.north = g.addFace(c.north, i, j, k, [3]int{0, 1, 0},
					g.gyres(i+1, j+1, k)-g.gyres(i, j+1, k)+g.overturning(i, j+1, k+1)-g.overturning(i, j+1, k),
					eddyDiffusivity*edge*g.dz(k)/g.dy())
				c.down = g.addFace(c.down, i, j, k, [3]int{0, 0, 1}, g.overturning(i, j, k+1)-g.overturning(i, j+1, k+1), 0)
			}
		}
	}
	return &c
}

// addFace appends the face that follows a cell in the direction d, if it has water on both sides.
func (g *grid) addFace(faces []face, i, j, k int, d [3]int, flow, exchange float64) []face {
	along := func(n, otherwise int) int {
		if i, j, k := i+n*d[0], j+n*d[1], k+n*d[2]; g.isWater(i, j, k) {
			return g.cell(i, j, k)
		}
		return otherwise
	}
	from, to := along(0, -1), along(1, -1)
	if from < 0 || to < 0 {
		return faces
	}
	courant := math.Abs(flow) * timeStep / min(g.volume[from], g.volume[to])
	return append(faces, face{[4]int{along(-1, from), from, to, along(2, to)}, flow, courant, exchange})
}

// gyres is the stream function of one level's wind-driven flow, at a cell's
// south-western corner. It is constant along each coast.
func (g *grid) gyres(i, j, k int) float64 {
	const reach = 1000 // the depth over which the flow fades
	share := math.Exp(-g.top[k]/reach) - math.Exp(-g.top[k+1]/reach)
	latitude := g.latitude(float64(j))
	switch {
	case j > 0 && !g.isOffshore(i, j):
		return 0
	case latitude < channel:
		return share * 130 * sverdrup * (channel - latitude) / (channel + polarLimit)
	}
	return share * 40 * sverdrup * sin(-180*latitude/channel) * cos(latitude)
}

// isOffshore reports whether a cell's south-western corner has water all round it.
func (g *grid) isOffshore(i, j int) bool {
	return g.isWater(i, j, 0) && g.isWater(i-1, j, 0) && g.isWater(i, j-1, 0) && g.isWater(i-1, j-1, 0)
}

// overturning is the stream function of the flow that sinks in the north and
// rises in the south, along the top of a cell's southern face.
func (g *grid) overturning(i, j, k int) float64 {
	if k == g.nz || !g.isWater(i, j, k) || !g.isWater(i, j-1, k) {
		return 0
	}
	return 25 * sverdrup / float64(g.nx) * sin(180*float64(j)/float64(g.ny)) * sin(180*math.Sqrt(g.top[k]/oceanDepth))
}
