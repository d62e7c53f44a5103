package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/adprof/adprof/runtime/profile"
)

// The edges of the plot's frame, in pixels.
const left, right, top, bottom = 60, 600, 15, 350

var groups = []struct{ name, colour string }{{byDefault, "#000000"}, {onFront, "#0072b2"}, {processBudget, "#009e73"}, {atRandom, "#999999"}}

// plot returns an SVG of time against the logarithm of the peak. A dot is what was measured, and a bar what was predicted.
func (r results) plot() string {
	low, high, slowest := math.Inf(1), 0.0, 0.01
	for _, t := range r.trials {
		size := math.Log10(float64(max(1, t.measured.PeakBytes)))
		low, high, slowest = min(low, size-0.05), max(high, size+0.05), max(slowest, 1.15*t.time())
	}
	x := func(bytes float64) float64 { return left + (right-left)*(math.Log10(max(1, bytes))-low)/(high-low) }
	y := func(time float64) float64 { return bottom - (bottom-top)*time/slowest }

	var b strings.Builder
	printf := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 390" font-family="sans-serif" font-size="12">`)
	printf(`<rect width="720" height="390" fill="white"/><text x="%d" y="384" text-anchor="middle">peak tape</text>`, (left+right)/2)
	for _, tick := range ticks(math.Pow(10, low), math.Pow(10, high)) {
		printf(`<path d="M%.0f %dV%d" stroke="#eee"/><text x="%.0[1]f" y="%[4]d" text-anchor="middle">%s</text>`, x(tick), top, bottom, bottom+16, profile.Bytes(int64(tick)))
	}
	for step, i := ticks(slowest/8, slowest)[0], 0.0; i*step < slowest; i++ {
		printf(`<path d="M%d %.0fH%d" stroke="#eee"/><text x="%d" y="%.0[2]f" dy="4" text-anchor="end">%.3[5]g×</text>`, left, y(i*step), right, left-6, i*step)
	}
	printf(`<text x="%d" y="%d">time, as a multiple of the primal's</text>`, left+6, top+10)
	for i, g := range groups {
		printf(`<g fill="%s"><circle cx="%d" cy="%d" r="4"/><text x="%d" y="%[3]d" dy="4" fill="black">%[5]s</text>`, g.colour, right+14, top+10+20*i, right+24, g.name)
		for _, t := range r.trials {
			if cx, from := x(float64(t.measured.PeakBytes)), t.subject.idle; t.group == g.name {
				printf(`<path d="M%.0f %.0fV%.0f" stroke="%s" stroke-width="6" opacity="0.3"/><circle cx="%.0[1]f" cy="%.0[5]f" r="3"/>`,
					cx, y(from.time(t.idle.TimeNS-t.idle.ErrorNS)), y(from.time(t.idle.TimeNS+t.idle.ErrorNS)), g.colour, y(t.time()))
			}
		}
		printf("</g>")
	}
	return b.String() + "</svg>\n"
}

// ticks returns the numbers in a range that are 1, 2 or 5 times a power of ten.
func ticks(low, high float64) (values []float64) {
	for power := math.Floor(math.Log10(low)); math.Pow(10, power) <= high; power++ {
		for _, digit := range []float64{1, 2, 5} {
			if v := digit * math.Pow(10, power); low <= v && v <= high {
				values = append(values, v)
			}
		}
	}
	return values
}
