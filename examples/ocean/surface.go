package main

import "math"

const atmosphericCO2 = 420e-6 // in atmospheres

// exchangeHeat draws the top level towards the given temperatures.
func (o *ocean) exchangeHeat(surfaceTemperature []float64) {
	const delay = 30 * day
	for c, target := range surfaceTemperature {
		o.temperature[c] += (target - o.temperature[c]) * timeStep / delay
	}
}

// exchangeCarbon returns the moles that the ocean takes from the air in a step.
func (o *ocean) exchangeCarbon() (uptake float64) {
	for c, wet := range o.wet {
		if wet {
			k := equilibriaAt(o.temperature[c])
			deficit := k.solubility*atmosphericCO2 - k.dissolvedGas(o.carbon[c]/density, o.alkalinity[c]/density)
			moles := timeStep * o.area[c] * pistonVelocity(o.wind[c], o.temperature[c]) * density * deficit
			o.carbon[c] += moles / o.volume[c]
			uptake += moles
		}
	}
	return uptake
}

// pistonVelocity is Wanninkhof's rate of gas transfer.
func pistonVelocity(wind, t float64) float64 {
	const centimetrePerHour = 0.01 / 3600
	schmidt := 2116.8 + t*(-136.25+t*(4.7353+t*(-0.092307+t*0.0007555)))
	return 0.251 * centimetrePerHour * wind * wind * math.Sqrt(660/schmidt)
}
