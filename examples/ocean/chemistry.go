package main

import "math"

// The chemistry is in moles per kilogram, as its constants are published.
const (
	density  = 1025
	salinity = 35
	boron    = 4.16e-4
)

// equilibria are the constants of sea water at one temperature.
type equilibria struct {
	solubility    float64 // of carbon dioxide, per atmosphere
	first, second float64 // the dissociations of carbonic acid
	borate, water float64
}

// equilibriaAt uses Weiss's fit for the solubility and Lueker's for carbonic
// acid. The two minor constants follow van 't Hoff's law from 25 °C.
func equilibriaAt(temperature float64) equilibria {
	const s = salinity
	t := temperature + 273.15
	h, logT, warmth := t/100, math.Log(t), 1/298.15-1/t
	return equilibria{
		solubility: math.Exp(-60.2409 + 93.4517/h + 23.3585*math.Log(h) + s*(0.023517-0.023656*h+0.0047036*h*h)),
		first:      math.Exp(-math.Ln10 * (3633.86/t - 61.2172 + 9.6777*logT - 0.011555*s + 0.0001152*s*s)),
		second:     math.Exp(-math.Ln10 * (471.78/t + 25.929 - 3.16967*logT - 0.01781*s + 0.0001122*s*s)),
		borate:     2.53e-9 * math.Exp(2450*warmth),
		water:      6.1e-14 * math.Exp(8000*warmth),
	}
}

// acidity returns the concentration of hydrogen ions. Each pass takes the
// minor ions at the last estimate, which leaves a quadratic for the next.
func (k equilibria) acidity(carbon, alkalinity float64) float64 {
	h := 1e-8
	for range 12 {
		ratio := carbon / (alkalinity - boron*k.borate/(k.borate+h) - k.water/h + h)
		b := (ratio - 1) * k.first
		h = (b + math.Sqrt(b*b+4*k.first*k.second*(2*ratio-1))) / 2
	}
	return h
}

// dissolvedGas returns the part of the inorganic carbon that is carbon dioxide.
func (k equilibria) dissolvedGas(carbon, alkalinity float64) float64 {
	h := k.acidity(carbon, alkalinity)
	return carbon * h * h / (h*h + k.first*h + k.first*k.second)
}
