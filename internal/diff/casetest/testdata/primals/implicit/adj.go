package p

import ad "github.com/adprof/adprof/runtime"

func solveAdj(t *ad.Tape, b, bb, d, db []float64) {
	y := append([]float64(nil), d...)
	solve(b, y)
	solve(b, db)
	for i := range y {
		bb[i] -= db[i] * y[i]
	}
}
