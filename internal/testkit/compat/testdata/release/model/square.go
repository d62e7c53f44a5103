package model

import ad "github.com/adprof/adprof/runtime"

func squareFwd(t *ad.Tape, u []float64) { square(u) }

func squareBwd(t *ad.Tape, u, ub []float64) { ub[0] *= 2 * u[0] }
