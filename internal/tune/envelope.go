package tune

import "sort"

// An envelope is the greatest convex function that lies under some points. So
// each of its tangents is a straight line that never exceeds them.
type envelope []vertex

type vertex struct{ x, y float64 }

func slope(a, b vertex) float64 { return (b.y - a.y) / (b.x - a.x) }

// add takes a point to the right of all earlier ones.
func (e *envelope) add(x int, y float64) {
	v, hull, n := vertex{float64(x), y}, *e, len(*e)
	for n > 1 && slope(hull[n-2], hull[n-1]) >= slope(hull[n-1], v) {
		n--
	}
	*e = append((*e)[:n], v)
}

func (e envelope) at(x float64) (value, gradient float64) {
	if len(e) == 1 {
		return e[0].y, 0
	}
	i := sort.Search(len(e)-2, func(i int) bool { return e[i+1].x > x })
	gradient = slope(e[i], e[i+1])
	return e[i].y + gradient*(x-e[i].x), gradient
}

func (e envelope) least() float64 {
	return e[sort.Search(len(e)-1, func(i int) bool { return e[i+1].y >= e[i].y })].y
}

func (e envelope) most() float64 { return max(e[0].y, e[len(e)-1].y) }
