package main

import "math"

// These are idealised annual means, by latitude and depth.

func meanTemperature(latitude, depth float64) float64 {
	return 2 + (30*cos(latitude)*cos(latitude)-4)*math.Exp(-depth/600)
}

// meanPhosphate is used up near the surface, except towards the poles.
func meanPhosphate(latitude, depth float64) float64 {
	return 2.2e-3 - 2.1e-3*cos(latitude)*math.Exp(-depth/500)
}

func meanOrganic(latitude, depth float64) float64 {
	return 2e-4 * cos(latitude) * math.Exp(-depth/200)
}

func meanCarbon(latitude, depth float64) float64 {
	return 2.33 - (0.06+0.22*cos(latitude)*cos(latitude))*math.Exp(-depth/700)
}

func meanAlkalinity(latitude, depth float64) float64 {
	return 2.44 - (0.06+0.02*cos(latitude))*math.Exp(-depth/1500)
}

// meanSunlight is what plankton can use, in watts per square metre.
func meanSunlight(latitude, depth float64) float64 { return 100 * cos(latitude) * math.Exp(-depth/40) }

func meanWind(latitude, _ float64) float64 { return 6 + 4*sin(1.7*latitude)*sin(1.7*latitude) }
