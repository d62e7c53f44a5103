package main

import ad "github.com/adprof/adprof/runtime"

func subjectNamed(string) subject {
	const steps = 80
	v := newValley(40, 20)
	logFriction, thickness := v.sample(guessedFriction), v.sample(initialThickness)
	surveys := observe(v, v.sample(trueFriction), thickness, steps)
	return subject{func() { Misfit(v, logFriction, thickness, surveys, steps) }, func(t *ad.Tape) []float64 {
		logFrictionb, thicknessb := v.newField(), v.newField()
		MisfitAdj(t, v, logFriction, logFrictionb, thickness, thicknessb, surveys, steps, 1)
		return append(logFrictionb, thicknessb...)
	}}
}
