//go:build go1.21

package p

// sharedVariables is in a file whose loops share their variables between steps.
func sharedVariables(x []float64) float64 {
	var pointers []*float64
	var closures []func() float64
	for i, v := range x {
		v *= x[0]
		pointers, closures = append(pointers, &v), append(closures, func() float64 { return v * x[i] })
	}
	for i := 0; i < 2; i++ {
		closures = append(closures, func() float64 { return x[i] * x[0] })
	}
	for v := x[1]; v < 3; v *= 2 {
		pointers = append(pointers, &v)
	}
	passive := func() (n int) {
		type count int
		var counts []*count
	rows:
		for _, c := range []count{1, 2, 3} {
			for j := count(0); j < 5; j++ {
				if counts = append(counts, &c, &j); j == c {
					continue rows
				}
			}
		}
		for _, c := range counts {
			n += int(*c)
		}
		return n
	}
	s := x[0] * float64(passive())
	for _, p := range pointers {
		s += *p * *p
	}
	for _, f := range closures {
		s += f()
	}
	return s
}
