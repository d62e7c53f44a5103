package main

import "slices"

//go:generate go run github.com/adprof/adprof/cmd/adprof diff --profile=false --head Misfit(Misfit)/(logFriction,thickness) .

const (
	stepsPerSurvey = 4
	surfaceError   = 2.0  // the standard error of a surveyed height
	velocityError  = 10.0 // and of a component of velocity
	frictionScale  = 5e3  // the distance over which the logarithm of the friction is expected to change by 1
)

// A survey is what satellites see of a glacier.
type survey struct{ surface, velocity []float64 }

// observe runs the model, and surveys it once a year.
func observe(v *valley, logFriction, thickness []float64, steps int) (surveys []survey) {
	g := newGlacier(v, logFriction, thickness)
	for n := 1; n <= steps; n++ {
		g.step()
		if n%stepsPerSurvey == 0 {
			surveys = append(surveys, survey{slices.Clone(g.surface), slices.Clone(g.velocity)})
		}
	}
	return surveys
}

// Misfit measures how far a run from the given friction and initial thickness
// is from the surveys, with a penalty on rough friction.
func Misfit(v *valley, logFriction, thickness []float64, surveys []survey, steps int) float64 {
	g := newGlacier(v, logFriction, thickness)
	cost := v.roughness(logFriction)
	// $AD BINOMIAL-CKP steps steps
	for n := 1; n <= steps; n++ {
		g.step()
		if n%stepsPerSurvey == 0 {
			cost += g.mismatch(surveys[n/stepsPerSurvey-1])
		}
	}
	return cost
}

func (g *glacier) mismatch(s survey) float64 {
	return meanSquare(g.surface, s.surface, surfaceError) + meanSquare(g.velocity, s.velocity, velocityError)
}

func meanSquare(modelled, observed []float64, standardError float64) (sum float64) {
	for k, value := range modelled {
		miss := (value - observed[k]) / standardError
		sum += miss * miss
	}
	return sum / float64(len(modelled))
}

func (v *valley) roughness(field []float64) (sum float64) {
	for i := range v.nx {
		for j := range v.ny {
			s := v.slope(field, i, j)
			sum += s.x*s.x + s.y*s.y
		}
	}
	return sum * frictionScale * frictionScale / float64(len(field))
}
